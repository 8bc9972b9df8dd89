//! The encoder trait, and the parts that encoders are built from.

use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use gf2_linalg::BitMatrix;

use super::{Layout, parity_matrix};
use crate::Error;
use crate::geometry::Geometry;
use crate::product::{Scratch, StageProduct};

/// Fills in the redundancy of a stream, one period at a time.
///
/// Each stream works on its own clone, so an encoder may keep scratch space; large tables belong
/// behind an [`Arc`].
pub trait Encoder: Send + Sync {
    /// `blocks` ends with the blocks of one period, their information in place and their redundancy
    /// zero. Before them stand as many finished blocks as the layout's longest `blocks_back`.
    fn encode_period(&mut self, blocks: &mut [BitMatrix]);
}

/// The parity that some positions of a stage's words call for: those bits times their rows of G_p.
#[derive(Debug, Clone)]
pub struct StageParity {
    product: Arc<StageProduct>,
    scratch: Scratch,
    redundancy: usize,
    planes: Vec<u32>,
}

impl StageParity {
    /// Prepares the product for these `positions` of the stage of this phase. Parity positions
    /// count for nothing, so `..` takes the whole message.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidLayout`] if the layout is inconsistent or has no such phase, or if the
    /// component's last positions cannot serve as its parity.
    pub fn new(
        layout: &dyn Layout,
        phase: usize,
        positions: impl RangeBounds<usize>,
    ) -> Result<Self, Error> {
        let positions = (
            positions.start_bound().cloned(),
            positions.end_bound().cloned(),
        );
        Self::of_geometry(&Geometry::new(layout)?, phase, positions)
    }

    fn of_geometry(
        geometry: &Geometry,
        phase: usize,
        positions: (Bound<usize>, Bound<usize>),
    ) -> Result<Self, Error> {
        let stage = geometry
            .stages
            .get(phase)
            .ok_or_else(|| Error::layout(phase, "the period is shorter"))?;
        let parity = parity_matrix(stage.component()).ok_or_else(|| {
            Error::layout(
                phase,
                "the last positions of the component are not its parity",
            )
        })?;
        let mut weights = BitMatrix::zeros(stage.length(), parity.columns());
        for position in (0..parity.rows()).filter(|position| positions.contains(position)) {
            weights
                .row_words_mut(position)
                .copy_from_slice(parity.row_words(position));
        }
        let product = StageProduct::new(geometry, phase, &weights);
        Ok(Self {
            scratch: product.scratch(),
            planes: product.planes(),
            product: Arc::new(product),
            redundancy: parity.columns(),
        })
    }

    /// The parity of each word, where `blocks` ends with the stage's own block.
    ///
    /// The result is in the limb planes that [`BitMatrix::set_columns`] takes, with a stride that
    /// is the same for all stages of a layout.
    ///
    /// # Panics
    ///
    /// If `blocks` is too short or its shapes are not the layout's.
    pub fn compute(&mut self, blocks: &[BitMatrix]) -> &mut [u32] {
        self.planes.fill(0);
        for (blocks_back, block) in blocks.iter().rev().enumerate().take(self.product.depth()) {
            self.product
                .add(blocks_back, block, &mut self.planes, &mut self.scratch);
        }
        assert!(
            blocks.len() >= self.product.depth(),
            "the stage reaches back past the first block"
        );
        &mut self.planes
    }

    /// Writes the parity of word w to the end of row w of the last of `blocks`.
    ///
    /// # Panics
    ///
    /// As [`compute`](Self::compute).
    pub fn append_to_rows(&mut self, blocks: &mut [BitMatrix]) {
        self.compute(blocks);
        let block = blocks.last_mut().expect("a stage has a block");
        block.set_columns(
            block.columns() - self.redundancy..block.columns(),
            &self.planes,
        );
    }
}

/// The encoder of any layout in which the parity of word w is the redundancy of row w.
#[derive(Debug, Clone)]
pub struct SystematicEncoder {
    stages: Vec<StageParity>,
}

impl SystematicEncoder {
    /// The encoder of `layout`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidLayout`] if the layout is inconsistent or keeps its parity elsewhere.
    pub fn new(layout: &dyn Layout) -> Result<Self, Error> {
        let geometry = Geometry::new(layout)?;
        let of_phase = |phase: usize| {
            let parity =
                StageParity::of_geometry(&geometry, phase, (Bound::Unbounded, Bound::Unbounded))?;
            let (shape, stage) = (geometry.shapes[phase], &geometry.stages[phase]);
            let dimension = stage.length() - parity.redundancy;
            let in_own_row = |word, offset| {
                geometry
                    .bit(phase, word, dimension + offset)
                    .map(|bit| (bit.blocks_back, bit.row, bit.column))
                    == Some((0, word, shape.information_columns() + offset))
            };
            let reads_own_redundancy = |position| {
                (0..stage.words)
                    .filter_map(|word| geometry.bit(phase, word, position))
                    .any(|bit| bit.blocks_back == 0 && bit.column >= shape.information_columns())
            };
            let own_positions = stage
                .placed_segments()
                .filter(|(_, segment)| segment.blocks_back == 0)
                .flat_map(|(start, segment)| start..(start + segment.length()).min(dimension));
            let systematic = !own_positions.into_iter().any(reads_own_redundancy)
                && stage.words == shape.rows()
                && parity.redundancy == shape.redundancy_columns()
                && (0..stage.words)
                    .all(|word| (0..parity.redundancy).all(|offset| in_own_row(word, offset)));
            if systematic {
                return Ok(parity);
            }
            let reason = format!(
                "word w must end with the redundancy columns of row w, {} of them, and hold no other redundancy of its block",
                parity.redundancy
            );
            Err(Error::layout(phase, reason))
        };
        Ok(Self {
            stages: (0..geometry.period())
                .map(of_phase)
                .collect::<Result<_, _>>()?,
        })
    }
}

impl Encoder for SystematicEncoder {
    fn encode_period(&mut self, blocks: &mut [BitMatrix]) {
        let first = blocks.len() - self.stages.len();
        for (phase, stage) in self.stages.iter_mut().enumerate() {
            stage.append_to_rows(&mut blocks[..=first + phase]);
        }
    }
}
