//! Compiles a layout to the decoder's tables.

use std::sync::{Arc, OnceLock};

use gf2_linalg::BitMatrix;

use super::links::{LayerBuilder, Link, Links};
use crate::geometry::{Geometry, Holder, Holders};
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
    pub checks: Vec<Vec<u32>>,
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
    pub block: Links<2>,
    /// From a position of one of the stage's words to the bit's other places. Those in the same
    /// stage come only in the sparse layers.
    pub stage: Links<1>,
    pub words: usize,
    pub limbs: usize,
    pub radius: usize,
    /// The check column of position 0 of the stage's words.
    pub first_check: usize,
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
            block: most_bits.next_power_of_two(),
        };
        let holders = geometry.per_phase(|phase| Arc::new(Holders::new(&geometry, phase)));
        let compiler = Compiler {
            geometry: &geometry,
            holders,
            first_checks,
            strides,
        };
        let phases = geometry.per_phase(|phase| Arc::new(compiler.phase(phase, limbs[phase])));
        Self {
            checks: (0..limbs.iter().copied().max().unwrap_or(1))
                .map(check_plane)
                .collect(),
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

        let mut block = LinksBuilder::<2>::new(shape.rows());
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
                        .map(|holder| own_block.link(bit, holder)),
                );
            }
            block.end_line();
        }

        let mut links = LinksBuilder::<1>::new(stage.words);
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
                            twins.push(view.link(bit, holder));
                        }
                        holder.stages_ahead != own.stages_ahead
                    });
                    let placed =
                        links.set(word, bit, 0, elsewhere.map(|holder| view.link(bit, holder)));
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
            words: stage.words,
            limbs,
            radius: stage.component.radius(),
            first_check: self.first_checks[phase],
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

    fn link(&self, bit: usize, holder: Holder) -> Link {
        let (first_word, first_check) = self.first_word_and_check[holder.stages_ahead];
        Link::new(bit, first_word + holder.word, first_check + holder.position)
    }
}

/// Gathers links line by line, adding layers as bits with more places turn up.
struct LinksBuilder<const DENSE: usize> {
    layers: Vec<LayerBuilder>,
    /// The current line of each layer.
    lines: Vec<Vec<Option<Link>>>,
    bits: Vec<Option<usize>>,
    filled: Vec<Link>,
}

impl<const DENSE: usize> LinksBuilder<DENSE> {
    fn new(line_length: usize) -> Self {
        Self {
            layers: (0..DENSE).map(|_| LayerBuilder::default()).collect(),
            lines: vec![vec![None; line_length]; DENSE],
            bits: vec![None; line_length],
            filled: Vec::new(),
        }
    }

    /// Puts `links` in successive layers from `first_layer` on, and returns the next free layer.
    #[inline]
    fn set(
        &mut self,
        index: usize,
        bit: usize,
        first_layer: usize,
        links: impl Iterator<Item = Link>,
    ) -> usize {
        self.bits[index] = Some(bit);
        links.fold(first_layer, |layer, link| {
            if layer == self.layers.len() {
                self.add_layer();
            }
            self.lines[layer][index] = Some(link);
            layer + 1
        })
    }

    #[cold]
    fn add_layer(&mut self) {
        let mut layer = LayerBuilder::default();
        let nowhere = vec![Link::default(); self.bits.len()];
        (0..self.layers[0].lines()).for_each(|_| layer.push_line(&nowhere));
        self.layers.push(layer);
        self.lines.push(vec![None; self.bits.len()]);
    }

    /// Links that are never read, or lead nowhere, copy what they can from a real one, so that the
    /// line keeps the pattern of its neighbours.
    fn end_line(&mut self) {
        for (layer, builder) in self.layers.iter_mut().enumerate() {
            let line = &self.lines[layer];
            let stand_in = line.iter().flatten().next().copied().unwrap_or_default();
            let fill = |(index, (&link, &bit)): (usize, (&Option<Link>, &Option<usize>))| {
                let more = self
                    .lines
                    .get(DENSE)
                    .is_some_and(|sparse| sparse[index].is_some());
                let link = match (link, bit) {
                    (Some(link), _) => link,
                    (None, Some(bit)) if layer < DENSE || more => {
                        Link::new(bit, stand_in.word(), 0)
                    }
                    (None, _) => stand_in,
                };
                link.with_more(layer == 0 && more)
            };
            self.filled.clear();
            self.filled
                .extend(line.iter().zip(&self.bits).enumerate().map(fill));
            builder.push_line(&self.filled);
        }
        self.lines.iter_mut().for_each(|line| line.fill(None));
        self.bits.fill(None);
    }

    fn finish(self) -> Links<DENSE> {
        let mut layers = self.layers.into_iter().map(LayerBuilder::finish);
        Links {
            dense: std::array::from_fn(|_| layers.next().unwrap_or_default()),
            sparse: layers.collect(),
        }
    }
}
