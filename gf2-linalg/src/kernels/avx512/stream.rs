//! Rows to and from bytes, a register for each row. Every store runs past the end of its row, and
//! the next one overwrites the excess.

use std::arch::x86_64::*;
use std::ops::Range;

use super::registers::{as_bytes_mut, from_words, load, mirror, store};
use crate::BitMatrix;
use crate::bits::low_mask;
use crate::kernels::avx2;
use crate::kernels::words::as_bytes;

#[target_feature(enable = "avx512vbmi2,gfni,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn read_stream(
    matrix: &mut BitMatrix,
    columns: Range<usize>,
    bytes: &[u8],
    offset: usize,
) {
    if columns.start > 0 || matrix.columns() > 512 {
        return avx2::read_stream(matrix, columns, bytes, offset);
    }
    let (rows, stride, width) = (matrix.rows(), 8 * matrix.words_per_row(), columns.end);
    let out = as_bytes_mut(matrix.words_mut());
    let wanted = first_bits(width);
    // The shift instruction reads only the low six bits of this.
    let mut shift = _mm512_set1_epi64(offset as i64);
    let step = _mm512_set1_epi64(width as i64);
    for row in 0..rows {
        let start = (offset + row * width) / 64 * 8;
        let (low, high) = (mirror(load(bytes, start)), mirror(load(bytes, start + 8)));
        store(
            out,
            row * stride,
            _mm512_and_si512(_mm512_shrdv_epi64(low, high, shift), wanted),
        );
        shift = _mm512_add_epi64(shift, step);
    }
}

/// Each row writes the bytes that start within it, and completes the last from the next row.
#[target_feature(enable = "avx512vbmi2,gfni,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn write_stream(
    matrix: &BitMatrix,
    columns: Range<usize>,
    bytes: &mut [u8],
    offset: usize,
) {
    if columns.start > 0 || !(8..=512).contains(&columns.end) {
        return avx2::write_stream(matrix, columns, bytes, offset);
    }
    let (words, stride, width) = (matrix.words(), matrix.words_per_row(), columns.end);
    bytes[0] = bytes[0] & !(0xff >> offset) | (words[0] as u8).reverse_bits() >> offset;
    let wanted = first_bits(width);
    let rotation = _mm512_set1_epi64(width as i64);
    let mut position = offset + 7;
    for row in 0..matrix.rows() {
        let next = words.get((row + 1) * stride).copied().unwrap_or(0);
        let next = _mm512_rolv_epi64(_mm512_set1_epi64(next as i64), rotation);
        // Selects the row where it is wanted, and the next row beyond.
        let low = _mm512_ternarylogic_epi64::<0xca>(
            wanted,
            load(as_bytes(words), 8 * row * stride),
            next,
        );
        let high = _mm512_alignr_epi64::<1>(next, low);
        let skipped = _mm512_set1_epi64((7 - position % 8) as i64);
        store(
            bytes,
            position / 8,
            mirror(_mm512_shrdv_epi64(low, high, skipped)),
        );
        position += width;
    }
}

#[inline]
fn first_bits(count: usize) -> __m512i {
    from_words(std::array::from_fn(|word| {
        low_mask(count.saturating_sub(64 * word))
    }))
}
