//! Products by the method of the Four Russians.

use super::fill_sums;
use crate::BitMatrix;
use crate::bits::{add_words, low_mask, ones};
use crate::kernels::words::Words;

/// With fewer rows than this, tables cost more than they save.
const MIN_ROWS_FOR_TABLES: usize = 64;

#[repr(align(64))]
struct CacheAligned<T>(T);

#[inline(always)]
pub(in crate::kernels) fn add_product(left: &BitMatrix, right: &BitMatrix, out: &mut BitMatrix) {
    if left.rows() < MIN_ROWS_FOR_TABLES {
        for (row, out) in left.iter_rows().zip(out.iter_rows_mut()) {
            add_vector_product(right, row, out);
        }
    } else if right.words_per_row() <= 4 {
        add_by_tables::<4>(left, right, out);
    } else {
        add_by_tables::<8>(left, right, out);
    }
}

/// Works on strips of `N` words of `right` and `out`.
#[inline(always)]
fn add_by_tables<const N: usize>(left: &BitMatrix, right: &BitMatrix, out: &mut BitMatrix) {
    let rows = left.rows();
    // Each pass takes 32 columns of `left` through four tables.
    let mut selectors = vec![[0_u8; 4]; 2 * left.words_per_row() * rows];
    for word in 0..left.words_per_row() {
        let (low, high) = selectors[2 * word * rows..].split_at_mut(rows);
        for ((row, low), high) in left.iter_rows().zip(low).zip(high) {
            (*low, *high) = (
                (row[word] as u32).to_le_bytes(),
                ((row[word] >> 32) as u32).to_le_bytes(),
            );
        }
    }
    let tables = &mut CacheAligned([[Words::<N>::ZERO; 256]; 4]).0;
    let mut sums = vec![Words::<N>::ZERO; rows];
    let stride = right.words_per_row();
    for start in (0..stride).step_by(N) {
        let strip = start..stride.min(start + N);
        if right
            .iter_rows()
            .flat_map(|row| &row[strip.clone()])
            .all(|&word| word == 0)
        {
            continue;
        }
        for (pass, selectors) in selectors
            .chunks(rows)
            .take(right.rows().div_ceil(32))
            .enumerate()
        {
            for (byte, table) in tables.iter_mut().enumerate() {
                let first = 32 * pass + 8 * byte;
                fill_sums(table, |bit| {
                    Words::<N>::load(right.words(), (first + bit) * stride + start)
                });
            }
            for (sum, selector) in sums.iter_mut().zip(selectors) {
                let entry = |byte: usize| tables[byte][usize::from(selector[byte])];
                *sum ^= entry(0) ^ entry(1) ^ entry(2) ^ entry(3);
            }
        }
        for (row, sum) in out.iter_rows_mut().zip(&mut sums) {
            add_words(&mut row[start..], &sum.0);
            *sum = Words::<N>::ZERO;
        }
    }
}

#[inline(always)]
pub(in crate::kernels) fn add_vector_product(matrix: &BitMatrix, vector: &[u64], out: &mut [u64]) {
    match out.len() {
        ..=4 => add_selected_rows::<4>(matrix, vector, out),
        5..=8 => add_selected_rows::<8>(matrix, vector, out),
        _ => add_selected_rows::<16>(matrix, vector, out),
    }
}

#[inline(always)]
fn add_selected_rows<const N: usize>(matrix: &BitMatrix, vector: &[u64], out: &mut [u64]) {
    let stride = matrix.words_per_row();
    for (chunk, out) in out.chunks_mut(N).enumerate() {
        let mut sum = Words::<N>::ZERO;
        for (index, &word) in vector.iter().enumerate() {
            for bit in ones(word & low_mask(matrix.rows() - 64 * index)) {
                sum ^= Words::load(matrix.words(), (64 * index + bit) * stride + N * chunk);
            }
        }
        // A copy, so that the sum needs no address and stays in registers.
        add_words(out, &{ sum }.0);
    }
}
