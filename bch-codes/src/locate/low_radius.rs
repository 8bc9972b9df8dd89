//! Solvers for one, two and three errors.

use super::logs::{Log, LogField};
use super::tuples::{Tuples, preimages};
use super::vector::{Solution, Solver};
use crate::Field;
use crate::kernels::Lanes;

/// t = 1: the locator is S₁.
pub(super) struct Linear;

impl Solver<1> for Linear {
    #[inline(always)]
    fn solve<'a, L: Lanes>(&self, field: &'a LogField, [s1]: [L; 1]) -> Solution<'a, L, 1> {
        Solution::new([field.element(s1)], s1.equals(s1))
    }
}

/// Moves the origin to S₁, which takes one unknown out of Newton's identities.
///
/// The shifted locators y = X + S₁ of an odd number of errors have the power sums p₁ = 0,
/// p₃ = S₃ + S₁³ and p₅ = S₅ + S₁⁵. An even number of errors is made odd with a locator X = 0,
/// which changes no syndrome.
pub(super) struct Shift {
    /// For each value x: its logarithm, x³ and x⁵.
    powers: Tuples<3>,
}

impl Shift {
    fn new(field: &Field) -> Self {
        let entries = (0..=field.period() as u16).map(|x| {
            let square = field.mul(x, x);
            let cube = field.mul(square, x);
            [field.log_of(x) as u16, cube, field.mul(cube, square)]
        });
        Self {
            powers: Tuples::new(field, &entries.collect::<Vec<_>>()),
        }
    }

    /// S₁, p₃ and p₅.
    #[inline(always)]
    pub(super) fn apply<'a, L: Lanes>(
        &self,
        field: &'a LogField,
        [s1, s3, s5]: [L; 3],
    ) -> [Log<'a, L>; 3] {
        let [log, cube, fifth] = self.powers.get(s1);
        [
            field
                .power(log)
                .unless(s1.equals(L::splat(0)), field.zero()),
            field.element(s3.xor(cube)),
            field.element(s5.xor(fifth)),
        ]
    }
}

/// A table of roots. An entry with too few holds the period, which is no logarithm.
fn root_table<const N: usize>(
    field: &Field,
    roots: impl Iterator<Item = Option<[u16; N]>>,
) -> Tuples<N> {
    let entries = roots.map(|roots| roots.unwrap_or([field.period() as u16; N]));
    Tuples::new(field, &entries.collect::<Vec<_>>())
}

/// Pairs the logarithm of each w other than 0 and 1 with that of (w + 1) · w^`exponent`.
fn curve(field: &Field, exponent: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..field.period()).map(move |log| {
        let zech = field.log_of(1 ^ field.power(log));
        (log, (zech + exponent * log) % field.period())
    })
}

/// t = 2: the locators are S₁·w for the roots of w² + w = k, where k = S₃/S₁³ + 1.
pub(super) struct Quadratic {
    /// By log k. For k = 0 the look-up falls past the end and gives the root w = 1.
    roots: Tuples<2>,
}

impl Quadratic {
    pub(super) fn new(field: &Field) -> Self {
        Self {
            roots: root_table(field, preimages(field.period(), curve(field, 1))),
        }
    }
}

impl Solver<2> for Quadratic {
    #[inline(always)]
    fn solve<'a, L: Lanes>(&self, field: &'a LogField, [s1, s3]: [L; 2]) -> Solution<'a, L, 2> {
        let (s1, s3) = (field.element(s1), field.element(s3));
        let k = s3 / (s1.square() * s1) + field.one();
        let [first, second] = self.roots.get(k.log);
        let (first, second) = (field.power(first), field.power(second));
        let solved = (s1.is_zero() & s3.is_zero()) | !(s1.is_zero() | first.is_zero());
        let second = second.unless(k.is_zero(), field.zero());
        Solution::new([s1 * first, s1 * second], solved)
    }
}

/// t = 3: the shifted locators are the roots of y³ + (p₅/p₃)·y + p₃.
///
/// With y = w·p₃²/p₅ that becomes k·w³ + w + 1, where k = p₃⁵/p₅³. If p₅ = 0, then y = w·p₃² gives
/// k·w³ + 1, where k = p₃⁵.
pub(super) struct Cubic {
    pub(super) shift: Shift,
    /// The roots of the first form by log k, then those of the second.
    roots: Tuples<3>,
}

impl Cubic {
    pub(super) fn new(field: &Field) -> Self {
        let period = field.period();
        let general = curve(field, period - 3);
        let pure = (0..period).map(|log| (log, period + (3 * (period - log)) % period));
        Self {
            shift: Shift::new(field),
            roots: root_table(field, preimages(2 * period, general.chain(pure))),
        }
    }

    /// The shifted locators, with S₁ for each that is absent, and the lanes where they exist.
    #[inline(always)]
    pub(super) fn shifted_locators<'a, L: Lanes>(
        &self,
        field: &'a LogField,
        [s1, p3, p5]: [Log<'a, L>; 3],
    ) -> ([Log<'a, L>; 3], L::Mask) {
        let pure = p5.is_zero();
        let ratio = p3 / p5.unless(pure, field.one());
        let scale = ratio * p3;
        let k = scale.square() * ratio;
        let index = L::select(pure, k.log.plus(L::splat(field.period)), k.log);
        let [first, second, third] = self.roots.get(index);
        // At most one error leaves p₃ = p₅ = 0, and its locator is S₁.
        let single = p3.is_zero();
        let locators = [
            (scale * field.power(first)).unless(single, field.zero()),
            (scale * field.power(second)).unless(single, s1),
            (scale * field.power(third)).unless(single, s1),
        ];
        let exist = (single & pure) | !(single | field.power(first).is_zero());
        (locators, exist)
    }
}

impl Solver<3> for Cubic {
    #[inline(always)]
    fn solve<'a, L: Lanes>(&self, field: &'a LogField, sums: [L; 3]) -> Solution<'a, L, 3> {
        let shifted @ [s1, ..] = self.shift.apply(field, sums);
        let ([first, second, third], solved) = self.shifted_locators(field, shifted);
        Solution::new([first + s1, second + s1, third + s1], solved)
    }
}
