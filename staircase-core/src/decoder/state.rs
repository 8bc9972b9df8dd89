//! The syndromes and flipped bits of the blocks near the window.

use super::history::History;
use super::tables::{Phase, Strides, Tables};
use super::{Algorithm, DecoderOptions};
use crate::kernels::{Aligned, Frame, Targets};

/// A block's place in the rings. It counts up along the stream and wraps with the masks.
pub(super) type Time = usize;

/// What is known of one block and of its stage.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Slot {
    pub phase: usize,
    pub tail: bool,
    /// The columns before this one are known to be zero; all of them, before the stream starts.
    pub first_sent_column: usize,
    /// Whether the stage reads a block with such columns.
    pub at_edge: bool,
    /// Whether the stage is part of the code and has all its blocks.
    pub complete: bool,
    /// Whether a visit to the stage might find something to do.
    pub dirty: bool,
}

/// Rings whose lengths are powers of two, so that an index wraps with a mask.
///
/// A word's syndrome is `settled ^ pending`. Flips accumulate in `pending`, which thereby marks the
/// words to visit; a visit moves it to `settled`.
#[derive(Debug, Clone)]
pub(super) struct State {
    /// Both are one ring of stages for each limb.
    pub settled: Aligned<u32>,
    pub pending: Aligned<u32>,
    /// A ring of packed blocks. In a simulation it starts as the channel's errors, and so holds the
    /// errors that remain.
    flips: Aligned<u64>,
    pub history: History,
    slots: Vec<Slot>,
    strides: Strides,
    memory: usize,
    check_mask: u32,
}

impl State {
    pub(super) fn new(tables: &Tables, options: DecoderOptions) -> Self {
        let window = options.window();
        let remembers = options.algorithm() == Algorithm::Anchor || options.stall_removal();
        let (strides, memory) = (tables.strides, tables.geometry.memory);
        // Flips reach `memory` stages past the newest, and as many released blocks are remembered.
        let slots = (window + 2 * memory).next_power_of_two();
        let syndromes = Aligned::new(tables.limbs * slots * strides.stage);
        Self {
            settled: syndromes.clone(),
            pending: syndromes,
            flips: Aligned::new(window.next_power_of_two() * strides.block / 64),
            history: History::new(
                if remembers { slots * strides.stage } else { 0 },
                tables.radius,
            ),
            slots: vec![Slot::default(); slots],
            strides,
            memory,
            check_mask: (tables.checks.len() / tables.limbs - 1) as u32,
        }
    }

