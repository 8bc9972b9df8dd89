//! Anchor decoding, after Häger and Pfister (arXiv 1709.06827 and 1711.07805).

use std::ops::Range;

use bch_codes::ErrorLocation;

use super::batch::Batch;
use super::state::{State, Time};
use super::tables::Tables;

fn knob(index: usize) -> i32 {
    static K: std::sync::OnceLock<Vec<i32>> = std::sync::OnceLock::new();
    K.get_or_init(|| {
        std::env::var("KNOBS")
            .unwrap_or("8,0,2,2,16,8,8,4,1,0".into())
            .split(',')
            .map(|v| v.parse().unwrap())
            .collect()
    })[index]
}

/// A word's last correction.
#[derive(Debug, Clone, Copy, Default)]
struct Record {
    flips: u8,
    trust: i8,
    /// The evidence that the words of the current batch bring against it.
    doubt: u8,
}

#[derive(Debug, Clone, Copy)]
struct Conflict {
    anchor: usize,
    claim: i32,
}

#[derive(Debug, Clone)]
pub(super) struct Anchors {
    /// By ring index.
    records: Vec<Record>,
    /// `radius` positions for each record.
    positions: Vec<u16>,
    radius: usize,
    /// The corrections of the current batch that conflict with an anchor.
    contested: Vec<(Range<usize>, Range<usize>)>,
    conflicts: Vec<Conflict>,
    overruled: Vec<usize>,
}

