//! Two window decoders that work inward from the ends of a stream.
//!
//! The second is the ordinary decoder on the mirrored layout. Each reads a window past the middle
//! and delivers only its own half, so the blocks where they meet are decoded like any others.

use std::ops::Range;

use crate::decoder::{BlockDecoder, DecodedBlock};
use crate::{Code, DecodeReport, DecoderOptions, Error};

pub(crate) fn decode_from_both_ends(
    code: &Code,
    stream: &[u8],
    options: DecoderOptions,
    payload: &mut Vec<u8>,
) -> Result<DecodeReport, Error> {
    options.validate_for_data()?;
    let payload_blocks = code.framing().payload_blocks(8 * stream.len() as u64)?;
    let total_blocks = code.framing().total_blocks(payload_blocks);
    payload.resize(
        code.information_bits(payload_blocks).div_ceil(8) as usize,
        0,
    );

    // Eight periods are a whole number of bytes, so the halves share none.
    let alignment = 8 * code.period() as u64;
    let middle = (payload_blocks + alignment) / 2 / alignment * alignment;
    let half = |blocks| Half {
        code,
        stream,
        payload_blocks,
        blocks,
    };
    let forward = BlockDecoder::new(code.forward_tables(), options)?;
    if middle < options.window() as u64 || middle >= payload_blocks {
        return Ok(half(0..total_blocks).decode(forward, |step| step, payload));
    }
    let mut backward = BlockDecoder::new(code.backward_tables(), options)?;
    backward.start_at_end(code.period() - 1 - code.geometry().phase_of(total_blocks - 1));

    let (front, back) = payload.split_at_mut(code.information_bits(middle) as usize / 8);
    std::thread::scope(|scope| {
        let second = scope.spawn(|| {
            half(middle..total_blocks).decode(backward, |step| total_blocks - 1 - step, back)
        });
        let mut report = half(0..middle).decode(forward, |step| step, front);
        report.add(
            second
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        );
        Ok(report)
    })
}

struct Half<'a> {
    code: &'a Code,
    stream: &'a [u8],
    payload_blocks: u64,
    /// The blocks that this half delivers.
    blocks: Range<u64>,
}

impl Half<'_> {
    /// `block_at` gives the number of the block that the decoder meets at each step.
    fn decode(
        &self,
        mut decoder: BlockDecoder,
        block_at: impl Fn(u64) -> u64,
        payload: &mut [u8],
    ) -> DecodeReport {
        let framing = self.code.framing();
        let mut arrivals = (0..framing.total_blocks(self.payload_blocks)).map(&block_at);
        let mut report = DecodeReport::default();
        let mut delivered = 0;
        while delivered < self.blocks.end - self.blocks.start {
            let block = match arrivals.next() {
                Some(number) => {
                    decoder.push(number >= self.payload_blocks, &[], |block, columns| {
                        block.read_stream(
                            columns,
                            self.stream,
                            framing.offset(number, self.payload_blocks) as usize,
                        );
                    })
                }
                None => decoder.flush(),
            };
            if let Some(block) = block {
                report.count(&block);
                if !block.tail {
                    self.write(&block, block_at(delivered), payload);
                }
                delivered += 1;
            }
        }
        report
    }

    fn write(&self, block: &DecodedBlock<'_>, number: u64, payload: &mut [u8]) {
        let start = (self.code.information_bits(number)
            - self.code.information_bits(self.blocks.start)) as usize;
        let end = start + block.shape.information_bits();
        // Going backward, the rest of the last byte is already in place.
        let shares_last_byte = !end.is_multiple_of(8) && number + 1 < self.payload_blocks;
        let following = shares_last_byte.then(|| payload[end / 8] & 0xff >> (end % 8));
        block
            .bits
            .write_stream(0..block.shape.information_columns(), payload, start);
        if let Some(following) = following {
            payload[end / 8] |= following;
        }
    }
}
