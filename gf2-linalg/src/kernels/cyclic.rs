//! Products modulo `x^size − 1`, around each instruction set's carry-less multiplication.

use std::ops::BitXor;

use crate::bits::low_mask;

/// The number of words in the widest register.
pub(crate) const LANES: usize = 8;

/// The same word of several polynomials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub(crate) [u64; LANES]);

impl Lanes {
    #[inline(always)]
    fn map(self, change: impl Fn(u64) -> u64) -> Self {
        Self(self.0.map(change))
    }
}

impl BitXor for Lanes {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] ^ other.0[lane]))
    }
}

/// A list of polynomials in each lane: its own `entries`, plus the `addends` that all lanes share.
#[derive(Clone, Copy)]
pub(crate) struct Factor<'a> {
    /// By word, then by polynomial.
    pub(crate) entries: &'a [Lanes],
    /// By polynomial, then by word.
    pub(crate) addends: &'a [u64],
}

/// Working space for the products of `terms` pairs of polynomials.
#[derive(Clone)]
pub(crate) struct Scratch {
    terms: usize,
    /// The two factors, by word and then by term.
    factors: Vec<[Lanes; 2]>,
    /// By word, the low and the high half of a running sum.
    running: Vec<[Lanes; 2]>,
}

impl Scratch {
    pub(crate) fn new(terms: usize, words: usize) -> Self {
        Self {
            terms,
            factors: vec![Default::default(); terms * words],
            running: vec![Default::default(); words],
        }
    }
}

/// Computes [`cyclic_dot`](super::cyclic_dot). `step` adds a product of words to an accumulator
/// that starts as `zero`, and `finish` returns the low and high halves of that.
///
/// As in Karatsuba's method, aᵢbⱼ + aⱼbᵢ = (aᵢ + aⱼ)(bᵢ + bⱼ) + aᵢbᵢ + aⱼbⱼ, which leaves one
/// product for each pair of words. The products aᵢbᵢ enter as running sums.
#[inline(always)]
pub(super) fn dot<A: Copy>(
    (factors, size): ([Factor<'_>; 2], usize),
    (scratch, out): (&mut Scratch, &mut [Lanes]),
    zero: A,
    step: impl Fn(&mut A, Lanes, Lanes),
    finish: impl Fn(&A) -> [Lanes; 2],
) {
    let words = size.div_ceil(64);
    let (terms, running, out) = (
        scratch.terms,
        &mut scratch.running[..words],
        &mut out[..words],
    );
    let length = terms.checked_mul(words).expect("the scratch space exists");
    let sums = &mut scratch.factors[..length];
    let factors = factors.map(|factor| (&factor.entries[..length], &factor.addends[..length]));

    let mut sum = zero;
    for (word, running) in running.iter_mut().enumerate() {
        for_each_term(
            terms,
            #[inline(always)]
            |term| {
                // SAFETY: `term < terms` and `word < words`, so each index is below `length`.
                unsafe {
                    let factor = |(entries, addends): (&[Lanes], &[u64])| {
                        let addend = *addends.get_unchecked(term * words + word);
                        entries
                            .get_unchecked(word * terms + term)
                            .map(|entry| entry ^ addend)
                    };
                    let pair = [factor(factors[0]), factor(factors[1])];
                    *sums.get_unchecked_mut(word * terms + term) = pair;
                    step(&mut sum, pair[0], pair[1]);
                }
            },
        );
        *running = finish(&sum);
    }

    let top_bits = size - 64 * (words - 1);
    let (mut carry, mut previous) = (Lanes::default(), Lanes::default());
    for position in 0..2 * words {
        let mut sum = zero;
        for word in (position + 1).saturating_sub(words)..position.div_ceil(2) {
            for_each_term(
                terms,
                #[inline(always)]
                |term| {
                    // SAFETY: as above, since the range keeps `position - word` below `words`.
                    let pair = |word: usize| unsafe { sums.get_unchecked(word * terms + term) };
                    let (one, other) = (pair(word), pair(position - word));
                    step(&mut sum, one[0] ^ other[0], one[1] ^ other[1]);
                },
            );
        }
        let diagonal = |half: usize| match position.checked_sub(words) {
            None => running[position][half],
            Some(before) => running[words - 1][half] ^ running[before][half],
        };
        let [low, high] = finish(&sum);
        let current = low ^ diagonal(0) ^ carry;
        if position < words {
            let mask = low_mask(size - 64 * position);
            out[position] = out[position] ^ current.map(|word| word & mask);
        } else {
            let below = previous.map(|word| word >> 1 >> (top_bits - 1));
            let wrapped = below ^ current.map(|word| word << (64 - top_bits));
            out[position - words] = out[position - words] ^ wrapped;
        }
        (carry, previous) = (high ^ diagonal(1), current);
    }
}

/// Two at a time, so that one three-way XOR can add both.
#[inline(always)]
fn for_each_term(terms: usize, mut visit: impl FnMut(usize)) {
    for pair in 0..terms / 2 {
        visit(2 * pair);
        visit(2 * pair + 1);
    }
    if terms % 2 == 1 {
        visit(terms - 1);
    }
}
