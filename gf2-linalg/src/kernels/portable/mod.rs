//! Kernels in safe Rust, for any target.

mod product;
mod projection;
mod stream;
mod transpose;

use super::words::{Words, end_iteration};
use super::{Lanes, cyclic};
use crate::bits::ones;

pub(super) use product::{add_product, add_vector_product};
#[cfg(target_arch = "x86_64")]
pub(super) use projection::transposed_weights;
pub(super) use projection::{ByteTables, prepare, project_bytes, project_columns, project_rows};
pub(super) use stream::{read_stream, write_stream};
pub(super) use transpose::transpose;

const CHUNK_WORDS: usize = 4;

/// The piece of a row that is worked on at once.
type Chunk = Words<CHUNK_WORDS>;

#[inline(always)]
pub(super) fn count_ones(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// Entries are summed apart for each bit of the factors, and shifted only at the end.
pub(super) fn cyclic_dot(
    entries: &[Lanes],
    factors: &[u64],
    size: usize,
    add: impl FnMut(usize, Lanes),
) {
    let step = |sums: &mut [Lanes; 64], entry: &Lanes, factor| {
        ones(factor).for_each(|bit| sums[bit] ^= *entry);
    };
    let finish = |sums: &[Lanes; 64]| {
        let (mut low, mut high) = (sums[0], Lanes::ZERO);
        for (bit, sum) in sums.iter().enumerate().skip(1) {
            low ^= sum.map(|word| word << bit);
            high ^= sum.map(|word| word >> (64 - bit));
        }
        [low, high]
    };
    cyclic::dot(
        (entries, factors, size),
        [Lanes::ZERO; 64],
        step,
        finish,
        add,
    );
}

/// Fills a table of the Four Russians: entry `i` is the sum of `term(b)` over the bits `b` of `i`.
/// Entry 0 must be zero already.
#[inline(always)]
pub(super) fn fill_sums<T, const N: usize>(table: &mut [T; N], term: impl Fn(usize) -> T)
where
    T: Copy + std::ops::BitXor<Output = T>,
{
    for bit in 0..N.ilog2() as usize {
        let term = term(bit);
        let (known, next) = table.split_at_mut(1 << bit);
        for (next, known) in next.iter_mut().zip(known) {
            *next = *known ^ term;
            end_iteration();
        }
    }
}
