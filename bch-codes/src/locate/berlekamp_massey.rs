//! The plain decoder, for any code: Berlekamp–Massey, then a Chien search.

use std::ops::Range;

use super::chien::ChienSearch;
use super::{Batch, ErrorLocation, Shape};
use crate::Field;

/// Up to this radius the working space is on the stack.
const STACK_RADIUS: usize = 32;

/// Room for the power sums and three polynomials.
const fn working_space(radius: usize) -> usize {
    2 * radius + 3 * (radius + 1)
}

pub(super) struct BerlekampMassey {
    shape: Shape,
    search: ChienSearch,
}

impl BerlekampMassey {
    pub(super) fn new(shape: &Shape) -> Self {
        Self {
            shape: shape.clone(),
            search: ChienSearch::new(shape),
        }
    }

    /// Appends the errors of the given items of the batch.
    #[inline(never)]
    pub(super) fn locate(
        &self,
        batch: &Batch<'_>,
        items: Range<usize>,
        found: &mut Vec<ErrorLocation>,
    ) {
        let mut stack = [0; working_space(STACK_RADIUS)];
        let mut heap = Vec::new();
        let needed = working_space(self.shape.radius);
        let space = stack.get_mut(..needed).unwrap_or_else(|| {
            heap.resize(needed, 0);
            &mut heap
        });
        for item in items {
            self.locate_one(batch, item, space, found);
        }
    }

    fn locate_one(
        &self,
        batch: &Batch<'_>,
        item: usize,
        space: &mut [u16],
        found: &mut Vec<ErrorLocation>,
    ) {
        let shape = &self.shape;
        let field = &shape.field;
        let (sums, space) = space.split_at_mut(2 * shape.radius);
        let (locator, space) = space.split_at_mut(shape.radius + 1);

        let degree = field.degree() as usize;
        for index in 1..sums.len() {
            sums[index] = match index % 2 {
                1 => batch.bits(item, index / 2 * degree, degree),
                _ => field.mul(sums[index / 2], sums[index / 2]),
            };
        }
        let Some(weight) = error_locator(field, sums, locator, space) else {
            return;
        };
        let extension_wrong = shape.extended
            && usize::from(batch.bits(item, shape.power_sum_bits(), 1)) != weight % 2;
        let total = weight + usize::from(extension_wrong);
        if total > shape.radius {
            return;
        }

        let start = found.len();
        let mut report =
            |position| found.push(ErrorLocation::new(batch.labels[item], position as u16));
        self.search
            .run(shape, &mut locator[1..=weight], &mut report);
        if extension_wrong {
            report(shape.cyclic_length);
        }
        if found.len() - start != total {
            found.truncate(start);
        }
    }
}

/// Finds the shortest recurrence of `sums[1..]` and returns its length, if `locator` can hold it.
fn error_locator(
    field: &Field,
    sums: &[u16],
    locator: &mut [u16],
    space: &mut [u16],
) -> Option<usize> {
    let (mut previous, mut saved) = space.split_at_mut(locator.len());
    for polynomial in [&mut *locator, &mut *previous] {
        polynomial.fill(0);
        polynomial[0] = 1;
    }
    let (mut length, mut shift, mut previous_discrepancy) = (0, 1, 1);
    // In a binary code the discrepancy of every even step is zero.
    for step in (1..sums.len()).step_by(2) {
        let discrepancy =
            (0..=length).fold(0, |sum, i| sum ^ field.mul(locator[i], sums[step - i]));
        if discrepancy != 0 {
            saved.copy_from_slice(locator);
            let scale = field.div(discrepancy, previous_discrepancy);
            for (term, &old) in locator.iter_mut().skip(shift).zip(&*previous) {
                *term ^= field.mul(scale, old);
            }
            if 2 * length < step {
                length = step - length;
                if length >= locator.len() {
                    return None;
                }
                std::mem::swap(&mut previous, &mut saved);
                (shift, previous_discrepancy) = (0, discrepancy);
            }
        }
        shift += 2;
    }
    Some(length)
}
