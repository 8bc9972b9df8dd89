#![doc = include_str!("../README.md")]

pub mod channel;
mod decimal;
mod encoding;
pub mod export;
pub mod file;
pub mod floor;
mod kernels;
pub mod plot;
mod pool;
pub mod reproduce;
pub mod results;
pub mod simulation;
mod spec;
pub mod stats;
pub mod theory;

pub use staircase_core;

pub use spec::{CodeSpec, Family, SpecError};
