//! Streams as sets of bits.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use staircase_core::{Bit, Code, DecoderOptions, Residual, SentBlock, Simulator};

/// The bits that a stream of this many payload blocks sends, in order.
pub(crate) fn sent_bits(code: &Code, payload_blocks: u64) -> impl Iterator<Item = Bit> {
    (0..payload_blocks + code.tail_blocks(payload_blocks) as u64).flat_map(move |block| {
        let shape = code.shape(block);
        let first = if block < payload_blocks {
            0
        } else {
            shape.information_columns()
        };
        (0..shape.rows()).flat_map(move |row| {
            (first..shape.columns()).map(move |column| Bit { block, row, column })
        })
    })
}

/// Those of `bits` at which `bytes` has a one.
pub(crate) fn ones(bits: impl Iterator<Item = Bit>, bytes: &[u8]) -> BTreeSet<Bit> {
    bits.enumerate()
        .filter(|(index, _)| bytes[index / 8] << (index % 8) >= 0x80)
        .map(|(_, bit)| bit)
        .collect()
}

pub(crate) fn is_information(code: &Code, bit: &Bit) -> bool {
    bit.column < code.shape(bit.block).information_columns()
}

/// The errors that the simulator leaves of these, with or without real data.
pub(crate) fn residual(
    code: &Code,
    options: DecoderOptions,
    payload_blocks: u64,
    errors: &BTreeSet<Bit>,
    with_data: bool,
) -> BTreeSet<Bit> {
    let mut left = BTreeSet::new();
    let channel = |block: &SentBlock, positions: &mut Vec<u32>| {
        let own = errors.iter().filter(|bit| bit.block == block.number());
        positions.extend(own.map(|bit| block.position(bit.row, bit.column).unwrap()));
    };
    let observe = |residual: Residual<'_>| {
        assert_eq!(
            residual.bit_errors(),
            residual
                .errors()
                .filter(|bit| is_information(code, bit))
                .count() as u64
        );
        left.extend(residual.errors());
        ControlFlow::Continue(())
    };
    let mut simulator = Simulator::new(code, options).unwrap();
    if with_data {
        let payload = |bytes: &mut [u8]| {
            bytes
                .iter_mut()
                .zip(1usize..)
                .for_each(|(byte, index)| *byte = (index.pow(2) % 251) as u8)
        };
        simulator
            .run_with_data(payload_blocks, payload, channel, observe)
            .unwrap();
    } else {
        simulator.run(payload_blocks, channel, observe).unwrap();
    }
    left
}
