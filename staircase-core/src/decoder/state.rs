//! The syndromes and flipped bits of the blocks near the window.

use super::links::Link;
use super::tables::{Phase, Strides, Tables, row_stride};

/// A block's place in the rings. It counts up from stream to stream and wraps with the masks.
pub(super) type Time = usize;

/// What is known of one block and of its stage.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Slot {
    pub phase: usize,
    pub tail: bool,
    /// The columns before this one are known to be zero; all of them, before the stream starts.
    pub first_sent_column: usize,
    /// Whether the stage is part of the code and has all its blocks.
    pub complete: bool,
    /// Whether a visit to the stage might find something to do.
    pub dirty: bool,
}

/// Rings whose lengths are powers of two, so that an index needs a mask and no bounds check.
///
/// A word's syndrome is `settled ^ pending`. Flips accumulate in `pending`, which thereby marks the
/// words to visit; a visit moves it to `settled`.
#[derive(Debug, Clone, Default)]
pub(super) struct State {
    /// Both are one ring of stages for each limb.
    pub settled: Vec<u32>,
    pub pending: Vec<u32>,
    /// A ring of packed blocks. In a simulation it starts as the channel's errors, and so holds the
    /// errors that remain.
    pub flips: Vec<u64>,
    slots: Vec<Slot>,
    stage_stride: usize,
    block_stride: usize,
    memory: usize,
}

impl State {
    pub(super) fn new(tables: &Tables, window: usize) -> Self {
        let (Strides { stage, block }, memory) = (tables.strides, tables.geometry.memory);
        // Flips reach the stages of `memory` blocks that are yet to come.
        let slots = (window + 2 * memory).next_power_of_two();
        let syndromes = vec![0; tables.checks.len() * slots * stage];
        Self {
            settled: syndromes.clone(),
            pending: syndromes,
            flips: vec![0; window.next_power_of_two() * block / 64],
            slots: vec![Slot::default(); slots],
            stage_stride: stage,
            block_stride: block,
            memory,
        }
    }

