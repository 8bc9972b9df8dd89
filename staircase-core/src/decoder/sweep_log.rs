//! Tells when a sweep has changed nothing although it flipped bits.
//!
//! A word that miscorrects is put right by the words that cross it, and miscorrects again in the
//! next sweep. Once that is all that happens, every further sweep repeats the last, so stopping
//! gives the same result as going on. Near the waterfall it saves about half of all visits.

use super::state::State;

/// A sweep with more flips than this is taken to have changed something.
const CAPACITY: usize = 2048;
/// Ring indices leave this bit free.
const WAS_SET: u32 = 1 << 31;

#[derive(Debug, Clone)]
pub(super) struct SweepLog {
    bits: Vec<u32>,
    flips: usize,
}

impl SweepLog {
    pub(super) fn new() -> Self {
        Self {
            bits: vec![0; CAPACITY],
            flips: 0,
        }
    }

    #[inline(always)]
    pub(super) fn record(&mut self, bits: &[u32]) {
        if let Some(room) = self.bits.get_mut(self.flips..self.flips + bits.len()) {
            room.copy_from_slice(bits);
        }
        self.flips += bits.len();
    }

    /// Whether some bit was flipped an odd number of times. Empties the log.
    #[inline(always)]
    pub(super) fn take_changed(&mut self, state: &mut State) -> bool {
        let Some(bits) = self.bits.get_mut(..std::mem::take(&mut self.flips)) else {
            return true;
        };
        if bits.len() % 2 == 1 || bits.iter().fold(0, |sum, bit| sum ^ bit) != 0 {
            return true;
        }
        // Flips that cancel leave the map as it is when they are made once more.
        bits.iter_mut()
            .for_each(|bit| *bit |= if state.is_flipped(*bit) { WAS_SET } else { 0 });
        bits.iter().for_each(|bit| state.toggle(bit & !WAS_SET));
        let changed = bits
            .iter()
            .any(|bit| state.is_flipped(bit & !WAS_SET) != (bit & WAS_SET != 0));
        if changed {
            bits.iter().for_each(|bit| state.toggle(bit & !WAS_SET));
        }
        changed
    }
}
