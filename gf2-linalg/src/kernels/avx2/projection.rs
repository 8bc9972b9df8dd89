//! Projects 32 rows at a time: a register takes the same byte of each, and `pshufb` looks up its
//! nibbles.

use std::arch::x86_64::*;
use std::mem::transmute;

use crate::BitMatrix;
use crate::kernels::portable::{fill_sums, transposed_weights};
use crate::kernels::weights::{Tables, Weights};
use crate::kernels::words::{as_bytes, load_padded};

/// By byte of a word, nibble of that byte, byte of the limb, and value of the nibble.
pub(in crate::kernels) type NibbleTables = [[[[u8; 16]; 4]; 2]; 8];

#[target_feature(enable = "avx2")]
pub(in crate::kernels) fn prepare(weights: &Weights) {
    nibble_tables(weights);
    transposed_weights(weights);
}

fn nibble_tables(weights: &Weights) -> &Tables<NibbleTables> {
    weights.nibbles.get_or_init(|| {
        weights.tables(|bytes| {
            let mut tables = NibbleTables::default();
            for (tables, rows) in tables
                .as_flattened_mut()
                .iter_mut()
                .zip(bytes.as_flattened().chunks(4))
            {
                for (byte, table) in tables.iter_mut().enumerate() {
                    fill_sums(table, |bit| rows[bit].to_le_bytes()[byte]);
                }
            }
            tables
        })
    })
}

#[target_feature(enable = "avx2")]
pub(in crate::kernels) fn project_rows(weights: &Weights, matrix: &BitMatrix, out: &mut [u32]) {
    let bytes = as_bytes(&matrix.words()[weights.words.start..]);
    project(
        &nibble_tables(weights).lsb_first,
        bytes,
        8 * matrix.words_per_row(),
        out,
    );
}

#[target_feature(enable = "avx2")]
pub(in crate::kernels) fn project_bytes(
    weights: &Weights,
    bytes: &[u8],
    stride: usize,
    out: &mut [u32],
) {
    project(
        &nibble_tables(weights).msb_first,
        &bytes[8 * weights.words.start..],
        stride,
        out,
    );
}

#[target_feature(enable = "avx2")]
fn project(tables: &[NibbleTables], bytes: &[u8], stride: usize, out: &mut [u32]) {
    let nibble_mask = _mm256_set1_epi8(15);
    for (band, out) in out.chunks_mut(32).enumerate() {
        let mut sums = [_mm256_setzero_si256(); 4];
        for (pair, tables) in tables.chunks(2).enumerate() {
            let mut rows = [_mm256_setzero_si256(); 16];
            let first = 32 * band * stride + 16 * pair;
            // Rows past the last are not wanted; repeating the first spares padding them.
            let load = |row: usize| {
                vector(load_padded(
                    bytes,
                    first + if row < out.len() { row * stride } else { 0 },
                ))
            };
            for (row, both) in rows.iter_mut().enumerate() {
                *both = _mm256_set_m128i(load(row + 16), load(row));
            }
            let columns = interleave(interleave(interleave(interleave(rows))));
            for (&column, tables) in columns.iter().zip(tables.as_flattened()) {
                for (nibbles, tables) in [column, _mm256_srli_epi16::<4>(column)]
                    .into_iter()
                    .zip(tables)
                {
                    let nibbles = _mm256_and_si256(nibbles, nibble_mask);
                    for (sum, &table) in sums.iter_mut().zip(tables) {
                        let table = _mm256_broadcastsi128_si256(vector(table));
                        *sum = _mm256_xor_si256(*sum, _mm256_shuffle_epi8(table, nibbles));
                    }
                }
            }
        }
        let [a, b, c, d] = interleave(interleave(sums));
        let ordered = [
            _mm256_permute2x128_si256::<0x20>(a, b),
            _mm256_permute2x128_si256::<0x20>(c, d),
            _mm256_permute2x128_si256::<0x31>(a, b),
            _mm256_permute2x128_si256::<0x31>(c, d),
        ];
        // SAFETY: both types are 128 bytes of plain integers.
        let limbs = unsafe { transmute::<[__m256i; 4], [u32; 32]>(ordered) };
        match out.first_chunk_mut::<32>() {
            Some(out) => *out = std::array::from_fn(|row| out[row] ^ limbs[row]),
            None => out
                .iter_mut()
                .zip(&limbs)
                .for_each(|(out, limb)| *out ^= limb),
        }
    }
}

/// A perfect shuffle of the bytes in each 128-bit half; `log2(N)` of them make a transpose.
#[inline]
#[target_feature(enable = "avx2")]
fn interleave<const N: usize>(vectors: [__m256i; N]) -> [__m256i; N] {
    let mut out = vectors;
    for index in 0..N / 2 {
        out[2 * index] = _mm256_unpacklo_epi8(vectors[index], vectors[index + N / 2]);
        out[2 * index + 1] = _mm256_unpackhi_epi8(vectors[index], vectors[index + N / 2]);
    }
    out
}

#[inline(always)]
fn vector(bytes: [u8; 16]) -> __m128i {
    // SAFETY: both types are 16 bytes of plain integers.
    unsafe { transmute(bytes) }
}
