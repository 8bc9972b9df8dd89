//! Kernels for [`InstructionSet::Avx512`](crate::InstructionSet::Avx512).

mod columns;
mod product;
mod projection;
mod registers;
mod rotation;
mod stream;
mod tiles;
mod transpose;

use std::arch::x86_64::*;

use super::{Factor, Lanes, Scratch, cyclic, recompile};
use crate::BitMatrix;
use registers::{from_words, to_words};

pub(super) use columns::set_columns;
pub(super) use product::add_product;
pub(super) use projection::{WeightTiles, prepare, project_bytes, project_columns, project_rows};
pub(super) use rotation::add_rotated;
pub(super) use stream::{append_stream, read_stream, write_stream};
pub(super) use transpose::transpose;

recompile! {
    "avx512vpopcntdq,bmi1,bmi2,popcnt";
    fn count_ones(words: &[u64]) -> usize;

    fn add_vector_product(matrix: &BitMatrix, vector: &[u64], out: &mut [u64]);
}

#[target_feature(enable = "avx512f,vpclmulqdq")]
pub(super) fn cyclic_dot(
    factors: [Factor<'_>; 2],
    size: usize,
    scratch: &mut Scratch,
    out: &mut [Lanes],
) {
    let step = |[even, odd]: &mut [__m512i; 2], left: Lanes, right: Lanes| {
        let (left, right) = (from_words(left.0), from_words(right.0));
        *even = _mm512_xor_si512(*even, _mm512_clmulepi64_epi128::<0x00>(left, right));
        *odd = _mm512_xor_si512(*odd, _mm512_clmulepi64_epi128::<0x11>(left, right));
    };
    let finish = |&[even, odd]: &[__m512i; 2]| {
        [
            to_words(_mm512_unpacklo_epi64(even, odd)),
            to_words(_mm512_unpackhi_epi64(even, odd)),
        ]
    };
    cyclic::dot(
        (factors, size),
        (scratch, out),
        [_mm512_setzero_si512(); 2],
        step,
        finish,
    );
}
