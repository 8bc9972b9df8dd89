//! Refuses layouts that contradict themselves or outgrow the decoder's tables.

use std::collections::HashSet;
use std::hash::Hash;

use super::Geometry;
use crate::Error;
use crate::family::{BlockShape, Path, Segment};

pub(super) const MAX_PERIOD: usize = 1024;
const MAX_ROWS: usize = 4096;
const MAX_COLUMNS: usize = 8192;
const MAX_MEMORY: usize = 63;
/// The decoder indexes the words near a stage with 16 bits.
const MAX_INDEX: usize = 1 << 16;

pub(super) fn check(geometry: &Geometry) -> Result<(), Error> {
    Error::check_range("blocks_back", geometry.memory, 0..=MAX_MEMORY)?;
    for (shape, stage) in geometry.shapes.iter().zip(&geometry.stages) {
        Error::check_range("the number of rows", shape.rows(), 1..=MAX_ROWS)?;
        Error::check_range("the number of columns", shape.columns(), 1..=MAX_COLUMNS)?;
        let most_words = 1 << (MAX_INDEX / (2 * geometry.memory + 1)).ilog2();
        Error::check_range(
            "the number of words",
            stage.words,
            1..=most_words.min(MAX_COLUMNS),
        )?;
    }
    let mut positions = 0;
    for (phase, stage) in geometry.stages.iter().enumerate() {
        let earlier = &geometry.stages[..phase];
        if !earlier
            .iter()
            .any(|other| std::sync::Arc::ptr_eq(&other.component, &stage.component))
        {
            positions += stage.length();
        }
    }
    Error::check_range(
        "the total length of the distinct components",
        positions,
        1..=crate::kernels::Link::CHECKS - 1,
    )?;
    geometry
        .per_phase(|phase| {
            check_stage(geometry, phase).map_err(|reason| Error::layout(phase, reason))
        })
        .into_iter()
        .collect()
}

fn check_stage(geometry: &Geometry, phase: usize) -> Result<(), String> {
    let stage = &geometry.stages[phase];
    let syndromes = stage.component.position_syndromes();
    if syndromes.rows() != stage.length() {
        return Err(format!(
            "the segments make words of {} bits, but the component has {}",
            stage.length(),
            syndromes.rows()
        ));
    }
    if syndromes.is_zero() || !(1..=stage.length().min(255)).contains(&stage.component.radius()) {
        return Err(
            "the component needs parity checks and a radius from 1 to 255, within its length"
                .into(),
        );
    }
    for (index, segment) in stage.segments.iter().enumerate() {
        let shape = geometry.shape_before(phase, segment.blocks_back);
        if !fits(segment, stage.words, shape) {
            return Err(format!(
                "segment {index} must give each of {} words its own bits, inside a block of {} × {}",
                stage.words,
                shape.rows(),
                shape.columns()
            ));
        }
    }
    Ok(())
}

fn fits(segment: &Segment, words: usize, shape: BlockShape) -> bool {
    let is_row = |&&row: &&usize| row < shape.rows();
    let is_column = |&&column: &&usize| column < shape.columns();
    match &segment.path {
        Path::Column {
            rows,
            column_of_word,
        } => {
            let columns_fit = column_of_word
                .as_ref()
                .map_or(words <= shape.columns(), |columns| {
                    columns.len() == words && distinct_and(columns.iter().flatten(), is_column)
                });
            columns_fit && distinct_and(rows, is_row)
        }
        Path::Diagonal { columns, shifts } => {
            words <= shape.rows()
                && distinct_and(columns, is_column)
                && shifts.iter().all(|shift| is_row(&shift))
        }
        Path::Scattered { by_position } => {
            by_position.iter().all(|bits| bits.len() == words)
                && distinct_and(by_position.iter().flatten().flatten(), |(row, column)| {
                    is_row(&row) && is_column(&column)
                })
        }
    }
}

fn distinct_and<T: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    valid: impl Fn(&T) -> bool,
) -> bool {
    let mut seen = HashSet::new();
    items
        .into_iter()
        .all(|item| valid(&item) && seen.insert(item))
}
