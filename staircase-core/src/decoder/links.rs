//! The tables from a flip to everything that it changes, and their compression.

use std::collections::HashMap;

use crate::kernels::{Layer, Link};

/// All links of the bits of a block, by (column, row), or of a stage, by (position, word).
///
/// Every bit has a link in the dense layer. The sparse layers are for bits that lie in more than two
/// places, and are read only where the dense link says so.
#[derive(Debug)]
pub(crate) struct Links {
    pub dense: Layer,
    pub sparse: Vec<Layer>,
}

impl Links {
    /// For a stage: the links of one position of one word, the dense one first.
    #[inline(always)]
    pub(crate) fn of(&self, word: usize, position: usize) -> impl Iterator<Item = Link> {
        let (line, index) = (position as u32, word as u32);
        let dense = self.dense.get(line, index);
        let sparse = if dense.has_more() {
            &self.sparse[..]
        } else {
            &[]
        };
        [dense]
            .into_iter()
            .chain(sparse.iter().map(move |layer| layer.get(line, index)))
    }
}

/// Gathers places line by line, adding layers as bits with more places turn up.
pub(super) struct LinksBuilder {
    /// How many places the dense layer holds: two for a block; for a stage, the bit and one.
    dense_places: usize,
    layers: Vec<LayerBuilder>,
    /// The current line: the bits, and for each rank their place of that rank or `NO_PLACE`.
    bits: Vec<Option<u32>>,
    places: Vec<Vec<u32>>,
    line: Vec<Link>,
}

const NO_PLACE: u32 = 0;

impl LinksBuilder {
    pub(super) fn new(dense_places: usize, line_length: usize) -> Self {
        Self {
            dense_places,
            layers: vec![LayerBuilder::default()],
            bits: vec![None; line_length],
            places: vec![vec![NO_PLACE; line_length]; dense_places],
            line: Vec::new(),
        }
    }

    /// Gives `places` successive ranks from `first_rank` on, and returns the next free rank.
    #[inline]
    pub(super) fn set(
        &mut self,
        index: usize,
        bit: usize,
        first_rank: usize,
        places: impl Iterator<Item = u32>,
    ) -> usize {
        self.bits[index] = Some(bit as u32);
        places.fold(first_rank, |rank, place| {
            if rank == self.places.len() {
                self.add_layer();
            }
            self.places[rank][index] = place;
            rank + 1
        })
    }

    #[cold]
    fn add_layer(&mut self) {
        let mut layer = LayerBuilder::default();
        let nowhere = vec![Link::default(); self.bits.len()];
        self.layers[0]
            .bases
            .iter()
            .for_each(|_| layer.push_line(&nowhere));
        self.layers.push(layer);
        self.places.push(vec![NO_PLACE; self.bits.len()]);
    }

    /// What is never read, or leads nowhere, is copied from a real link of the line, so that the
    /// line keeps the pattern of its neighbours.
    pub(super) fn end_line(&mut self) {
        let some_bit = self.bits.iter().flatten().next().copied().unwrap_or(0);
        let some_places: Vec<u32> = self
            .places
            .iter()
            .map(|places| {
                places
                    .iter()
                    .copied()
                    .find(|&place| place != NO_PLACE)
                    .unwrap_or(NO_PLACE)
            })
            .collect();
        let has_more = |index: usize| {
            self.places
                .get(self.dense_places)
                .is_some_and(|places| places[index] != NO_PLACE)
        };
        let place = |rank: usize, index: usize| match self.places[rank][index] {
            NO_PLACE
                if self.bits[index].is_some() && (rank < self.dense_places || has_more(index)) =>
            {
                some_places[rank] & 0xffff
            }
            NO_PLACE => some_places[rank],
            place => place,
        };
        for (layer, builder) in self.layers.iter_mut().enumerate() {
            self.line.clear();
            self.line
                .extend(self.bits.iter().enumerate().map(|(index, bit)| {
                    let bit = bit.unwrap_or(some_bit);
                    if layer > 0 {
                        return Link::new(bit, place(self.dense_places + layer - 1, index));
                    }
                    let low = if self.dense_places == 2 {
                        place(1, index)
                    } else {
                        bit
                    };
                    Link::new(
                        low,
                        place(0, index) | if has_more(index) { Link::MORE } else { 0 },
                    )
                }));
            builder.push_line(&self.line);
        }
        self.places
            .iter_mut()
            .for_each(|places| places.fill(NO_PLACE));
        self.bits.fill(None);
    }

    pub(super) fn finish(mut self) -> Links {
        let sparse = self.layers.drain(1..).map(LayerBuilder::finish).collect();
        Links {
            dense: self.layers.remove(0).finish(),
            sparse,
        }
    }
}

#[derive(Default)]
struct LayerBuilder {
    bases: Vec<u64>,
    starts: Vec<u32>,
    patterns: Vec<u64>,
    known: HashMap<Vec<u64>, u32>,
    pattern: Vec<u64>,
}

impl LayerBuilder {
    fn push_line(&mut self, links: &[Link]) {
        let base = links[0].0;
        self.pattern.clear();
        self.pattern
            .extend(links.iter().map(|link| link.0.wrapping_sub(base)));
        // Most lines repeat the one before, which saves hashing them.
        let repeated = self
            .starts
            .last()
            .copied()
            .filter(|&start| self.patterns[start as usize..].starts_with(&self.pattern));
        let start = repeated.unwrap_or_else(|| {
            *self.known.entry(self.pattern.clone()).or_insert_with(|| {
                self.patterns.extend(&self.pattern);
                (self.patterns.len() - links.len()) as u32
            })
        });
        self.bases.push(base);
        self.starts.push(start);
    }

    fn finish(self) -> Layer {
        Layer::new(self.bases, self.starts, self.patterns)
    }
}