    /// Copies a state of the same shape without allocating.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.settled.copy_from_slice(&other.settled);
        self.pending.copy_from_slice(&other.pending);
        self.flips.copy_from_slice(&other.flips);
        self.history.copy_from(&other.history);
        self.slots.copy_from_slice(&other.slots);
    }

    #[inline(always)]
    pub(super) fn slot(&self, time: Time) -> &Slot {
        &self.slots[time & (self.slots.len() - 1)]
    }

    #[inline(always)]
    pub(super) fn slot_mut(&mut self, time: Time) -> &mut Slot {
        let mask = self.slots.len() - 1;
        &mut self.slots[time & mask]
    }

    #[inline(always)]
    pub(super) fn phase<'a>(&self, tables: &'a Tables, time: Time) -> &'a Phase {
        &tables.phases[self.slot(time).phase]
    }

    /// The words in the ring, which is also the distance between the limbs of a syndrome.
    #[inline(always)]
    pub(super) fn ring_words(&self) -> usize {
        self.slots.len() * self.strides.stage
    }

    /// The ring index of word 0 of a stage.
    #[inline(always)]
    pub(super) fn first_word(&self, time: Time) -> usize {
        (time & (self.slots.len() - 1)) * self.strides.stage
    }

    /// The stage of a ring index, up to a multiple of the ring's length.
    #[inline(always)]
    pub(super) fn stage_of(&self, word: usize) -> Time {
        word >> self.strides.stage.trailing_zeros()
    }

    /// What turns the links of a stage or block into ring indices.
    #[inline(always)]
    pub(super) fn frame(&self, time: Time) -> Frame {
        let origin = time.wrapping_sub(self.memory);
        Frame {
            bit_origin: origin.wrapping_mul(self.strides.block) as u32,
            bit_mask: (64 * self.flips.len() as u64 - 1) as u32,
            word_origin: self.first_word(origin) as u32,
            own_words: self.first_word(time) as u32,
            word_mask: self.ring_words() as u32 - 1,
            check_mask: self.check_mask,
        }
    }

    /// What effects act on, and beside it the settled syndromes.
    #[inline(always)]
    pub(super) fn targets<'a>(&'a mut self, tables: &'a Tables) -> (Targets<'a>, &'a mut [u32]) {
        let targets = Targets {
            flips: &mut self.flips,
            pending: &mut self.pending,
            checks: &tables.checks,
            limbs: tables.limbs,
        };
        (targets, &mut self.settled)
    }

    /// The packed map of a block's flips, followed by unused room.
    pub(super) fn block_flips(&mut self, time: Time) -> &mut [u64] {
        let words = self.strides.block / 64;
        let first = time.wrapping_mul(words) & (self.flips.len() - 1);
        &mut self.flips[first..first + words]
    }

    #[inline(always)]
    pub(super) fn is_flipped(&self, bit: u32) -> bool {
        self.flips[bit as usize / 64] >> (bit % 64) & 1 == 1
    }

    /// Flips a bit in the map alone.
    #[inline(always)]
    pub(super) fn toggle(&mut self, bit: u32) {
        self.flips[bit as usize / 64] ^= 1 << (bit % 64);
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

    /// The ring indices of the limbs of a word's syndrome.
    #[inline(always)]
    pub(super) fn limbs_of(&self, word: usize) -> impl Iterator<Item = usize> + use<> {
        let (step, end) = (self.ring_words(), self.settled.len());
        std::iter::successors(Some(word), move |limb| {
            Some(limb + step).filter(|&next| next < end)
        })
    }

    /// The words of a stage that are not codewords.
    pub(super) fn failing_words(&self, time: Time, words: usize) -> impl Iterator<Item = usize> {
        let first = self.first_word(time);
        let any = self
            .limbs_of(first)
            .any(|limb| self.settled[limb..limb + words] != self.pending[limb..limb + words]);
        (0..if any { words } else { 0 }).filter(move |word| !self.is_codeword(first + word))
    }

    /// Has the next visit to a stage decode this word, although its syndrome has not changed.
    #[inline(always)]
    pub(super) fn retry(&mut self, word: usize) {
        for limb in self.limbs_of(word) {
            self.pending[limb] ^= std::mem::take(&mut self.settled[limb]);
        }
    }

    /// Empties the slot of a stage that flips are about to reach.
    pub(super) fn open_stage(&mut self, time: Time) {
        *self.slot_mut(time) = Slot::default();
        if self.history.is_kept() {
            self.history
                .forget(self.first_word(time)..self.first_word(time) + self.strides.stage);
        }
        for first in self.limbs_of(self.first_word(time)) {
            self.settled[first..first + self.strides.stage].fill(0);
            self.pending[first..first + self.strides.stage].fill(0);
        }
    }

    /// Marks for a visit the other stages that share bits with this one.
    #[inline(always)]
    pub(super) fn disturb_neighbours(&mut self, time: Time) {
        for step in 1..self.memory + 1 {
            self.slot_mut(time.wrapping_sub(step)).dirty = true;
            self.slot_mut(time.wrapping_add(step)).dirty = true;
        }
    }

    /// Flips the bit at one position of one word, with all that follows from it, and returns
    /// its ring index.
    pub(super) fn flip(
        &mut self,
        tables: &Tables,
        time: Time,
        word: usize,
        position: usize,
    ) -> u32 {
        let (phase, frame) = (self.phase(tables, time), self.frame(time));
        let bit = frame.bit(phase.stage.dense.get(position as u32, word as u32).low());
        self.toggle(bit);
        self.add_check(
            tables,
            self.first_word(time) + word,
            phase.first_check + position,
        );
        for link in phase.stage.of(word, position) {
            self.add_check(
                tables,
                frame.word(link.high()) as usize,
                frame.check(link.high()) as usize,
            );
        }
        bit
    }

    #[inline(always)]
    fn add_check(&mut self, tables: &Tables, word: usize, check: usize) {
        for limb in 0..tables.limbs {
            let at = limb * self.ring_words() + word;
            self.pending[at] ^= tables.checks[limb * (self.check_mask as usize + 1) + check];
        }
        self.slot_mut(self.stage_of(word)).dirty = true;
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
