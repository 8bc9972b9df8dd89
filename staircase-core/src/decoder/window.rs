//! Slides over the stream and schedules the stages.

use std::sync::Arc;

use super::anchor::Anchors;
use super::batch::Batch;
use super::stall::StallRemover;
use super::state::{Slot, State, Time};
use super::tables::{Tables, row_stride};
use super::{Algorithm, DecoderOptions};
use crate::Error;
use crate::family::BlockShape;
use crate::kernels::Kernels;

/// The map of flips takes at most 256 MB, and is indexed with 32 bits.
const MAX_WINDOW_BITS: usize = 1 << 31;

#[derive(Debug, Clone)]
pub(crate) struct Window {
    pub(super) tables: Arc<Tables>,
    pub(super) options: DecoderOptions,
    pub(super) state: State,
    batch: Batch,
    pub(super) anchors: Option<Anchors>,
    stall_remover: Option<Box<StallRemover>>,
    /// The window holds `held` blocks from `oldest` on; the first `unsent` precede the stream.
    pub(super) oldest: Time,
    pub(super) held: usize,
    unsent: usize,
    next_phase: usize,
    /// How many of the stages to come are no part of the code.
    absent_stages: usize,
}

/// A block that has left the window.
pub(crate) struct Released<'a> {
    pub shape: BlockShape,
    pub tail: bool,
    /// The packed map of its flips. The receiver must leave it zero.
    pub flips: &'a mut [u64],
}

impl Window {
    pub(crate) fn new(tables: &Arc<Tables>, options: DecoderOptions) -> Result<Self, Error> {
        options.validate()?;
        let fitting = tables.geometry.memory + 1..=MAX_WINDOW_BITS / tables.strides.block;
        Error::check_range("the window for this code", options.window(), fitting)?;
        let (state, batch) = (State::new(tables, options), Batch::new(tables));
        let mut window = Self {
            tables: tables.clone(),
            options,

            anchors: (options.algorithm() == Algorithm::Anchor)
                .then(|| Anchors::new(&state, &batch)),
            batch,
            stall_remover: None,
            state,
            oldest: 0,
            held: 0,
            unsent: 0,
            next_phase: 0,
            absent_stages: 0,
        };
        window.stall_remover = options
            .stall_removal()
            .then(|| Box::new(StallRemover::new(&window)));
        window.restart(0, 0);
        Ok(window)
    }

    /// Begins a stream whose first block has this phase, and whose first `absent_stages` stages
    /// must not be decoded.
    pub(crate) fn restart(&mut self, phase: usize, absent_stages: usize) {
        for age in 0..self.held {
            self.state
                .block_flips(self.oldest.wrapping_add(age))
                .fill(0);
        }
        let memory = self.tables.geometry.memory;
        (self.oldest, self.held, self.unsent) = (0, memory, memory);
        (self.next_phase, self.absent_stages) = (phase, absent_stages);
        for time in 0..2 * memory {
            self.state.open_stage(time);
        }
        for time in 0..memory {
            let slot = self.state.slot_mut(time);
            slot.phase = self.tables.geometry.phase_before(phase, memory - time);
            slot.first_sent_column = usize::MAX;
        }
    }

    pub(crate) fn kernels(&self) -> Kernels {
        self.batch.kernels
    }

    pub(crate) fn next_phase(&self) -> usize {
        self.next_phase
    }

    /// Takes in a block, so far without errors.
    pub(crate) fn begin_block(&mut self, tail: bool) {
        self.held += 1;
        self.state
            .open_stage(self.newest().wrapping_add(self.tables.geometry.memory));
        let phase = self.next_phase;
        let reads_zeros = |back| {
            self.state
                .slot(self.newest().wrapping_sub(back))
                .first_sent_column
                > 0
        };
        let at_edge = tail || (1..self.tables.geometry.memory + 1).any(reads_zeros);
        *self.state.slot_mut(self.newest()) = Slot {
            phase,
            tail,
            first_sent_column: self.tables.geometry.shapes[phase].sent_columns(tail).start,
            at_edge,
            complete: self.absent_stages == 0,
            dirty: true,
        };
        self.absent_stages = self.absent_stages.saturating_sub(1);
        self.next_phase = if phase + 1 == self.tables.phases.len() {
            0
        } else {
            phase + 1
        };
    }

    /// Adds errors to the newest block, by their positions among its sent bits. If their syndromes
    /// arrive through [`add_syndromes`](Self::add_syndromes), this only shows them to the genie.
    pub(crate) fn add_errors(&mut self, positions: &[u32], with_syndromes: bool) {
        let time = self.newest();
        self.kernels().run(
            #[inline(always)]
            || {
                self.batch.inject(
                    &self.tables,
                    &mut self.state,
                    time,
                    positions,
                    with_syndromes,
                )
            },
        );
    }

