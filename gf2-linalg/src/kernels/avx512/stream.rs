//! Rows to and from bytes, a register for each row. Every store runs past the end of its row, and
//! the next one overwrites the excess.
//!
//! Eight rows fill whole bytes, so the main loops take an octet at a time and know all their shifts.

use std::arch::x86_64::*;
use std::ops::Range;

use super::registers::{affine, as_bytes_mut, first_bits, load_masked, mirror, store};
use crate::BitMatrix;
use crate::kernels::avx2;
use crate::kernels::words::{as_bytes, rows_with_room};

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
    let splice =
        |position: usize| SPLICES[position % 8].map(|matrix| _mm512_set1_epi64(matrix as i64));
    let row_of = |[low, high]: [__m512i; 2], [first, second]: [__m512i; 2]| {
        _mm512_and_si512(
            _mm512_xor_si512(affine(low, first), affine(high, second)),
            wanted,
        )
    };
    let interior = rows_with_room(
        65,
        [(bytes.len(), offset, width), (out.len(), 0, 8 * stride)],
    ) / 8
        * 8;
    let phases: [_; 8] = std::array::from_fn(|row| offset + row * width)
        .map(|position| (position / 8, splice(position)));
    let mut target = out.as_mut_ptr();
    for octet in 0..interior / 8 {
        for (start, matrices) in phases {
            // SAFETY: in the interior, 65 bytes follow the start of a row on both sides.
            unsafe {
                let source = bytes.as_ptr().add(octet * width).add(start);
                prefetch_past(source);
                prefetch_past(target);
                let pair = [0, 1].map(|next| _mm512_loadu_si512(source.add(next).cast()));
                _mm512_storeu_si512(target.cast(), row_of(pair, matrices));
                target = target.add(stride);
            }
        }
    }
    for row in interior..rows {
        let position = offset + row * width;
        let pair = [0, 1].map(|next| load_masked(bytes, position / 8 + next));
        store(out, row * stride, row_of(pair, splice(position)));
    }
}

#[target_feature(enable = "avx512vbmi2,gfni,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn write_stream(
    matrix: &BitMatrix,
    columns: Range<usize>,
    bytes: &mut [u8],
    offset: usize,
) {
    let Some(writer) = Writer::new(matrix, &columns, offset) else {
        return avx2::write_stream(matrix, columns, bytes, offset);
    };
    // SAFETY: the slice has that room.
    let rows = unsafe { writer.write_interior(bytes.as_mut_ptr(), bytes.len()) };
    writer.write_rest(rows, bytes);
}

/// Spares zeroing the bytes first.
#[target_feature(enable = "avx512vbmi2,gfni,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn append_stream(
    matrix: &BitMatrix,
    columns: Range<usize>,
    bytes: &mut Vec<u8>,
    offset: usize,
) {
    let (Some(writer), Some(start)) = (
        Writer::new(matrix, &columns, offset),
        bytes.len().checked_sub(1),
    ) else {
        return avx2::append_stream(matrix, columns, bytes, offset);
    };
    let length = (offset + matrix.rows() * columns.len()).div_ceil(8);
    bytes.reserve(length);
    // SAFETY: there is room for `length` bytes from `start` on. The first of them existed, the
    // second is where row 0 starts at the latest, and each row has written up to the next.
    let rows = unsafe {
        let rows = writer.write_interior(bytes.as_mut_ptr().add(start), length);
        bytes.set_len(start + (writer.position(rows) / 8).max(1));
        rows
    };
    bytes.resize(start + length, 0);
    writer.write_rest(rows, &mut bytes[start..]);
}

/// Each row writes the bytes that start within it, and completes the last from the next row.
struct Writer<'a> {
    matrix: &'a BitMatrix,
    /// From 8 to 512.
    width: usize,
    /// Below 8.
    offset: usize,
}

impl<'a> Writer<'a> {
    #[inline]
    fn new(matrix: &'a BitMatrix, columns: &Range<usize>, offset: usize) -> Option<Self> {
        let fits = columns.start == 0 && (8..=512).contains(&columns.end) && offset < 8;
        fits.then_some(Self {
            matrix,
            width: columns.end,
            offset,
        })
    }

