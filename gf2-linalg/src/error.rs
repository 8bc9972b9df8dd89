use crate::InstructionSet;

/// Why an operation was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The matrix has no inverse.
    #[error("the matrix of order {order} is singular, so it has no inverse")]
    #[non_exhaustive]
    Singular {
        /// The number of rows of the matrix, in its dense form.
        order: usize,
    },
    /// An operand does not have the shape that the operation needs.
    #[error("expected a {}x{} matrix, got {}x{}", expected.0, expected.1, actual.0, actual.1)]
    #[non_exhaustive]
    WrongShape {
        /// Rows and columns that would have fitted.
        expected: (usize, usize),
        /// Rows and columns of the operand.
        actual: (usize, usize),
    },
    /// A bit slice does not have one bit for each entry.
    #[error("expected {expected} bits, got {actual}")]
    #[non_exhaustive]
    WrongLength {
        /// The number of entries.
        expected: usize,
        /// The length of the slice.
        actual: usize,
    },
    /// An entry of an array is neither zero nor one.
    #[error("entry ({row}, {column}) is neither 0 nor 1: reduce the array modulo 2 first")]
    #[non_exhaustive]
    NotBinary {
        /// The row of the first such entry.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// A linear system has no solution.
    #[error("the system has no solution: its right-hand side is outside the column space")]
    Inconsistent,
    /// A list of images is not a permutation.
    #[error("image {image} at index {index} is repeated or too large: list each of 0..{len} once")]
    #[non_exhaustive]
    NotAPermutation {
        /// The first position at fault.
        index: usize,
        /// The value found there.
        image: usize,
        /// The length of the list.
        len: usize,
    },
    /// A name is not that of an instruction set.
    #[error("unknown instruction set {name:?}: use portable, avx2 or avx512")]
    #[non_exhaustive]
    UnknownInstructionSet {
        /// The name given.
        name: String,
    },
    /// The CPU lacks an instruction set.
    #[error("this CPU does not support {requested}: the best it supports is {best}")]
    #[non_exhaustive]
    UnsupportedInstructionSet {
        /// The set asked for.
        requested: InstructionSet,
        /// The best set of this CPU.
        best: InstructionSet,
    },
}
