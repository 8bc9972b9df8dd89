//! One limb of a projection's weights, and each instruction set's tables for it.

use std::ops::Range;
use std::sync::OnceLock;

use crate::BitMatrix;
use crate::bits::window;

/// Up to 32 outputs.
#[derive(Clone)]
pub(crate) struct Weights {
    /// The words of the input outside which every weight is zero.
    pub(super) words: Range<usize>,
    /// The outputs that each input bit of those words feeds.
    pub(super) rows: Vec<[u32; 64]>,
    pub(super) transposed: OnceLock<Vec<[u64; 32]>>,
    pub(super) bytes: OnceLock<Tables<super::portable::ByteTables>>,
    #[cfg(target_arch = "x86_64")]
    pub(super) nibbles: OnceLock<Tables<super::avx2::NibbleTables>>,
    #[cfg(target_arch = "x86_64")]
    pub(super) tiles: OnceLock<Tables<super::avx512::WeightTiles>>,
}

/// A table for each word of the input, for either order of the bits in a byte.
#[derive(Clone)]
pub(super) struct Tables<T> {
    pub(super) lsb_first: Vec<T>,
    pub(super) msb_first: Vec<T>,
}

impl Weights {
    /// Takes columns `32 * limb..` of `matrix`.
    pub(crate) fn new(matrix: &BitMatrix, limb: usize) -> Self {
        let mut rows = vec![[0; 64]; matrix.rows().div_ceil(64)];
        for (outputs, row) in rows.as_flattened_mut().iter_mut().zip(matrix.iter_rows()) {
            *outputs = window(row, 32 * limb) as u32;
        }
        let end = rows
            .iter()
            .rposition(|rows| *rows != [0; 64])
            .map_or(0, |last| last + 1);
        let start = rows.iter().position(|rows| *rows != [0; 64]).unwrap_or(0);
        let weights = Self {
            words: start..end,
            rows: rows[start..end].to_vec(),
            transposed: OnceLock::new(),
            bytes: OnceLock::new(),
            #[cfg(target_arch = "x86_64")]
            nibbles: OnceLock::new(),
            #[cfg(target_arch = "x86_64")]
            tiles: OnceLock::new(),
        };
        super::prepare(&weights);
        weights
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.words.is_empty()
    }

    /// Applies `table` to each word's weights, grouped by byte.
    pub(super) fn tables<T>(&self, table: impl Fn(&[[u32; 8]]) -> T) -> Tables<T> {
        let build = |mirror: usize| {
            let ordered =
                |rows: &[u32; 64]| -> [u32; 64] { std::array::from_fn(|bit| rows[bit ^ mirror]) };
            self.rows
                .iter()
                .map(|rows| table(ordered(rows).as_chunks().0))
                .collect()
        };
        Tables {
            lsb_first: build(0),
            msb_first: build(7),
        }
    }

    /// The words of the rows of `matrix` that meet weights other than zero.
    pub(super) fn rows_of<'a>(&self, matrix: &'a BitMatrix) -> &'a [u64] {
        let offset = |word: usize| (64 * word).min(matrix.rows()) * matrix.words_per_row();
        &matrix.words()[offset(self.words.start)..offset(self.words.end)]
    }
}

/// The inputs among `rows` that feed `output`, as a bit mask.
pub(super) fn inputs_of(rows: &[u32], output: usize) -> u64 {
    rows.iter()
        .rfold(0, |mask, row| mask << 1 | u64::from(row >> output & 1))
}
