//! The solver for four and five errors.
//!
//! After the shift y = X + S₁ of [`Cubic`], four or five errors are the roots of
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
}

/// For `T` = 4 and 5.
impl<const T: usize> Solver<T> for Quintic {
    const SCALAR_WORDS: usize = 3;

    #[inline(always)]
    fn solve<L: Lanes>(&self, field: &LogField, sums: [L; T]) -> Solution<L, T> {
        let [p3, p5] = self.cubic.shifted_sums(field, [sums[0], sums[1], sums[2]]);
        let s1 = field.element(sums[0]);
        let s3 = field.element(sums[1]);
        let s5 = field.element(sums[2]);
        let s2 = s1.square();
        let s4 = s2.square();
        let p7 = field.sum(sums[3], [s2 * s5, s1 * s3.square(), s4 * s3]);
        let slope = (p7 / p3).sqrt();
        let v = slope + p5 / p3;

        // `few` marks the syndromes that fit three errors or fewer.
        let single = p3.is_zero() & p5.is_zero() & p7.is_zero();
        let cubic = !p3.is_zero() & v.is_zero();
        let mut many = !p3.is_zero() & !v.is_zero();
        let (a, few) = if let Some(&s9) = sums.get(4) {
            let tail = field.sum(s9, [s4.square() * s1, p3.square() * p3]);
            let numerator = p5 * p7 + p3 * tail;
            let few = (single & tail.is_zero()) | (cubic & numerator.is_zero());
            (numerator / (p3 * v).square(), few)
        } else {
            let denominator = p3 * s3 + s1 * p5;
            many = many & !denominator.is_zero();
            let numerator = p3 * (s5 + p3 * s2) + s1 * p7;
            (numerator / denominator, single | cubic)
        };

        let mut solution = Solution::new([L::splat(0); T], few);
        solution.deferred = (p3.is_zero() & !few).bits();
        if few.any() {
            let three = self.cubic.solve_shifted(field, sums[0], [p3, p5]);
            solution.locators[..3].copy_from_slice(&three.locators);
            solution.solved = few & three.solved;
        }
        if !many.any() {
            return solution;
        }

        let o = (a + slope).sqrt();
        let k = a * o + p3;
        let root_v = v.sqrt();
        let scale = root_v / k;
        let r = a * scale;
        let beta = (r.square() + r).square() + o * root_v * scale;
        let kappa = p3 * root_v * scale.square();
        let entry = self.normal_form.find(beta, kappa);
        let split = many & !k.is_zero() & entry.exists;
        solution.deferred |= (many & k.is_zero()).bits();
        if split.any() {
            let origin = sums[0].xor(o.value());
            let mut locators = [origin; 4];
            for (locator, z) in locators
                .iter_mut()
                .zip(self.normal_form.roots(field, &entry))
            {
                *locator = origin.xor((root_v / (z + r)).value());
            }
            for (slot, locator) in solution
                .locators
                .iter_mut()
                .zip(complete::<L, T>(sums[0], locators))
            {
                *slot = L::select(split, locator, *slot);
            }
            solution.solved = solution.solved | split;
        }
        solution
    }

    #[inline(always)]
    fn fallback(&self) -> Option<&BerlekampMassey> {
        Some(&self.fallback)
    }
}

/// Adds the fifth locator, which makes the sum S₁. If `T` is 4, one of the five is zero and goes.
#[inline(always)]
fn complete<L: Lanes, const T: usize>(s1: L, four: [L; 4]) -> [L; T] {
    let fifth = s1.xor(four[0]).xor(four[1]).xor(four[2]).xor(four[3]);
    let mut locators = [fifth; T];
    for (slot, locator) in locators.iter_mut().zip(four) {
        *slot = match T {
            4 => L::select(locator.equals(L::splat(0)), fifth, locator),
            _ => locator,
        };
    }
    locators
}
