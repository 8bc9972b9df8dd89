//! The crate's error type.

/// Why a design could not be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The parameters make no code, a permutation has the wrong length, or the search for σ gave up.
    #[error(transparent)]
    Core(#[from] staircase_core::Error),
    /// No cyclic shifts can work with this pair of component codes.
    #[error(
        "no invertible design: G_r + F_r has rank {rank} of {redundancy}, so A is singular under \
         all cyclic shifts; the row and column codes must not share a parity check, as extended \
         codes do; drop `extended`"
    )]
    #[non_exhaustive]
    SharedChecks {
        /// The rank of G_r + F_r.
        rank: usize,
        /// The rank needed, r.
        redundancy: usize,
    },
    /// The permutations given make A singular.
    #[error("no invertible design: A is singular with the permutations given; choose others")]
    Singular,
    /// The row and column codes do not fit together.
    #[error(
        "the row and column codes must have one even length n and one redundancy r < n/6, with \
         their parity last"
    )]
    #[non_exhaustive]
    UnsuitableComponents,
}
