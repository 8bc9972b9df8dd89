//! Noise for AVX2: the portable code, with its generators in wider vectors.

use super::{Generators, portable};

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn draw_errors(
    generators: &mut Generators,
    gaps: &[u64],
    bits: u32,
    errors: &mut Vec<u32>,
) {
    portable::draw_errors(generators, gaps, bits, errors);
}
