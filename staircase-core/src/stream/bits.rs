//! The two ends of a stream whose blocks do not end on byte boundaries.

use std::ops::Range;

use bitvec::prelude::{BitOrder, BitSlice, BitStore};
use gf2_linalg::BitMatrix;

/// Input is queued in pieces of this size, which stay in cache and bound the memory used.
pub(super) const PIECE_BYTES: usize = 1 << 15;

/// Bits that wait to be cut into blocks.
#[derive(Debug, Clone, Default)]
pub(super) struct BitQueue {
    /// Bits past `end` are zero.
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl BitQueue {
    pub(super) fn len(&self) -> usize {
        self.end - self.start
    }

    pub(super) fn push_bytes(&mut self, bytes: &[u8]) {
        if !self.end.is_multiple_of(8) {
            return self.push_bits(BitSlice::<u8, bitvec::order::Msb0>::from_slice(bytes));
        }
        self.discard_consumed();
        self.bytes.extend_from_slice(bytes);
        self.end += 8 * bytes.len();
    }

    pub(super) fn push_bits<T: BitStore, O: BitOrder>(&mut self, bits: &BitSlice<T, O>) {
        self.discard_consumed();
        self.bytes.resize((self.end + bits.len()).div_ceil(8), 0);
        for index in bits.iter_ones().map(|index| self.end + index) {
            self.bytes[index / 8] |= 0x80 >> (index % 8);
        }
        self.end += bits.len();
    }

    /// Fills these columns of `block` and zeroes the others; zeros stand in for missing bits.
    pub(super) fn pop_into(&mut self, block: &mut BitMatrix, columns: Range<usize>) {
        let next = self.start + block.rows() * columns.len();
        if next > self.end {
            self.bytes.resize(next.div_ceil(8), 0);
            self.end = next;
        }
        block.read_stream(columns, &self.bytes, self.start);
        self.start = next;
    }

    /// Moves the waiting bits to the front, once that frees several times what it copies.
    fn discard_consumed(&mut self) {
        if self.start > 4 * self.len() {
            let bytes = self.start / 8;
            self.bytes.drain(..bytes);
            self.start -= 8 * bytes;
            self.end -= 8 * bytes;
        }
    }
}

/// Appends blocks to byte vectors, holding back the last byte until it is full.
#[derive(Debug, Clone, Default)]
pub(super) struct BitSink {
    partial_byte: u8,
    partial_bits: usize,
}

impl BitSink {
    pub(super) fn write(&mut self, block: &BitMatrix, columns: Range<usize>, output: &mut Vec<u8>) {
        let (start, bits) = (
            output.len(),
            self.partial_bits + block.rows() * columns.len(),
        );
        output.resize(start + bits / 8 + 1, 0);
        output[start] = self.partial_byte;
        block.write_stream(columns, &mut output[start..], self.partial_bits);
        self.partial_byte = output.pop().unwrap_or(0);
        self.partial_bits = bits % 8;
    }

    pub(super) fn finish(&self, output: &mut Vec<u8>) {
        if self.partial_bits > 0 {
            output.push(self.partial_byte);
        }
    }
}