    /// Copies a state of the same shape without allocating.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.settled.copy_from_slice(&other.settled);
        self.pending.copy_from_slice(&other.pending);
        self.flips.copy_from_slice(&other.flips);
        self.slots.copy_from_slice(&other.slots);
    }

    pub(super) fn slot(&self, time: Time) -> Slot {
        self.slots[time & (self.slots.len() - 1)]
    }

    pub(super) fn slot_mut(&mut self, time: Time) -> &mut Slot {
        let mask = self.slots.len() - 1;
        &mut self.slots[time & mask]
    }

    /// The words in the ring, which is also the distance between the limbs of a syndrome.
    pub(super) fn ring_words(&self) -> usize {
        self.slots.len() * self.stage_stride
    }

    /// The ring index of word 0 of a stage.
    pub(super) fn first_word(&self, time: Time) -> usize {
        (time & (self.slots.len() - 1)) * self.stage_stride
    }

    /// The ring index of the word that a link of this stage or block leads to.
    #[inline(always)]
    pub(super) fn linked_word(&self, time: Time, link: Link) -> usize {
        (self.first_word(time.wrapping_sub(self.memory)) + link.word()) & (self.ring_words() - 1)
    }

    /// The stage that a link of this stage or block leads to.
    pub(super) fn linked_stage(&self, time: Time, link: Link) -> Time {
        time.wrapping_sub(self.memory)
            .wrapping_add(link.word() >> self.stage_stride.trailing_zeros())
    }

    /// The ring index of the bit of a link of this stage or block.
    #[inline(always)]
    pub(super) fn linked_bit(&self, time: Time, link: Link) -> usize {
        self.first_bit(time.wrapping_sub(self.memory))
            .wrapping_add(link.bit())
            & (64 * self.flips.len() - 1)
    }

    /// The block that holds the bit of a link of this stage or block, and the bit's offset in it.
    pub(super) fn linked_block(&self, time: Time, link: Link) -> (Time, usize) {
        let bit = link.bit() & (64 * self.flips.len() - 1);
        let block = time
            .wrapping_sub(self.memory)
            .wrapping_add(bit >> self.block_stride.trailing_zeros());
        (block, bit & (self.block_stride - 1))
    }

    fn first_bit(&self, time: Time) -> usize {
        time.wrapping_mul(self.block_stride) & (64 * self.flips.len() - 1)
    }

    /// The packed map of a block's flips, followed by unused room.
    pub(super) fn block_flips(&mut self, time: Time) -> &mut [u64] {
        let first = self.first_bit(time) / 64;
        &mut self.flips[first..first + self.block_stride / 64]
    }

    #[inline(always)]
    pub(super) fn is_flipped(&self, bit: usize) -> bool {
        self.flips[bit / 64] >> (bit % 64) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn is_codeword(&self, word: usize) -> bool {
        let (mut differs, mut limb) = (0, word);
        while limb < self.settled.len() {
            differs |= self.settled[limb] ^ self.pending[limb];
            limb += self.ring_words();
        }
        differs == 0
    }

    /// The words of a stage that are not codewords.
    pub(super) fn failing_words(&self, time: Time, words: usize) -> impl Iterator<Item = usize> {
        let first = self.first_word(time);
        let differs =
            |limb: usize| self.settled[limb..limb + words] != self.pending[limb..limb + words];
        let any = (first..self.settled.len())
            .step_by(self.ring_words())
            .any(differs);
        (0..if any { words } else { 0 }).filter(move |word| !self.is_codeword(first + word))
    }

    /// Has the next visit to a stage decode this word, although its syndrome has not changed.
    pub(super) fn retry(&mut self, word: usize) {
        for limb in (word..self.settled.len()).step_by(self.ring_words()) {
            self.pending[limb] ^= std::mem::take(&mut self.settled[limb]);
        }
    }

    /// Empties the slot of a stage that flips are about to reach.
    pub(super) fn open_stage(&mut self, time: Time) {
        *self.slot_mut(time) = Slot::default();
        for first in (self.first_word(time)..self.settled.len()).step_by(self.ring_words()) {
            self.settled[first..first + self.stage_stride].fill(0);
            self.pending[first..first + self.stage_stride].fill(0);
        }
    }

    /// Marks the stages within `reach` of this one, itself included, for a visit.
    pub(super) fn disturb(&mut self, time: Time, reach: usize) {
        for step in 0..=2 * reach {
            self.slot_mut(time.wrapping_sub(reach).wrapping_add(step))
                .dirty = true;
        }
    }

    /// Flips the bit of each link in the map, leaving the syndromes alone.
    #[inline(always)]
    pub(super) fn toggle_bits(&mut self, time: Time, links: &[Link]) {
        let (origin, mask) = (
            self.first_bit(time.wrapping_sub(self.memory)),
            self.flips.len() - 1,
        );
        let flips = &mut self.flips[..=mask];
        for link in links {
            let bit = origin.wrapping_add(link.bit());
            flips[(bit / 64) & mask] ^= 1 << (bit % 64);
        }
    }

    /// Adds the check column of each link to the syndrome of its word.
    #[inline(always)]
    pub(super) fn add_checks(&mut self, tables: &Tables, time: Time, links: &[Link]) {
        let (origin, mask) = (
            self.first_word(time.wrapping_sub(self.memory)),
            self.ring_words() - 1,
        );
        for (limb, checks) in tables.checks.iter().enumerate() {
            let pending = &mut self.pending[limb * (mask + 1)..][..=mask];
            for link in links {
                pending[(origin + link.word()) & mask] ^= checks[link.check()];
            }
        }
    }

    /// Flips one bit, given by its offset in a block, with all that follows from it.
    pub(super) fn flip_bit(&mut self, tables: &Tables, block: Time, offset: usize) {
        let stride = row_stride(tables.geometry.shapes[self.slot(block).phase].columns());
        self.block_flips(block)[offset / 64] ^= 1 << (offset % 64);
        for link in self
            .phase(tables, block)
            .block
            .of(offset % stride, offset / stride)
        {
            self.add_checks(tables, block, &[link]);
            self.slot_mut(self.linked_stage(block, link)).dirty = true;
        }
    }

    pub(super) fn phase<'a>(&self, tables: &'a Tables, time: Time) -> &'a Phase {
        &tables.phases[self.slot(time).phase]
    }

    /// Whether a position of a word is known to be zero: in the layout, before the stream or in
    /// the unsent part of the tail.
    pub(super) fn is_known_zero(
        &self,
        tables: &Tables,
        time: Time,
        word: usize,
        position: usize,
    ) -> bool {
        let bit = tables.geometry.bit(self.slot(time).phase, word, position);
        bit.is_none_or(|bit| {
            bit.column
                < self
                    .slot(time.wrapping_sub(bit.blocks_back))
                    .first_sent_column
        })
    }
}
