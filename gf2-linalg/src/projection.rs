use std::fmt;

use crate::BitMatrix;
use crate::kernels::{self, Weights};

/// A fixed `inputs` × `outputs` matrix of weights, prepared to multiply many vectors at once: the
/// kernel for syndromes and parities.
///
/// Runs of 64 zero rows at either end of the weights cost nothing. The `add_` methods allocate
/// only on their first call after a change of [instruction set](crate::InstructionSet).
///
/// # Limb planes
///
/// Results are cut into 32-bit limbs and stored in one slice, a plane for each limb. Output bit
/// `b` of item `i` is bit `b % 32` of `out[b / 32 * stride + i]`, where `stride` is
/// `out.len() / limbs` and no less than the number of items.
///
/// ```
/// use gf2_linalg::{BitMatrix, Projection};
///
/// // The syndrome of the Hamming code is the position of the error, counted from one.
/// let hamming = BitMatrix::from_fn(7, 3, |position, bit| (position + 1) >> bit & 1 == 1);
/// let mut syndromes = [0; 2];
/// Projection::new(&hamming).add_byte_rows(&[0b1110_0000, 0b1110_1000], 1, &mut syndromes);
/// assert_eq!(syndromes, [0, 5]);
/// ```
#[derive(Clone)]
pub struct Projection {
    inputs: usize,
    outputs: usize,
    limbs: Vec<Weights>,
}

impl Projection {
    /// Prepares `weights`, which has a row for each input and a column for each output.
    pub fn new(weights: &BitMatrix) -> Self {
        let (inputs, outputs) = weights.shape();
        let limbs = (0..outputs.div_ceil(32))
            .map(|limb| Weights::new(weights, limb))
            .collect();
        Self {
            inputs,
            outputs,
            limbs,
        }
    }

    /// The number of planes: `outputs.div_ceil(32)`.
    pub fn limbs(&self) -> usize {
        self.limbs.len()
    }

    /// Adds row `i` of `matrix`, times the weights, to item `i` of `out`.
    ///
    /// # Panics
    /// Unless `matrix` has a column for each input and the planes have an item for each row.
    pub fn add_rows(&self, matrix: &BitMatrix, out: &mut [u32]) {
        assert_eq!(
            matrix.columns(),
            self.inputs,
            "expected a column for each input"
        );
        self.for_each_plane(matrix.rows(), out, |weights, plane| {
            kernels::project_rows(weights, matrix, plane)
        });
    }

    /// Adds column `i` of `matrix`, times the weights, to item `i` of `out`.
    ///
    /// # Panics
    /// Unless `matrix` has a row for each input and the planes have an item for each column.
    pub fn add_columns(&self, matrix: &BitMatrix, out: &mut [u32]) {
        assert_eq!(matrix.rows(), self.inputs, "expected a row for each input");
        self.for_each_plane(matrix.columns(), out, |weights, plane| {
            kernels::project_columns(weights, matrix, plane)
        });
    }

    /// Like [`add_rows`](Self::add_rows), for consecutive rows of `row_bytes` bytes with the most
    /// significant bit first. Bits past the last input are ignored.
    ///
    /// # Panics
    /// Unless `row_bytes` is `inputs.div_ceil(8)`, `bytes` is a whole number of rows, and the
    /// planes have an item for each.
    pub fn add_byte_rows(&self, bytes: &[u8], row_bytes: usize, out: &mut [u32]) {
        assert_eq!(
            row_bytes,
            self.inputs.div_ceil(8),
            "wrong number of bytes in a row"
        );
        let rows = bytes.len().checked_div(row_bytes).unwrap_or(0);
        assert_eq!(
            bytes.len(),
            rows * row_bytes,
            "expected a whole number of rows"
        );
        self.for_each_plane(rows, out, |weights, plane| {
            kernels::project_bytes(weights, bytes, row_bytes, plane)
        });
    }

    fn for_each_plane(&self, items: usize, out: &mut [u32], add: impl Fn(&Weights, &mut [u32])) {
        if items == 0 || self.limbs.is_empty() {
            return;
        }
        let stride = plane_stride(out, self.limbs(), items);
        for (weights, plane) in self.limbs.iter().zip(out.chunks_mut(stride)) {
            if !weights.is_zero() {
                add(weights, &mut plane[..items]);
            }
        }
    }
}

impl fmt::Debug for Projection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Projection")
            .field("inputs", &self.inputs)
            .field("outputs", &self.outputs)
            .finish_non_exhaustive()
    }
}

/// The distance between the `limbs` planes of `planes`, each of which must hold `items`.
#[track_caller]
pub(crate) fn plane_stride(planes: &[u32], limbs: usize, items: usize) -> usize {
    let stride = planes.len() / limbs;
    assert!(
        stride >= items,
        "a limb plane holds {stride} items, but {items} are needed"
    );
    stride
}
