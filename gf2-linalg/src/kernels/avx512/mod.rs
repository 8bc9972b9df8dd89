//! Kernels for [`InstructionSet::Avx512`](crate::InstructionSet::Avx512).

mod product;
mod projection;
mod registers;
mod stream;
mod tiles;
mod transpose;

use std::arch::x86_64::*;

use super::{Lanes, cyclic, recompile};
use crate::BitMatrix;
use registers::{from_words, to_words};

pub(super) use product::add_product;
pub(super) use projection::{WeightTiles, prepare, project_bytes, project_columns, project_rows};
pub(super) use stream::{read_stream, write_stream};
pub(super) use transpose::transpose;

recompile! {
    "avx512vpopcntdq,bmi1,bmi2,popcnt";
    fn count_ones(words: &[u64]) -> usize;
    fn add_vector_product(matrix: &BitMatrix, vector: &[u64], out: &mut [u64]);
}

#[target_feature(enable = "avx512f,vpclmulqdq")]
pub(super) fn cyclic_dot(
    entries: &[Lanes],
    factors: &[u64],
    size: usize,
    add: impl FnMut(usize, Lanes),
) {
    let step = |[even, odd]: &mut [__m512i; 2], entry: &Lanes, factor: u64| {
        let (entry, factor) = (from_words(entry.0), _mm512_set1_epi64(factor as i64));
        *even = _mm512_xor_si512(*even, _mm512_clmulepi64_epi128::<0>(entry, factor));
        *odd = _mm512_xor_si512(*odd, _mm512_clmulepi64_epi128::<1>(entry, factor));
    };
    let finish = |&[even, odd]: &[__m512i; 2]| {
        [
            to_words(_mm512_unpacklo_epi64(even, odd)),
            to_words(_mm512_unpackhi_epi64(even, odd)),
        ]
    };
    cyclic::dot(
        (entries, factors, size),
        [_mm512_setzero_si512(); 2],
        step,
        finish,
        add,
    );
}
