//! Binary BCH and cyclic codes with fast batch decoding from syndromes

mod builder;
mod code;
mod cyclic;
mod element;
mod error;
mod field;
mod locate;
mod polynomial;

pub use builder::BchCodeBuilder;
pub use code::BchCode;
pub use cyclic::CyclicCode;
pub use element::Element;
pub use error::Error;
pub use field::Field;
pub use locate::ErrorLocation;
pub use polynomial::Polynomial;
