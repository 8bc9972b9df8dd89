//! The passes of one visit to a stage.

use bch_codes::ErrorLocation;

use super::state::{State, Time};
use super::sweep_log::SweepLog;
use super::tables::{Phase, Tables};
use crate::kernels::{Collected, Effects, Frame, Kernels, LANES, Repeats};

/// The stage that is being decoded.
#[derive(Clone, Copy)]
pub(super) struct Visit<'a> {
    pub kernels: Kernels,
    pub tables: &'a Tables,
    pub phase: &'a Phase,
    pub frame: &'a Frame,
    pub time: Time,
    /// How many newer stages the sweep has.
    pub age: usize,
    /// How many older ones.
    pub older: usize,
    pub at_edge: bool,
}

/// The corrections that the words of one stage propose. All vectors are reused from visit to visit.
#[derive(Debug, Clone)]
pub(super) struct Batch {
    collected: Collected,
    /// The flips as (word, position), those of one word adjacent.
    pub found: Vec<ErrorLocation>,
    /// Their bits and other places.
    pub effects: Effects,
    pub rejected: Rejected,
    pub log: SweepLog,
    repeats: Repeats,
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
    pub(super) fn new(tables: &Tables, state: &State) -> Self {
        let room = tables.strides.stage;
        // The components write whole vectors.
        let most_flips = (room + LANES) * tables.radius + 64;
        let layers = tables
            .phases
            .iter()
            .map(|phase| phase.stage.layers().max(phase.block.layers()))
            .max();
        let repeats = if tables.phases.iter().any(|phase| phase.shares_bits) {
            Repeats::new(
                most_flips,
                (tables.geometry.memory + 1) * tables.strides.block,
            )
        } else {
            Repeats::new(0, 0)
        };

        Self {
            collected: Collected::new(room, tables.limbs),
            found: Vec::with_capacity(most_flips),
            effects: Effects::new(most_flips, layers.unwrap_or(0), state.rings.masks()),
            rejected: Rejected {
                words: vec![false; room],
                any: false,
            },
            log: SweepLog::new(),
            repeats,
        }
    }

    /// Decodes the words whose syndrome changed, and says whether any proposes a correction.
    #[inline(always)]
    pub(super) fn propose(&mut self, visit: Visit<'_>, state: &mut State) -> bool {
        let (phase, first) = (visit.phase, visit.frame.own_words);
        let changed = visit.kernels.collect_changed(
            &mut state.rings,
            first,
            phase.words,
            &mut self.collected,
        );
        if changed == 0 {
            return false;
        }
        phase.component.locate_batch(
            &self.collected.labels()[..changed],
            self.collected.syndromes(phase.limbs),
            phase.limbs,
            &mut self.found,
        );
        if self.found.is_empty() {
            return false;
        }
        self.look_up(visit);
        true
    }

    #[inline(always)]
    fn look_up(&mut self, visit: Visit<'_>) {
        visit.kernels.look_up(
            &visit.phase.stage,
            &self.found,
            visit.frame,
            &mut self.effects,
        );
    }

    /// Rejects corrections that cannot be right: those that name a known zero, or only one of two
    /// positions that hold the same bit.
    #[inline(always)]
    pub(super) fn reject_impossible(&mut self, visit: Visit<'_>, state: &State) {
        let Visit {
            tables,
            phase,
            time,
            at_edge,
            ..
        } = visit;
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
        if !self.effects.loops_back() {
            return;
        }
        let shared = self.effects.shared();
        for [words, checks] in self.effects.further_places() {
            for ((flip, &word), &check) in shared.iter().zip(words).zip(checks) {
                if word == visit.frame.own_words + u32::from(flip.label()) && check != 0 {
                    let twin = ErrorLocation::new(
                        flip.label(),
                        (check as usize - phase.first_check) as u16,
                    );
                    self.rejected.add_if(!shared.contains(&twin), flip.label());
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
    pub(super) fn defer_stale(&mut self, visit: Visit<'_>, state: &mut State) {
        let (phase, shared) = (visit.phase, self.effects.shared());
        for flips in shared
            .chunk_by(|one, other| one.label() == other.label())
            .filter(|flips| flips.len() == phase.radius)
        {
            let word = flips[0].label();
            let index = visit.frame.own_words as usize + usize::from(word);
            let changes_it = |[words, checks]: [&[u32]; 2]| {
                let mut places = words.iter().zip(checks).zip(shared);
                places.any(|((&other, &check), flip)| {
                    other as usize == index
                        && check != 0
                        && flip.label() != word
                        && !self.rejected.words[usize::from(flip.label())]
                })
            };
            if self.effects.further_places().any(changes_it) {
                self.rejected.add_if(true, word);
                state.retry(index);
            }
        }
    }

    #[inline(always)]
    pub(super) fn drop_rejected(&mut self, visit: Visit<'_>) {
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
        self.look_up(visit);
    }

    /// Makes the corrected words codewords and passes their flips on to the other words.
    #[inline(always)]
    pub(super) fn apply(&mut self, visit: Visit<'_>, state: &mut State) {
        self.log.record(&self.effects);
        visit
            .kernels
            .apply_corrections(&mut state.rings, &self.effects);
        state
            .schedule
            .disturb_neighbours(visit.age, self.effects.reaches());
    }

    /// A bit that the batch named twice has been flipped twice, so it is flipped a third time.
    #[inline(always)]
    pub(super) fn flip_repeated(&mut self, visit: Visit<'_>, state: &mut State) {
        let Visit { tables, time, .. } = visit;
        if self.effects.shared().is_empty() {
            return;
        }
        state.schedule.disturb(time);
        visit.kernels.find_repeats(&self.effects, &mut self.repeats);
        for &index in self.repeats.flips() {
            let flip = self.effects.shared()[index as usize];
            self.log.record_one(state.flip(
                tables,
                time,
                flip.label().into(),
                flip.position().into(),
            ));
        }
    }
}
