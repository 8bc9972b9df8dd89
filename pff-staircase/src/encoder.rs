//! The PFF encoder: standard blocks, then the paper's two stages for the protected one.

use std::ops::Range;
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
    /// The two shares of P_r: the protected block's and the plain block's.
    plain_columns: StageParity,
    plain_rows: StageParity,
    /// A⁻¹ and A⁻¹·F_r: from P_c + P_r to Y and to what Y adds to P̃c.
    solvers: Arc<[Projection; 2]>,
    corner: CornerSolver,
    /// P_c + P_r of all words and of the last 2r.
    right_side: BitMatrix,
    corner_right_side: BitMatrix,
    sum: Vec<u32>,
    protection: Vec<u32>,
    corner_planes: Vec<u32>,
}

impl PffEncoder {
    /// `solvers` are A⁻¹ and A⁻¹·F_r, with a row for each input.
    pub(crate) fn new(
        layout: &PffLayout,
        solvers: [&BitMatrix; 2],
        corner: CornerSolver,
    ) -> Result<Self, Error> {
        let (size, redundancy) = (layout.size, layout.redundancy);
        Ok(Self {
            standard: (layout.span > 1)
                .then(|| StageParity::new(layout, 0, ..))
                .transpose()?,
            protected: StageParity::new(
                layout,
                layout.protected_phase(),
                ..size + layout.corner_start(),
            )?,
            plain_columns: StageParity::new(layout, layout.plain_phase(), ..size)?,
            plain_rows: StageParity::new(layout, layout.plain_phase(), size..2 * size)?,
            solvers: Arc::new(solvers.map(Projection::new)),
            corner,
            right_side: BitMatrix::zeros(size, redundancy),
            corner_right_side: BitMatrix::zeros(2 * redundancy, redundancy),
            sum: Vec::new(),
            protection: Vec::new(),
            corner_planes: vec![0; redundancy.div_ceil(32) * 2 * redundancy],
        })
    }
}

impl Encoder for PffEncoder {
    fn encode_period(&mut self, blocks: &mut [BitMatrix]) {
        let (size, redundancy) = (self.right_side.rows(), self.right_side.columns());
        let (protected, corner) = (blocks.len() - 2, size - 2 * redundancy..size);
        if let Some(standard) = &mut self.standard {
            (1..protected).for_each(|block| standard.append_to_rows(&mut blocks[..=block]));
        }
        let write_v = |block: &mut BitMatrix, protection: &[u32], parity: &[u32]| {
            block.set_columns(corner.start..size - redundancy, protection);
            block.set_columns(size - redundancy..size, parity);
        };

        // Stage 1: the words that do not run down V are solved one by one. The others get Y = 0.
        let parity = self.protected.compute(&blocks[..=protected]);
        let known = self.plain_rows.compute(blocks);
        add(known, parity);
        self.sum.clear();
        self.sum.extend_from_slice(known);
        add(&mut self.sum, self.plain_columns.compute(blocks));
        corner_of(&mut self.sum, redundancy, &corner).for_each(|limbs| limbs.fill(0));
        self.right_side.set_columns(0..redundancy, &self.sum);
        self.protection.clear();
        self.protection.resize(parity.len(), 0);
        self.solvers[0].add_rows(&self.right_side, &mut self.protection);
        self.solvers[1].add_rows(&self.right_side, parity);
        write_v(&mut blocks[protected], &self.protection, parity);

        // Stage 2: the last 2r words, which now lack only the corner, are solved together.
        add(known, self.plain_columns.compute(blocks));
        for (plane, limbs) in self
            .corner_planes
            .chunks_mut(corner.len())
            .zip(corner_of(known, redundancy, &corner))
        {
            plane.copy_from_slice(limbs);
        }
        self.corner_right_side
            .set_columns(0..redundancy, &self.corner_planes);
        self.corner.solve(&mut self.corner_right_side);
        for (solver, target) in self.solvers.iter().zip([&mut self.protection[..], parity]) {
            self.corner_planes.fill(0);
            solver.add_rows(&self.corner_right_side, &mut self.corner_planes);
            for (limbs, plane) in
                corner_of(target, redundancy, &corner).zip(self.corner_planes.chunks(corner.len()))
            {
                add(limbs, plane);
            }
        }
        write_v(&mut blocks[protected], &self.protection, parity);
    }
}

fn add(sum: &mut [u32], term: &[u32]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum ^= term);
}

/// The entries of the corner's words in each limb plane.
fn corner_of<'a>(
    planes: &'a mut [u32],
    redundancy: usize,
    corner: &Range<usize>,
) -> impl Iterator<Item = &'a mut [u32]> {
    let stride = planes.len() / redundancy.div_ceil(32);
    planes
        .chunks_mut(stride)
        .map(|plane| &mut plane[corner.clone()])
}
