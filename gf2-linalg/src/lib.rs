//! Packed bit matrices over GF(2), with AVX2 and AVX-512/GFNI kernels chosen at run time

mod bits;
mod block_circulant;
mod elimination;
mod error;
mod instruction_set;
mod kernels;
mod matrix;
mod permutation;
mod polynomial;
mod projection;

pub use block_circulant::BlockCirculant;
pub use error::Error;
pub use instruction_set::InstructionSet;
pub use matrix::BitMatrix;
pub use permutation::Permutation;
pub use projection::Projection;
