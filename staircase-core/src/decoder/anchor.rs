//! Anchor decoding, after Häger and Pfister (arXiv 1709.06827 and 1711.07805).

use std::ops::Range;

use super::batch::Batch;
use super::links::Link;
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

#[derive(Debug, Clone)]
pub(super) struct Anchors {
    /// By ring index.
    records: Vec<Record>,
    /// `radius` first links for each record.
    flips: Vec<Link>,
    radius: usize,
    /// The corrections of the current batch that conflict with an anchor.
    contested: Vec<(Range<usize>, Range<usize>)>,
    /// Their conflicts: the anchor's stage, its ring index and the strength of its claim.
    conflicts: Vec<(Time, usize, i32)>,
    overruled: Vec<(Time, usize)>,
}

impl Anchors {
    pub(super) fn new(tables: &Tables, state: &State) -> Self {
        Self {
            records: vec![Record::default(); state.ring_words()],
            flips: vec![Link::default(); state.ring_words() * tables.radius],
            radius: tables.radius,
            contested: Vec::with_capacity(tables.strides.stage),
            conflicts: Vec::with_capacity(2 * tables.strides.stage * tables.radius),
            overruled: Vec::with_capacity(2 * tables.strides.stage * tables.radius),
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.records.copy_from_slice(&other.records);
        self.flips.copy_from_slice(&other.flips);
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
        let mut start = 0;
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
                let link = batch.links[index];
                self.note_conflict(state, time, link);
                if link.has_more() {
                    for layer in &phase.stage.sparse {
                        self.note_conflict(
                            state,
                            time,
                            layer.get(batch.found[index].position().into(), word.into()),
                        );
                    }
                }
            }
            match &self.conflicts[first_conflict..] {
                [] if credit(count) > 0 || phase.radius == 1 || state.slot(time).tail => {
                    self.accept(state, batch, time, flips, credit(count))
                }
                conflicts => {
                    if let [(_, anchor, _)] = conflicts {
                        let doubt = &mut self.records[*anchor].doubt;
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
                .map(|&(_, anchor, claim)| {
                    (claim - (i32::from(self.records[anchor].doubt) - own)).max(0)
                })
                .sum();
            if credit > cost {
                self.overruled
                    .extend(conflicts.iter().map(|&(stage, anchor, _)| (stage, anchor)));
                self.accept(state, batch, time, flips, credit - cost);
            } else {
                let word = batch.found[flips.start].label();
                batch.reject(word, true);
                state.retry(state.first_word(time) + usize::from(word));
                state.slot_mut(time).dirty = true;
            }
        }
        for &(_, anchor, _) in &self.conflicts {
            self.records[anchor].doubt = 0;
        }
    }

    #[inline(always)]
    fn note_conflict(&mut self, state: &State, time: Time, link: Link) {
        if !is_anchor(state, time, link) {
            return;
        }
        let (stage, anchor) = (
            state.linked_stage(time, link),
            state.linked_word(time, link),
        );
        let record = self.records[anchor];
        let mut claim = if record.flips == 0 {
            knob(4)
        } else {
            i32::from(record.trust) + knob(8)
        };
        for &flip in &self.flips[anchor * self.radius..][..record.flips.into()] {
            if state.linked_bit(stage, flip) == state.linked_bit(time, link) {
                claim -= knob(5);
            } else if is_anchor(state, stage, flip) {
                claim += knob(6);
            }
        }
        self.conflicts.push((stage, anchor, claim.min(knob(4))));
    }

    fn accept(
        &mut self,
        state: &State,
        batch: &Batch,
        time: Time,
        flips: Range<usize>,
        trust: i32,
    ) {
        let word = state.first_word(time) + usize::from(batch.found[flips.start].label());
        (self.records[word].flips, self.records[word].trust) =
            (flips.len() as u8, trust.min(127) as i8);
        for (kept, &link) in self.flips[word * self.radius..]
            .iter_mut()
            .zip(&batch.links[flips])
        {
            *kept = link;
        }
    }

    pub(super) fn undo_overruled(
        &mut self,
        tables: &Tables,
        state: &mut State,
        oldest: Time,
        held: usize,
    ) {
        for (stage, anchor) in self.overruled.drain(..) {
            let count = std::mem::take(&mut self.records[anchor].flips);
            for &flip in &self.flips[anchor * self.radius..][..count.into()] {
                let (block, offset) = state.linked_block(stage, flip);
                if !is_anchor(state, stage, flip) && block.wrapping_sub(oldest) < held {
                    state.flip_bit(tables, block, offset);
                }
            }
        }
    }
}

/// Whether a link leads to a word that has all its bits and is a codeword.
#[inline(always)]
fn is_anchor(state: &State, time: Time, link: Link) -> bool {
    state.is_codeword(state.linked_word(time, link))
        & state.slot(state.linked_stage(time, link)).complete
        & (link.check() != 0)
}
