//! Solvers for one, two and three errors.

use super::logs::{Log, LogField};
use super::roots::{pack, split_equations, unpack};
use super::vector::{Solution, Solver};
use crate::Field;
use crate::kernels::{Lanes, Table};

/// t = 1: the locator is S₁.
pub(super) struct Linear;

impl Solver<1> for Linear {
    const SCALAR_WORDS: usize = 1;

    #[inline(always)]
    fn solve<L: Lanes>(&self, _: &LogField, [s1]: [L; 1]) -> Solution<L, 1> {
        Solution::new([s1], s1.equals(s1))
    }
}

/// t = 2: the locators are S₁·w and S₁·(w + 1), where w² + w + 1 = S₃/S₁³.
pub(super) struct Quadratic {
    /// The logarithm of a root by that of the right side, zero last; the period if there is none.
    roots: Table,
}

impl Quadratic {
    pub(super) fn new(field: &Field) -> Self {
        let period = field.period();
        let mut roots = vec![period as u32; period + 1];
        for log in 0..period {
            let equation = match field.power(2 * log) ^ field.power(log) ^ 1 {
                0 => period,
                right_side => field.log_of(right_side),
            };
            roots[equation] = log as u32;
        }
        Self {
            roots: roots.into_iter().collect(),
        }
    }
}

impl Solver<2> for Quadratic {
    const SCALAR_WORDS: usize = 2;

    #[inline(always)]
    fn solve<L: Lanes>(&self, field: &LogField, [sum, s3]: [L; 2]) -> Solution<L, 2> {
        let (s1, s3) = (field.element(sum), field.element(s3));
        let w = field.power((s3 / (s1.square() * s1)).log.look_up(&self.roots));
        let first = (s1 * w).value();
        let solved = (s1.is_zero() & s3.is_zero()) | !(s1.is_zero() | w.is_zero());
        Solution::new([first, first.xor(sum)], solved)
    }
}

/// t = 3.
///
/// An even number of errors is made odd with a locator X = 0, which changes no syndrome. The shifted
/// locators y = X + S₁ then have the power sums p₁ = 0, p₃ = S₃ + S₁³ and p₅ = S₅ + S₁⁵, so by
/// Newton's identities they are the roots of y³ + (p₅/p₃)·y + p₃.
///
/// With y = w·p₃²/p₅ that becomes k·w³ + w + 1, where k = p₃⁵/p₅³. If p₅ = 0, then y = w·p₃² gives
/// k·w³ + 1, where k = p₃⁵.
pub(super) struct Cubic {
    /// x³ and x⁵ by x.
    powers: Table,
    /// The logarithms of two roots of the first form by log k, then those of the second form. They
    /// are the period unless there are three roots.
    roots: Table,
}

impl Cubic {
    pub(super) fn new(field: &Field) -> Self {
        let period = field.period();
        let powers = (0..=period as u16).map(|x| {
            let square = field.mul(x, x);
            let cube = field.mul(square, x);
            pack(cube, field.mul(cube, square))
        });
        let mut roots = vec![pack(period as u16, period as u16); 2 * period];
        for (roots, first_form) in roots.chunks_exact_mut(period).zip([true, false]) {
            // The log k of the equation that each w solves; w = 1 solves none of the first form.
            let equations: Vec<_> = (0..period)
                .map(|w| match if first_form { field.power(w) ^ 1 } else { 1 } {
                    0 => period as u16,
                    numerator => ((field.log_of(numerator) + 3 * (period - w)) % period) as u16,
                })
                .collect();
            for (equation, [first, second, _]) in split_equations(&equations) {
                roots[usize::from(equation)] = pack(first, second);
            }
        }
        Self {
            powers: powers.collect(),
            roots: roots.into_iter().collect(),
        }
    }

    /// p₃ and p₅.
    #[inline(always)]
    pub(super) fn shifted_sums<'a, L: Lanes>(
        &self,
        field: &'a LogField,
        [s1, s3, s5]: [L; 3],
    ) -> [Log<'a, L>; 2] {
        let [cube, fifth] = unpack(s1.look_up(&self.powers));
        [field.element(s3.xor(cube)), field.element(s5.xor(fifth))]
    }

    #[inline(always)]
    pub(super) fn solve_shifted<L: Lanes>(
        &self,
        field: &LogField,
        s1: L,
        [p3, p5]: [Log<'_, L>; 2],
    ) -> Solution<L, 3> {
        let pure = p5.is_zero();
        let ratio = p3 / p5.unless(pure, field.one());
        let scale = ratio * p3;
        let k = scale.square() * ratio;
        let equation = L::select(pure, k.log.plus(L::splat(field.period)), k.log);
        let [first, second] = unpack(equation.look_up(&self.roots));
        let (first, second) = (field.power(first), field.power(second));

        // At most one error leaves p₃ = p₅ = 0, and a triple root of which one is kept.
        let single = p3.is_zero();
        let solved = (single & pure) | !(single | first.is_zero());
        let first = (scale * first).value();
        let second = L::select(single, s1, (scale * second).value());
        Solution::new(
            [first.xor(s1), second.xor(s1), first.xor(second).xor(s1)],
            solved,
        )
    }
}

impl Solver<3> for Cubic {
    const SCALAR_WORDS: usize = 3;

    #[inline(always)]
    fn solve<L: Lanes>(&self, field: &LogField, sums: [L; 3]) -> Solution<L, 3> {
        self.solve_shifted(field, sums[0], self.shifted_sums(field, sums))
    }
}
