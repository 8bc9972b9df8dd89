//! Columns exchanged with byte streams and limb planes.

use std::ops::Range;

use crate::bits::low_mask;
use crate::{BitMatrix, kernels};

impl BitMatrix {
    /// Fills `columns`, row by row, from the bits of `bytes` that start at `bit_offset`, and zeroes
    /// the other columns. The stream has no gaps, and each byte's most significant bit comes first.
    ///
    /// # Panics
    /// If `columns` is out of range or `bytes` is too short.
    pub fn read_stream(&mut self, columns: Range<usize>, bytes: &[u8], bit_offset: usize) {
        self.assert_stream(&columns, bytes.len(), bit_offset);
        if columns.is_empty() {
            return self.clear();
        }
        kernels::read_stream(self, columns, &bytes[bit_offset / 8..], bit_offset % 8);
    }

    /// Writes `columns` as [`read_stream`](Self::read_stream) reads them. Keeps the bits before
    /// `bit_offset`, fills the last byte it touches with zeros, and leaves later bytes alone.
    ///
    /// # Panics
    /// If `columns` is out of range or `bytes` is too short.
    pub fn write_stream(&self, columns: Range<usize>, bytes: &mut [u8], bit_offset: usize) {
        let end = self.assert_stream(&columns, bytes.len(), bit_offset);
        if self.rows > 0 && !columns.is_empty() {
            kernels::write_stream(
                self,
                columns,
                &mut bytes[bit_offset / 8..end],
                bit_offset % 8,
            );
        }
    }

    /// Overwrites `columns` of each row `i` with item `i` of the
    /// [limb planes](crate::Projection#limb-planes) `limbs`. Bits past the range are ignored.
    ///
    /// # Panics
    /// If `columns` is out of range, or a plane has fewer items than there are rows.
    pub fn set_columns(&mut self, columns: Range<usize>, limbs: &[u32]) {
        self.assert_columns(&columns);
        if self.rows == 0 || columns.is_empty() {
            return;
        }
        let stride = crate::projection::plane_stride(limbs, columns.len().div_ceil(32), self.rows);
        for (plane, start) in limbs.chunks(stride).zip(columns.clone().step_by(32)) {
            let mask = low_mask((columns.end - start).min(32));
            let width = self.words_per_row();
            let shift = start % 64;
            let (words, plane) = (&mut self.words[start / 64..], &plane[..self.rows]);
            overwrite(words, width, plane, mask, |bits| bits << shift);
            if mask.leading_zeros() < shift as u32 {
                overwrite(&mut words[1..], width, plane, mask, |bits| {
                    bits >> (64 - shift)
                });
            }
        }
    }

    /// Returns the number of bytes up to the end of the stream.
    #[track_caller]
    fn assert_stream(&self, columns: &Range<usize>, available: usize, bit_offset: usize) -> usize {
        self.assert_columns(columns);
        let needed = (bit_offset as u128 + self.rows as u128 * columns.len() as u128).div_ceil(8);
        assert!(
            needed <= available as u128,
            "the stream needs {needed} bytes, got {available}"
        );
        needed as usize
    }
}

/// Overwrites the bits `place(mask)` of every `stride`th word with `place(limb)`.
fn overwrite(
    words: &mut [u64],
    stride: usize,
    limbs: &[u32],
    mask: u64,
    place: impl Fn(u64) -> u64,
) {
    kernels::update_strided(words, stride, limbs.len(), |row, word| {
        *word ^= (*word ^ place(limbs[row].into())) & place(mask);
    });
}
