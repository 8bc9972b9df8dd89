//! Kernels for AVX2.

use std::arch::x86_64::*;

use bch_codes::ErrorLocation;

use super::{Collected, Effects, Frame, Grid, Layer, SyndromeRing, portable};

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn collect_changed(
    ring: SyndromeRing<'_>,
    words: usize,
    collected: Collected<'_>,
) -> usize {
    portable::collect_changed_by(ring, words, collected, |limbs| {
        // SAFETY: an array of 16 u32 and two 256-bit vectors are the same plain bytes.
        let [low, high]: [__m256i; 2] = unsafe { std::mem::transmute(*limbs) };
        let zeros = |half| {
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(
                half,
                _mm256_setzero_si256(),
            )))
        };
        (zeros(low) | zeros(high) << 8) as u32 ^ 0xffff
    })
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn look_up(layer: &Layer, flips: &[ErrorLocation], frame: Frame, effects: &mut Effects) {
    portable::look_up(layer, flips, frame, effects);
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn look_up_errors(
    layer: &Layer,
    positions: &[u32],
    grid: Grid,
    frame: Frame,
    effects: &mut Effects,
) {
    portable::look_up_errors(layer, positions, grid, frame, effects);
}
