//! The decoder's kernels, and the one place that picks among them.
#![allow(unsafe_code)]

mod aligned;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod effects;
mod portable;
#[cfg(test)]
mod tests;

use gf2_linalg::InstructionSet;

pub(crate) use aligned::Aligned;
pub(crate) use effects::{Effects, Frame, Layer, Link, Targets};

/// The kernels work on this many items at a time, and may write as many entries past their result.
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

/// The syndromes of a stage, from its first word on. Each is `settled ^ pending`.
pub(crate) struct SyndromeRing<'a> {
    pub settled: &'a mut [u32],
    pub pending: &'a mut [u32],
    pub limb_stride: usize,
}

/// Room for syndromes, in `limbs` planes as long as `labels`.
pub(crate) struct Collected<'a> {
    pub labels: &'a mut [u16],
    pub syndromes: &'a mut [u32],
    pub limbs: usize,
}

impl Kernels {
    pub(crate) fn active() -> Self {
        Self(InstructionSet::active())
    }

    /// Settles the first `words` syndromes, rounded up to [`LANES`], and lists those that had
    /// something pending and are not zero. Returns how many there are.
    #[inline(always)]
    pub(crate) fn collect_changed(
        self,
        ring: SyndromeRing<'_>,
        words: usize,
        collected: Collected<'_>,
    ) -> usize {
        dispatch!(
            self,
            collect_changed(ring, words.next_multiple_of(LANES), collected)
        )
    }

    /// Looks up the bit and one place of each flip, given as (word, position).
    #[inline(always)]
    pub(crate) fn look_up(
        self,
        layer: &Layer,
        flips: &[bch_codes::ErrorLocation],
        frame: Frame,
        effects: &mut Effects,
    ) {
        dispatch!(self, look_up(layer, flips, frame, effects));
    }

    /// Looks up the bit and two places of each error, given by its position in a block.
    #[inline(always)]
    pub(crate) fn look_up_errors(
        self,
        layer: &Layer,
        positions: &[u32],
        grid: Grid,
        frame: Frame,
        effects: &mut Effects,
    ) {
        dispatch!(self, look_up_errors(layer, positions, grid, frame, effects));
    }

    /// Runs plain code, inlined into `work`, as compiled for the instruction set.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        dispatch!(self, run(work))
    }

    /// Adds `flips` to `block`, clears them, and returns how many there were.
    pub(crate) fn drain_flips(self, flips: &mut [u64], block: &mut [u64]) -> usize {
        self.run(
            #[inline(always)]
            || {
                let mut count = 0;
                for (flips, bits) in flips.iter_mut().zip(block) {
                    count += u64::from(flips.count_ones());
                    *bits ^= std::mem::take(flips);
                }
                count as usize
            },
        )
    }

    pub(crate) fn is_zero(self, words: &[u64]) -> bool {
        self.run(
            #[inline(always)]
            || words.iter().fold(0, |any, word| any | word) == 0,
        )
    }
}

/// How the positions of a block's sent bits split into rows and columns.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    width: u32,
    first_column: u32,
    row_stride: u32,
    /// Division by the width, as a product and a shift.
    reciprocal: u32,
    shift: u32,
}

impl Grid {
    /// Exact for the 2²⁵ positions that a block can have.
    pub(crate) fn new(columns: std::ops::Range<usize>, row_stride: usize) -> Self {
        let width = columns.len().max(1) as u32;
        let shift = 25 + width.next_power_of_two().ilog2();
        let reciprocal = (1u64 << shift).div_ceil(width.into()) as u32;
        Self {
            width,
            first_column: columns.start as u32,
            row_stride: row_stride as u32,
            reciprocal,
            shift,
        }
    }

    #[inline(always)]
    fn split(self, position: u32) -> (u32, u32) {
        let row = ((u64::from(position) * u64::from(self.reciprocal)) >> self.shift) as u32;
        (
            row,
            position
                .wrapping_sub(row.wrapping_mul(self.width))
                .wrapping_add(self.first_column),
        )
    }
}
