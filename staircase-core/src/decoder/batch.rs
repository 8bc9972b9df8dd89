//! The passes of one visit to a stage, and the injection of a block's errors.

use bch_codes::ErrorLocation;

use super::state::{State, Time};
use super::sweep_log::SweepLog;
use super::tables::{Phase, Tables};
use crate::kernels::{Aligned, Collected, Effects, Kernels, LANES, SyndromeRing};

/// The corrections that the words of one stage propose. All vectors are reused from visit to visit.
#[derive(Debug, Clone)]
pub(super) struct Batch {
    pub kernels: Kernels,
    labels: Vec<u16>,
    syndromes: Aligned<u32>,
    /// The flips as (word, position), those of one word adjacent.
    pub found: Vec<ErrorLocation>,
    /// Their bits and first other places.
    pub effects: Effects,
    /// For each sparse layer, the effects of the flips that have further places.
    pub further: Vec<Effects>,
    pub rejected: Rejected,
    pub log: SweepLog,
    /// The bits named so far, while looking for those named twice; otherwise all zero.
    named: Vec<u64>,
    repeated: Vec<ErrorLocation>,
}

/// The words whose whole correction is to be dropped.
#[derive(Debug, Clone)]
pub(super) struct Rejected {
    words: Vec<bool>,
    any: bool,
}

impl Rejected {
    #[inline(always)]
    pub(super) fn add_if(&mut self, rejected: bool, word: u16) {
        self.words[usize::from(word)] |= rejected;
        self.any |= rejected;
    }
}

impl Batch {
    pub(super) fn new(tables: &Tables) -> Self {
        let room = tables.strides.stage + LANES;
        let most_flips = room * tables.radius + 64;
        let layers = tables
            .phases
            .iter()
            .map(|phase| phase.stage.sparse.len().max(phase.block.sparse.len()))
            .max();
        let shares_bits = tables.phases.iter().any(|phase| phase.shares_bits);
        let named_bits = if shares_bits {
            (tables.geometry.memory + 1) * tables.strides.block
        } else {
            64
        };
        Self {
            kernels: Kernels::active(),
            labels: vec![0; room],
            syndromes: Aligned::new(room * tables.limbs),
            found: Vec::with_capacity(most_flips),
            effects: Effects::new(most_flips),
            further: vec![Effects::new(most_flips); layers.unwrap_or(0)],
            rejected: Rejected {
                words: vec![false; room],
                any: false,
            },
            log: SweepLog::new(),
            named: vec![0; named_bits.next_power_of_two() / 64],
            repeated: vec![ErrorLocation::default(); if shares_bits { most_flips } else { 0 }],
        }
    }

    /// Decodes the words whose syndrome changed, and says whether any proposes a correction.
    #[inline(always)]
    pub(super) fn propose(&mut self, phase: &Phase, state: &mut State, time: Time) -> bool {
        let (first, limb_stride) = (state.first_word(time), state.ring_words());
        let syndromes = &mut self.syndromes[..phase.limbs * self.labels.len()];
        let ring = SyndromeRing {
            settled: &mut state.settled[first..],
            pending: &mut state.pending[first..],
            limb_stride,
        };
        let collected = Collected {
            limbs: phase.limbs,
            labels: &mut self.labels,
            syndromes,
        };
        let changed = self.kernels.collect_changed(ring, phase.words, collected);
        if changed == 0 {
            return false;
        }
        phase.component.locate_batch(
            &self.labels[..changed],
            syndromes,
            phase.limbs,
            &mut self.found,
        );
        if self.found.is_empty() {
            return false;
        }
        self.look_up(phase, state, time);
        true
    }

    #[inline(always)]
    fn look_up(&mut self, phase: &Phase, state: &State, time: Time) {
        let frame = state.frame(time);
        self.kernels
            .look_up(&phase.stage.dense, &self.found, frame, &mut self.effects);
        for (layer, further) in phase.stage.sparse.iter().zip(&mut self.further) {
            self.kernels
                .look_up(layer, self.effects.shared(), frame, further);
        }
    }

    /// Rejects corrections that cannot be right: those that name a known zero, or only one of two
    /// positions that hold the same bit.
    #[inline(always)]
    pub(super) fn reject_impossible(
        &mut self,
        tables: &Tables,
        phase: &Phase,
        state: &State,
        time: Time,
    ) {
        let at_edge = state.slot(time).at_edge;
        if at_edge || !phase.has_zeros.is_empty() {
            for flip in self
                .found
                .iter()
                .filter(|flip| at_edge || phase.has_zeros[usize::from(flip.label())])
            {
                let zero =
                    state.is_known_zero(tables, time, flip.label().into(), flip.position().into());
                self.rejected.add_if(zero, flip.label());
            }
        }
        if !phase.shares_bits {
            return;
        }
        let first_word = state.first_word(time) as u32;
        for further in self.further[..phase.stage.sparse.len()]
            .iter()
            .filter(|further| further.loops_back())
        {
            for ((flip, &word), &check) in self
                .effects
                .shared()
                .iter()
                .zip(further.words())
                .zip(further.checks())
            {
                if word == first_word + u32::from(flip.label()) && check != 0 {
                    let twin = ErrorLocation::new(
                        flip.label(),
                        (check as usize - phase.first_check) as u16,
                    );
                    self.rejected
                        .add_if(!self.effects.shared().contains(&twin), flip.label());
                }
            }
        }
    }

    /// The genie's screen: rejects corrections that would flip a correct bit.
    #[inline(always)]
    pub(super) fn reject_wrong(&mut self, state: &State) {
        for (flip, &bit) in self.found.iter().zip(self.effects.bits()) {
            self.rejected.add_if(!state.is_flipped(bit), flip.label());
        }
    }

