//! The inverse of a layout: which words hold a bit.

use std::collections::HashMap;

use super::Geometry;
use crate::family::{BlockShape, Path, Segment};

/// A position of a word, seen from the block whose bit it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Holder {
    pub stages_ahead: usize,
    pub word: usize,
    pub position: usize,
}

/// All segments that read the blocks of one phase, inverted.
#[derive(Debug)]
pub(crate) struct Holders {
    readers: Vec<Reader>,
}

#[derive(Debug)]
struct Reader {
    stages_ahead: usize,
    start: usize,
    inverse: Inverse,
}

#[derive(Debug)]
enum Inverse {
    Column {
        offset_of_row: Vec<Option<usize>>,
        word_of_column: Vec<Option<usize>>,
    },
    Diagonal {
        offset_of_column: Vec<Option<usize>>,
        shifts: Vec<usize>,
        rows: usize,
        words: usize,
    },
    Scattered(HashMap<(usize, usize), (usize, usize)>),
}

impl Holders {
    pub(crate) fn new(geometry: &Geometry, phase: usize) -> Self {
        let mut readers = Vec::new();
        for stages_ahead in 0..=geometry.memory {
            let stage = &geometry.stages[geometry.phase_after(phase, stages_ahead)];
            for (start, segment) in stage.placed_segments() {
                if segment.blocks_back == stages_ahead {
                    let inverse = Inverse::new(segment, stage.words, geometry.shapes[phase]);
                    readers.push(Reader {
                        stages_ahead,
                        start,
                        inverse,
                    });
                }
            }
        }
        Self { readers }
    }

    /// The places of a bit, ordered by stage and position.
    #[inline]
    pub(crate) fn of(&self, row: usize, column: usize) -> impl Iterator<Item = Holder> {
        self.readers.iter().filter_map(move |reader| {
            let (word, offset) = reader.inverse.find(row, column)?;
            Some(Holder {
                stages_ahead: reader.stages_ahead,
                word,
                position: reader.start + offset,
            })
        })
    }
}

impl Inverse {
    fn new(segment: &Segment, words: usize, shape: BlockShape) -> Self {
        match &segment.path {
            Path::Column {
                rows,
                column_of_word,
            } => {
                let column_of = |word: usize| {
                    column_of_word
                        .as_ref()
                        .map_or(Some(word), |columns| columns[word])
                };
                Self::Column {
                    offset_of_row: invert(rows.iter().copied().map(Some), shape.rows()),
                    word_of_column: invert((0..words).map(column_of), shape.columns()),
                }
            }
            Path::Diagonal { columns, shifts } => Self::Diagonal {
                offset_of_column: invert(columns.iter().copied().map(Some), shape.columns()),
                shifts: shifts.clone(),
                rows: shape.rows(),
                words,
            },
            Path::Scattered { by_position } => {
                let entries = by_position.iter().enumerate().flat_map(|(offset, bits)| {
                    bits.iter()
                        .enumerate()
                        .filter_map(move |(word, &bit)| Some((bit?, (word, offset))))
                });
                Self::Scattered(entries.collect())
            }
        }
    }

    /// The word and the offset in the segment at which a bit is read.
    #[inline]
    fn find(&self, row: usize, column: usize) -> Option<(usize, usize)> {
        match self {
            Self::Column {
                offset_of_row,
                word_of_column,
            } => word_of_column[column].zip(offset_of_row[row]),
            Self::Diagonal {
                offset_of_column,
                shifts,
                rows,
                words,
            } => {
                let offset = offset_of_column[column]?;
                let word = row
                    .checked_sub(shifts[offset])
                    .unwrap_or_else(|| row + rows - shifts[offset]);
                (word < *words).then_some((word, offset))
            }
            Self::Scattered(places) => places.get(&(row, column)).copied(),
        }
    }
}

fn invert(images: impl Iterator<Item = Option<usize>>, len: usize) -> Vec<Option<usize>> {
    let mut inverse = vec![None; len];
    for (index, image) in images.enumerate() {
        if let Some(image) = image {
            inverse[image] = Some(index);
        }
    }
    inverse
}
