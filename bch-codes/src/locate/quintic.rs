//! The solver for four and five errors.
//!
//! After the [`Shift`](super::low_radius::Shift), four or five errors are the roots of
//!
//! ```text
//! y⁵ + a·y³ + p₃·y² + c·y + d,    c = (p₇ + a·p₅)/p₃,    d = p₅ + a·p₃,
//! ```
//!
//! by Newton's identities, which leave only `a` to be found: from S₉ if t = 5, and from the known
//! root y = S₁ (the locator 0) if t = 4. Fewer errors make v = √(p₇/p₃) + p₅/p₃ zero, and go to
//! the cubic solver.
//!
//! A Möbius map then removes two of the four parameters. Let
//!
//! ```text
//! o = √(a + √(p₇/p₃)),    k = a·o + p₃,    r = a·√v / k,    y = o + √v / (z + r).
//! ```
//!
//! The quintic becomes z⁵ + z³ + β·z = κ with β = r⁴ + r² + o·v/k and κ = p₃·v·√v / k². Only one
//! such equation in 120 has five roots, and squaring β and κ squares the roots, so a table of
//! about 4^m / (120·m) entries holds them all.
//!
//! The map does not exist if p₃ or k is zero. Those few words go to Berlekamp–Massey.

use super::Shape;
use super::berlekamp_massey::BerlekampMassey;
use super::logs::LogField;
use super::low_radius::Cubic;
use super::normal_form::NormalForm;
use super::vector::{Solution, Solver};
use crate::kernels::{Lanes, Mask};

pub(super) struct Quintic {
    cubic: Cubic,
    normal_form: NormalForm,
    fallback: BerlekampMassey,
}

impl Quintic {
    pub(super) fn new(shape: &Shape) -> Self {
        Self {
            cubic: Cubic::new(&shape.field),
            normal_form: NormalForm::new(&shape.field),
            fallback: BerlekampMassey::new(shape),
        }
    }

    /// Five locators from the four or five power sums.
    #[inline(always)]
    fn solve_five<'a, L: Lanes>(&self, field: &'a LogField, sums: &[L]) -> Solution<'a, L, 5> {
        let shifted @ [s1, p3, p5] = self.cubic.shift.apply(field, [sums[0], sums[1], sums[2]]);
        let s3 = field.element(sums[1]);
        let s5 = field.element(sums[2]);
        let s2 = s1.square();
        let s4 = s2.square();
        let p7 = (field.element(sums[3]) + s2 * s5) + (s1 * s3.square() + s4 * s3);
        let slope = (p7 / p3).sqrt();
        let v = slope + p5 / p3;

        // `few` marks the syndromes that fit three errors or fewer.
        let single = p3.is_zero() & p5.is_zero() & p7.is_zero();
        let cubic = !p3.is_zero() & v.is_zero();
        let mut many = !p3.is_zero() & !v.is_zero();
        let (a, few) = if let Some(&s9) = sums.get(4) {
            let tail = (field.element(s9) + s4.square() * s1) + p3.square() * p3;
            let numerator = p5 * p7 + p3 * tail;
            let few = (single & tail.is_zero()) | (cubic & numerator.is_zero());
            (numerator / (p3 * v).square(), few)
        } else {
            let denominator = p3 * s3 + s1 * p5;
            many = many & !denominator.is_zero();
            let numerator = p3 * (s5 + p3 * s2) + s1 * p7;
            (numerator / denominator, single | cubic)
        };

        let mut solution = Solution::new([s1; 5], few);
        solution.deferred = p3.is_zero() & !few;
        if few.any() {
            let (locators, exist) = self.cubic.shifted_locators(field, shifted);
            solution.locators[..3].copy_from_slice(&locators);
            solution.solved = few & exist;
        }

        let mut origin = s1;
        if many.any() {
            let o = (a + slope).sqrt();
            let k = a * o + p3;
            let root_v = v.sqrt();
            let scale = root_v / k;
            let r = a * scale;
            let beta = (r.square() + r).square() + o * root_v * scale;
            let kappa = p3 * root_v * scale.square();
            let entry = self.normal_form.find(beta, kappa);
            let split = many & !k.is_zero() & entry.exists;
            solution.deferred = solution.deferred | (many & k.is_zero());
            if split.any() {
                let roots = self.normal_form.roots(field, &entry);
                for (locator, z) in solution.locators.iter_mut().zip(roots) {
                    *locator = locator.unless(split, root_v / (z + r));
                }
                origin = origin.unless(split, s1 + o);
                solution.solved = solution.solved | split;
            }
        }
        if solution.solved.any() {
            for locator in &mut solution.locators {
                *locator = *locator + origin;
            }
        }
        solution
    }
}

/// For `T` = 4 and 5.
impl<const T: usize> Solver<T> for Quintic {
    #[inline(always)]
    fn solve<'a, L: Lanes>(&self, field: &'a LogField, sums: [L; T]) -> Solution<'a, L, T> {
        let five = self.solve_five(field, &sums);
        let mut locators = [five.locators[4]; T];
        for (locator, found) in locators.iter_mut().zip(five.locators) {
            // Of five locators for four errors one is zero, and the fifth takes its place.
            *locator = if T == 4 {
                found.unless(found.is_zero(), *locator)
            } else {
                found
            };
        }
        Solution {
            locators,
            solved: five.solved,
            deferred: five.deferred,
        }
    }

    #[inline(always)]
    fn fallback(&self) -> Option<&BerlekampMassey> {
        Some(&self.fallback)
    }
}
