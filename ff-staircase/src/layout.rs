//! Where the bits of an FF code lie.
//!
//! The odd block carries 2r columns of redundancy, V, whose row w is column w of the paper's
//! [Y; P̃c]. The even stage reads V row by row; the odd stage reads the same bits, interleaved, as
//! its punctured X and P̃r.

use std::sync::Arc;

use gf2_linalg::Permutation;
use staircase_core::family::{BlockShape, ComponentCode, Layout, Segment, Stage};

pub(crate) const ODD: usize = 0;
pub(crate) const EVEN: usize = 1;

/// How the odd stage reads V.
#[derive(Debug, Clone)]
pub(crate) enum Interleaving {
    /// Column j is shifted by 1 + σ(j).
    Shifts(Permutation),
    /// π1 for the first r columns and π2 for the others.
    General([Permutation; 2]),
}

#[derive(Debug, Clone)]
pub(crate) struct FfLayout {
    pub size: usize,
    pub redundancy: usize,
    pub row_code: Arc<dyn ComponentCode>,
    pub column_code: Arc<dyn ComponentCode>,
    pub interleaving: Interleaving,
}

/// The rows by which each column of V is shifted.
pub(crate) fn shifts(sigma: &Permutation) -> Vec<usize> {
    sigma.images().iter().map(|image| image + 1).collect()
}

impl Layout for FfLayout {
    fn period(&self) -> usize {
        2
    }

    fn shape(&self, phase: usize) -> BlockShape {
        BlockShape::new(
            self.size,
            self.size,
            if phase == ODD { 2 * self.redundancy } else { 0 },
        )
    }

    fn stage(&self, phase: usize) -> Stage {
        let (size, redundancy) = (self.size, self.redundancy);
        let v_columns = size..size + 2 * redundancy;
        if phase == EVEN {
            return Stage::staircase(self.column_code.clone(), size)
                .then(Segment::row(1, v_columns));
        }
        let interleaved = match &self.interleaving {
            Interleaving::Shifts(sigma) => Segment::diagonal(0, v_columns.zip(shifts(sigma))),
            Interleaving::General(permutations) => {
                let inverses = permutations.each_ref().map(Permutation::inverse);
                Segment::scattered(0, size, 2 * redundancy, |word, offset| {
                    let half = offset / redundancy;
                    let entry = inverses[half].images()[offset % redundancy * size + word];
                    Some((entry % size, size + half * redundancy + entry / size))
                })
            }
        };
        Stage::staircase(self.row_code.clone(), size).then(interleaved)
    }
}
