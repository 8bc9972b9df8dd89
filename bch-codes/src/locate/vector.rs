//! Runs a closed-form solver over a batch, one word to a lane: unpacks the syndromes, turns
//! locators into positions, and writes those out word by word.

use super::berlekamp_massey::BerlekampMassey;
use super::logs::LogField;
use super::{Batch, ErrorLocation, Shape};
use crate::kernels::{self, Lanes, NO_POSITION, Pair, Scalar, Table, Task};

/// Stands for a position that shortening removed.
const SHORTENED: u32 = 2 * NO_POSITION;

/// Finds the locators of up to `T` errors.
pub(super) trait Solver<const T: usize> {
    /// Up to this many words are solved sooner one by one than in a vector.
    const SCALAR_WORDS: usize;

    /// `sums` holds S₁, S₃, … in the polynomial basis.
    fn solve<L: Lanes>(&self, field: &LogField, sums: [L; T]) -> Solution<L, T>;

    /// Takes the words that `solve` defers, if it ever does.
    #[inline(always)]
    fn fallback(&self) -> Option<&BerlekampMassey> {
        None
    }
}

pub(super) struct Solution<L: Lanes, const T: usize> {
    /// In the polynomial basis; some are zero where there are fewer than `T` errors.
    pub(super) locators: [L; T],
    pub(super) solved: L::Mask,
    /// A bit for each unsolved lane that the solver could not judge.
    pub(super) deferred: u64,
}

impl<L: Lanes, const T: usize> Solution<L, T> {
    #[inline(always)]
    pub(super) fn new(locators: [L; T], solved: L::Mask) -> Self {
        Self {
            locators,
            solved,
            deferred: 0,
        }
    }
}

pub(super) struct VectorDecoder<S, const T: usize> {
    limbs: usize,
    /// The position of the extension bit.
    extension: Option<u32>,
    field: LogField,
    /// By locator.
    positions: Table,
    solver: S,
}

impl<S: Solver<T>, const T: usize> VectorDecoder<S, T> {
    pub(super) fn new(shape: &Shape, solver: S) -> Self {
        let mut positions = vec![SHORTENED; shape.field.period() + 1];
        positions[0] = NO_POSITION;
        for log in 0..shape.cyclic_length {
            positions[usize::from(shape.field.power(log))] = shape.mirror(log) as u32;
        }
        Self {
            limbs: shape.limbs(),
            extension: shape.extended.then_some(shape.cyclic_length as u32),
            field: LogField::new(&shape.field),
            positions: positions.into_iter().collect(),
            solver,
        }
    }

    #[inline]
    pub(super) fn locate(&self, batch: &Batch<'_>, found: &mut Vec<ErrorLocation>) {
        kernels::run(self, batch, found);
    }

    /// Decodes one vector of words from `start` on.
    #[inline(always)]
    fn step<L: Lanes>(&self, batch: &Batch<'_>, start: usize, found: &mut Vec<ErrorLocation>) {
        let (sums, odd) = self.unpack::<L>(batch, start);
        let solution = self.solver.solve(&self.field, sums);
        let mut slots = self.positions(&solution, odd);
        let labels = &batch.labels[start..];

        // To keep the order, the lanes before a deferred word are written out ahead of it.
        let mut deferred = solution.deferred;
        while let (Some(fallback), 1..) = (self.solver.fallback(), deferred) {
            let lane = deferred.trailing_zeros();
            let lanes: [u32; 64] = std::array::from_fn(|lane| lane as u32);
            let before = L::load(&lanes).below(L::splat(lane));
            L::emit(labels, only(before, slots), found);
            slots = only(!before, slots);
            let item = start + lane as usize;
            fallback.locate(batch, item..item + 1, found);
            deferred &= deferred - 1;
        }
        L::emit(labels, slots, found);
    }

    /// The power sums and the overall parity. Lanes past the end of the batch get zeros, and so
    /// find no errors.
    #[inline(always)]
    fn unpack<L: Lanes>(&self, batch: &Batch<'_>, start: usize) -> ([L; T], L::Mask) {
        let (degree, one) = (L::splat(self.field.degree), L::splat(1));
        let mut sums = [L::splat(0); T];
        let mut low = L::load(&batch.plane(0)[start..]);
        if T == 1 || self.limbs == 1 {
            for sum in &mut sums {
                *sum = low.and(L::splat(self.field.period));
                low = low.shift_right(degree);
            }
        } else {
            let mut middle = L::load(&batch.plane(1)[start..]);
            // Only five 13-bit sums need a third limb.
            let mut high = L::splat(0);
            if T == 5 && self.limbs == 3 {
                high = L::load(&batch.plane(2)[start..]);
            }
            let rest = L::splat(u32::BITS).minus(degree);
            for sum in &mut sums {
                *sum = low.and(L::splat(self.field.period));
                low = low.shift_right(degree).or(middle.shift_left(rest));
                middle = middle.shift_right(degree).or(high.shift_left(rest));
                high = high.shift_right(degree);
            }
        }
        (sums, low.and(one).equals(one))
    }

    /// The error positions of each word; none for a word that cannot be corrected.
    #[inline(always)]
    fn positions<L: Lanes>(&self, solution: &Solution<L, T>, odd: L::Mask) -> [L; T] {
        let none = L::splat(NO_POSITION);
        let mut slots = solution.locators;
        let mut union = L::splat(0);
        for slot in &mut slots {
            *slot = slot.look_up(&self.positions);
            union = union.or(*slot);
        }
        let mut solved = solution.solved & union.below(L::splat(SHORTENED));
        if let Some(extension) = self.extension {
            // A parity that the errors do not explain is one more error, and needs a free slot.
            let mut unexplained = odd;
            for slot in slots {
                unexplained = unexplained ^ slot.below(none);
            }
            for slot in &mut slots {
                let placed = unexplained & !slot.below(none);
                *slot = L::select(placed, L::splat(extension), *slot);
                unexplained = unexplained ^ placed;
            }
            solved = solved & !unexplained;
        }
        only(solved, slots)
    }
}

/// Empties the slots of all other lanes.
#[inline(always)]
fn only<L: Lanes, const T: usize>(lanes: L::Mask, mut slots: [L; T]) -> [L; T] {
    for slot in &mut slots {
        *slot = L::select(lanes, *slot, L::splat(NO_POSITION));
    }
    slots
}

impl<S: Solver<T>, const T: usize> Task<Batch<'_>> for VectorDecoder<S, T> {
    #[inline(always)]
    fn run<L: Lanes>(&self, batch: &Batch<'_>, found: &mut Vec<ErrorLocation>) {
        let words = batch.labels.len();
        if L::WIDTH == 1 || words <= S::SCALAR_WORDS {
            for word in 0..words {
                self.step::<Scalar>(batch, word, found);
            }
            return;
        }
        let mut start = 0;
        while start + L::WIDTH < words {
            self.step::<Pair<L>>(batch, start, found);
            start += 2 * L::WIDTH;
        }
        if start < words {
            self.step::<L>(batch, start, found);
        }
    }
}
