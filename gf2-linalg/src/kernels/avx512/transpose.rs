//! Transposes each tile with GFNI, gathers the bytes of 64 rows into words, and those words into
//! rows of the result.

use std::arch::x86_64::*;
use std::ops::Range;

use super::registers::{UNIT_BYTES, ZERO, affine, mirror};
use super::tiles::{Tiler, with_width, zip_bytes, zip_words};
use crate::BitMatrix;
use crate::bits::low_mask;
use crate::kernels::words::as_bytes;

/// 64 × 64 bits, a row in each word.
type Square = [__m512i; 8];

#[target_feature(enable = "avx512vbmi,gfni,bmi2")]
pub(in crate::kernels) fn transpose(
    matrix: &BitMatrix,
    columns: Range<usize>,
    out: &mut BitMatrix,
) {
    let (width, height) = (
        (columns.end - columns.start / 8 * 8).div_ceil(64),
        out.words_per_row(),
    );
    // Clearing the full scratch space would take longer than a small transpose.
    let squares: &mut [Square] = match width.min(8) * height.min(8).next_power_of_two() {
        ..=1 => &mut [[ZERO; 8]; 1],
        2..=4 => &mut [[ZERO; 8]; 4],
        5..=16 => &mut [[ZERO; 8]; 16],
        _ => &mut [[ZERO; 8]; 64],
    };
    for first in (columns.start / 8 * 8..columns.end).step_by(512) {
        let words = (columns.end - first).div_ceil(64).min(8);
        for band in (0..height).step_by(8) {
            let bands = band..height.min(band + 8);
            let squares = &mut squares[..words * bands.len().next_power_of_two()];
            with_width!(words, load_squares(matrix, first, bands.clone(), squares));
            with_width!(
                bands.len(),
                store_squares(squares, first, &columns, band, out)
            );
        }
    }
}

/// Transposes the squares of some bands of 64 rows, from column `first` on, which is a multiple of
/// 8. They are stored column by column, each padded to a power of two.
#[target_feature(enable = "avx512vbmi,gfni,bmi2")]
fn load_squares<const N: usize>(
    matrix: &BitMatrix,
    first: usize,
    bands: Range<usize>,
    squares: &mut [Square],
) {
    let tiler = Tiler::<N>::new(
        &as_bytes(matrix.words())[first / 8..],
        8 * matrix.words_per_row(),
    );
    let height = bands.len().next_power_of_two();
    for (index, band) in bands.enumerate() {
        for group in 0..8 {
            let row = 64 * band + 8 * group;
            let tiles = if row < matrix.rows() {
                tiler.load(row, 0)
            } else {
                [ZERO; N]
            };
            for (word, &tiles) in tiles.iter().enumerate() {
                if let Some(square) = squares.get_mut(word * height + index) {
                    square[group] = mirror(affine(UNIT_BYTES, tiles));
                }
            }
        }
    }
    for square in squares {
        *square = zip_bytes(*square);
    }
}

/// Writes up to `N` words of each row of `out`, from word `band` on.
#[target_feature(enable = "avx512vbmi,gfni,bmi2")]
fn store_squares<const N: usize>(
    squares: &[Square],
    first: usize,
    columns: &Range<usize>,
    band: usize,
    out: &mut BitMatrix,
) {
    let (count, stride) = (out.rows(), out.words_per_row());
    let row_mask = low_mask((stride - band).min(N)) as u8;
    let start = out.words_mut()[band..].as_mut_ptr();
    for (index, squares) in squares.as_chunks::<N>().0.iter().enumerate() {
        for (group, column) in (first + 64 * index..columns.end)
            .step_by(8)
            .take(8)
            .enumerate()
        {
            let mut words = [ZERO; N];
            for (words, square) in words.iter_mut().zip(squares) {
                *words = square[group];
            }
            let rows = zip_words(words);
            let top = column.wrapping_sub(columns.start);
            if stride == N && band == 0 && top < count.saturating_sub(7) {
                // SAFETY: these are eight whole rows of `out`.
                unsafe {
                    start
                        .add(top * N)
                        .cast::<[__m512i; N]>()
                        .write_unaligned(rows)
                };
                continue;
            }
            for offset in 0..8 {
                // Columns before the range wrap around, and are dropped like those after it.
                let (row, lane) = (top.wrapping_add(offset), offset * N % 8);
                if row < count {
                    let address = start.wrapping_add(row * stride).wrapping_sub(lane).cast();
                    // SAFETY: the mask selects words of that row only, from `band` on.
                    unsafe {
                        _mm512_mask_storeu_epi64(address, row_mask << lane, rows[offset * N / 8])
                    };
                }
            }
        }
    }
}
