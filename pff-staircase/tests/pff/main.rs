//! Tests of the public interface.

mod paper;
#[cfg(feature = "serde")]
mod saved;
