//! Builds the tables from a flip to everything that it changes.

use std::collections::HashMap;

use crate::kernels::{Link, Links, Table};

/// Gathers places line by line, adding tables as bits with more places turn up.
pub(super) struct LinksBuilder {
    /// How many places a link holds: two for a block; for a stage, the bit and one.
    places_per_link: usize,
    tables: Compressor,
    /// The current line: the bits, and for each rank their place of that rank or `NO_PLACE`.
    bits: Vec<Option<u32>>,
    places: Vec<Vec<u32>>,
    /// Its entries, table by table.
    line: Vec<u64>,
}

const NO_PLACE: u32 = 0;

impl LinksBuilder {
    pub(super) fn new(places_per_link: usize, line_length: usize) -> Self {
        Self {
            places_per_link,
            tables: Compressor::default(),
            bits: vec![None; line_length],
            places: vec![vec![NO_PLACE; line_length]; places_per_link],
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
                self.places.push(vec![NO_PLACE; self.bits.len()]);
            }
            self.places[rank][index] = place;
            rank + 1
        })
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
                .get(self.places_per_link)
                .is_some_and(|places| places[index] != NO_PLACE)
        };
        let place = |rank: usize, index: usize| match self.places[rank][index] {
            NO_PLACE
                if self.bits[index].is_some()
                    && (rank < self.places_per_link || has_more(index)) =>
            {
                some_places[rank] & 0xffff
            }
            NO_PLACE => some_places[rank],
            place => place,
        };
        self.line.clear();
        self.line
            .extend(self.bits.iter().enumerate().map(|(index, bit)| {
                let low = if self.places_per_link == 2 {
                    place(1, index)
                } else {
                    bit.unwrap_or(some_bit)
                };
                Link::new(
                    low,
                    place(0, index) | if has_more(index) { Link::MORE } else { 0 },
                )
                .0
            }));
        for rank in self.places_per_link..self.places.len() {
            self.line
                .extend((0..self.bits.len()).map(|index| u64::from(place(rank, index))));
        }
        self.tables.push_line(&mut self.line, self.bits.len());
        self.places
            .iter_mut()
            .for_each(|places| places.fill(NO_PLACE));
        self.bits.fill(None);
    }

    pub(super) fn finish(self) -> Links {
        Links::new(self.tables.starts, &self.tables.tables)
    }
}

/// Splits lines into bases and patterns, and keeps each pattern once.
#[derive(Default)]
struct Compressor {
    starts: Vec<u32>,
    tables: Vec<Table<u64>>,
    known: HashMap<Vec<u64>, u32>,
}

impl Compressor {
    /// `line` has `length` entries for each table, and is left as its patterns.
    fn push_line(&mut self, line: &mut [u64], length: usize) {
        let entries = self.tables.first().map_or(0, |table| table.patterns.len());
        self.tables.resize_with(line.len() / length, || Table {
            bases: vec![0; self.starts.len()],
            patterns: vec![0; entries],
        });
        for (table, part) in self.tables.iter_mut().zip(line.chunks_mut(length)) {
            let base = part[0];
            table.bases.push(base);
            part.iter_mut()
                .for_each(|entry| *entry = entry.wrapping_sub(base));
        }
        // Most lines repeat the one before, which saves hashing them.
        let repeated = self.starts.last().copied().filter(|&start| {
            let mut parts = self.tables.iter().zip(line.chunks(length));
            parts.all(|(table, part)| table.patterns[start as usize..].starts_with(part))
        });
        let start = repeated.unwrap_or_else(|| {
            *self.known.entry(line.to_vec()).or_insert_with(|| {
                for (table, part) in self.tables.iter_mut().zip(line.chunks(length)) {
                    table.patterns.extend(part);
                }
                entries as u32
            })
        });
        self.starts.push(start);
    }
}
