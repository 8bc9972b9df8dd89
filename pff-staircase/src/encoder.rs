//! The PFF encoder: standard blocks, then the paper's two stages for the protected one.

use std::sync::Arc;

use gf2_linalg::{BitMatrix, Projection};
use staircase_core::Error;
use staircase_core::family::{Encoder, StageParity};

use crate::corner::CornerSolver;
use crate::layout::PffLayout;

#[derive(Debug, Clone)]
pub(crate) struct PffEncoder {
    /// Absent when the span is 1.
    standard: Option<StageParity>,
    /// P_c, from the information alone.
    protected: StageParity,
    /// P_r, from the information alone.
    plain: StageParity,
    products: Arc<Products>,
    corner: CornerSolver,
    /// M × 2r: first [P_c + P_r | P_c], then V.
    by_word: BitMatrix,
    /// V, in limb planes.
    planes: Vec<u32>,
    /// For the last 2r words: P_c + P_r as planes and as a matrix, and what it adds to V.
    corner_sums: Vec<u32>,
    corner_right_side: BitMatrix,
    corner_planes: Vec<u32>,
}

#[derive(Debug)]
struct Products {
    /// From [P_c + P_r | P_c] to V = [Y | P_c + Y·F_r], and from the first half alone.
    solver: Projection,
    corner_solver: Projection,
    /// From a column of V to what it adds to the P_r of the word that runs down it.
    down_v: Projection,
}

impl PffEncoder {
    /// `solver` is [A⁻¹ | A⁻¹·F_r] and `row_parity` is G_p, both with a row for each input.
    pub(crate) fn new(
        layout: &PffLayout,
        solver: &BitMatrix,
        row_parity: &BitMatrix,
        corner: CornerSolver,
    ) -> Result<Self, Error> {
        let (size, redundancy) = (layout.size, layout.redundancy);
        let with_parity = BitMatrix::from_fn(2 * redundancy, 2 * redundancy, |input, output| {
            if input < redundancy {
                solver.get(input, output)
            } else {
                input == output
            }
        });
        let mut down_v = BitMatrix::zeros(size, redundancy);
        for (position, row) in layout.plain_rows().enumerate() {
            down_v
                .row_words_mut(row)
                .copy_from_slice(row_parity.row_words(position));
        }
        let products = Products {
            solver: Projection::new(&with_parity),
            corner_solver: Projection::new(solver),
            down_v: Projection::new(&down_v),
        };
        Ok(Self {
            standard: (layout.span > 1)
                .then(|| StageParity::new(layout, 0, ..))
                .transpose()?,
            protected: StageParity::new(
                layout,
                layout.protected_phase(),
                ..size + layout.corner_start(),
            )?,
            plain: StageParity::new(layout, layout.plain_phase(), ..2 * size)?,
            corner,
            by_word: BitMatrix::zeros(size, 2 * redundancy),
            planes: vec![0; products.solver.limbs() * size],
            corner_sums: vec![0; products.down_v.limbs() * 2 * redundancy],
            corner_right_side: BitMatrix::zeros(2 * redundancy, redundancy),
            corner_planes: vec![0; products.solver.limbs() * 2 * redundancy],
            products: Arc::new(products),
        })
    }

    /// Stage 1: the words that do not run down V are solved one by one. The others get Y = 0.
    fn solve_words(&mut self, blocks: &[BitMatrix]) {
        let (size, (corner, redundancy)) = (self.by_word.rows(), self.corner_right_side.shape());
        let sums = self.plain.compute(blocks);
        let parity = self.protected.compute(&blocks[..blocks.len() - 1]);
        add(sums, parity);
        let stride = sums.len() / self.products.down_v.limbs();
        for (plane, kept) in sums
            .chunks_mut(stride)
            .zip(self.corner_sums.chunks_mut(corner))
        {
            kept.copy_from_slice(&plane[size - corner..size]);
            plane[size - corner..size].fill(0);
        }
        self.by_word.set_columns(0..redundancy, sums);
        self.by_word.set_columns(redundancy..2 * redundancy, parity);
        self.planes.fill(0);
        self.products
            .solver
            .add_rows(&self.by_word, &mut self.planes);
    }

    /// Stage 2: the last 2r words, which now lack only the corner, are solved together.
    fn solve_corner(&mut self) {
        let (size, (corner, redundancy)) = (self.by_word.rows(), self.corner_right_side.shape());
        self.by_word.set_columns(0..2 * redundancy, &self.planes);
        self.products
            .down_v
            .add_columns(&self.by_word, &mut self.corner_sums);
        self.corner_right_side
            .set_columns(0..redundancy, &self.corner_sums);
        self.corner.solve(&mut self.corner_right_side);
        self.corner_planes.fill(0);
        self.products
            .corner_solver
            .add_rows(&self.corner_right_side, &mut self.corner_planes);
        for (plane, term) in self
            .planes
            .chunks_mut(size)
            .zip(self.corner_planes.chunks(corner))
        {
            add(&mut plane[size - corner..], term);
        }
    }
}

impl Encoder for PffEncoder {
    fn encode_period(&mut self, blocks: &mut [BitMatrix]) {
        let protected = blocks.len() - 2;
        if let Some(standard) = &mut self.standard {
            (1..protected).for_each(|block| standard.append_to_rows(&mut blocks[..=block]));
        }
        self.solve_words(blocks);
        self.solve_corner();
        let (size, width) = self.by_word.shape();
        blocks[protected].set_columns(size - width..size, &self.planes);
    }
}

fn add(sum: &mut [u32], term: &[u32]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum ^= term);
}
