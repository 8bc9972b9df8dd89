//! Where the bits of a PFF code lie.
//!
//! A period is L − 1 standard blocks, a protected block and a plain one. The protected block ends
//! in 2r columns of redundancy, V, whose row w is column w of the paper's [Y; P̃c]. The plain stage
//! reads V twice: down its columns like the rest of the block, and along its rows as the punctured
//! X and P̃r.

use std::sync::Arc;

use gf2_linalg::Permutation;
use staircase_core::family::{BlockShape, ComponentCode, Layout, Segment, Stage};

#[derive(Debug, Clone)]
pub(crate) struct PffLayout {
    pub size: usize,
    pub redundancy: usize,
    pub span: usize,
    pub sigma: Permutation,
    pub standard_code: Arc<dyn ComponentCode>,
    pub protected_code: Arc<dyn ComponentCode>,
    pub plain_code: Arc<dyn ComponentCode>,
}

impl PffLayout {
    pub(crate) fn protected_phase(&self) -> usize {
        self.span - 1
    }

    pub(crate) fn plain_phase(&self) -> usize {
        self.span
    }

    /// The first column of V, and the first of the rows that σ permutes: M − 2r.
    pub(crate) fn corner_start(&self) -> usize {
        self.size - 2 * self.redundancy
    }

    /// The rows of the protected block, in the order in which a plain word reads them.
    pub(crate) fn plain_rows(&self) -> impl Iterator<Item = usize> {
        let corner = self.corner_start();
        (0..corner).chain(self.sigma.images().iter().map(move |image| corner + image))
    }
}

impl Layout for PffLayout {
    fn period(&self) -> usize {
        self.span + 1
    }

    fn shape(&self, phase: usize) -> BlockShape {
        let redundancy_columns = match phase {
            phase if phase == self.plain_phase() => 0,
            phase if phase == self.protected_phase() => 2 * self.redundancy,
            _ => self.redundancy,
        };
        BlockShape::new(
            self.size,
            self.size - redundancy_columns,
            redundancy_columns,
        )
    }

    fn stage(&self, phase: usize) -> Stage {
        if phase < self.protected_phase() {
            return Stage::staircase(self.standard_code.clone(), self.size);
        }
        if phase == self.protected_phase() {
            return Stage::staircase(self.protected_code.clone(), self.size);
        }
        let corner = self.corner_start();
        let segments = [
            Segment::column(1, self.plain_rows()),
            Segment::row(0, 0..self.size),
            Segment::row(1, corner..self.size),
        ];
        Stage::new(self.plain_code.clone(), self.size, segments)
    }
}
