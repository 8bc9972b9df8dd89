//! Sums, products and transposes.

use std::ops::Range;

use crate::bits::add_words;
use crate::{BitMatrix, Error, kernels};

impl BitMatrix {
    /// The sum `self + other`.
    ///
    /// # Errors
    /// [`Error::WrongShape`] if the shapes differ.
    pub fn add(&self, other: &Self) -> Result<Self, Error> {
        other.check_shape(self.shape())?;
        let mut sum = self.clone();
        add_words(&mut sum.words, &other.words);
        Ok(sum)
    }

    /// The product `self · other`.
    ///
    /// # Errors
    /// [`Error::WrongShape`] unless `other` has a row for each column of `self`.
    pub fn multiply(&self, other: &Self) -> Result<Self, Error> {
        other.check_shape((self.columns, other.columns))?;
        let mut product = Self::zeros(self.rows, other.columns);
        kernels::add_product(self, other, &mut product);
        Ok(product)
    }

    /// Adds `vector · self` to `out`, both packed like rows, without allocating. Bits of `vector`
    /// past the last row are ignored.
    ///
    /// # Panics
    /// If `vector` has fewer bits than there are rows, or `out` is shorter than a row.
    pub fn add_vector_product(&self, vector: &[u64], out: &mut [u64]) {
        let vector = &vector[..self.rows.div_ceil(64)];
        kernels::add_vector_product(self, vector, &mut out[..self.words_per_row()]);
    }

    /// Adds bit `c` of `source` to column `(c + shift) % columns` of `row`, for each column `c`.
    ///
    /// # Panics
    /// If there is no such row, or `source` is shorter than a row.
    #[inline]
    pub fn add_rotated_row(&mut self, row: usize, source: &[u64], shift: usize) {
        let columns = self.columns;
        let target = self.row_words_mut(row);
        let source = &source[..target.len()];
        let shift = if shift < columns {
            shift
        } else {
            shift % columns.max(1)
        };
        kernels::add_rotated(target, source, columns, shift);
    }

    /// The transpose.
    #[must_use]
    pub fn transpose(&self) -> Self {
        let mut out = Self::zeros(self.columns, self.rows);
        self.transpose_into(&mut out);
        out
    }

    /// Overwrites `out` with the transpose, without allocating.
    ///
    /// # Panics
    /// Unless `out` is `columns` × `rows`.
    pub fn transpose_into(&self, out: &mut Self) {
        self.transpose_columns_into(0..self.columns, out);
    }

    /// Overwrites `out` with the transpose of some columns, without allocating.
    ///
    /// # Panics
    /// If `columns` is out of range, or `out` is not `columns.len()` × `rows`.
    pub fn transpose_columns_into(&self, columns: Range<usize>, out: &mut Self) {
        self.assert_columns(&columns);
        assert_eq!(
            out.shape(),
            (columns.len(), self.rows),
            "wrong shape for the transpose"
        );
        if !out.words.is_empty() {
            kernels::transpose(self, columns, out);
        }
    }
}