impl Anchors {
    pub(super) fn new(tables: &Tables, state: &State) -> Self {
        Self {
            records: vec![Record::default(); state.ring_words()],
            positions: vec![0; state.ring_words() * tables.radius],
            radius: tables.radius,
            contested: Vec::with_capacity(tables.strides.stage),
            conflicts: Vec::with_capacity(2 * tables.strides.stage * tables.radius),
            overruled: Vec::with_capacity(2 * tables.strides.stage * tables.radius),
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.records.copy_from_slice(&other.records);
        self.positions.copy_from_slice(&other.positions);
    }

    pub(super) fn open_stage(&mut self, tables: &Tables, state: &State, time: Time) {
        self.records[state.first_word(time)..][..tables.strides.stage].fill(Record::default());
    }

    pub(super) fn screen(
        &mut self,
        tables: &Tables,
        state: &mut State,
        batch: &mut Batch,
        time: Time,
        age: usize,
        remaining: usize,
    ) {
        let phase = state.phase(tables, time);
        let base = match age {
            0 => knob(1),
            1 => knob(2),
            _ => knob(3),
        } + if remaining <= 2 { knob(9) } else { 0 };
        let credit = |flips: usize| base + knob(0) * (phase.radius as i32 - flips as i32);
        self.contested.clear();
        self.conflicts.clear();
        let (mut start, mut shared) = (0, 0);
        while start < batch.found.len() {
            let word = batch.found[start].label();
            let count = batch.found[start..]
                .iter()
                .take_while(|flip| flip.label() == word)
                .count();
            let flips = start..start + count;
            start += count;
            let first_conflict = self.conflicts.len();
            for index in flips.clone() {
                self.note_conflict(tables, state, &batch.effects, index);
            }
            while batch
                .effects
                .shared()
                .get(shared)
                .is_some_and(|flip| flip.label() == word)
            {
                for further in &batch.further[..phase.stage.sparse.len()] {
                    self.note_conflict(tables, state, further, shared);
                }
                shared += 1;
            }
            match &self.conflicts[first_conflict..] {
                [] if credit(count) > 0 || phase.radius == 1 || state.slot(time).tail => {
                    self.accept(state.first_word(time), &batch.found[flips], credit(count))
                }
                conflicts => {
                    if let [conflict] = conflicts {
                        let doubt = &mut self.records[conflict.anchor].doubt;
                        *doubt =
                            doubt.saturating_add((credit(count) + knob(7)).clamp(0, 255) as u8);
                    }
                    self.contested
                        .push((flips, first_conflict..self.conflicts.len()));
                }
            }
        }
        for index in 0..self.contested.len() {
            let (flips, conflicts) = self.contested[index].clone();
            let credit = credit(flips.len());
            let conflicts = &self.conflicts[conflicts];
            let own = if conflicts.len() == 1 {
                (credit + knob(7)).max(0)
            } else {
                0
            };
            let cost: i32 = conflicts
                .iter()
                .map(|conflict| {
                    (conflict.claim - (i32::from(self.records[conflict.anchor].doubt) - own)).max(0)
                })
                .sum();
            if credit > cost {
                self.overruled
                    .extend(conflicts.iter().map(|conflict| conflict.anchor));
                self.accept(state.first_word(time), &batch.found[flips], credit - cost);
            } else {
                let word = batch.found[flips.start].label();
                batch.rejected.add_if(true, word);
                state.retry(state.first_word(time) + usize::from(word));
                state.slot_mut(time).dirty = true;
            }
        }
        for conflict in &self.conflicts {
            self.records[conflict.anchor].doubt = 0;
        }
    }

    #[inline(always)]
    fn note_conflict(
        &mut self,
        tables: &Tables,
        state: &State,
        effects: &crate::kernels::Effects,
        index: usize,
    ) {
        let (anchor, check) = (effects.words()[index] as usize, effects.checks()[index]);
        if !is_anchor(state, anchor, check) {
            return;
        }
        let stage = state.stage_of(anchor);
        let (phase, frame) = (state.phase(tables, stage), state.frame(stage));
        let record = self.records[anchor];
        let mut claim = if record.flips == 0 {
            knob(4)
        } else {
            i32::from(record.trust) + knob(8)
        };
        for &position in &self.positions[anchor * self.radius..][..record.flips.into()] {
            let place = phase
                .stage
                .dense
                .get(position.into(), (anchor - state.first_word(stage)) as u32)
                .high();
            if phase.first_check + usize::from(position) == check as usize {
                claim -= knob(5);
            } else if is_anchor(state, frame.word(place) as usize, frame.check(place)) {
                claim += knob(6);
            }
        }
        self.conflicts.push(Conflict {
            anchor,
            claim: claim.min(knob(4)),
        });
    }

    fn accept(&mut self, first_word: usize, flips: &[ErrorLocation], trust: i32) {
        let word = first_word + usize::from(flips[0].label());
        (self.records[word].flips, self.records[word].trust) =
            (flips.len() as u8, trust.min(127) as i8);
        for (position, flip) in self.positions[word * self.radius..].iter_mut().zip(flips) {
            *position = flip.position();
        }
    }

    pub(super) fn undo_overruled(&mut self, tables: &Tables, state: &mut State, oldest: Time) {
        for anchor in self.overruled.drain(..) {
            let count = std::mem::take(&mut self.records[anchor].flips);
            let age = state
                .stage_of(anchor.wrapping_sub(state.first_word(oldest)) & (state.ring_words() - 1));
            if age < tables.geometry.memory {
                continue;
            }
            let stage = oldest.wrapping_add(age);
            let (word, frame) = (anchor - state.first_word(stage), state.frame(stage));
            for &position in &self.positions[anchor * self.radius..][..count.into()] {
                let place = state
                    .phase(tables, stage)
                    .stage
                    .dense
                    .get(position.into(), word as u32)
                    .high();
                if !is_anchor(state, frame.word(place) as usize, frame.check(place)) {
                    state.flip(tables, stage, word, position.into());
                }
            }
        }
    }
}

/// Whether a place is in a word that has all its bits and is a codeword.
#[inline(always)]
fn is_anchor(state: &State, word: usize, check: u32) -> bool {
    state.is_codeword(word) & state.slot(state.stage_of(word)).complete & (check != 0)
}
