//! Tests of the public interface.

mod designs;
mod paper;
#[cfg(feature = "serde")]
mod saved;
