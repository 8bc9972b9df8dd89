//! Compiles a layout to the decoder's tables.

use std::sync::{Arc, OnceLock};

use gf2_linalg::BitMatrix;

use super::links::LinksBuilder;
use crate::family::{ComponentCode, binomial};
use crate::geometry::{Geometry, Holder, Holders};
use crate::kernels::{Grid, Link, Links};
use crate::product::{StageProduct, row_limb};

/// What the decoder needs to know of a code, shared by all its decoders.
///
/// A link counts bits and words from the start of the block, and of the stage, that lies `memory`
/// before the one where the flip was named.
#[derive(Debug)]
pub(crate) struct Tables {
    pub geometry: Geometry,
    pub phases: Vec<Arc<Phase>>,
    pub strides: Strides,
    /// The parity-check columns of all components, in limb planes; column 0 is zero.
    pub checks: Arc<[u32]>,
    /// The limbs of the widest syndrome.
    pub limbs: usize,
    /// The largest radius of any component.
    pub radius: usize,
    syndrome_products: OnceLock<Vec<Arc<StageProduct>>>,
}

/// The room for one stage's words and for one block's bits; both are powers of two.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Strides {
    pub stage: usize,
    pub block: usize,
}

#[derive(Debug)]
pub(crate) struct Phase {
    /// From a bit of the block to all the words that hold it.
    pub block: Links,
    /// From a position of one of the stage's words to the bit's other places. Those in the same
    /// stage come only in the further tables.
    pub stage: Links,
    /// For a payload block and for a tail block.
    pub grids: [Grid; 2],
    pub component: Arc<dyn ComponentCode>,
    pub words: usize,
    pub limbs: usize,
    pub radius: usize,
    /// −log₂ of the share of syndromes that t errors explain, in half bits.
    pub miscorrection_rarity: i32,
    /// The check column of position 0 of the stage's words.
    pub first_check: usize,
    /// Whether `shares_bits` or `has_zeros` can rule out a correction.
    pub is_screened: bool,
    /// Whether some bit lies twice in the stage.
    pub shares_bits: bool,
    /// For each word whether it has known-zero positions; empty if none has.
    pub has_zeros: Vec<bool>,
}

impl Tables {
    pub(crate) fn new(geometry: Geometry) -> Self {
        let mut components: Vec<(usize, BitMatrix)> = Vec::new();
        let mut first_checks: Vec<usize> = Vec::new();
        let mut limbs = Vec::new();
        let mut next_check = 1;
        for (phase, stage) in geometry.stages.iter().enumerate() {
            let same = (0..phase).find(|&earlier| {
                Arc::ptr_eq(&geometry.stages[earlier].component, &stage.component)
            });
            if let Some(same) = same {
                first_checks.push(first_checks[same]);
                limbs.push(limbs[same]);
                continue;
            }
            let syndromes = stage.component.position_syndromes();
            first_checks.push(next_check);
            limbs.push(syndromes.columns().div_ceil(32));
            components.push((next_check, syndromes));
            next_check += stage.length();
        }
        let check_plane = |limb| {
            let mut plane = vec![0; next_check.next_power_of_two()];
            for (first, syndromes) in &components {
                for position in 0..syndromes.rows() {
                    plane[first + position] = row_limb(syndromes, position, limb);
                }
            }
            plane
        };
        let most_words = geometry
            .stages
            .iter()
            .map(|stage| stage.words)
            .max()
            .unwrap_or(0);
        let most_bits = geometry
            .shapes
            .iter()
            .map(|shape| shape.rows() * row_stride(shape.columns()))
            .max()
            .unwrap_or(0);
        let strides = Strides {
            stage: most_words.next_power_of_two().max(16),
            block: most_bits.next_power_of_two().max(1024),
        };
        let holders = geometry.per_phase(|phase| Arc::new(Holders::new(&geometry, phase)));
        let compiler = Compiler {
            geometry: &geometry,
            holders,
            first_checks,
            strides,
        };
        let phases = geometry.per_phase(|phase| Arc::new(compiler.phase(phase, limbs[phase])));
        let limbs = limbs.into_iter().max().unwrap_or(1);
        Self {
            checks: (0..limbs).flat_map(check_plane).collect(),
            limbs,
            radius: phases.iter().map(|phase| phase.radius).max().unwrap_or(0),
            phases,
            strides,
            geometry,
            syndrome_products: OnceLock::new(),
        }
    }

    /// For each phase, the product that gives the syndromes of real data.
    pub(crate) fn syndrome_products(&self) -> &[Arc<StageProduct>] {
        self.syndrome_products.get_or_init(|| {
            self.geometry.per_phase(|phase| {
                let syndromes = self.geometry.stages[phase].component.position_syndromes();
                Arc::new(StageProduct::new(&self.geometry, phase, &syndromes))
            })
        })
    }
}

