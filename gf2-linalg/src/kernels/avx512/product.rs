//! The product in tiles: one GFNI instruction multiplies eight pairs of them.

use std::arch::x86_64::*;

use super::registers::{
    ZERO, affine, as_bytes_mut, from_words, load, mirror, store, words_of, xor3,
};
use super::tiles::{Tiler, untile, with_width};
use crate::BitMatrix;
use crate::bits::add_words;
use crate::kernels::words::as_bytes;

/// Words along each side of a block of the right factor, which fits the first-level cache.
const BLOCK_WORDS: usize = 8;

/// Rows of the result that are summed in registers together: two groups of tiles.
const BAND: usize = 16;

#[target_feature(enable = "avx512vbmi,gfni")]
pub(in crate::kernels) fn add_product(left: &BitMatrix, right: &BitMatrix, out: &mut BitMatrix) {
    let (mut left_tiles, mut right_tiles) = (Vec::new(), Vec::new());
    for inner in (0..left.words_per_row()).step_by(BLOCK_WORDS) {
        let depth = (left.words_per_row() - inner).min(BLOCK_WORDS);
        with_width!(depth, pack_left(left, inner, depth, &mut left_tiles));
        for word in (0..right.words_per_row()).step_by(BLOCK_WORDS) {
            let width = right.words_per_row() - word;
            with_width!(
                width,
                pack_right(right, inner, depth, word, &mut right_tiles)
            );
            if words_of(&right_tiles).iter().any(|&tile| tile != 0) {
                with_width!(
                    width,
                    add_block(words_of(&left_tiles), &right_tiles, word, out)
                );
            }
        }
    }
}

/// For each group of eight rows, the tiles of `depth` words from `inner` on.
#[target_feature(enable = "avx512vbmi")]
fn pack_left<const N: usize>(
    left: &BitMatrix,
    inner: usize,
    depth: usize,
    packed: &mut Vec<__m512i>,
) {
    let tiler = Tiler::<N>::new(as_bytes(left.words()), 8 * left.words_per_row());
    packed.resize(left.rows().next_multiple_of(BAND) / 8 * depth, ZERO);
    for (group, packed) in packed.chunks_exact_mut(depth).enumerate() {
        for (word, tiles) in tiler.load(8 * group, inner).into_iter().enumerate() {
            if word < depth {
                packed[word] = tiles;
            }
        }
    }
}

/// For each group of eight rows, the tiles of `N` words from `word` on, as `affine` takes its
/// matrices: the last column in the first byte.
#[target_feature(enable = "avx512vbmi,gfni")]
fn pack_right<const N: usize>(
    right: &BitMatrix,
    inner: usize,
    depth: usize,
    word: usize,
    packed: &mut Vec<__m512i>,
) {
    let tiler = Tiler::<N>::new(as_bytes(right.words()), 8 * right.words_per_row());
    let last_column_first = from_words([0x0102_0408_1020_4080; 8]);
    packed.resize(8 * depth * N, ZERO);
    for (group, packed) in packed.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        *packed = tiler.load(64 * inner + 8 * group, word);
        for tiles in packed {
            *tiles = mirror(affine(last_column_first, *tiles));
        }
    }
}

/// Adds the product of the packed factors to `N` words of each row of `out`, from `word` on.
#[target_feature(enable = "avx512vbmi,gfni")]
fn add_block<const N: usize>(left: &[u64], right: &[__m512i], word: usize, out: &mut BitMatrix) {
    let right = right.as_chunks::<N>().0;
    let stride = out.words_per_row();
    for (left, out) in left
        .chunks_exact(2 * right.len())
        .zip(out.words_mut().chunks_mut(BAND * stride))
    {
        if stride > BLOCK_WORDS {
            // The rows are too far apart for the hardware to foresee, and may straddle two lines.
            for row in 0..BAND {
                let start = out.as_ptr().wrapping_add(row * stride + word);
                _mm_prefetch::<_MM_HINT_T1>(start.cast());
                _mm_prefetch::<_MM_HINT_T1>(start.wrapping_add(N - 1).cast());
            }
        }
        let (upper, lower) = left.split_at(right.len());
        let left = upper
            .as_chunks::<2>()
            .0
            .iter()
            .zip(lower.as_chunks::<2>().0);
        let mut sums = [[ZERO; N]; 2];
        for ((upper, lower), right) in left.zip(right.as_chunks::<2>().0) {
            for (sums, tiles) in sums.iter_mut().zip([upper, lower]) {
                let (first, second) = (
                    _mm512_set1_epi64(tiles[0] as i64),
                    _mm512_set1_epi64(tiles[1] as i64),
                );
                for (index, sum) in sums.iter_mut().enumerate() {
                    *sum = xor3(
                        *sum,
                        affine(first, right[0][index]),
                        affine(second, right[1][index]),
                    );
                }
            }
        }
        for (out, sums) in out.chunks_mut(8 * stride).zip(sums) {
            add_rows(untile(sums), out, stride, word);
        }
    }
}

/// Adds eight rows of `N` words to as many rows as `out` has, as far as those go.
#[inline]
#[target_feature(enable = "avx512bw")]
fn add_rows<const N: usize>(rows: [__m512i; N], out: &mut [u64], stride: usize, word: usize) {
    let fills_registers = stride == N || (N == 8 && word + N <= stride);
    if fills_registers && out.len() == 8 * stride {
        let out = as_bytes_mut(out);
        for (index, rows) in rows.into_iter().enumerate() {
            let start = 8 * (index * (8 / N) * stride + word);
            store(out, start, _mm512_xor_si512(load(out, start), rows));
        }
    } else {
        for (out, row) in out
            .chunks_mut(stride)
            .zip(words_of(&{ rows }).chunks_exact(N))
        {
            add_words(&mut out[word..], row);
        }
    }
}
