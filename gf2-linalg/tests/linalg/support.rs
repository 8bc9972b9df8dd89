use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use gf2_linalg::{BitMatrix, InstructionSet};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng as _, SeedableRng};
pub(crate) use rand_xoshiro::Xoshiro256PlusPlus as Random;

pub(crate) fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub(crate) fn random() -> impl Strategy<Value = Random> {
    any::<u64>().no_shrink().prop_map(Random::seed_from_u64)
}

/// Lengths that favour the edges of bytes, words and registers.
pub(crate) fn side() -> impl Strategy<Value = usize> {
    prop_oneof![
        0..20_usize,
        0..300_usize,
        300..700_usize,
        (1..10_usize, 0..3_usize).prop_map(|(words, step)| 64 * words + step - 1),
    ]
}

/// Runs `check` once for each set. The choice is process-wide, so tests take turns.
pub(crate) fn on_every_set(mut check: impl FnMut(InstructionSet)) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    for set in InstructionSet::supported() {
        set.force().unwrap();
        check(set);
    }
}

pub(crate) fn matrix(rows: usize, columns: usize, random: &mut Random) -> BitMatrix {
    BitMatrix::from_fn(rows, columns, |_, _| random.random())
}

/// Part of `0..len`; half the time it starts at zero, and half the time it runs to the end.
pub(crate) fn part(len: usize, random: &mut Random) -> Range<usize> {
    let start = if random.random() {
        0
    } else {
        random.random_range(0..=len)
    };
    start..if random.random() {
        len
    } else {
        random.random_range(start..=len)
    }
}

pub(crate) fn plain_transpose(matrix: &BitMatrix) -> BitMatrix {
    BitMatrix::from_fn(matrix.columns(), matrix.rows(), |row, column| {
        matrix.get(column, row)
    })
}

pub(crate) fn plain_product(left: &BitMatrix, right: &BitMatrix) -> BitMatrix {
    let columns = plain_transpose(right);
    BitMatrix::from_fn(left.rows(), right.columns(), |row, column| {
        let pairs = left.row_words(row).iter().zip(columns.row_words(column));
        pairs.fold(0, |sum, (a, b)| sum ^ a & b).count_ones() % 2 == 1
    })
}

pub(crate) fn plain_rank(matrix: &BitMatrix) -> usize {
    let mut rows: Vec<_> = (0..matrix.rows())
        .map(|row| matrix.row_words(row).to_vec())
        .collect();
    for column in 0..matrix.columns() {
        let has_one = |row: &Vec<u64>| row[column / 64] >> (column % 64) & 1 == 1;
        let Some(index) = rows.iter().position(has_one) else {
            continue;
        };
        let pivot = rows.swap_remove(index);
        for row in rows.iter_mut().filter(|row| has_one(row)) {
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(word, pivot)| *word ^= pivot);
        }
    }
    matrix.rows() - rows.len()
}

/// Packs the bits with the most significant first, and fills the last byte with zeros.
pub(crate) fn pack(bits: &[bool]) -> Vec<u8> {
    let byte = |bits: &[bool]| {
        bits.iter()
            .enumerate()
            .map(|(index, &bit)| u8::from(bit) << (7 - index))
            .sum()
    };
    bits.chunks(8).map(byte).collect()
}
