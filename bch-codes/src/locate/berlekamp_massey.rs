//! The plain decoder, for any code: Berlekamp–Massey, then a Chien search.

use super::{Batch, ErrorLocation, Shape};
use crate::Field;

/// Up to this radius the working space is on the stack.
const STACK_RADIUS: usize = 32;

/// Room for the power sums and three polynomials.
const fn working_space(radius: usize) -> usize {
    2 * radius + 3 * (radius + 1)
}

pub(super) fn locate(shape: &Shape, batch: Batch<'_>, found: &mut Vec<ErrorLocation>) {
    let mut stack = [0; working_space(STACK_RADIUS)];
    let mut heap = Vec::new();
    let needed = working_space(shape.radius);
    let space = stack.get_mut(..needed).unwrap_or_else(|| {
        heap.resize(needed, 0);
        &mut heap
    });
    let (sums, space) = space.split_at_mut(2 * shape.radius);
    let (locator, space) = space.split_at_mut(shape.radius + 1);
    let field = &shape.field;

    for (item, &label) in batch.labels.iter().enumerate() {
        let bits = |offset: usize, count: usize| {
            let limb = |bit: usize| u64::from(batch.syndromes[bit / 32 * batch.stride + item]);
            let wide = limb(offset) | limb(offset + count - 1) << 32;
            (wide >> (offset % 32) & ((1 << count) - 1)) as u16
        };
        let degree = field.degree() as usize;
        for index in 1..2 * shape.radius {
            sums[index] = match index % 2 {
                1 => bits(index / 2 * degree, degree),
                _ => field.mul(sums[index / 2], sums[index / 2]),
            };
        }
        let Some(weight) = error_locator(field, sums, locator, space) else {
            continue;
        };
        let extension_wrong =
            shape.extended && usize::from(bits(shape.power_sum_bits(), 1)) != weight % 2;
        if weight + usize::from(extension_wrong) > shape.radius {
            continue;
        }

        let start = found.len();
        let mut report = |position| found.push(ErrorLocation::new(label, position as u16));
        chien_search(shape, &locator[..=weight], space, &mut report);
        if extension_wrong {
            report(shape.cyclic_length);
        }
        if found.len() - start != weight + usize::from(extension_wrong) {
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

/// Reports each position whose locator is the inverse of a root of `locator`.
fn chien_search(shape: &Shape, locator: &[u16], space: &mut [u16], mut report: impl FnMut(usize)) {
    let field = &shape.field;
    let period = field.period();
    // The logarithm of each nonzero term, and what one step adds to it.
    let (terms, _) = space.as_chunks_mut::<2>();
    let mut count = 0;
    for (exponent, &coefficient) in locator.iter().enumerate().skip(1) {
        if coefficient != 0 {
            terms[count] = [field.log_of(coefficient), period - exponent].map(|log| log as u16);
            count += 1;
        }
    }
    let mut missing = locator.len() - 1;
    for index in 0..shape.cyclic_length {
        if missing == 0 {
            break;
        }
        let mut sum = 1;
        for [log, step] in &mut terms[..count] {
            sum ^= field.power(usize::from(*log));
            let next = usize::from(*log) + usize::from(*step);
            *log = next.min(next.wrapping_sub(period)) as u16;
        }
        if sum == 0 {
            report(shape.mirror(index));
            missing -= 1;
        }
    }
}
