//! Matrices cut from, or assembled out of, other matrices.

use std::ops::Range;

use crate::bits::add_bits;
use crate::{BitMatrix, Error};

impl BitMatrix {
    /// A copy of the entries where `rows` and `columns` cross.
    ///
    /// # Panics
    /// If either is out of range.
    #[must_use]
    pub fn submatrix(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        self.assert_columns(&columns);
        assert!(
            rows.start <= rows.end && rows.end <= self.rows,
            "rows {rows:?} are not within 0..{}",
            self.rows
        );
        let mut out = Self::zeros(rows.len(), columns.len());
        for (target, row) in out.iter_rows_mut().zip(rows) {
            add_bits(target, 0, self.row_words(row), columns.start, columns.len());
        }
        out
    }

    /// `self` with `other` on its right.
    ///
    /// # Errors
    /// [`Error::WrongShape`] if the numbers of rows differ.
    pub fn hstack(&self, other: &Self) -> Result<Self, Error> {
        other.check_shape((self.rows, other.columns))?;
        let mut out = Self::zeros(self.rows, self.columns + other.columns);
        out.add_block(0, 0, self);
        out.add_block(0, self.columns, other);
        Ok(out)
    }

    /// `self` with `other` below it.
    ///
    /// # Errors
    /// [`Error::WrongShape`] if the numbers of columns differ.
    pub fn vstack(&self, other: &Self) -> Result<Self, Error> {
        other.check_shape((other.rows, self.columns))?;
        let mut out = Self::zeros(self.rows + other.rows, self.columns);
        let (top, bottom) = out.words.split_at_mut(self.words.len());
        top.copy_from_slice(&self.words);
        bottom.copy_from_slice(&other.words);
        Ok(out)
    }

    /// The Kronecker product `self ⊗ other`: a copy of `other` in place of each one of `self`.
    #[must_use]
    pub fn kronecker(&self, other: &Self) -> Self {
        let mut out = Self::zeros(self.rows * other.rows, self.columns * other.columns);
        for row in 0..self.rows {
            for column in (0..self.columns).filter(|&column| self.get(row, column)) {
                out.add_block(row * other.rows, column * other.columns, other);
            }
        }
        out
    }

    /// The matrix with `blocks`, of any shapes, along its diagonal.
    pub fn block_diagonal<'a>(blocks: impl IntoIterator<Item = &'a Self>) -> Self {
        let blocks: Vec<_> = blocks.into_iter().collect();
        let mut out = Self::zeros(
            blocks.iter().map(|block| block.rows).sum(),
            blocks.iter().map(|block| block.columns).sum(),
        );
        let (mut top, mut left) = (0, 0);
        for block in blocks {
            out.add_block(top, left, block);
            top += block.rows;
            left += block.columns;
        }
        out
    }

    /// The square matrix whose row `i` is `first_row` rotated right by `i` places.
    pub fn circulant(first_row: &[bool]) -> Self {
        let size = first_row.len();
        Self::rotations(
            Self::from_fn(1, size, |_, column| first_row[column]).words(),
            size,
        )
    }

    /// The circulant of a packed first row.
    pub(crate) fn rotations(first_row: &[u64], size: usize) -> Self {
        let mut out = Self::zeros(size, size);
        (0..size).for_each(|row| out.add_rotated_row(row, first_row, row));
        out
    }

    /// Adds `block` with its first entry at (`top`, `left`).
    pub(crate) fn add_block(&mut self, top: usize, left: usize, block: &Self) {
        for (row, source) in block.iter_rows().enumerate() {
            add_bits(
                self.row_words_mut(top + row),
                left,
                source,
                0,
                block.columns,
            );
        }
    }
}
