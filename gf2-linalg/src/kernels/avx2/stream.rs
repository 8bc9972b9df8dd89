//! Rows to and from bytes, 256 bits at a time. A store may run past the end of its row, and the
//! next row overwrites the excess. The last rows are left to the portable kernels.

use std::arch::x86_64::*;

use std::ops::Range;

use crate::BitMatrix;

use crate::kernels::portable;
use crate::kernels::words::{end_iteration, rows_with_room};

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn read_stream(
    matrix: &mut BitMatrix,
    columns: Range<usize>,
    bytes: &[u8],
    offset: usize,
) {
    let (rows, stride, width) = (matrix.rows(), matrix.words_per_row(), columns.end);
    let (out, chunks) = (matrix.words_mut(), stride.div_ceil(4));
    // The masks count columns in 16 bits.
    let interior = match columns.start == 0 && stride <= 1 << 9 {
        true => rows_with_room(
            32 * chunks + 1,
            [
                (bytes.len(), offset, width),
                (8 * out.len(), 0, 64 * stride),
            ],
        )
        .min(rows),
        false => 0,
    };
    let (source, target) = (bytes.as_ptr(), out.as_mut_ptr());
    for row in 0..interior {
        let position = offset + row * width;
        // There is no shift of bytes, so a mask drops what crosses from one to the next.
        let [up, down, own] = READ_SHIFTS[position % 8].map(|word| _mm256_set1_epi64x(word as i64));
        let mut ends = _mm256_setr_epi64x(64, 128, 192, 256);
        for chunk in 0..chunks {
            // SAFETY: in the interior, all chunks and a byte more follow the start of a row on both sides.
            unsafe {
                let load = |next: usize| {
                    _mm256_loadu_si256(source.add(position / 8 + 32 * chunk + next).cast())
                };
                let first = _mm256_and_si256(own, _mm256_sllv_epi64(load(0), up));
                let bits = mirror(_mm256_or_si256(
                    first,
                    _mm256_andnot_si256(own, _mm256_srlv_epi64(load(1), down)),
                ));
                let excess = _mm256_subs_epu16(ends, _mm256_set1_epi64x(width as i64));
                let wanted = _mm256_srlv_epi64(_mm256_set1_epi64x(-1), excess);
                _mm256_storeu_si256(
                    target.add(row * stride + 4 * chunk).cast(),
                    _mm256_and_si256(bits, wanted),
                );
            }
            ends = _mm256_add_epi64(ends, _mm256_set1_epi64x(256));
            end_iteration();
        }
    }
    let position = offset + interior * width;
    portable::read_rows(
        &mut out[interior * stride..],
        stride,
        columns,
        &bytes[position / 8..],
        position % 8,
    );
}

/// Each row completes the byte that it starts in, and writes those that start within it.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn write_stream(
    matrix: &BitMatrix,
    columns: Range<usize>,
    bytes: &mut [u8],
    offset: usize,
) {
    let (words, stride, width) = (matrix.words(), matrix.words_per_row(), columns.end);
    let chunks = width.div_ceil(256);
    let interior = match columns.start == 0 && width >= 8 {
        true => rows_with_room(
            32 * chunks + 8,
            [
                (bytes.len(), offset, width),
                (8 * words.len(), 0, 64 * stride),
            ],
        ),
        false => 0,
    };
    let (source, target) = (words.as_ptr(), bytes.as_mut_ptr());
    for row in 0..interior {
        let position = offset + row * width;
        let filled = position % 8;
        let (down, up) = (
            _mm256_set1_epi64x(8 - filled as i64),
            _mm256_set1_epi64x(56 + filled as i64),
        );
        // SAFETY: in the interior, all chunks and a word more follow the start of a row on both sides.
        unsafe {
            let (source, target) = (source.add(row * stride), target.add(position / 8));
            *target = *target & !(0xff >> filled) | MIRRORED[usize::from(*source as u8)] >> filled;
            for chunk in 0..chunks {
                let load = |next: usize| _mm256_loadu_si256(source.add(4 * chunk + next).cast());
                let bits = _mm256_or_si256(
                    _mm256_srlv_epi64(load(0), down),
                    _mm256_sllv_epi64(load(1), up),
                );
                _mm256_storeu_si256(target.add(1 + 32 * chunk).cast(), mirror(bits));
                end_iteration();
            }
        }
    }
    let position = offset + interior * width;
    portable::write_rows(
        &words[interior * stride..],
        stride,
        columns,
        &mut bytes[position / 8..],
        position % 8,
    );
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn append_stream(
    matrix: &BitMatrix,
    columns: Range<usize>,
    bytes: &mut Vec<u8>,
    offset: usize,
) {
    let room = portable::grow(bytes, offset + matrix.rows() * columns.len());
    write_stream(matrix, columns, room, offset);
}

/// For each number of bits to skip: the shift of a byte, that of the next, and the bits of the first.
const READ_SHIFTS: [[u64; 3]; 8] = {
    let (mut table, mut skipped) = ([[0; 3]; 8], 0);
    while skipped < 8 {
        table[skipped] = [
            skipped as u64,
            8 - skipped as u64,
            u64::from_ne_bytes([0xff << skipped; 8]),
        ];
        skipped += 1;
    }
    table
};

static MIRRORED: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        table[byte] = (byte as u8).reverse_bits();
        byte += 1;
    }
    table
};

/// Reverses the bits of each byte.
#[inline]
#[target_feature(enable = "avx2")]
fn mirror(bytes: __m256i) -> __m256i {
    let to_low = _mm256_broadcastsi128_si256(_mm_setr_epi8(
        0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15,
    ));
    let nibbles = |bytes| _mm256_and_si256(bytes, _mm256_set1_epi8(15));
    _mm256_or_si256(
        _mm256_shuffle_epi8(_mm256_slli_epi16::<4>(to_low), nibbles(bytes)),
        _mm256_shuffle_epi8(to_low, nibbles(_mm256_srli_epi16::<4>(bytes))),
    )
}
