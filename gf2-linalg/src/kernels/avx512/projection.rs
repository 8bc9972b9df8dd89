//! Projections in tiles: one GFNI instruction takes 64 bytes of input to a byte of output each.

use std::arch::x86_64::*;

use super::registers::{
    UNIT_BYTES, ZERO, add_limbs, affine, byte_indices, from_words, words_of, xor3,
};
use super::tiles::{Tiler, with_words, zip_bytes};
use crate::BitMatrix;
use crate::kernels::weights::{Tables, Weights, inputs_of};
use crate::kernels::words::as_bytes;

/// For each byte of the limb, the matrices that `affine` applies to the eight bytes of a word.
pub(in crate::kernels) type WeightTiles = [__m512i; 4];

#[target_feature(enable = "avx512f")]
pub(in crate::kernels) fn prepare(weights: &Weights) {
    weight_tiles(weights);
}

#[inline]
fn weight_tiles(weights: &Weights) -> &Tables<WeightTiles> {
    let matrix = |rows: &[u32; 8], byte: usize| {
        (8 * byte..8 * byte + 8).fold(0, |matrix, output| matrix << 8 | inputs_of(rows, output))
    };
    weights.tiles.get_or_init(|| {
        weights.tables(|bytes| {
            std::array::from_fn(|byte| {
                from_words(std::array::from_fn(|index| matrix(&bytes[index], byte)))
            })
        })
    })
}

#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
pub(in crate::kernels) fn project_rows(weights: &Weights, matrix: &BitMatrix, out: &mut [u32]) {
    let tiles = &weight_tiles(weights).lsb_first;
    let bytes = as_bytes(&matrix.words()[weights.words.start..]);
    add_rows(tiles, bytes, 8 * matrix.words_per_row(), out);
}

#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
pub(in crate::kernels) fn project_bytes(
    weights: &Weights,
    bytes: &[u8],
    stride: usize,
    out: &mut [u32],
) {
    let tiles = &weight_tiles(weights).msb_first;
    add_rows(tiles, &bytes[8 * weights.words.start..], stride, out);
}

#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
pub(in crate::kernels) fn project_columns(weights: &Weights, matrix: &BitMatrix, out: &mut [u32]) {
    // Transposing a tile by `affine` leaves its first row in the most significant bits.
    let tiles = &weight_tiles(weights).msb_first;
    let (words, stride) = (weights.rows_of(matrix), matrix.words_per_row());
    // The sums of a wider strip would not fit the registers.
    for (strip, out) in out.chunks_mut(256).enumerate() {
        with_words!(out.len().div_ceil(64), add_columns(tiles, words, stride, 4 * strip, out), 1 1, 2 2, 4 3, 4 4);
    }
}

/// `weights` is not empty.
#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
fn add_rows(weights: &[WeightTiles], bytes: &[u8], stride: usize, out: &mut [u32]) {
    let (strips, last) = weights.split_at((weights.len() - 1) / 8 * 8);
    with_words!(
        last.len(),
        add_strips(strips.as_chunks().0, last, bytes, stride, out)
    );
}

/// Takes whole strips of eight words, and then the `WORDS` of the last.
#[inline(never)]
#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
fn add_strips<const N: usize, const WORDS: usize>(
    strips: &[[WeightTiles; 8]],
    last: &[WeightTiles],
    bytes: &[u8],
    stride: usize,
    out: &mut [u32],
) {
    let (wide, narrow) = (
        Tiler::<8>::new(bytes, stride),
        Tiler::<N>::new(bytes, stride),
    );
    let last = &last.as_chunks::<WORDS>().0[0];
    let sums_of = |row: usize| {
        let mut sums = sum_tiles(narrow.load(row, 8 * strips.len()), last);
        for (strip, weights) in strips.iter().enumerate() {
            let terms = sum_tiles(wide.load(row, 8 * strip), weights);
            sums = std::array::from_fn(|byte| _mm512_xor_si512(sums[byte], terms[byte]));
        }
        sum_words(sums)
    };
    for (group, out) in out.chunks_mut(8).enumerate() {
        add_limbs(out, sums_of(8 * group));
    }
}

#[inline]
#[target_feature(enable = "avx512f,gfni")]
fn sum_tiles<const N: usize, const WORDS: usize>(
    tiles: [__m512i; N],
    weights: &[WeightTiles; WORDS],
) -> [__m512i; 4] {
    let mut sums = [ZERO; 4];
    for (byte, sum) in sums.iter_mut().enumerate() {
        let term = |word: usize| affine(tiles[word], weights[word][byte]);
        *sum = term(0);
        for pair in 0..(WORDS - 1) / 2 {
            *sum = xor3(*sum, term(2 * pair + 1), term(2 * pair + 2));
        }
        if WORDS.is_multiple_of(2) {
            *sum = _mm512_xor_si512(*sum, term(WORDS - 1));
        }
    }
    sums
}

/// Adds up the eight words of each register. Byte `r` of the four totals makes limb `r`.
#[inline]
#[target_feature(enable = "avx512vbmi")]
fn sum_words([a, b, c, d]: [__m512i; 4]) -> __m512i {
    let ab = _mm512_xor_si512(_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b));
    let cd = _mm512_xor_si512(_mm512_unpacklo_epi64(c, d), _mm512_unpackhi_epi64(c, d));
    let halves = _mm512_xor_si512(
        _mm512_shuffle_i64x2::<0x44>(ab, cd),
        _mm512_shuffle_i64x2::<0xee>(ab, cd),
    );
    let totals = _mm512_xor_si512(halves, _mm512_shuffle_i64x2::<0xb1>(halves, halves));
    _mm512_permutexvar_epi8(
        byte_indices!(|index| [0, 8, 32, 40][index % 4] + index / 4 % 8),
        totals,
    )
}

/// Takes `WORDS` words of each row, from `word` on.
#[inline(never)]
#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
fn add_columns<const N: usize, const WORDS: usize>(
    weights: &[WeightTiles],
    words: &[u64],
    stride: usize,
    word: usize,
    out: &mut [u32],
) {
    let tiler = Tiler::<N>::new(as_bytes(words), 8 * stride);
    let mut sums = [[ZERO; 4]; WORDS];
    for row in (0..words.len() / stride).step_by(16) {
        let (upper, lower) = (tiler.load(row, word), tiler.load(row + 8, word));
        let matrices = &words_of(&weights[row / 64])[row % 64 / 16 * 2..];
        let term =
            |columns, index: usize| affine(columns, _mm512_set1_epi64(matrices[index] as i64));
        for (index, sums) in sums.iter_mut().enumerate() {
            let (upper, lower) = (
                affine(UNIT_BYTES, upper[index]),
                affine(UNIT_BYTES, lower[index]),
            );
            for (byte, sum) in sums.iter_mut().enumerate() {
                *sum = xor3(*sum, term(upper, 8 * byte), term(lower, 8 * byte + 1));
            }
        }
    }
    for (out, sums) in out.chunks_mut(64).zip(sums) {
        let limbs = zip_bytes(sums);
        match out.as_chunks_mut::<16>() {
            (whole @ [_, _, _, _], _) => whole
                .iter_mut()
                .zip(limbs)
                .for_each(|(out, limbs)| add_limbs(out, limbs)),
            _ => out
                .chunks_mut(16)
                .zip(limbs)
                .for_each(|(out, limbs)| add_limbs(out, limbs)),
        }
    }
}
