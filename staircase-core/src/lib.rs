#![doc = include_str!("../README.md")]

mod code;
pub mod conventional;
mod decoder;
mod error;
pub mod family;
mod floor;
pub mod g709;
mod geometry;
mod kernels;
mod parameters;
mod product;
mod simulator;
mod stream;

pub use bch_codes;
pub use gf2_linalg;

pub use code::{Bit, Code, Place};
pub use decoder::{Algorithm, DecoderOptions};
pub use error::Error;
pub use floor::FloorEstimate;
pub use parameters::Parameters;
pub use simulator::{Residual, SentBlock, Simulator};
pub use stream::{DecodeReport, DecodingReader, EncodingWriter, StreamDecoder, StreamEncoder};
