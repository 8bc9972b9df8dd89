//! The dense matrix: its storage here, its operations in the submodules.

mod arithmetic;
mod blocks;
mod convert;
mod stream;

use std::fmt;
use std::ops::Range;

use crate::Error;
use crate::kernels::Storage;

/// A dense matrix over GF(2).
///
/// Rows follow one another, each in [`words_per_row`](Self::words_per_row) words. Column `c` is
/// bit `c % 64` of word `c / 64`, and the bits past the last column are zero.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct BitMatrix {
    rows: usize,
    columns: usize,
    /// Always `rows * words_per_row()` long; the kernels rely on that.
    words: Storage,
}

impl BitMatrix {
    /// The zero matrix.
    ///
    /// # Panics
    /// If the matrix would not fit in the address space.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let len = rows.checked_mul(columns.div_ceil(64));
        let words = Storage::zeros(len.expect("the matrix is too large"));
        Self {
            rows,
            columns,
            words,
        }
    }

    /// The identity matrix of `order` rows.
    pub fn identity(order: usize) -> Self {
        let mut matrix = Self::zeros(order, order);
        (0..order).for_each(|index| matrix.flip(index, index));
        matrix
    }

    /// The matrix of the values `entry(row, column)`, which is called row by row.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> bool,
    ) -> Self {
        let mut matrix = Self::zeros(rows, columns);
        for row in 0..rows {
            let words = matrix.row_words_mut(row);
            for column in 0..columns {
                words[column / 64] |= u64::from(entry(row, column)) << (column % 64);
            }
        }
        matrix
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The numbers of rows and of columns.
    #[inline]
    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    /// The number of words in a row: `columns.div_ceil(64)`.
    #[inline]
    pub fn words_per_row(&self) -> usize {
        self.columns.div_ceil(64)
    }

    /// Reads an entry.
    ///
    /// # Panics
    /// If it is outside the matrix.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> bool {
        self.words[self.word_index(row, column)] >> (column % 64) & 1 == 1
    }

    /// Writes an entry.
    ///
    /// # Panics
    /// If it is outside the matrix.
    #[inline]
    pub fn set(&mut self, row: usize, column: usize, value: bool) {
        let (index, bit) = (self.word_index(row, column), column % 64);
        self.words[index] = self.words[index] & !(1 << bit) | u64::from(value) << bit;
    }

    /// Adds one to an entry.
    ///
    /// # Panics
    /// If it is outside the matrix.
    #[inline]
    pub fn flip(&mut self, row: usize, column: usize) {
        let index = self.word_index(row, column);
        self.words[index] ^= 1 << (column % 64);
    }

    /// Sets every entry to zero.
    #[inline]
    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    /// Whether every entry is zero.
    pub fn is_zero(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The number of entries that are one.
    pub fn count_ones(&self) -> usize {
        crate::kernels::count_ones(&self.words)
    }

    /// The words of all rows.
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The words of all rows. Keep the bits past the last column zero: otherwise later calls may
    /// give wrong results or panic, though they stay memory-safe.
    #[inline]
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// The words of one row.
    ///
    /// # Panics
    /// If there is no such row.
    #[inline]
    pub fn row_words(&self, row: usize) -> &[u64] {
        &self.words[self.row_range(row)]
    }

    /// The words of one row, on the terms of [`words_mut`](Self::words_mut).
    ///
    /// # Panics
    /// If there is no such row.
    #[inline]
    pub fn row_words_mut(&mut self, row: usize) -> &mut [u64] {
        let range = self.row_range(row);
        &mut self.words[range]
    }

    /// The words of each row; nothing at all if there are no columns.
    #[inline]
    pub(crate) fn iter_rows(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.words_per_row().max(1))
    }

    #[inline]
    pub(crate) fn iter_rows_mut(&mut self) -> impl Iterator<Item = &mut [u64]> {
        let stride = self.words_per_row().max(1);
        self.words.chunks_exact_mut(stride)
    }

    pub(crate) fn check_shape(&self, expected: (usize, usize)) -> Result<(), Error> {
        let actual = self.shape();
        if actual == expected {
            Ok(())
        } else {
            Err(Error::WrongShape { expected, actual })
        }
    }

    #[inline]
    #[track_caller]
    fn assert_columns(&self, columns: &Range<usize>) {
        assert!(
            columns.start <= columns.end && columns.end <= self.columns,
            "columns {columns:?} are not within 0..{}",
            self.columns
        );
    }

    #[inline]
    fn row_range(&self, row: usize) -> Range<usize> {
        assert!(row < self.rows, "row {row} is not within 0..{}", self.rows);
        row * self.words_per_row()..(row + 1) * self.words_per_row()
    }

    #[inline]
    fn word_index(&self, row: usize, column: usize) -> usize {
        assert!(
            column < self.columns,
            "column {column} is not within 0..{}",
            self.columns
        );
        self.row_range(row).start + column / 64
    }
}

impl Clone for BitMatrix {
    fn clone(&self) -> Self {
        Self {
            words: self.words.clone(),
            ..*self
        }
    }

    /// Reuses the allocation if it is large enough.
    fn clone_from(&mut self, source: &Self) {
        self.words.clone_from(&source.words);
        (self.rows, self.columns) = source.shape();
    }
}

/// One line of `0` and `1` for each row.
impl fmt::Display for BitMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in 0..self.rows {
            if row > 0 {
                writeln!(f)?;
            }
            for column in 0..self.columns {
                f.write_str(if self.get(row, column) { "1" } else { "0" })?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for BitMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BitMatrix {}x{}\n{self}", self.rows, self.columns)
    }
}
