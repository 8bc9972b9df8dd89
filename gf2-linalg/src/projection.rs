use crate::BitMatrix;
use crate::bits::{ones, window};

/// A fixed `inputs` × `outputs` matrix of weights, prepared to multiply many vectors.
///
/// # Limb planes
/// Output bit `b` of item `i` is bit `b % 32` of `out[b / 32 * stride + i]`, where the stride is
/// `out.len() / limbs`.
#[derive(Clone, Debug)]
pub struct Projection {
    weights: BitMatrix,
}

impl Projection {
    /// Prepares `weights`.
    pub fn new(weights: &BitMatrix) -> Self {
        Self {
            weights: weights.clone(),
        }
    }

    /// The number of planes.
    pub fn limbs(&self) -> usize {
        self.weights.columns().div_ceil(32)
    }

    fn add(&self, input: usize, item: usize, out: &mut [u32]) {
        for limb in 0..self.limbs() {
            out[limb * (out.len() / self.limbs()) + item] ^=
                window(self.weights.row_words(input), 32 * limb) as u32;
        }
    }

    /// Adds row `i` times the weights to item `i`.
    pub fn add_rows(&self, matrix: &BitMatrix, out: &mut [u32]) {
        for (item, row) in matrix.iter_rows().enumerate() {
            for (index, &word) in row.iter().enumerate() {
                ones(word).for_each(|bit| self.add(64 * index + bit, item, out));
            }
        }
    }

    /// Adds column `i` times the weights to item `i`.
    pub fn add_columns(&self, matrix: &BitMatrix, out: &mut [u32]) {
        self.add_rows(&matrix.transpose(), out);
    }

    /// Adds byte row `i` times the weights to item `i`.
    pub fn add_byte_rows(&self, bytes: &[u8], row_bytes: usize, out: &mut [u32]) {
        for (item, row) in bytes.chunks_exact(row_bytes).enumerate() {
            for input in
                (0..self.weights.rows()).filter(|input| row[input / 8] << (input % 8) >= 128)
            {
                self.add(input, item, out);
            }
        }
    }
}

/// The distance between the `limbs` planes of `planes`, each of which must hold `items`.
#[track_caller]
pub(crate) fn plane_stride(planes: &[u32], limbs: usize, items: usize) -> usize {
    let stride = if limbs == 1 {
        planes.len()
    } else {
        planes.len() / limbs
    };
    assert!(
        stride >= items,
        "a limb plane holds {stride} items, but {items} are needed"
    );
    stride
}
