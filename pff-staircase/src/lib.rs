#![doc = include_str!("../README.md")]

mod corner;
mod design;
mod encoder;
mod error;
mod layout;
#[cfg(feature = "serde")]
mod saved;

pub use staircase_core;
pub use staircase_core::{Algorithm, Code, DecoderOptions, Parameters};

pub use design::{Design, DesignBuilder, MAX_SPAN, component, floor_estimate};
pub use error::Error;
