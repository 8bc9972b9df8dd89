//! The two ends of a stream whose blocks do not end on byte boundaries.

use std::ops::Range;

use bitvec::prelude::{BitOrder, BitSlice, BitStore, Msb0};
use gf2_linalg::BitMatrix;

/// Input that must be copied is taken in pieces of this size, which bound the memory used.
pub(super) const PIECE_BYTES: usize = 1 << 15;
/// Input that is read in place is taken in pieces whose bits a `usize` can count on any target.
pub(super) const MOST_BYTES: usize = 1 << 24;

/// Bits that wait to be cut into blocks.
#[derive(Debug, Clone, Default)]
pub(super) struct BitQueue {
    /// Bits past `end` are zero.
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl BitQueue {
    /// With room for this many bits, at any offset in their bytes.
    pub(super) fn with_capacity(bits: u64) -> Self {
        Self {
            bytes: Vec::with_capacity((bits / 8) as usize + 2),
            ..Self::default()
        }
    }

    pub(super) fn len(&self) -> usize {
        self.end - self.start
    }

    pub(super) fn push_bits<T: BitStore, O: BitOrder>(&mut self, bits: &BitSlice<T, O>) {
        self.discard_consumed();
        self.bytes.resize((self.end + bits.len()).div_ceil(8), 0);
        for index in bits.iter_ones().map(|index| self.end + index) {
            self.bytes[index / 8] |= 0x80 >> (index % 8);
        }
        self.end += bits.len();
    }

    /// Appends this range of the bits of `bytes`.
    fn push_range(&mut self, bytes: &[u8], range: Range<usize>) {
        if range.is_empty() {
            return;
        }
        let (bytes, skipped) = (
            &bytes[range.start / 8..range.end.div_ceil(8)],
            range.start % 8,
        );
        if self.len() == 0 {
            self.bytes.clear();
            (self.start, self.end) = (skipped, skipped);
        } else if skipped == 0 && self.end.is_multiple_of(8) {
            self.discard_consumed();
        } else {
            return self
                .push_bits(&BitSlice::<u8, Msb0>::from_slice(bytes)[skipped..][..range.len()]);
        }
        self.bytes.extend_from_slice(bytes);
        self.end += range.len();
        if let Some(last) = self.bytes.last_mut() {
            *last &= 0xff << (self.end.wrapping_neg() % 8);
        }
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

/// Queued bits, followed by the caller's bytes. Whole blocks are read from those in place.
pub(super) struct BitSource<'a> {
    queue: BitQueue,
    bytes: &'a [u8],
    unread: Range<usize>,
}

impl<'a> BitSource<'a> {
    /// Takes the queue, which [`into_rest`](Self::into_rest) gives back.
    pub(super) fn new(queue: &mut BitQueue, bytes: &'a [u8]) -> Self {
        Self {
            queue: std::mem::take(queue),
            bytes,
            unread: 0..8 * bytes.len(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.queue.len() + self.unread.len()
    }

    /// Fills these columns of `block` and zeroes the others; zeros stand in for missing bits.
    pub(super) fn pop_into(&mut self, block: &mut BitMatrix, columns: Range<usize>) {
        let (bits, queue) = (block.rows() * columns.len(), &mut self.queue);
        let count = bits.saturating_sub(queue.len()).min(self.unread.len());
        let taken = self.unread.start..self.unread.start + count;
        self.unread.start = taken.end;
        if count == bits {
            return block.read_stream(columns, self.bytes, taken.start);
        }
        queue.push_range(self.bytes, taken);
        if queue.len() < bits {
            queue.end = queue.start + bits;
            queue.bytes.resize(queue.end.div_ceil(8), 0);
        }
        block.read_stream(columns, &queue.bytes, queue.start);
        queue.start += bits;
    }

    /// The queue, with the bytes that were not read.
    pub(super) fn into_rest(mut self) -> BitQueue {
        self.queue.push_range(self.bytes, self.unread);
        self.queue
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
        let bits = 8 * output.len() as u64 + self.partial_bits as u64;
        self.finish(output);
        block.append_stream(columns.clone(), output, bits);
        self.partial_bits = (self.partial_bits + block.rows() * columns.len()) % 8;
        if self.partial_bits > 0 {
            self.partial_byte = output.pop().unwrap_or(0);
        }
    }

    pub(super) fn finish(&self, output: &mut Vec<u8>) {
        if self.partial_bits > 0 {
            output.push(self.partial_byte);
        }
    }
}
