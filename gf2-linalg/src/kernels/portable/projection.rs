//! Rows are projected by looking up each byte; columns, by adding up sums of four rows.

use super::transpose::transpose_squares;
use super::{CHUNK_WORDS, Chunk, fill_sums};
use crate::BitMatrix;
use crate::kernels::weights::{Tables, Weights, inputs_of};
use crate::kernels::words::load_padded;

/// The outputs for each value of each byte of a word.
pub(in crate::kernels) type ByteTables = [[u32; 256]; 8];

pub(in crate::kernels) fn prepare(weights: &Weights) {
    byte_tables(weights);
    transposed_weights(weights);
}

fn byte_tables(weights: &Weights) -> &Tables<ByteTables> {
    weights.bytes.get_or_init(|| {
        weights.tables(|bytes| {
            let mut tables = [[0; 256]; 8];
            for (table, rows) in tables.iter_mut().zip(bytes) {
                fill_sums(table, |bit| rows[bit]);
            }
            tables
        })
    })
}

/// For each word of the input, the bits that feed each output.
pub(in crate::kernels) fn transposed_weights(weights: &Weights) -> &[[u64; 32]] {
    let transpose = |rows: &[u32; 64]| std::array::from_fn(|output| inputs_of(rows, output));
    weights
        .transposed
        .get_or_init(|| weights.rows.iter().map(transpose).collect())
}

pub(in crate::kernels) fn project_rows(weights: &Weights, matrix: &BitMatrix, out: &mut [u32]) {
    let (words, stride) = (
        &matrix.words()[weights.words.start..],
        matrix.words_per_row(),
    );
    look_up(&byte_tables(weights).lsb_first, out, |row, word| {
        words[row * stride + word]
    });
}

pub(in crate::kernels) fn project_bytes(
    weights: &Weights,
    bytes: &[u8],
    stride: usize,
    out: &mut [u32],
) {
    let bytes = &bytes[8 * weights.words.start..];
    look_up(&byte_tables(weights).msb_first, out, |row, word| {
        u64::from_le_bytes(load_padded(bytes, row * stride + 8 * word))
    });
}

/// Goes down a word at a time, since the tables of a whole row overflow the first-level cache.
#[inline(always)]
fn look_up(tables: &[ByteTables], out: &mut [u32], word_at: impl Fn(usize, usize) -> u64) {
    const BAND: usize = 512;
    for (band, out) in out.chunks_mut(BAND).enumerate() {
        for (word, tables) in tables.iter().enumerate() {
            for (row, out) in out.iter_mut().enumerate() {
                let bytes = word_at(BAND * band + row, word).to_le_bytes();
                *out = (0..8).fold(*out, |sum, index| {
                    sum ^ tables[index][usize::from(bytes[index])]
                });
            }
        }
    }
}

#[inline(always)]
pub(in crate::kernels) fn project_columns(weights: &Weights, matrix: &BitMatrix, out: &mut [u32]) {
    let (words, stride) = (weights.rows_of(matrix), matrix.words_per_row());
    let selectors = transposed_weights(weights);
    let mut tables = [[Chunk::ZERO; 16]; 4];
    for (chunk, out) in out.chunks_mut(64 * CHUNK_WORDS).enumerate() {
        let mut sums = [Chunk::ZERO; 64];
        for first in (0..words.len() / stride).step_by(16) {
            for (nibble, table) in tables.iter_mut().enumerate() {
                let start = (first + 4 * nibble) * stride + CHUNK_WORDS * chunk;
                fill_sums(table, |bit| Chunk::load(words, start + bit * stride));
            }
            for (sum, selector) in sums.iter_mut().zip(&selectors[first / 64]) {
                let selector = (selector >> (first % 64)) as usize;
                let entry = |nibble: usize| tables[nibble][selector >> (4 * nibble) & 15];
                *sum ^= entry(0) ^ entry(1) ^ entry(2) ^ entry(3);
            }
        }
        transpose_squares(&mut sums);
        for (lane, out) in out.chunks_mut(64).enumerate() {
            for (out, sum) in out.iter_mut().zip(&sums) {
                *out ^= sum.0[lane] as u32;
            }
        }
    }
}
