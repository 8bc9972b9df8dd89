use crate::{BitMatrix, Error};

/// A permutation of `0..len`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Permutation {
    images: Vec<usize>,
}

impl Permutation {
    /// The permutation that sends `i` to `images[i]`.
    ///
    /// # Errors
    /// [`Error::NotAPermutation`] unless each of `0..images.len()` occurs once.
    pub fn new(images: Vec<usize>) -> Result<Self, Error> {
        let len = images.len();
        let mut seen = vec![false; len];
        for (index, &image) in images.iter().enumerate() {
            if image >= len || std::mem::replace(&mut seen[image], true) {
                return Err(Error::NotAPermutation { index, image, len });
            }
        }
        Ok(Self { images })
    }

    /// The permutation that moves nothing.
    pub fn identity(len: usize) -> Self {
        Self::cyclic_shift(len, 0)
    }

    /// The permutation that sends `i` to `(i + shift) % len`.
    pub fn cyclic_shift(len: usize, shift: usize) -> Self {
        Self {
            images: (0..len).map(|index| (index + shift % len) % len).collect(),
        }
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.images.len()
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.images.is_empty()
    }

    /// The image of each element.
    pub fn images(&self) -> &[usize] {
        &self.images
    }

    /// The permutation that undoes this one.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let mut images = vec![0; self.len()];
        for (index, &image) in self.images.iter().enumerate() {
            images[image] = index;
        }
        Self { images }
    }

    /// The matrix whose row `i` has its one in column `images[i]`.
    pub fn to_matrix(&self) -> BitMatrix {
        let mut matrix = BitMatrix::zeros(self.len(), self.len());
        for (row, &column) in self.images.iter().enumerate() {
            matrix.flip(row, column);
        }
        matrix
    }
}
