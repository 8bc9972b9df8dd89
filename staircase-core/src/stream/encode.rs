//! Streaming encoding.

use bitvec::prelude::{BitOrder, BitSlice, BitStore};
use gf2_linalg::BitMatrix;

use super::bits::{BitQueue, BitSink, BitSource, MOST_BYTES, PIECE_BYTES};
use crate::Code;
use crate::family::Encoder;

/// An encoder that can be cloned in its box.
pub(crate) trait CloneEncoder: Encoder {
    fn boxed_clone(&self) -> Box<dyn CloneEncoder>;
}

impl<E: Encoder + Clone + 'static> CloneEncoder for E {
    fn boxed_clone(&self) -> Box<dyn CloneEncoder> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn CloneEncoder> {
    fn clone(&self) -> Self {
        (**self).boxed_clone()
    }
}

/// A family's encoder with the blocks that it works on.
#[derive(Clone)]
pub(crate) struct PeriodEncoder {
    encoder: Box<dyn CloneEncoder>,
    /// The last `memory` blocks of the previous period, then one period.
    blocks: Vec<BitMatrix>,
    memory: usize,
}

impl PeriodEncoder {
    pub(crate) fn new(code: &Code) -> Self {
        let geometry = code.geometry();
        let earlier = (1..=geometry.memory)
            .rev()
            .map(|back| geometry.shape_before(0, back));
        let blocks = earlier
            .chain(geometry.shapes.iter().copied())
            .map(|shape| shape.zero_block());
        Self {
            encoder: code.new_encoder(),
            blocks: blocks.collect(),
            memory: geometry.memory,
        }
    }

    /// Encodes the next period. `fill` overwrites the block of each phase with its information.
    pub(crate) fn encode(&mut self, mut fill: impl FnMut(usize, &mut BitMatrix)) {
        let period = self.blocks.len() - self.memory;
        for index in 0..self.memory {
            self.blocks.swap(index, index + period);
        }
        for (phase, block) in self.blocks[self.memory..].iter_mut().enumerate() {
            fill(phase, block);
        }
        self.encoder.encode_period(&mut self.blocks);
    }

    /// The blocks of the period encoded last.
    pub(crate) fn period(&self) -> &[BitMatrix] {
        &self.blocks[self.memory..]
    }
}

/// Turns a payload of any length into a raw stream, in constant memory.
///
/// Output comes a period at a time. [`finish`](Self::finish) must be called, or the end of the
/// stream is missing.
#[derive(Clone)]
pub struct StreamEncoder {
    code: Code,
    encoder: PeriodEncoder,
    input: BitQueue,
    sink: BitSink,
    period_bits: usize,
    encoded_blocks: u64,
}

impl StreamEncoder {
    pub(crate) fn new(code: &Code) -> Self {
        let period_bits = code.information_bits(code.period() as u64);
        Self {
            code: code.clone(),
            encoder: PeriodEncoder::new(code),
            input: BitQueue::with_capacity(period_bits),
            sink: BitSink::default(),
            period_bits: period_bits as usize,
            encoded_blocks: 0,
        }
    }

    /// Takes more payload and appends the stream that is ready to `stream`.
    pub fn push(&mut self, payload: &[u8], stream: &mut Vec<u8>) {
        for piece in payload.chunks(MOST_BYTES) {
            self.encode_full_periods(piece, stream);
        }
    }

    /// As [`push`](Self::push), for any number of bits.
    pub fn push_bits<T: BitStore, O: BitOrder>(
        &mut self,
        payload: &BitSlice<T, O>,
        stream: &mut Vec<u8>,
    ) {
        for piece in payload.chunks(8 * PIECE_BYTES) {
            self.input.push_bits(piece);
            self.encode_full_periods(&[], stream);
        }
    }

    /// Fills the last block with zeros and appends the rest of the stream, with its tail.
    pub fn finish(mut self, stream: &mut Vec<u8>) {
        let payload_blocks = self.encoded_blocks + self.code.blocks_for(self.input.len() as u64);
        let total_blocks = self.code.framing().total_blocks(payload_blocks);
        let mut input = BitSource::new(&mut self.input, &[]);
        while self.encoded_blocks < total_blocks {
            self.encode_period(&mut input, payload_blocks, total_blocks, stream);
        }
        self.sink.finish(stream);
    }

    fn encode_full_periods(&mut self, bytes: &[u8], stream: &mut Vec<u8>) {
        let mut input = BitSource::new(&mut self.input, bytes);
        while input.len() >= self.period_bits {
            self.encode_period(&mut input, u64::MAX, u64::MAX, stream);
        }
        self.input = input.into_rest();
    }

    fn encode_period(
        &mut self,
        input: &mut BitSource<'_>,
        payload_blocks: u64,
        total_blocks: u64,
        stream: &mut Vec<u8>,
    ) {
        let shapes = &self.code.geometry().shapes;
        self.encoder.encode(|phase, block| match input.len() {
            0 => block.clear(),
            _ => input.pop_into(block, 0..shapes[phase].information_columns()),
        });
        for ((block, shape), number) in self
            .encoder
            .period()
            .iter()
            .zip(shapes)
            .zip(self.encoded_blocks..total_blocks)
        {
            self.sink
                .write(block, shape.sent_columns(number >= payload_blocks), stream);
        }
        self.encoded_blocks += shapes.len() as u64;
    }
}

impl std::fmt::Debug for StreamEncoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("StreamEncoder");
        fields
            .field("code", &self.code)
            .field("encoded_blocks", &self.encoded_blocks)
            .finish_non_exhaustive()
    }
}
