//! Look-up tables from a flip to everything that it changes.

use std::collections::HashMap;

/// One consequence of a flip, relative to the stage or block where the flip was named: the bit
/// itself, and a word whose syndrome takes a parity-check column.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Link(u64);

impl Link {
    const MORE: u64 = 1 << 31;

    /// `check` 0 is the zero column: a link with it leads to no word.
    pub(crate) fn new(bit: usize, word: usize, check: usize) -> Self {
        Self(bit as u64 | (word as u64) << 32 | (check as u64) << 48)
    }

    /// Holds the flag of [`has_more`](Self::has_more) too, which the ring's mask removes.
    #[inline(always)]
    pub(crate) fn bit(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline(always)]
    pub(crate) fn word(self) -> usize {
        (self.0 >> 32) as u16 as usize
    }

    #[inline(always)]
    pub(crate) fn check(self) -> usize {
        (self.0 >> 48) as usize
    }

    /// Whether the bit has links in the sparse layers.
    #[inline(always)]
    pub(crate) fn has_more(self) -> bool {
        self.0 & Self::MORE != 0
    }

    pub(crate) fn with_more(self, more: bool) -> Self {
        Self(self.0 | if more { Self::MORE } else { 0 })
    }
}

/// A link for each index on each line, stored as a base for the line plus a pattern along it.
///
/// In a regular layout nearly all lines share a few patterns, so the table has the size of a word
/// and not of a block, and stays in cache. An irregular line simply gets a pattern of its own.
#[derive(Debug, Default)]
pub(crate) struct Layer {
    lines: Vec<Line>,
    patterns: Vec<u64>,
}

#[derive(Debug, Clone, Copy)]
#[repr(C, packed(4))]
struct Line {
    base: u64,
    start: u32,
}

impl Layer {
    #[inline(always)]
    pub(crate) fn get(&self, line: usize, index: usize) -> Link {
        let Line { base, start } = self.lines[line];
        Link(base.wrapping_add(self.patterns[start as usize + index]))
    }
}

#[derive(Debug, Default)]
pub(crate) struct LayerBuilder {
    layer: Layer,
    starts: HashMap<Vec<u64>, u32>,
    pattern: Vec<u64>,
}

impl LayerBuilder {
    pub(crate) fn push_line(&mut self, links: &[Link]) {
        let base = links[0].0;
        self.pattern.clear();
        self.pattern
            .extend(links.iter().map(|link| link.0.wrapping_sub(base)));
        let patterns = &mut self.layer.patterns;
        // Most lines repeat the one before, which saves hashing them.
        let previous = self.layer.lines.last().map(|line| line.start);
        let repeated =
            previous.filter(|&start| patterns[start as usize..].starts_with(&self.pattern));
        let start = repeated.unwrap_or_else(|| {
            *self.starts.entry(self.pattern.clone()).or_insert_with(|| {
                patterns.extend(&self.pattern);
                (patterns.len() - links.len()) as u32
            })
        });
        self.layer.lines.push(Line { base, start });
    }

    pub(crate) fn lines(&self) -> usize {
        self.layer.lines.len()
    }

    pub(crate) fn finish(self) -> Layer {
        self.layer
    }
}

/// All links of the bits of a block, by (column, row), or of a stage, by (position, word).
///
/// Every bit has a link in each dense layer. The sparse layers are for bits that lie in more than
/// two places, and are read only where the first link says so.
#[derive(Debug)]
pub(crate) struct Links<const DENSE: usize> {
    pub dense: [Layer; DENSE],
    pub sparse: Vec<Layer>,
}

impl<const DENSE: usize> Links<DENSE> {
    /// The links of one bit that lead to a word.
    #[inline(always)]
    pub(crate) fn of(&self, line: usize, index: usize) -> impl Iterator<Item = Link> {
        let sparse = if self.dense[0].get(line, index).has_more() {
            &self.sparse[..]
        } else {
            &[]
        };
        let links = self
            .dense
            .iter()
            .chain(sparse)
            .map(move |layer| layer.get(line, index));
        links.filter(|link| link.check() != 0)
    }
}
