//! The passes of one visit to a stage.

use bch_codes::ErrorLocation;

use super::links::{Layer, Link, Links};
use super::state::{State, Time};
use super::tables::{Phase, Tables};
use crate::kernels::{self, Collected};

/// The corrections that the words of one stage propose. All vectors are reused from visit to visit.
#[derive(Debug, Clone)]
pub(super) struct Batch {
    labels: Vec<u16>,
    syndromes: Vec<u32>,
    /// The flips as (word, position), those of one word adjacent.
    pub found: Vec<ErrorLocation>,
    /// The first link of each flip.
    pub links: Vec<Link>,
    /// The indices of the flips that have more links.
    shared: Vec<u32>,
    /// Those links, one sparse layer after the other.
    further: Vec<Link>,
    rejected: Vec<bool>,
    any_rejected: bool,
    /// The bits named so far, while looking for those named twice; otherwise all zero.
    named: Vec<u64>,
}

impl Batch {
    pub(super) fn new(tables: &Tables) -> Self {
        let room = tables.strides.stage + kernels::LANES;
        let most_flips = room * tables.radius + 64;
        let most_layers = tables
            .phases
            .iter()
            .map(|phase| phase.stage.sparse.len())
            .max()
            .unwrap_or(0);
        let shares_bits = tables.phases.iter().any(|phase| phase.shares_bits);
        let named_bits = if shares_bits {
            (tables.geometry.memory + 1) * tables.strides.block
        } else {
            64
        };
        Self {
            labels: vec![0; room],
            syndromes: vec![0; room * tables.checks.len()],
            found: Vec::with_capacity(most_flips),
            links: Vec::with_capacity(most_flips),
            shared: Vec::with_capacity(most_flips),
            further: Vec::with_capacity(most_flips * most_layers),
            rejected: vec![false; room],
            any_rejected: false,
            named: vec![0; named_bits.next_power_of_two() / 64],
        }
    }

    /// Decodes the words whose syndrome changed, and says whether any proposes a correction.
    #[inline(always)]
    pub(super) fn propose(&mut self, tables: &Tables, state: &mut State, time: Time) -> bool {
        let (phase, first) = (state.phase(tables, time), state.first_word(time));
        let syndromes = &mut self.syndromes[..phase.limbs * self.labels.len()];
        let ring = kernels::SyndromeRing {
            limb_stride: state.ring_words(),
            settled: &mut state.settled[first..],
            pending: &mut state.pending[first..],
        };
        let changed = kernels::collect_changed(
            ring,
            phase.words,
            Collected {
                limbs: phase.limbs,
                labels: &mut self.labels,
                syndromes,
            },
        );
        if changed == 0 {
            return false;
        }
        let component = tables.geometry.stages[state.slot(time).phase].component();
        component.locate_batch(
            &self.labels[..changed],
            syndromes,
            phase.limbs,
            &mut self.found,
        );
        self.look_up(&phase.stage);
        !self.found.is_empty()
    }

    #[inline(always)]
    fn look_up(&mut self, links: &Links<1>) {
        look_up(&links.dense[0], &self.found, &mut self.links);
        self.look_up_sparse(&links.sparse);
    }

    #[inline(always)]
    fn look_up_sparse(&mut self, layers: &[Layer]) {
        self.further.clear();
        if layers.is_empty() {
            return self.shared.clear();
        }
        self.shared.resize(self.links.len(), 0);
        let mut count = 0;
        for (index, link) in (0..).zip(&self.links) {
            self.shared[count] = index;
            count += usize::from(link.has_more());
        }
        self.shared.truncate(count);
        for layer in layers {
            let flips = self.shared.iter().map(|&index| self.found[index as usize]);
            self.further
                .extend(flips.map(|flip| layer.get(flip.position().into(), flip.label().into())));
        }
    }

    /// Drops the whole correction of a word, at the next [`drop_rejected`](Self::drop_rejected).
    #[inline(always)]
    pub(super) fn reject(&mut self, word: u16, rejected: bool) {
        self.rejected[usize::from(word)] |= rejected;
        self.any_rejected |= rejected;
    }

    /// Rejects corrections that cannot be right: those that name a known zero, or only one of two
    /// positions that hold the same bit.
    #[inline(always)]
    pub(super) fn reject_impossible(&mut self, tables: &Tables, state: &State, time: Time) {
        let phase = state.phase(tables, time);
        let at_edge = (0..=tables.geometry.memory)
            .any(|back| state.slot(time.wrapping_sub(back)).first_sent_column > 0);
        if at_edge || !phase.has_zeros.is_empty() {
            for index in 0..self.found.len() {
                let (word, position) = (self.found[index].label(), self.found[index].position());
                if at_edge || phase.has_zeros[usize::from(word)] {
                    self.reject(
                        word,
                        state.is_known_zero(tables, time, word.into(), position.into()),
                    );
                }
            }
        }
        if phase.shares_bits && !self.shared.is_empty() {
            let own_stage = tables.geometry.memory * tables.strides.stage;
            for links in self.further.chunks(self.shared.len()) {
                for (link, &index) in links.iter().zip(&self.shared) {
                    let word = self.found[index as usize].label();
                    if link.word() == own_stage + usize::from(word) && link.check() != 0 {
                        let twin =
                            ErrorLocation::new(word, (link.check() - phase.first_check) as u16);
                        let near = (index as usize).saturating_sub(phase.radius);
                        let unpaired = !self.found[near..]
                            .iter()
                            .take(2 * phase.radius)
                            .any(|&flip| flip == twin);
                        self.rejected[usize::from(word)] |= unpaired;
                        self.any_rejected |= unpaired;
                    }
                }
            }
        }
    }

