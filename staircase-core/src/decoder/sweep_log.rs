//! Tells when further sweeps would change nothing although they would flip bits.
//!
//! A word that miscorrects is put right by the words that cross it, and miscorrects again: in the
//! next sweep, or in the one after if they belong to its own stage. Once that is all that happens,
//! the sweeps repeat, and stopping gives the same result as going on. Near the waterfall it saves
//! about half of all visits.

use super::state::State;

/// Sweeps with more flips than this are taken to have changed something.
const CAPACITY: usize = 2048;
const UNLOGGED: usize = CAPACITY + 1;
/// Ring indices leave this bit free.
const WAS_SET: u32 = 1 << 31;

/// The bits flipped in the current sweep and in the one before.
#[derive(Debug, Clone)]
pub(super) struct SweepLog {
    current: Sweep,
    previous: Sweep,
    first: bool,
}

#[derive(Debug, Clone)]
struct Sweep {
    bits: Vec<u32>,
    flips: usize,
    /// The XOR of the bits: zero if they cancel, and hardly ever otherwise.
    sum: u32,
}

impl SweepLog {
    pub(super) fn new() -> Self {
        let empty = Sweep {
            bits: vec![0; CAPACITY],
            flips: 0,
            sum: 0,
        };
        Self {
            current: empty.clone(),
            previous: empty,
            first: true,
        }
    }

    /// Comes before the first of a run of sweeps. That one has the most flips and they never cancel, so
    /// it is only counted.
    #[inline(always)]
    pub(super) fn restart(&mut self) {
        (self.current.flips, self.first) = (UNLOGGED, true);
    }

    #[inline(always)]
    pub(super) fn record(&mut self, bits: &[u32]) {
        let Sweep {
            bits: log, flips, ..
        } = &mut self.current;
        if let Some(room) = log.get_mut(*flips..*flips + bits.len()) {
            room.copy_from_slice(bits);
        }
        *flips += bits.len();
    }

    /// Ends a sweep, and says whether the `remaining` ones would bring the state back to this one.
    #[inline(always)]
    pub(super) fn is_settled(&mut self, state: &mut State, remaining: usize) -> bool {
        let Self {
            current, previous, ..
        } = self;
        if current.flips == UNLOGGED && self.first {
            return true;
        }
        if let Some(last) = current.bits.get_mut(..current.flips) {
            current.sum = last.iter().fold(0, |sum, bit| sum ^ bit);
            if last.is_empty() || current.sum == 0 && cancel(state, last, &mut []) {
                return true;
            }
            if remaining.is_multiple_of(2)
                && current.sum == previous.sum
                && previous
                    .bits
                    .get_mut(..previous.flips)
                    .is_some_and(|before| cancel(state, last, before))
            {
                return true;
            }
        }
        std::mem::swap(current, previous);
        (current.flips, self.first) = (0, false);
        false
    }
}

/// Whether every bit stands an even number of times in the two lists: then flipping them all once
/// more leaves the map as it is.
#[inline(always)]
fn cancel(state: &mut State, first: &mut [u32], second: &mut [u32]) -> bool {
    let note = |bit: &mut u32| {
        *bit = *bit & !WAS_SET
            | if state.is_flipped(*bit & !WAS_SET) {
                WAS_SET
            } else {
                0
            }
    };
    first.iter_mut().chain(&mut *second).for_each(note);
    let bits = || first.iter().chain(&*second);
    bits().for_each(|bit| state.toggle(bit & !WAS_SET));
    let changed = bits().fold(false, |changed, bit| {
        changed | (state.is_flipped(bit & !WAS_SET) != (bit & WAS_SET != 0))
    });
    if changed {
        bits().for_each(|bit| state.toggle(bit & !WAS_SET));
    }
    !changed
}
