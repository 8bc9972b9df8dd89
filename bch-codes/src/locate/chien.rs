//! Finds the roots of an error locator by trying every position, many at a time.

use super::Shape;
use crate::Field;

/// The number of positions tried at once.
const RUN: usize = 128;

/// Terms are tabulated until their tables hold this many field elements.
const TABLE_LIMIT: usize = 1 << 20;

pub(super) struct ChienSearch {
    /// For the exponents 1, 2, …; higher ones are evaluated one position at a time.
    terms: Vec<Term>,
}

/// The values of c·x^e at x = 1, α⁻¹, α⁻², … for every c, so that a run of them is one slice.
struct Term {
    values: Vec<u16>,
    /// By log c.
    starts: Vec<u32>,
}

/// The logarithms of c·x^`exponent` at x = 1, α⁻¹, α⁻², …, given that of c.
fn descent(period: usize, log: usize, exponent: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(log), move |log| {
        let next = log.wrapping_sub(exponent);
        Some(next.min(next.wrapping_add(period)))
    })
}

impl Term {
    fn new(field: &Field, exponent: usize) -> Self {
        let period = field.period();
        let mut values = Vec::new();
        let mut starts = vec![u32::MAX; period];
        // An exponent that shares a factor with the period has several cycles.
        for first in 0..period {
            if starts[first] != u32::MAX {
                continue;
            }
            for log in descent(period, first, exponent) {
                if starts[log] != u32::MAX {
                    break;
                }
                starts[log] = values.len() as u32;
                values.push(field.power(log));
            }
            let overhang = descent(period, first, exponent).take(RUN);
            values.extend(overhang.map(|log| field.power(log)));
        }
        Self { values, starts }
    }
}

impl ChienSearch {
    pub(super) fn new(shape: &Shape) -> Self {
        let tabulated = shape.radius.min(TABLE_LIMIT / shape.field.period());
        let terms = (1..=tabulated).map(|exponent| Term::new(&shape.field, exponent));
        Self {
            terms: terms.collect(),
        }
    }

    /// Reports each position whose locator is the inverse of a root of 1 + Σ `coefficients[i]` ·
    /// x^(i+1). The coefficients are used up.
    pub(super) fn run(
        &self,
        shape: &Shape,
        coefficients: &mut [u16],
        mut report: impl FnMut(usize),
    ) {
        let field = &shape.field;
        let period = field.period();
        let step = period - RUN % period;
        let mut missing = coefficients.len();
        for first in (0..shape.cyclic_length).step_by(RUN) {
            if missing == 0 {
                break;
            }
            let mut sums = [1; RUN];
            let mut advance = 0;
            for (index, coefficient) in coefficients.iter_mut().enumerate() {
                advance += step;
                advance = advance.min(advance.wrapping_sub(period));
                if *coefficient == 0 {
                    continue;
                }
                let log = field.log_of(*coefficient);
                *coefficient = field.power(log + advance);
                if let Some(term) = self.terms.get(index) {
                    let values = &term.values[term.starts[log] as usize..][..RUN];
                    sums.iter_mut()
                        .zip(values)
                        .for_each(|(sum, value)| *sum ^= value);
                } else {
                    let terms = sums.iter_mut().zip(descent(period, log, index + 1));
                    terms.for_each(|(sum, log)| *sum ^= field.power(log));
                }
            }
            // Most parts hold no root, which one vector comparison shows.
            let (parts, _) = sums.as_chunks::<16>();
            for (start, part) in (first..).step_by(16).zip(parts) {
                if part.iter().fold(false, |any, &sum| any | (sum == 0)) {
                    let positions = (start..shape.cyclic_length).zip(part);
                    for (log, _) in positions.filter(|&(_, &sum)| sum == 0) {
                        report(shape.mirror(log));
                        missing -= 1;
                    }
                }
            }
        }
    }
}
