//! Tells when further sweeps would change nothing although they would flip bits.
//!
//! A word that miscorrects is put right by the words that cross it, and miscorrects again: in the
//! next sweep, or in the one after if they belong to its own stage. Once that is all that happens,
//! the sweeps repeat, and stopping gives the same result as going on. Near the waterfall it saves
//! about half of all visits.

use crate::kernels::{Effects, LANES, Rings};

/// Sweeps with more flips than this are taken to have changed something.
const CAPACITY: usize = 2048;
const UNLOGGED: usize = CAPACITY + 1;
/// Ring indices leave this bit free.
const WAS_SET: u32 = 1 << 31;

/// The bits flipped in the current sweep and in the one before.
#[derive(Debug, Clone)]
pub(super) struct SweepLog {
    current: Box<Sweep>,
    previous: Box<Sweep>,
    /// In all lanes together, the sum of the current sweep and of some spare bits.
    sums: [u32; LANES],
    first: bool,
}

#[derive(Debug, Clone)]
struct Sweep {
    bits: [u32; CAPACITY + LANES],
    flips: usize,
    /// The XOR of the bits: zero if they cancel, and hardly ever otherwise.
    sum: u32,
}

impl SweepLog {
    pub(super) fn new() -> Self {
        let empty = Box::new(Sweep {
            bits: [0; _],
            flips: 0,
            sum: 0,
        });
        Self {
            current: empty.clone(),
            previous: empty,
            sums: [0; LANES],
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
    pub(super) fn record(&mut self, effects: &Effects) {
        let start = self.current.flips;
        self.current.flips += effects.bits().len();
        if self.current.flips <= CAPACITY {
            let room = self.current.bits[start..].as_chunks_mut().0;
            for (room, bits) in room.iter_mut().zip(effects.bit_groups()) {
                *room = *bits;
                self.sums = std::array::from_fn(|lane| self.sums[lane] ^ bits[lane]);
            }
        }
    }

    #[inline(always)]
    pub(super) fn record_one(&mut self, bit: u32) {
        self.current.bits[self.current.flips.min(CAPACITY)] = bit;
        self.current.flips += 1;
        self.sums[0] ^= bit;
    }

    /// Ends a sweep, and says whether the `remaining` ones would bring the state back to this one.
    #[inline(always)]
    pub(super) fn is_settled(&mut self, rings: &mut Rings, remaining: usize) -> bool {
        let Self {
            current, previous, ..
        } = self;
        if current.flips == if self.first { UNLOGGED } else { 0 } {
            return true;
        }
        let sums = std::mem::take(&mut self.sums);
        if let Some(last) = current.bits[..CAPACITY].get_mut(..current.flips) {
            current.sum = sums.iter().fold(0, |sum, bits| sum ^ bits) & rings.masks().bit;
            if current.sum == 0 && cancel(rings.flips_mut(), [last]) {
                return true;
            }
            if remaining.is_multiple_of(2)
                && current.sum == previous.sum
                && previous.bits[..CAPACITY]
                    .get_mut(..previous.flips)
                    .is_some_and(|before| cancel(rings.flips_mut(), [last, before]))
            {
                return true;
            }
        }
        std::mem::swap(current, previous);
        (current.flips, self.first) = (0, false);
        false
    }
}

/// Whether every bit stands an even number of times in the lists: then flipping them all once more
/// leaves the map as it is.
#[inline(always)]
fn cancel<const LISTS: usize>(map: &mut [u64], mut lists: [&mut [u32]; LISTS]) -> bool {
    let place = |bit: u32| ((bit & !WAS_SET) as usize / 64, bit % 64);
    let toggle_all = |map: &mut [u64], lists: &[&mut [u32]; LISTS]| {
        for list in lists {
            for (word, shift) in list.iter().map(|&bit| place(bit)) {
                map[word] ^= 1 << shift;
            }
        }
    };
    let noted = |map: &[u64], bit: u32| {
        let (word, shift) = place(bit);
        bit & !WAS_SET | ((map[word] >> shift) as u32) << WAS_SET.ilog2()
    };
    for list in &mut lists {
        list.iter_mut().for_each(|bit| *bit = noted(map, *bit));
    }
    toggle_all(map, &lists);
    let same = lists
        .iter()
        .all(|list| list.iter().all(|&bit| bit == noted(map, bit)));
    if !same {
        toggle_all(map, &lists);
    }
    same
}