    /// Adds limb planes to the syndromes of the stage of this phase, `ahead` of the newest.
    pub(crate) fn add_syndromes(
        &mut self,
        ahead: usize,
        phase: usize,
        planes: &[u32],
        stride: usize,
    ) {
        let (first, words) = (
            self.state.first_word(self.newest().wrapping_add(ahead)),
            self.tables.phases[phase].words,
        );
        let ring_words = self.state.ring_words();
        for (ring, plane) in self
            .state
            .pending
            .chunks_mut(ring_words)
            .zip(planes.chunks(stride))
        {
            for (pending, limb) in ring[first..first + words].iter_mut().zip(plane) {
                *pending ^= limb;
            }
        }
    }

    /// Decodes after a new block, and says whether the oldest is now to be released.
    pub(crate) fn advance(&mut self) -> bool {
        self.iterate();
        self.held == self.options.window() && self.prepare_release()
    }

    /// Decodes after the end of the stream, and says whether a block is left to be released.
    pub(crate) fn drain(&mut self) -> bool {
        while self.held > self.unsent {
            self.iterate();
            if self.prepare_release() {
                return true;
            }
        }
        false
    }

    /// Gives a stall its last chance, and drops the oldest block if it precedes the stream.
    fn prepare_release(&mut self) -> bool {
        if let Some(mut remover) = self.stall_remover.take() {
            remover.remove_stall(self);
            self.stall_remover = Some(remover);
        }
        if self.unsent == 0 {
            return true;
        }
        self.unsent -= 1;
        self.release();
        false
    }

    /// The words of the oldest block's stage that hold payload and are not codewords.
    pub(crate) fn unresolved_words(&self) -> usize {
        let holds_payload = (0..=self.tables.geometry.memory).any(|back| {
            let slot = self.state.slot(self.oldest.wrapping_sub(back));
            !slot.tail && slot.first_sent_column == 0
        });
        let counts = holds_payload && self.state.slot(self.oldest).complete;
        let words = if counts {
            self.state.phase(&self.tables, self.oldest).words
        } else {
            0
        };
        self.state.failing_words(self.oldest, words).count()
    }

    pub(crate) fn release(&mut self) -> Released<'_> {
        let time = self.oldest;
        (self.oldest, self.held) = (time.wrapping_add(1), self.held - 1);
        let slot = *self.state.slot(time);
        let shape = self.tables.geometry.shapes[slot.phase];
        let words = shape.rows() * row_stride(shape.columns()) / 64;
        Released {
            shape,
            tail: slot.tail,
            flips: &mut self.state.block_flips(time)[..words],
        }
    }

    pub(super) fn newest(&self) -> Time {
        self.oldest.wrapping_add(self.held).wrapping_sub(1)
    }

    /// Sweeps the stages whose blocks are all in the window, from the newest to the oldest.
    pub(super) fn iterate(&mut self) {
        self.kernels().run(
            #[inline(always)]
            || {
                self.batch.log.restart();
                for remaining in (0..self.options.iterations()).rev() {
                    for age in 0..self.held.saturating_sub(self.tables.geometry.memory) {
                        let slot = self.state.slot_mut(self.newest().wrapping_sub(age));
                        if std::mem::take(&mut slot.dirty) && slot.complete {
                            self.visit(age);
                        }
                    }
                    if remaining == 0 || self.batch.log.is_settled(&mut self.state, remaining) {
                        break;
                    }
                }
            },
        );
    }

    /// Decodes the words of one stage together.
    #[inline(always)]
    fn visit(&mut self, age: usize) {
        let time = self.newest().wrapping_sub(age);
        let Self {
            tables,
            state,
            batch,
            anchors,
            ..
        } = self;
        let phase = state.phase(tables, time);
        if !batch.propose(phase, state, time) {
            return;
        }
        batch.reject_impossible(tables, phase, state, time);
        let older = self.held - 1 - tables.geometry.memory - age;
        if self.options.algorithm() == Algorithm::Genie {
            batch.reject_wrong(state);
        } else if phase.shares_bits && age >= older {
            // The busy newer half of the window is spared the cost.
            batch.defer_stale(phase, state, time);
        }
        batch.drop_rejected(phase, state, time);
        if state.history.is_kept() {
            state.history.record(state.first_word(time), &batch.found);
        }
        if let Some(anchors) = anchors {
            anchors.screen(tables, state, batch, time, [age, older]);
            batch.drop_rejected(phase, state, time);
        }
        if batch.found.is_empty() {
            return;
        }
        batch.apply(tables, phase, state, time);
        state.disturb_neighbours(time);
        if let Some(anchors) = anchors {
            anchors.undo_overruled(tables, state, self.oldest, &mut batch.log);
        }
    }
}
