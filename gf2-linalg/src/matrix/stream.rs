//! Columns exchanged with byte streams and limb planes.

use std::ops::Range;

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

    /// As [`write_stream`](Self::write_stream), at the end of a vector that grows. `bytes` so far
    /// holds `bits` bits.
    ///
    /// # Panics
    /// If `columns` is out of range, or the length of `bytes` is not `bits.div_ceil(8)`.
    pub fn append_stream(&self, columns: Range<usize>, bytes: &mut Vec<u8>, bits: u64) {
        self.assert_columns(&columns);
        assert_eq!(
            bytes.len() as u64,
            bits.div_ceil(8),
            "wrong number of bytes for the bits"
        );
        if self.rows > 0 && !columns.is_empty() {
            bytes.extend(bits.is_multiple_of(8).then_some(0));
            kernels::append_stream(self, columns, bytes, (bits % 8) as usize);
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
        let rows = self.rows;
        for start in columns.clone().step_by(64) {
            let part = start..columns.end.min(start + 64);
            let planes = [part.start, part.end - 1]
                .map(|column| &limbs[(column - columns.start) / 32 * stride..][..rows]);
            kernels::set_columns(self, part, planes);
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
