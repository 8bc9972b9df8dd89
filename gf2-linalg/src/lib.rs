#![doc = include_str!("../README.md")]

mod bits;
mod block_circulant;
mod circulant_product;
mod elimination;
mod error;
mod instruction_set;
mod kernels;
mod matrix;
mod permutation;
mod polynomial;
mod projection;
mod scalar;

pub use block_circulant::BlockCirculant;
pub use circulant_product::CirculantProduct;
pub use error::Error;
pub use instruction_set::InstructionSet;
pub use matrix::BitMatrix;
pub use permutation::Permutation;
pub use projection::Projection;
pub use scalar::Gf2;
// Their types appear in the interface, so users need the same versions.
pub use {bitvec, ndarray};
