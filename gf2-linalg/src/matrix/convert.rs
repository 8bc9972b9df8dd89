//! Exchange with `bitvec` and `ndarray`.

use bitvec::order::BitOrder;
use bitvec::slice::BitSlice;
use bitvec::store::BitStore;
use bitvec::vec::BitVec;
use ndarray::{Array2, ArrayRef2};
use num_traits::{One, Zero};

use crate::{BitMatrix, Error};

impl BitMatrix {
    /// The matrix whose entries, row by row, are `bits`.
    ///
    /// # Errors
    /// [`Error::WrongLength`] unless there are `rows * columns` bits.
    pub fn from_bits<T: BitStore, O: BitOrder>(
        rows: usize,
        columns: usize,
        bits: &BitSlice<T, O>,
    ) -> Result<Self, Error> {
        let (expected, actual) = (rows.saturating_mul(columns), bits.len());
        if actual != expected {
            return Err(Error::WrongLength { expected, actual });
        }
        Ok(Self::from_fn(rows, columns, |row, column| {
            bits[row * columns + column]
        }))
    }

    /// The entries, row by row.
    pub fn to_bits<T: BitStore, O: BitOrder>(&self) -> BitVec<T, O> {
        let row = |row| (0..self.columns).map(move |column| self.get(row, column));
        (0..self.rows).flat_map(row).collect()
    }

    /// Packs an array of [`Gf2`](crate::Gf2), integers or floats.
    ///
    /// # Errors
    /// [`Error::NotBinary`] if an entry is neither zero nor one.
    pub fn from_array<T: Zero + One + PartialEq>(array: &ArrayRef2<T>) -> Result<Self, Error> {
        match array
            .indexed_iter()
            .find(|(_, entry)| !entry.is_zero() && !entry.is_one())
        {
            Some(((row, column), _)) => Err(Error::NotBinary { row, column }),
            None => Ok(Self::from_fn(
                array.nrows(),
                array.ncols(),
                |row, column| array[(row, column)].is_one(),
            )),
        }
    }

    /// Unpacks into an array of [`Gf2`](crate::Gf2), integers or floats.
    pub fn to_array<T: Zero + One>(&self) -> Array2<T> {
        Array2::from_shape_fn(self.shape(), |(row, column)| {
            if self.get(row, column) {
                T::one()
            } else {
                T::zero()
            }
        })
    }
}
