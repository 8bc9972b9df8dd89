//! Error-rate simulation, plots and file coding for staircase codes, and the staircase command

pub mod channel;
pub mod export;
pub mod file;
pub mod floor;
mod kernels;
pub mod plot;
pub mod reproduce;
pub mod results;
pub mod simulation;
mod spec;
pub mod stats;
pub mod theory;
mod trial;

pub use staircase_core;

pub use spec::{CodeSpec, Family, SpecError};
