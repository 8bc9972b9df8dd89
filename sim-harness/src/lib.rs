//! Error-rate simulation, plots and file coding for staircase codes, and the staircase command

pub mod channel;
mod kernels;
mod spec;
pub mod theory;
#[allow(dead_code)]
mod trial;

pub use staircase_core;

pub use spec::{CodeSpec, Family, SpecError};
