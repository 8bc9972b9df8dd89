//! Products modulo `x^size − 1`, around each instruction set's carry-less multiplication.

use super::Lanes;
use crate::bits::low_mask;

/// Computes [`cyclic_dot`](super::cyclic_dot) one word of the sum at a time, so it needs no scratch
/// space. `step` adds a product of words to an accumulator that starts as `zero`, and `finish`
/// returns the low and high halves of that.
#[inline(always)]
pub(super) fn dot<A: Copy>(
    (entries, factors, size): (&[Lanes], &[u64], usize),
    zero: A,
    step: impl Fn(&mut A, &Lanes, u64),
    finish: impl Fn(&A) -> [Lanes; 2],
    mut add: impl FnMut(usize, Lanes),
) {
    let words = size.div_ceil(64);
    let terms = entries.len().min(factors.len()) / words;
    let top_bits = size - 64 * (words - 1);
    let (mut carry, mut previous) = (Lanes::ZERO, Lanes::ZERO);
    for position in 0..2 * words {
        let mut sum = zero;
        let mut multiply = |term: usize, word: usize| {
            // SAFETY: `term < terms`, and the range below keeps both `word` and `position - word`
            // in `0..words`, so the indices are below `terms * words`, which neither length is.
            let (entry, factor) = unsafe {
                (
                    entries.get_unchecked(term * words + word),
                    factors.get_unchecked(term * words + position - word),
                )
            };
            step(&mut sum, entry, *factor);
        };
        let diagonal = (position + 1).saturating_sub(words)..words.min(position + 1);
        if terms == 1 {
            for word in diagonal {
                multiply(0, word);
            }
        } else {
            for word in diagonal {
                // Two at a time, so that one three-way XOR can add both.
                for pair in 0..terms / 2 {
                    multiply(2 * pair, word);
                    multiply(2 * pair + 1, word);
                }
                if terms % 2 == 1 {
                    multiply(terms - 1, word);
                }
            }
        }
        let [low, high] = finish(&sum);
        let current = low ^ carry;
        if position < words {
            let mask = low_mask(size - 64 * position);
            add(position, current.map(|word| word & mask));
        } else {
            let below = previous.map(|word| word >> 1 >> (top_bits - 1));
            add(
                position - words,
                below ^ current.map(|word| word << (64 - top_bits)),
            );
        }
        (carry, previous) = (high, current);
    }
}