    /// The genie's screen: rejects corrections that would flip a correct bit.
    #[inline(always)]
    pub(super) fn reject_wrong(&mut self, state: &State, time: Time) {
        for index in 0..self.found.len() {
            self.reject(
                self.found[index].label(),
                !state.is_flipped(state.linked_bit(time, self.links[index])),
            );
        }
    }

    #[inline(always)]
    pub(super) fn drop_rejected(&mut self, phase: &Phase) {
        if !std::mem::take(&mut self.any_rejected) {
            return;
        }
        let mut kept = 0;
        for index in 0..self.found.len() {
            let flip = self.found[index];
            (self.found[kept], self.links[kept]) = (flip, self.links[index]);
            kept += usize::from(!self.rejected[usize::from(flip.label())]);
        }
        self.found.truncate(kept);
        self.links.truncate(kept);
        self.rejected.fill(false);
        self.look_up_sparse(&phase.stage.sparse);
    }

    /// Makes the corrected words codewords and passes their flips on to the other words.
    #[inline(always)]
    pub(super) fn apply(&mut self, tables: &Tables, state: &mut State, time: Time) {
        let phase = state.phase(tables, time);
        for first in (state.first_word(time)..)
            .step_by(state.ring_words())
            .take(phase.limbs)
        {
            let settled = &mut state.settled[first..];
            for flip in &self.found {
                settled[usize::from(flip.label())] = 0;
            }
        }
        state.toggle_bits(time, &self.links);
        state.add_checks(tables, time, &self.links);
        if !self.further.is_empty() {
            state.add_checks(tables, time, &self.further);
            if phase.shares_bits {
                self.restore_repeated(tables, state, time);
            }
        }
    }

    /// A bit that two words of the batch named has been flipped twice; flips it a third time.
    #[inline(always)]
    fn restore_repeated(&mut self, tables: &Tables, state: &mut State, time: Time) {
        let mask = self.named.len() - 1;
        self.further.clear();
        for &index in &self.shared {
            let link = self.links[index as usize];
            let (named, bit) = (
                &mut self.named[(link.bit() / 64) & mask],
                1 << (link.bit() % 64),
            );
            if *named & bit != 0 {
                let (block, offset) = state.linked_block(time, link);
                state.flip_bit(tables, block, offset);
            }
            *named |= bit;
        }
        for &index in &self.shared {
            self.named[(self.links[index as usize].bit() / 64) & mask] = 0;
        }
    }

    /// Flips the bits of a block at these positions, which count row by row through the columns
    /// from `first_column` on. Without `with_syndromes`, only the map changes.
    #[inline(always)]
    pub(super) fn inject(
        &mut self,
        tables: &Tables,
        state: &mut State,
        time: Time,
        positions: &[u32],
        with_syndromes: bool,
    ) {
        let slot = state.slot(time);
        let links = &tables.phases[slot.phase].block;
        let width = (tables.geometry.shapes[slot.phase].columns() - slot.first_sent_column) as u32;
        // Division by multiplication, exact for positions under 2^25 and widths up to 2^13.
        let reciprocal = (1u64 << 38).div_ceil(width.max(1).into());
        for positions in positions.chunks(tables.strides.stage * tables.radius) {
            self.found.clear();
            self.found.extend(positions.iter().map(|&position| {
                let row = ((u64::from(position) * reciprocal) >> 38) as u32;
                ErrorLocation::new(
                    row as u16,
                    (position - row * width + slot.first_sent_column as u32) as u16,
                )
            }));
            look_up(&links.dense[0], &self.found, &mut self.links);
            state.toggle_bits(time, &self.links);
            if with_syndromes {
                state.add_checks(tables, time, &self.links);
                self.look_up_sparse(&links.sparse);
                state.add_checks(tables, time, &self.further);
                look_up(&links.dense[1], &self.found, &mut self.links);
                state.add_checks(tables, time, &self.links);
            }
        }
    }
}

#[inline(always)]
fn look_up(layer: &Layer, flips: &[ErrorLocation], links: &mut Vec<Link>) {
    links.clear();
    links.extend(
        flips
            .iter()
            .map(|flip| layer.get(flip.position().into(), flip.label().into())),
    );
}
