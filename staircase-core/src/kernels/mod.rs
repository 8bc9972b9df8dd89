//! The decoder's kernels, and the one place that picks among them.
#![allow(unsafe_code)]

mod aligned;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod effects;
mod links;
mod portable;
mod repeats;
mod rings;
#[cfg(test)]
mod tests;

use gf2_linalg::InstructionSet;

pub(crate) use aligned::Aligned;
pub(crate) use effects::{Effects, Frame, Masks};
pub(crate) use links::{Grid, Link, Links, Table};
pub(crate) use repeats::Repeats;
pub(crate) use rings::{Collected, Rings};

/// The kernels work on groups of up to this many items.
pub(crate) const LANES: usize = 16;

/// The kernels of an instruction set that this CPU supports.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Kernels(InstructionSet);

/// Calls the kernel of this name in the module of the instruction set.
macro_rules! dispatch {
    ($kernels:expr, $name:ident $(::<$($generic:tt),*>)? ($($argument:expr),*)) => {
        match $kernels.0 {
            // SAFETY: a `Kernels` names only a set that the CPU supports.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { avx512::$name$(::<$($generic),*>)?($($argument),*) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { avx2::$name$(::<$($generic),*>)?($($argument),*) },
            _ => portable::$name$(::<$($generic),*>)?($($argument),*),
        }
    };
}

impl Kernels {
    pub(crate) fn active() -> Self {
        Self(InstructionSet::active())
    }

    /// Settles the `words` syndromes from `first` on, rounded up to [`LANES`], and lists those that
    /// had something pending and are not zero. Returns how many there are.
    #[inline(always)]
    pub(crate) fn collect_changed(
        self,
        rings: &mut Rings,
        first: u32,
        words: usize,
        collected: &mut Collected,
    ) -> usize {
        dispatch!(
            self,
            collect_changed(rings, first, words.next_multiple_of(LANES), collected)
        )
    }

    /// Looks up the effects of corrections, given as (word, position).
    #[inline(always)]
    pub(crate) fn look_up(
        self,
        links: &Links,
        flips: &[bch_codes::ErrorLocation],
        frame: &Frame,
        effects: &mut Effects,
    ) {
        match links.layers() {
            0 => dispatch!(self, look_up::<false>(links, flips, frame, effects)),
            _ => dispatch!(self, look_up::<true>(links, flips, frame, effects)),
        }
    }

    /// Looks up the effects of errors, given by their positions in a block.
    #[inline(always)]
    pub(crate) fn look_up_errors(
        self,
        links: &Links,
        positions: &[u32],
        grid: &Grid,
        frame: &Frame,
        effects: &mut Effects,
    ) {
        match links.layers() {
            0 => dispatch!(
                self,
                look_up_errors::<false>(links, positions, grid, frame, effects)
            ),
            _ => dispatch!(
                self,
                look_up_errors::<true>(links, positions, grid, frame, effects)
            ),
        }
    }

    /// Lists the shared corrections whose bit an earlier one has.
    #[inline(always)]
    pub(crate) fn find_repeats(self, effects: &Effects, repeats: &mut Repeats) {
        dispatch!(self, find_repeats(effects, repeats));
    }

    /// Flips the bits of corrections, makes their words codewords and passes the flips on.
    #[inline(always)]
    pub(crate) fn apply_corrections(self, rings: &mut Rings, effects: &Effects) {
        dispatch!(self, apply::<1, true>(rings, effects));
    }

    /// Flips the bits of errors, and passes them on to the syndromes if told to.
    #[inline(always)]
    pub(crate) fn apply_errors(self, rings: &mut Rings, effects: &Effects, with_syndromes: bool) {
        match with_syndromes {
            true => dispatch!(self, apply::<2, false>(rings, effects)),
            false => dispatch!(self, apply::<0, false>(rings, effects)),
        }
    }

    /// Runs plain code, inlined into `work`, as compiled for the instruction set. It is given these
    /// kernels as a constant, so that it calls them without choosing again.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce(Self) -> T) -> T {
        dispatch!(self, run(work))
    }

    /// Adds `flips` to `block`, clears them, and returns how many there were.
    pub(crate) fn drain_flips(self, flips: &mut [u64], block: &mut [u64]) -> usize {
        self.run(
            #[inline(always)]
            |_| {
                let mut count = 0;
                for (flips, bits) in flips.iter_mut().zip(block) {
                    count += u64::from(flips.count_ones());
                    *bits ^= std::mem::take(flips);
                }
                count as usize
            },
        )
    }

    /// Whether every value is less than `limit`.
    #[inline(always)]
    pub(crate) fn all_below(self, values: &[u32], limit: u32) -> bool {
        dispatch!(self, all_below(values, limit))
    }

    #[inline]
    pub(crate) fn is_zero(self, words: &[u64]) -> bool {
        self.run(
            #[inline(always)]
            |_| words.iter().fold(0, |any, word| any | word) == 0,
        )
    }
}
