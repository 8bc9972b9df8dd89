//! Transposes in squares of 64 × 64 bits, several side by side.

use std::ops::Range;

use super::{CHUNK_WORDS, Chunk};
use crate::BitMatrix;
use crate::kernels::words::{end_iteration, update_strided};

#[inline(always)]
pub(in crate::kernels) fn transpose(
    matrix: &BitMatrix,
    columns: Range<usize>,
    out: &mut BitMatrix,
) {
    let (stride, out_stride) = (matrix.words_per_row(), out.words_per_row());
    let first_word = columns.start / 64;
    let count = (columns.end.div_ceil(64) - first_word) * out_stride;
    let corner = |square: usize| (square % out_stride, first_word + square / out_stride);
    for first in (0..count).step_by(CHUNK_WORDS) {
        let batch = first..count.min(first + CHUNK_WORDS);
        let mut squares = [Chunk::ZERO; 64];
        for (lane, (band, word)) in batch.clone().map(corner).enumerate() {
            let source = &matrix.words()[64 * band * stride + word..];
            for (row, chunk) in squares
                .iter_mut()
                .take(matrix.rows() - 64 * band)
                .enumerate()
            {
                chunk.0[lane] = source[row * stride];
            }
        }
        transpose_squares(&mut squares);
        for (lane, (band, word)) in batch.map(corner).enumerate() {
            store_square(
                |column| squares[column].0[lane],
                64 * word,
                &columns,
                band,
                out,
            );
        }
    }
}

/// Writes to word `band` of the rows of `out` those of the 64 columns from `first` on that lie in
/// `columns`.
#[inline(always)]
fn store_square(
    square: impl Fn(usize) -> u64,
    first: usize,
    columns: &Range<usize>,
    band: usize,
    out: &mut BitMatrix,
) {
    let stride = out.words_per_row();
    let start = columns.start.max(first);
    let target = &mut out.words_mut()[(start - columns.start) * stride + band..];
    let wanted = start - first..(columns.end - first).min(64);
    update_strided(target, stride, wanted.len(), |row, word| {
        *word = square(wanted.start + row)
    });
}

/// Transposes the square in each lane.
#[inline(always)]
pub(super) fn transpose_squares(rows: &mut [Chunk; 64]) {
    swap_corners::<32>(rows);
    swap_corners::<16>(rows);
    swap_corners::<8>(rows);
    swap_corners::<4>(rows);
    swap_corners::<2>(rows);
    swap_corners::<1>(rows);
}

/// Swaps the two off-diagonal quarters of each square of side `2 * HALF`.
#[inline(always)]
fn swap_corners<const HALF: usize>(rows: &mut [Chunk; 64]) {
    let left_halves = u64::MAX / ((1 << HALF) + 1);
    for square in rows.chunks_exact_mut(2 * HALF) {
        let (top, bottom) = square.split_at_mut(HALF);
        for (top, bottom) in top.iter_mut().zip(bottom) {
            let change = (top.map(|word| word >> HALF) ^ *bottom).map(|word| word & left_halves);
            *top ^= change.map(|word| word << HALF);
            *bottom ^= change;
            end_iteration();
        }
    }
}