    /// A bit of the first byte that starts within this row.
    #[inline]
    fn position(&self, row: usize) -> usize {
        self.offset + 7 + row * self.width
    }

    /// The bits of this row that the byte before takes.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn skipped(&self, row: usize) -> __m512i {
        _mm512_set1_epi64(7 - (self.position(row) % 8) as i64)
    }

    #[inline]
    #[target_feature(enable = "avx512vbmi2,gfni")]
    fn bytes_of(&self, skipped: __m512i, words: __m512i, next: u64) -> __m512i {
        let next = _mm512_rolv_epi64(
            _mm512_set1_epi64(next as i64),
            _mm512_set1_epi64(self.width as i64),
        );
        // Selects the row where it is wanted, and the next row beyond.
        let low = _mm512_ternarylogic_epi64::<0xca>(first_bits(self.width), words, next);
        let high = _mm512_alignr_epi64::<1>(next, low);
        mirror(_mm512_shrdv_epi64(low, high, skipped))
    }

    /// Writes the rows that are far from either end, and returns how many they are.
    ///
    /// # Safety
    ///
    /// `length` bytes must be writable from `bytes` on.
    #[inline]
    #[target_feature(enable = "avx512vbmi2,gfni")]
    unsafe fn write_interior(&self, bytes: *mut u8, length: usize) -> usize {
        let (words, stride) = (self.matrix.words(), self.matrix.words_per_row());
        let sides = [
            (length, self.position(0), self.width),
            (8 * words.len(), 0, 64 * stride),
        ];
        let interior = rows_with_room(65, sides).min(self.matrix.rows().saturating_sub(1)) / 8 * 8;
        let phases: [_; 8] = std::array::from_fn(|row| (self.position(row) / 8, self.skipped(row)));
        let mut source = words.as_ptr();
        for octet in 0..interior / 8 {
            for (start, skipped) in phases {
                // SAFETY: 65 bytes follow the start of these rows on both sides, and so does a row.
                unsafe {
                    let target = bytes.add(octet * self.width).add(start);
                    prefetch_past(source);
                    prefetch_past(target);
                    let row = _mm512_loadu_si512(source.cast());
                    source = source.add(stride);
                    _mm512_storeu_si512(target.cast(), self.bytes_of(skipped, row, *source));
                }
            }
        }
        interior
    }

    /// Writes the rows from `first` on, and completes the first byte.
    #[inline]
    #[target_feature(enable = "avx512vbmi2,gfni")]
    fn write_rest(&self, first: usize, bytes: &mut [u8]) {
        let (words, stride) = (self.matrix.words(), self.matrix.words_per_row());
        for row in first..self.matrix.rows() {
            let next = words.get((row + 1) * stride).copied().unwrap_or(0);
            let written = self.bytes_of(
                self.skipped(row),
                load_masked(as_bytes(words), 8 * row * stride),
                next,
            );
            store(bytes, self.position(row) / 8, written);
        }
        bytes[0] =
            bytes[0] & !(0xff >> self.offset) | (words[0] as u8).reverse_bits() >> self.offset;
    }
}

/// A large block and its stream do not fit the first-level cache together.
#[inline]
#[target_feature(enable = "sse")]
fn prefetch_past<T>(address: *const T) {
    _mm_prefetch::<_MM_HINT_T0>(address.cast::<i8>().wrapping_add(1024));
}

/// For each number of bits to skip, the matrices that take the rest of a byte, and the start of the
/// next, to the bits of one mirrored byte.
const SPLICES: [[u64; 2]; 8] = {
    let (mut table, mut entry) = ([[0; 2]; 8], 0);
    while entry < 64 {
        let (skipped, bit) = (entry / 8, entry % 8);
        table[skipped][(skipped + bit) / 8] |= 0x80 >> ((skipped + bit) % 8) << (8 * (7 - bit));
        entry += 1;
    }
    table
};
