//! Kernels for [`InstructionSet::Avx2`](crate::InstructionSet::Avx2).

mod projection;

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::Range;

use super::{Lanes, Weights, cyclic, recompile};
use crate::BitMatrix;

pub(super) use projection::{NibbleTables, prepare, project_bytes, project_rows};

recompile! {
    "avx2,bmi1,bmi2,popcnt";
    fn count_ones(words: &[u64]) -> usize;
    fn add_product(left: &BitMatrix, right: &BitMatrix, out: &mut BitMatrix);
    fn add_vector_product(matrix: &BitMatrix, vector: &[u64], out: &mut [u64]);
    fn transpose(matrix: &BitMatrix, columns: Range<usize>, out: &mut BitMatrix);
    fn read_stream(matrix: &mut BitMatrix, columns: Range<usize>, bytes: &[u8], offset: usize);
    fn write_stream(matrix: &BitMatrix, columns: Range<usize>, bytes: &mut [u8], offset: usize);
    fn project_columns(weights: &Weights, matrix: &BitMatrix, out: &mut [u32]);
}

#[target_feature(enable = "avx2,pclmulqdq")]
pub(super) fn cyclic_dot(
    entries: &[Lanes],
    factors: &[u64],
    size: usize,
    add: impl FnMut(usize, Lanes),
) {
    let step = |sums: &mut [__m128i; 8], entry: &Lanes, factor: u64| {
        // SAFETY: both types are 64 bytes of plain integers.
        let pairs = unsafe { transmute::<Lanes, [__m128i; 4]>(*entry) };
        let factor = _mm_cvtsi64_si128(factor as i64);
        for (sums, pair) in sums.chunks_exact_mut(2).zip(pairs) {
            sums[0] = _mm_xor_si128(sums[0], _mm_clmulepi64_si128::<0>(pair, factor));
            sums[1] = _mm_xor_si128(sums[1], _mm_clmulepi64_si128::<1>(pair, factor));
        }
    };
    let finish = |sums: &[__m128i; 8]| {
        let mut halves = [_mm_setzero_si128(); 8];
        for pair in 0..4 {
            halves[pair] = _mm_unpacklo_epi64(sums[2 * pair], sums[2 * pair + 1]);
            halves[4 + pair] = _mm_unpackhi_epi64(sums[2 * pair], sums[2 * pair + 1]);
        }
        // SAFETY: both types are 128 bytes of plain integers.
        unsafe { transmute::<[__m128i; 8], [Lanes; 2]>(halves) }
    };
    cyclic::dot(
        (entries, factors, size),
        [_mm_setzero_si128(); 8],
        step,
        finish,
        add,
    );
}
