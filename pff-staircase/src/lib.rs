#![doc = include_str!("../README.md")]

mod corner;
mod design;
mod encoder;
mod error;
mod floor;
mod layout;
#[cfg(feature = "serde")]
mod saved;

pub use staircase_core;
pub use staircase_core::{Algorithm, Code, DecoderOptions, Parameters};

pub use design::{Design, DesignBuilder, MAX_SPAN, component};
pub use error::Error;
pub use floor::floor_estimate;
