//! The syndromes and flipped bits of the blocks near the window.

use std::sync::Arc;

use super::history::History;
use super::schedule::Schedule;
use super::tables::{Phase, Strides, Tables};
use super::{Algorithm, DecoderOptions};
use crate::kernels::{Frame, Rings};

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
}

/// The frame of each slot. They never change, so a clone can be borrowed while the state is at work.
#[derive(Debug, Clone)]
pub(super) struct Frames(Arc<[Frame]>);

impl Frames {
    #[inline(always)]
    pub(super) fn at(&self, time: Time) -> &Frame {
        &self.0[time & (self.0.len() - 1)]
    }
}

/// Rings whose lengths are powers of two, so that an index wraps with a mask.
#[derive(Debug, Clone)]
pub(super) struct State {
    /// The syndromes of a ring of stages, and the flips of a ring of packed blocks. In a simulation
    /// the flips start as the channel's errors, and so are the errors that remain.
    pub rings: Rings,
    pub history: History,
    pub schedule: Schedule,
    slots: Box<[Slot]>,
    pub frames: Frames,
    strides: Strides,
}

impl State {
    pub(super) fn new(tables: &Tables, options: DecoderOptions) -> Self {
        let window = options.window();
        let remembers = options.algorithm() == Algorithm::Anchor || options.stall_removal();
        let (strides, memory) = (tables.strides, tables.geometry.memory);
        // Flips reach `memory` stages past the newest, and as many released blocks are remembered.
        let slots = (window + 2 * memory).next_power_of_two();
        let (words, bits) = (
            slots * strides.stage,
            window.next_power_of_two() * strides.block,
        );
        let rings = Rings::new(words, bits, tables.checks.clone(), tables.limbs);
        let frame = |time: Time| {
            let origin = time + slots - memory;
            Frame {
                masks: rings.masks(),
                bit_origin: (origin.wrapping_mul(strides.block) % bits) as u32,
                word_origin: (origin * strides.stage % words) as u32,
                own_words: (time * strides.stage) as u32,
                own_start: (memory * strides.stage) as u32,
                own_end: ((memory + 1) * strides.stage) as u32,
                own_bits: (time.wrapping_mul(strides.block) % bits) as u32,
            }
        };
        Self {
            slots: vec![Slot::default(); slots].into(),
            frames: Frames((0..slots).map(frame).collect()),
            rings,
            history: History::new(if remembers { words } else { 0 }, tables.radius),
            schedule: Schedule::new(memory, slots),
            strides,
        }
    }

    /// Copies a state of the same shape without allocating.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.rings.copy_from(&other.rings);
        self.history.copy_from(&other.history);
        self.schedule = other.schedule;
        self.slots.copy_from_slice(&other.slots);
    }

    #[inline(always)]
    pub(super) fn slot(&self, time: Time) -> &Slot {
        &self.slots[time & (self.slots.len() - 1)]
    }

    #[inline(always)]
    pub(super) fn slot_mut(&mut self, time: Time) -> &mut Slot {
        &mut self.slots[time & (self.slots.len() - 1)]
    }

    /// What turns the links of a stage or block into ring indices.
    #[inline(always)]
    pub(super) fn frame(&self, time: Time) -> &Frame {
        self.frames.at(time)
    }

    #[inline(always)]
    pub(super) fn phase<'a>(&self, tables: &'a Tables, time: Time) -> &'a Phase {
        &tables.phases[self.slot(time).phase]
    }

    #[inline(always)]
    pub(super) fn ring_words(&self) -> usize {
        self.rings.masks().word as usize + 1
    }

    /// The ring index of word 0 of a stage.
    #[inline(always)]
    pub(super) fn first_word(&self, time: Time) -> usize {
        self.frame(time).own_words as usize
    }

    /// The stage of a ring index, up to a multiple of the ring's length.
    #[inline(always)]
    pub(super) fn stage_of(&self, word: usize) -> Time {
        word >> self.strides.stage.trailing_zeros()
    }

    /// The packed map of a block's flips, followed by unused room.
    #[inline(always)]
    pub(super) fn block_flips(&mut self, time: Time) -> &mut [u64] {
        let first = self.frame(time).own_bits as usize / 64;
        &mut self.rings.flips_mut()[first..first + self.strides.block / 64]
    }

    #[inline(always)]
    pub(super) fn is_flipped(&self, bit: u32) -> bool {
        self.rings.flips()[bit as usize / 64] >> (bit % 64) & 1 == 1
    }

    /// The words of a stage that are not codewords.
    pub(super) fn failing_words(&self, time: Time, words: usize) -> impl Iterator<Item = usize> {
        let first = self.first_word(time);
        let any = (0..self.rings.limbs()).any(|limb| {
            let [settled, pending] = self.rings.plane(limb);
            settled[first..first + words] != pending[first..first + words]
        });
        (0..if any { words } else { 0 }).filter(move |word| !self.rings.is_codeword(first + word))
    }

    /// Has the next visit to a stage decode this word, although its syndrome has not changed.
    #[inline(always)]
    pub(super) fn retry(&mut self, word: usize) {
        for limb in 0..self.rings.limbs() {
            let [settled, pending] = self.rings.plane_mut(limb);
            pending[word] ^= std::mem::take(&mut settled[word]);
        }
    }

    /// Empties the slot of a stage that flips are about to reach.
    #[inline(always)]
    pub(super) fn open_stage(&mut self, time: Time) {
        *self.slot_mut(time) = Slot::default();
        let words = self.first_word(time)..self.first_word(time) + self.strides.stage;
        if self.history.is_kept() {
            self.history.forget(words.clone());
        }
        for limb in 0..self.rings.limbs() {
            for ring in self.rings.plane_mut(limb) {
                ring[words.clone()].fill(0);
            }
        }
    }

    /// Flips the bit at one position of one word, with all that follows from it, and returns
    /// its ring index.
    #[inline(always)]
    pub(super) fn flip(
        &mut self,
        tables: &Tables,
        time: Time,
        word: usize,
        position: usize,
    ) -> u32 {
        let (phase, frame) = (self.phase(tables, time), *self.frame(time));
        let bit = frame.bit(phase.stage.get(position as u32, word as u32).low());
        self.rings.flips_mut()[bit as usize / 64] ^= 1 << (bit % 64);
        self.add_check(
            frame.own_words as usize + word,
            phase.first_check + position,
        );
        for place in phase.stage.places(word, position) {
            self.add_check(frame.word(place) as usize, frame.check(place) as usize);
        }
        bit
    }

    #[inline(always)]
    fn add_check(&mut self, word: usize, check: usize) {
        self.rings.add_check(word, check);
        self.schedule.disturb(self.stage_of(word));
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