fn miscorrection_rarity(component: &dyn ComponentCode) -> i32 {
    let syndromes = component.position_syndromes();
    let bits = syndromes.rank() as f64 - binomial(syndromes.rows(), component.radius()).log2();
    (2.0 * bits).round().max(0.0) as i32
}

/// The bits from one row of a packed block to the next.
pub(crate) fn row_stride(columns: usize) -> usize {
    columns.next_multiple_of(64)
}

struct Compiler<'a> {
    geometry: &'a Geometry,
    holders: Vec<Arc<Holders>>,
    first_checks: Vec<usize>,
    strides: Strides,
}

impl Compiler<'_> {
    fn phase(&self, phase: usize, limbs: usize) -> Phase {
        let (shape, stage) = (self.geometry.shapes[phase], &self.geometry.stages[phase]);

        let mut block = LinksBuilder::new(2, shape.rows());
        let own_block = self.view(phase, 0);
        for column in 0..shape.columns() {
            for row in 0..shape.rows() {
                let bit = own_block.bit(row, column);
                block.set(
                    row,
                    bit,
                    0,
                    own_block
                        .holders
                        .of(row, column)
                        .map(|holder| own_block.place(holder)),
                );
            }
            block.end_line();
        }

        let mut links = LinksBuilder::new(1, stage.words);
        let (mut shares_bits, mut has_zeros) = (false, vec![false; stage.words]);
        let mut twins = Vec::new();
        for (start, segment) in stage.placed_segments() {
            let view = self.view(phase, segment.blocks_back);
            for offset in 0..segment.length() {
                for (word, has_zero) in has_zeros.iter_mut().enumerate() {
                    let Some((row, column)) = segment.bit(word, offset, view.rows) else {
                        *has_zero = true;
                        continue;
                    };
                    let bit = view.bit(row, column);
                    let own = Holder {
                        stages_ahead: segment.blocks_back,
                        word,
                        position: start + offset,
                    };
                    let elsewhere = view.holders.of(row, column).filter(|&holder| {
                        if holder.stages_ahead == own.stages_ahead && holder != own {
                            twins.push(view.place(holder));
                        }
                        holder.stages_ahead != own.stages_ahead
                    });
                    let placed =
                        links.set(word, bit, 0, elsewhere.map(|holder| view.place(holder)));
                    if !twins.is_empty() {
                        shares_bits = true;
                        links.set(word, bit, placed.max(1), twins.drain(..));
                    }
                }
                links.end_line();
            }
        }
        if !has_zeros.contains(&true) {
            has_zeros.clear();
        }
        Phase {
            block: block.finish(),
            stage: links.finish(),
            grids: [false, true]
                .map(|tail| Grid::new(shape.sent_columns(tail), row_stride(shape.columns()))),
            component: stage.component.clone(),
            words: stage.words,
            limbs,
            radius: stage.component.radius(),
            miscorrection_rarity: miscorrection_rarity(stage.component()),
            first_check: self.first_checks[phase],
            is_screened: shares_bits || !has_zeros.is_empty(),
            shares_bits,
            has_zeros,
        }
    }

    fn view(&self, phase: usize, blocks_back: usize) -> View<'_> {
        let block_phase = self.geometry.phase_before(phase, blocks_back);
        let shape = self.geometry.shapes[block_phase];
        let slot = self.geometry.memory - blocks_back;
        let of_stage = |ahead| {
            (
                (slot + ahead) * self.strides.stage,
                self.first_checks[self.geometry.phase_after(block_phase, ahead)],
            )
        };
        View {
            holders: &self.holders[block_phase],
            rows: shape.rows(),
            row_stride: row_stride(shape.columns()),
            first_bit: slot * self.strides.block,
            first_word_and_check: (0..=self.geometry.memory).map(of_stage).collect(),
        }
    }
}

/// One block, as seen from a stage that reads it.
struct View<'a> {
    holders: &'a Holders,
    rows: usize,
    row_stride: usize,
    first_bit: usize,
    /// For each stage that may hold its bits.
    first_word_and_check: Vec<(usize, usize)>,
}

impl View<'_> {
    fn bit(&self, row: usize, column: usize) -> usize {
        self.first_bit + row * self.row_stride + column
    }

    fn place(&self, holder: Holder) -> u32 {
        let (first_word, first_check) = self.first_word_and_check[holder.stages_ahead];
        Link::place(first_word + holder.word, first_check + holder.position)
    }
}
