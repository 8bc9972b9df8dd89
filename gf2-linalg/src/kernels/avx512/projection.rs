//! Projections in tiles: one GFNI instruction takes 64 bytes of input to a byte of output each.

use std::arch::x86_64::*;

use super::registers::{
    UNIT_BYTES, ZERO, add_limbs, affine, byte_indices, from_words, words_of, xor3,
};
use super::tiles::{Tiler, with_width, zip_bytes};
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
    with_width!(
        tiles.len(),
        add_rows(tiles, bytes, 8 * matrix.words_per_row(), out)
    );
}

#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
pub(in crate::kernels) fn project_bytes(
    weights: &Weights,
    bytes: &[u8],
    stride: usize,
    out: &mut [u32],
) {
    let tiles = &weight_tiles(weights).msb_first;
    with_width!(
        tiles.len(),
        add_rows(tiles, &bytes[8 * weights.words.start..], stride, out)
    );
}

#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
pub(in crate::kernels) fn project_columns(weights: &Weights, matrix: &BitMatrix, out: &mut [u32]) {
    // Transposing a tile by `affine` leaves its first row in the most significant bits.
    let tiles = &weight_tiles(weights).msb_first;
    let (words, stride) = (weights.rows_of(matrix), matrix.words_per_row());
    for (strip, out) in out.chunks_mut(512).enumerate() {
        with_width!(
            out.len().div_ceil(64),
            add_columns(tiles, words, stride, 8 * strip, out)
        );
    }
}

#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
fn add_rows<const N: usize>(weights: &[WeightTiles], bytes: &[u8], stride: usize, out: &mut [u32]) {
    let tiler = Tiler::<N>::new(bytes, stride);
    let add = |sums: &mut [__m512i; 4], tiles: [__m512i; N], weights: &[WeightTiles]| {
        for pair in 0..N.div_ceil(2) {
            let term = |word: usize, byte: usize| affine(tiles[word % N], weights[word][byte]);
            let (first, second) = (2 * pair, 2 * pair + 1);
            if second < weights.len().min(N) {
                for (byte, sum) in sums.iter_mut().enumerate() {
                    *sum = xor3(*sum, term(first, byte), term(second, byte));
                }
            } else if first < weights.len() {
                for (byte, sum) in sums.iter_mut().enumerate() {
                    *sum = _mm512_xor_si512(*sum, term(first, byte));
                }
            }
        }
    };
    for (group, out) in out.chunks_mut(8).enumerate() {
        let mut sums = [ZERO; 4];
        for (strip, weights) in weights.chunks(N).enumerate() {
            add(&mut sums, tiler.load(8 * group, N * strip), weights);
        }
        add_limbs(out, sum_words(sums));
    }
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

/// Takes up to `N` words of each row, from `word` on.
#[target_feature(enable = "avx512vbmi,avx512vl,gfni")]
fn add_columns<const N: usize>(
    weights: &[WeightTiles],
    words: &[u64],
    stride: usize,
    word: usize,
    out: &mut [u32],
) {
    let tiler = Tiler::<N>::new(as_bytes(words), 8 * stride);
    let mut sums = [[ZERO; 4]; N];
    for row in (0..words.len() / stride).step_by(16) {
        let (upper, lower) = (tiler.load(row, word), tiler.load(row + 8, word));
        let matrices = &words_of(&weights[row / 64])[row % 64 / 16 * 2..];
        let term =
            |columns, index: usize| affine(columns, _mm512_set1_epi64(matrices[index] as i64));
        for index in 0..N {
            if 64 * index < out.len() {
                let (upper, lower) = (
                    affine(UNIT_BYTES, upper[index]),
                    affine(UNIT_BYTES, lower[index]),
                );
                for (byte, sum) in sums[index].iter_mut().enumerate() {
                    *sum = xor3(*sum, term(upper, 8 * byte), term(lower, 8 * byte + 1));
                }
            }
        }
    }
    for (out, sums) in out.chunks_mut(64).zip(&sums) {
        for (out, limbs) in out.chunks_mut(16).zip(zip_bytes(*sums)) {
            add_limbs(out, limbs);
        }
    }
}
