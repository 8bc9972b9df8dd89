//! The G.709.2 code against its description, with field arithmetic of the test's own.

use staircase_core::gf2_linalg::BitMatrix;
use staircase_core::{Place, g709};

use crate::{corrupted, random_bytes};

/// h(u) = [β, β³, β⁵, F, ¬F] over x¹⁰ + x³ + 1.
fn check_column(element: u32) -> u32 {
    let times_element = |factor: u32| {
        (0..10).rev().fold(0, |sum: u32, bit| {
            ((sum << 1) ^ ((sum >> 9) * 0x409)) ^ ((element >> bit & 1) * factor)
        })
    };
    let power = |exponent| (0..exponent).fold(1, |power, _| times_element(power));
    let flag = u32::from((1..=4).contains(&(element % 8)));
    element | power(3) << 10 | power(5) << 20 | flag << 30 | (1 - flag) << 31
}

/// Π, from the rule that the first 32 independent columns among h(511), h(512), … become the parity.
fn permutation() -> Vec<usize> {
    let (mut independent, mut others) = (Vec::new(), 0);
    let column_of = |index: u32| {
        independent.push(check_column(511 + index));
        let rank = BitMatrix::from_fn(independent.len(), 32, |row, bit| {
            independent[row] >> bit & 1 == 1
        })
        .rank();
        if rank == independent.len() {
            return 477 + rank;
        }
        independent.pop();
        others += 1;
        others - 1
    };
    (0..510).map(column_of).collect()
}

#[test]
fn words_read_the_columns_that_the_rule_for_pi_gives() {
    let code = g709::code();
    let columns = (0..512).map(|word| {
        code.bit_at(Place {
            stage: 1,
            word,
            position: 7,
        })
        .map(|bit| bit.column)
    });
    assert!(
        columns.eq([None, None]
            .into_iter()
            .chain(permutation().into_iter().map(Some)))
    );
    assert_eq!(code.rate(), 239.0 / 255.0);
}

#[test]
fn encoded_words_satisfy_the_checks() {
    let stream = g709::code().encode(&random_bytes(2 * 512 * 478 / 8));
    let bit = |block: usize, row: usize, column: usize| {
        let index = (block * 512 + row) * 510 + column;
        stream[index / 8] << (index % 8) >= 0x80
    };
    let permutation = permutation();
    let right = (0..510).map(|column| {
        511 + permutation
            .iter()
            .position(|&image| image == column)
            .unwrap() as u32
    });
    let checks: Vec<u32> = [1021, 1022]
        .into_iter()
        .chain(1..=510)
        .chain(right)
        .map(check_column)
        .collect();
    for word in 0..512 {
        let left = (0..512).map(|row| word >= 2 && bit(0, row, permutation[word - 2]));
        let bits = left.chain((0..510).map(|column| bit(1, word, column)));
        assert_eq!(
            bits.zip(&checks)
                .fold(0, |sum, (bit, check)| sum ^ (u32::from(bit) * check)),
            0,
            "word {word}"
        );
    }
}

#[test]
fn data_survives_the_noise_that_the_code_is_rated_for() {
    let (code, payload) = (g709::code(), random_bytes(1 << 20));
    assert!(
        code.decode(&corrupted(code.encode(&payload), 4.5e-3))
            .unwrap()
            .starts_with(&payload)
    );
}
