//! Runs a closed-form solver over a batch, one word to a lane: unpacks the syndromes, turns
//! locators into positions, and writes those out word by word.

use super::berlekamp_massey::BerlekampMassey;
use super::logs::{Log, LogField};
use super::{Batch, ErrorLocation, Shape};
use crate::kernels::{self, Lanes, MAX_WIDTH, Mask, Task};

/// Five 13-bit power sums and a parity bit are the longest syndrome that has a closed form.
const MAX_LIMBS: usize = 3;

/// A slot that holds this number or more holds no position.
const NO_POSITION: u32 = 1 << 16;

/// Finds the locators of up to `T` errors.
pub(super) trait Solver<const T: usize> {
    /// `sums` holds S₁, S₃, … in the polynomial basis.
    fn solve<'a, L: Lanes>(&self, field: &'a LogField, sums: [L; T]) -> Solution<'a, L, T>;

    /// Takes the words that `solve` defers, if it ever does.
    #[inline(always)]
    fn fallback(&self) -> Option<&BerlekampMassey> {
        None
    }
}

pub(super) struct Solution<'a, L: Lanes, const T: usize> {
    /// Zero where there are fewer than `T` errors.
    pub(super) locators: [Log<'a, L>; T],
    pub(super) solved: L::Mask,
    /// The unsolved lanes that the solver could not judge.
    pub(super) deferred: L::Mask,
}

impl<'a, L: Lanes, const T: usize> Solution<'a, L, T> {
    #[inline(always)]
    pub(super) fn new(locators: [Log<'a, L>; T], solved: L::Mask) -> Self {
        Self {
            locators,
            solved,
            deferred: solved & !solved,
        }
    }
}

pub(super) struct VectorDecoder<S, const T: usize> {
    shape: Shape,
    limbs: usize,
    field: LogField,
    solver: S,
}

impl<S: Solver<T>, const T: usize> VectorDecoder<S, T> {
    pub(super) fn new(shape: &Shape, solver: S) -> Self {
        Self {
            shape: shape.clone(),
            limbs: shape.limbs(),
            field: LogField::new(&shape.field),
            solver,
        }
    }

    #[inline]
    pub(super) fn locate(&self, batch: Batch<'_>, found: &mut Vec<ErrorLocation>) {
        kernels::run(Job {
            decoder: self,
            batch,
            found,
        });
    }

    /// The power sums and overall parity of the words from `start` on. Lanes past the end of the
    /// batch get zeros, and so find no errors.
    #[inline(always)]
    fn unpack<L: Lanes>(&self, batch: Batch<'_>, start: usize) -> ([L; T], L::Mask) {
        let count = batch.labels.len() - start;
        let degree = L::splat(self.field.degree);
        let mut sums = [L::splat(0); T];
        let mut limbs = [L::splat(0); MAX_LIMBS];
        limbs[0] = L::load(&batch.syndromes[start..][..count]);
        if T == 1 || self.limbs == 1 {
            for sum in &mut sums {
                *sum = limbs[0].and(L::splat(self.field.period));
                limbs[0] = limbs[0].shift_right(degree);
            }
        } else {
            limbs[1] = L::load(&batch.syndromes[batch.stride + start..][..count]);
            if T == 5 && self.limbs == MAX_LIMBS {
                limbs[2] = L::load(&batch.syndromes[2 * batch.stride + start..][..count]);
            }
            let rest = L::splat(u32::BITS).minus(degree);
            for sum in &mut sums {
                let [low, middle, high] = limbs;
                *sum = low.and(L::splat(self.field.period));
                limbs = [
                    low.shift_right(degree).or(middle.shift_left(rest)),
                    middle.shift_right(degree).or(high.shift_left(rest)),
                    high.shift_right(degree),
                ];
            }
        }
        let one = L::splat(1);
        (sums, limbs[0].and(one).equals(one))
    }

