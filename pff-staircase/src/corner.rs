//! The system of the encoder's second stage: the 2r × 2r corner of V.
//!
//! With a row for each word, let U (2r × r) be the unknown self-protection bits, A = G_r + F_r,
//! S = [I | F_r], and G the 2r rows of G_p that meet the corner, permuted by σ. The paper's B·y = c
//! reads U·A + (U·S)ᵀ·G = C.
//!
//! U enters the second term only through the r × r matrix T = Gᵀ·U, which satisfies
//! Aᵀ·Tᵀ + T·S·G = Cᵀ·G. We invert that system in place of B: it has half the unknowns, so its
//! inverse is a quarter of the size, and it is invertible exactly when B is. Then
//! U = (C + (T·S)ᵀ)·A⁻¹.

use std::sync::Arc;

use gf2_linalg::{BitMatrix, Permutation, Projection};

/// The matrices that do not depend on σ.
#[derive(Debug)]
pub(crate) struct Blocks {
    pub a: BitMatrix,
    /// F_r.
    pub column_corner: BitMatrix,
    /// The paper's G_B.
    pub middle: BitMatrix,
}

#[derive(Debug)]
struct Prepared {
    middle: Projection,
    column_corner: Projection,
    /// Acts on r × r matrices in limb planes.
    inverse: BitMatrix,
}

/// Turns C into U·A, which the first stage's A⁻¹ finishes.
#[derive(Debug, Clone)]
pub(crate) struct CornerSolver {
    prepared: Arc<Prepared>,
    planes: Vec<u32>,
    vectors: [Vec<u64>; 2],
    square: BitMatrix,
    wide: BitMatrix,
    tall: BitMatrix,
}

impl CornerSolver {
    /// `None` if B is singular.
    pub(crate) fn new(blocks: &Blocks, sigma: &Permutation) -> Option<Self> {
        let redundancy = blocks.a.rows();
        let middle = sigma.inverse().to_matrix().multiply(&blocks.middle).ok()?;
        let feedback = BitMatrix::identity(redundancy)
            .hstack(&blocks.column_corner)
            .ok()?
            .multiply(&middle)
            .ok()?;

        let limbs = redundancy.div_ceil(32) * redundancy;
        let index = |row: usize, column: usize| (column / 32 * redundancy + row) * 32 + column % 32;
        // The unused bits of the limbs keep their ones on the diagonal.
        let mut system = BitMatrix::identity(32 * limbs);
        for (row, column) in
            (0..redundancy).flat_map(|row| (0..redundancy).map(move |column| (row, column)))
        {
            let unknown = index(row, column);
            system.flip(unknown, unknown);
            for other in 0..redundancy {
                if blocks.a.get(column, other) {
                    system.flip(unknown, index(other, row));
                }
                if feedback.get(column, other) {
                    system.flip(unknown, index(row, other));
                }
            }
        }
        let prepared = Prepared {
            inverse: system.inverse().ok()?,
            middle: Projection::new(&middle),
            column_corner: Projection::new(&blocks.column_corner),
        };
        Some(Self {
            prepared: Arc::new(prepared),
            planes: vec![0; limbs],
            vectors: [0; 2].map(|_| vec![0; limbs.div_ceil(2)]),
            square: BitMatrix::zeros(redundancy, redundancy),
            wide: BitMatrix::zeros(redundancy, 2 * redundancy),
            tall: BitMatrix::zeros(2 * redundancy, redundancy),
        })
    }

    /// Replaces C, which is 2r × r, with C + (T·S)ᵀ.
    pub(crate) fn solve(&mut self, right_side: &mut BitMatrix) {
        let redundancy = self.square.rows();
        self.planes.fill(0);
        self.prepared
            .middle
            .add_columns(right_side, &mut self.planes);

        let [known, solved] = &mut self.vectors;
        for (word, limbs) in known.iter_mut().zip(self.planes.chunks(2)) {
            *word = limbs
                .iter()
                .rev()
                .fold(0, |word, &limb| word << 32 | u64::from(limb));
        }
        solved.fill(0);
        self.prepared.inverse.add_vector_product(known, solved);
        for (index, limb) in self.planes.iter_mut().enumerate() {
            *limb = (solved[index / 2] >> (32 * (index % 2))) as u32;
        }

        self.square.set_columns(0..redundancy, &self.planes);
        self.wide.set_columns(0..redundancy, &self.planes);
        self.planes.fill(0);
        self.prepared
            .column_corner
            .add_rows(&self.square, &mut self.planes);
        self.wide
            .set_columns(redundancy..2 * redundancy, &self.planes);
        self.wide.transpose_into(&mut self.tall);
        for (known, feedback) in right_side.words_mut().iter_mut().zip(self.tall.words()) {
            *known ^= feedback;
        }
    }

    /// The paper's B⁻¹, from the solution for each unit vector. `a_inverse` has a row for each input.
    pub(crate) fn b_inverse(mut self, a_inverse: &BitMatrix) -> BitMatrix {
        let redundancy = a_inverse.rows();
        let unknowns = 2 * redundancy * redundancy;
        let mut transposed = BitMatrix::zeros(unknowns, unknowns);
        for input in 0..unknowns {
            let mut unit = BitMatrix::zeros(2 * redundancy, redundancy);
            unit.flip(input / redundancy, input % redundancy);
            self.solve(&mut unit);
            let solution = unit.multiply(a_inverse).expect("both have r columns");
            // The paper's Y2 is Uᵀ.
            let row = BitMatrix::from_fn(1, unknowns, |_, index| {
                solution.get(index % (2 * redundancy), index / (2 * redundancy))
            });
            transposed.row_words_mut(input).copy_from_slice(row.words());
        }
        transposed.transpose()
    }
}