    /// Puts off a correction of t bits that all lie in further places, if another word of the batch is
    /// about to change its word. Otherwise a word that miscorrects, and the words that repair its last
    /// miscorrection in the same batch, can take turns for ever; decoded one by one they would not.
    pub(super) fn defer_stale(&mut self, phase: &Phase, state: &mut State, time: Time) {
        let shared = self.effects.shared();
        for flips in shared
            .chunk_by(|one, other| one.label() == other.label())
            .filter(|flips| flips.len() == phase.radius)
        {
            let word = flips[0].label();
            let index = state.first_word(time) + usize::from(word);
            let changes_it = |further: &Effects| {
                let mut places = further.words().iter().zip(further.checks()).zip(shared);
                places.any(|((&other, &check), flip)| {
                    other as usize == index
                        && check != 0
                        && flip.label() != word
                        && !self.rejected.words[usize::from(flip.label())]
                })
            };
            if self.further[..phase.stage.sparse.len()]
                .iter()
                .any(changes_it)
            {
                self.rejected.add_if(true, word);
                state.retry(index);
            }
        }
    }

    #[inline(always)]
    pub(super) fn drop_rejected(&mut self, phase: &Phase, state: &State, time: Time) {
        if !std::mem::take(&mut self.rejected.any) {
            return;
        }
        let (found, mut kept) = (&mut self.found[..], 0);
        for index in 0..found.len() {
            found[kept] = found[index];
            kept += usize::from(!self.rejected.words[usize::from(found[index].label())]);
        }
        self.found.truncate(kept);
        self.rejected.words.fill(false);
        self.look_up(phase, state, time);
    }

    /// Makes the corrected words codewords and passes their flips on to the other words.
    #[inline(always)]
    pub(super) fn apply(&mut self, tables: &Tables, phase: &Phase, state: &mut State, time: Time) {
        let (first, found) = (
            state.first_word(time),
            &self.found[..self.effects.bits().len()],
        );
        self.log.record(self.effects.bits());
        let (targets, settled) = state.targets(tables);
        let settled = &mut settled[first..];
        self.effects.apply::<true, 1>(targets, |index| {
            settled[usize::from(found[index].label())] = 0
        });
        for first in state.limbs_of(first).skip(1) {
            let settled = &mut state.settled[first..];
            found
                .iter()
                .for_each(|flip| settled[usize::from(flip.label())] = 0);
        }
        if self.effects.shared().is_empty() {
            return;
        }
        for further in &self.further[usize::from(phase.shares_bits)..phase.stage.sparse.len()] {
            further.apply::<false, 1>(state.targets(tables).0, |_| {});
        }
        if phase.shares_bits {
            self.apply_shared(tables, state, time);
        }
    }

    /// Applies the first sparse layer of a stage whose words share bits. A bit that the batch named
    /// twice has been flipped twice, so it is flipped a third time.
    #[inline(always)]
    fn apply_shared(&mut self, tables: &Tables, state: &mut State, time: Time) {
        let (bits, mask) = (self.further[0].bits(), self.named.len() - 1);
        let (named, flips) = (
            &mut self.named[..=mask],
            &self.effects.shared()[..bits.len()],
        );
        let (repeated, mut count) = (&mut self.repeated[..], 0);
        self.further[0].apply::<false, 1>(state.targets(tables).0, |index| {
            let (named, bit) = (
                &mut named[(bits[index] as usize / 64) & mask],
                bits[index] % 64,
            );
            repeated[count] = flips[index];
            count += (*named >> bit & 1) as usize;
            *named |= 1 << bit;
        });
        bits.iter()
            .for_each(|&bit| named[(bit as usize / 64) & mask] = 0);
        for flip in &repeated[..count] {
            self.log.record(&[state.flip(
                tables,
                time,
                flip.label().into(),
                flip.position().into(),
            )]);
        }
        state.slot_mut(time).dirty = true;
    }

    /// Flips the bits of a block at these positions among its sent bits. Without `with_syndromes`,
    /// only the map changes.
    #[inline(always)]
    pub(super) fn inject(
        &mut self,
        tables: &Tables,
        state: &mut State,
        time: Time,
        positions: &[u32],
        with_syndromes: bool,
    ) {
        let (phase, frame) = (state.phase(tables, time), state.frame(time));
        let grid = phase.grids[usize::from(state.slot(time).tail)];
        // An error's bit is counted from its own block, which is `memory` past the frame's origin.
        let mut own_frame = frame;
        own_frame.bit_origin = frame
            .bit_origin
            .wrapping_add((tables.geometry.memory * tables.strides.block) as u32);
        for positions in positions.chunks(self.effects.capacity().min(INJECTED_AT_ONCE)) {
            self.kernels.look_up_errors(
                &phase.block.dense,
                positions,
                grid,
                own_frame,
                &mut self.effects,
            );
            if !with_syndromes {
                self.effects
                    .apply::<true, 0>(state.targets(tables).0, |_| {});
                continue;
            }
            self.effects
                .apply::<true, 2>(state.targets(tables).0, |_| {});
            for (layer, further) in phase.block.sparse.iter().zip(&mut self.further) {
                self.kernels
                    .look_up(layer, self.effects.shared(), frame, further);
                further.apply::<false, 1>(state.targets(tables).0, |_| {});
            }
        }
    }
}

/// Few enough that their effects stay in the first-level cache.
const INJECTED_AT_ONCE: usize = 256;