    /// The error positions of each word; none for a word that cannot be corrected.
    #[inline(always)]
    fn positions<L: Lanes>(&self, solution: &Solution<'_, L, T>, odd: L::Mask) -> [L; T] {
        let length = self.shape.cyclic_length as u32;
        let shortening = L::splat(self.field.period - length);
        // `Shape::mirror` as arithmetic; it leaves the logarithm of zero far out of range.
        let (flip, offset) = if self.shape.reciprocal {
            (0, 0)
        } else {
            (u32::MAX, length)
        };
        let (length, none) = (L::splat(length), L::splat(NO_POSITION));

        let mut solved = solution.solved;
        let mut slots = [none; T];
        for (slot, locator) in slots.iter_mut().zip(&solution.locators) {
            solved = solved & !locator.log.minus(length).below(shortening);
            *slot = locator.log.xor(L::splat(flip)).plus(L::splat(offset));
        }
        if self.shape.extended {
            // A parity that the errors do not explain is one more error, and needs a free slot.
            let mut unexplained = odd;
            for slot in slots {
                unexplained = unexplained ^ slot.below(none);
            }
            for slot in &mut slots {
                let placed = unexplained & !slot.below(none);
                *slot = L::select(placed, length, *slot);
                unexplained = unexplained ^ placed;
            }
            solved = solved & !unexplained;
        }
        select_slots(solved, slots)
    }
}

#[inline(always)]
fn select_slots<L: Lanes, const T: usize>(keep: L::Mask, mut slots: [L; T]) -> [L; T] {
    for slot in &mut slots {
        *slot = L::select(keep, *slot, L::splat(NO_POSITION));
    }
    slots
}

/// The lane and the slot that each output comes from, when every lane has `slots` in a row.
const fn interleaving(slots: usize) -> [[u32; 5 * MAX_WIDTH]; 2] {
    let mut sources = [[0; 5 * MAX_WIDTH]; 2];
    let mut output = 0;
    while output < sources[0].len() {
        sources[0][output] = (output / slots) as u32;
        sources[1][output] = (output % slots) as u32;
        output += 1;
    }
    sources
}

/// Appends the positions of the first lane, then those of the second, and so on.
#[inline(always)]
fn emit<L: Lanes, const T: usize>(labels: L, slots: [L; T], found: &mut Vec<ErrorLocation>) {
    let [lane_of, slot_of] = const { &interleaving(T) };
    for part in 0..T {
        let lanes = L::load(&lane_of[part * L::WIDTH..]);
        let wanted = L::load(&slot_of[part * L::WIDTH..]);
        let mut positions = slots[0].permute(lanes);
        for (index, slot) in slots.iter().enumerate().skip(1) {
            let here = wanted.equals(L::splat(index as u32));
            positions = L::select(here, slot.permute(lanes), positions);
        }
        let entries = labels.permute(lanes).or(positions.shift_left(L::splat(16)));
        entries.append(positions.below(L::splat(NO_POSITION)), found);
    }
}

struct Job<'a, S, const T: usize> {
    decoder: &'a VectorDecoder<S, T>,
    batch: Batch<'a>,
    found: &'a mut Vec<ErrorLocation>,
}

impl<S: Solver<T>, const T: usize> Task for Job<'_, S, T> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self {
            decoder,
            batch,
            found,
        } = self;
        let mut start = 0;
        while start < batch.labels.len() {
            let (sums, odd) = decoder.unpack::<L>(batch, start);
            let solution = decoder.solver.solve(&decoder.field, sums);
            let mut slots = decoder.positions(&solution, odd);
            let labels = L::load_labels(&batch.labels[start..]);

            // To keep the order, the lanes before a deferred word are written out ahead of it.
            let mut deferred = solution.deferred.bits();
            while let Some(fallback) = decoder.solver.fallback().filter(|_| deferred != 0) {
                let lane = deferred.trailing_zeros();
                let before = L::load(const { &interleaving(1)[0] }).below(L::splat(lane));
                emit(labels, select_slots(before, slots), found);
                slots = select_slots(!before, slots);
                let item = start + lane as usize;
                fallback.locate(batch, item..item + 1, found);
                deferred &= deferred - 1;
            }
            emit(labels, slots, found);
            start += L::WIDTH;
        }
    }
}
