//! Transposes each tile with GFNI, then gathers the bytes of 64 rows into words.

use std::ops::Range;

use super::registers::{UNIT_BYTES, ZERO, affine, mirror, words_of};
use super::tiles::{Tiler, with_width, zip_bytes};
use crate::BitMatrix;
use crate::kernels::portable::store_square;
use crate::kernels::words::as_bytes;

#[target_feature(enable = "avx512vbmi,gfni")]
pub(in crate::kernels) fn transpose(
    matrix: &BitMatrix,
    columns: Range<usize>,
    out: &mut BitMatrix,
) {
    for first in (columns.start / 8 * 8..columns.end).step_by(512) {
        let words = (columns.end - first).div_ceil(64);
        with_width!(words, transpose_strip(matrix, first, &columns, out));
    }
}

/// Takes up to `64 * N` columns from `first` on, which is a multiple of 8.
#[target_feature(enable = "avx512vbmi,gfni")]
fn transpose_strip<const N: usize>(
    matrix: &BitMatrix,
    first: usize,
    columns: &Range<usize>,
    out: &mut BitMatrix,
) {
    let tiler = Tiler::<N>::new(
        &as_bytes(matrix.words())[first / 8..],
        8 * matrix.words_per_row(),
    );
    let mut squares = [[ZERO; 8]; N];
    for band in 0..out.words_per_row() {
        for group in 0..8 {
            let row = 64 * band + 8 * group;
            let tiles = if row < matrix.rows() {
                tiler.load(row, 0)
            } else {
                [ZERO; N]
            };
            for (square, tiles) in squares.iter_mut().zip(tiles) {
                square[group] = mirror(affine(UNIT_BYTES, tiles));
            }
        }
        for (square, first) in squares.iter().zip((first..columns.end).step_by(64)) {
            let square = zip_bytes(*square);
            store_square(
                |column| words_of(&square)[column],
                first,
                columns,
                band,
                out,
            );
        }
    }
}
