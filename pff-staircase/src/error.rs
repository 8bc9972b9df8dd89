//! The crate's error type.

/// Why a design could not be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The parameters make no code, a permutation has the wrong length, or the search for σ gave up.
    #[error(transparent)]
    Core(#[from] staircase_core::Error),
    /// A = G_r + F_r is singular, whatever σ is.
    #[error(
        "no invertible design: A has rank {rank} of {redundancy}, because the code shares a parity \
         check with its reciprocal; drop `extended`, or choose another m or t"
    )]
    #[non_exhaustive]
    SingularA {
        /// The rank of A.
        rank: usize,
        /// The rank needed, r.
        redundancy: usize,
    },
    /// The σ given makes B singular.
    #[error("no invertible design: B is singular with the σ given; leave σ to the search")]
    SingularB,
}
