//! Kernels for [`InstructionSet::Avx2`](crate::InstructionSet::Avx2).

mod projection;
mod stream;

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::Range;

use super::{Factor, Lanes, Scratch, Weights, cyclic, recompile};
use crate::BitMatrix;

pub(super) use projection::{NibbleTables, prepare, project_bytes, project_rows};
pub(super) use stream::{append_stream, read_stream, write_stream};

recompile! {
    "avx2,bmi1,bmi2,popcnt";
    fn count_ones(words: &[u64]) -> usize;
    fn add_rotated(target: &mut [u64], source: &[u64], length: usize, shift: usize);
    fn set_columns(matrix: &mut BitMatrix, columns: Range<usize>, limbs: [&[u32]; 2]);
    fn add_product(left: &BitMatrix, right: &BitMatrix, out: &mut BitMatrix);
    fn add_vector_product(matrix: &BitMatrix, vector: &[u64], out: &mut [u64]);
    fn transpose(matrix: &BitMatrix, columns: Range<usize>, out: &mut BitMatrix);
    fn project_columns(weights: &Weights, matrix: &BitMatrix, out: &mut [u32]);
}

#[target_feature(enable = "avx2,pclmulqdq")]
pub(super) fn cyclic_dot(
    factors: [Factor<'_>; 2],
    size: usize,
    scratch: &mut Scratch,
    out: &mut [Lanes],
) {
    let step = |sums: &mut [__m128i; 8], left: Lanes, right: Lanes| {
        // SAFETY: both types are 128 bytes of plain integers.
        let [left, right] = unsafe { transmute::<[Lanes; 2], [[__m128i; 4]; 2]>([left, right]) };
        for pair in 0..4 {
            let (left, right) = (left[pair], right[pair]);
            sums[2 * pair] =
                _mm_xor_si128(sums[2 * pair], _mm_clmulepi64_si128::<0x00>(left, right));
            sums[2 * pair + 1] = _mm_xor_si128(
                sums[2 * pair + 1],
                _mm_clmulepi64_si128::<0x11>(left, right),
            );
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
        (factors, size),
        (scratch, out),
        [_mm_setzero_si128(); 8],
        step,
        finish,
    );
}
