//! The inner loops.

use std::ops::{BitXorAssign, Range};

use crate::BitMatrix;
use crate::bits::{add_words, low_mask, ones};

pub(crate) const LANES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lanes(pub(crate) [u64; LANES]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0; LANES]);
}

impl BitXorAssign for Lanes {
    fn bitxor_assign(&mut self, other: Self) {
        add_words(&mut self.0, &other.0);
    }
}

pub(crate) fn add_product(left: &BitMatrix, right: &BitMatrix, out: &mut BitMatrix) {
    for (row, out) in left.iter_rows().zip(out.iter_rows_mut()) {
        add_vector_product(right, row, out);
    }
}

pub(crate) fn add_vector_product(matrix: &BitMatrix, vector: &[u64], out: &mut [u64]) {
    for (index, &word) in vector.iter().enumerate() {
        for bit in ones(word & low_mask(matrix.rows() - 64 * index)) {
            add_words(out, matrix.row_words(64 * index + bit));
        }
    }
}

pub(crate) fn transpose(matrix: &BitMatrix, columns: Range<usize>, out: &mut BitMatrix) {
    for (index, column) in columns.enumerate() {
        (0..matrix.rows()).for_each(|row| out.set(index, row, matrix.get(row, column)));
    }
}

pub(crate) fn read_stream(
    matrix: &mut BitMatrix,
    columns: Range<usize>,
    bytes: &[u8],
    mut at: usize,
) {
    matrix.clear();
    for row in 0..matrix.rows() {
        for column in columns.clone() {
            matrix.set(row, column, bytes[at / 8] << (at % 8) >= 128);
            at += 1;
        }
    }
}

pub(crate) fn write_stream(
    matrix: &BitMatrix,
    columns: Range<usize>,
    bytes: &mut [u8],
    mut at: usize,
) {
    bytes[0] &= !(0xff >> at);
    bytes[1..].fill(0);
    for row in 0..matrix.rows() {
        for column in columns.clone() {
            bytes[at / 8] |= u8::from(matrix.get(row, column)) << (7 - at % 8);
            at += 1;
        }
    }
}

pub(crate) fn cyclic_dot(
    entries: &[Lanes],
    vector: &[u64],
    size: usize,
    mut add: impl FnMut(usize, Lanes),
) {
    let words = size.div_ceil(64);
    let mut sums = BitMatrix::zeros(LANES, size);
    for (entry, factor) in entries.chunks(words).zip(vector.chunks(words)) {
        for (word, lanes) in entry.iter().enumerate() {
            for (lane, &bits) in lanes.0.iter().enumerate() {
                ones(bits).for_each(|bit| sums.add_rotated_row(lane, factor, 64 * word + bit));
            }
        }
    }
    (0..words).for_each(|word| {
        add(
            word,
            Lanes(std::array::from_fn(|lane| sums.row_words(lane)[word])),
        )
    });
}
