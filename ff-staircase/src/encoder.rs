//! The FF encoder: two partial parities, one product with A⁻¹, and the rest of the column parity.

use std::sync::Arc;

use gf2_linalg::BitMatrix;
use staircase_core::Error;
use staircase_core::family::{Encoder, StageParity};

use crate::layout::{EVEN, FfLayout, ODD};
use crate::system::Inverse;

#[derive(Debug, Clone)]
pub(crate) struct FfEncoder {
    inverse: Arc<Inverse>,
    /// P_r and P_c, from the information alone.
    row_parity: StageParity,
    column_parity: StageParity,
    /// Y·F_r.
    protection_parity: StageParity,
    /// M × r: a row for each word.
    by_word: BitMatrix,
    /// r × M: a row for each polynomial.
    polynomials: BitMatrix,
    right_side: BitMatrix,
    planes: Vec<u32>,
}

impl FfEncoder {
    pub(crate) fn new(layout: &FfLayout, inverse: Arc<Inverse>) -> Result<Self, Error> {
        let (size, redundancy) = (layout.size, layout.redundancy);
        Ok(Self {
            inverse,
            row_parity: StageParity::new(layout, ODD, ..2 * size)?,
            column_parity: StageParity::new(layout, EVEN, ..2 * size)?,
            protection_parity: StageParity::new(layout, EVEN, 2 * size..)?,
            by_word: BitMatrix::zeros(size, redundancy),
            polynomials: BitMatrix::zeros(redundancy, size),
            right_side: BitMatrix::zeros(redundancy, size),
            planes: vec![0; redundancy.div_ceil(32) * size],
        })
    }
}

impl Encoder for FfEncoder {
    fn encode_period(&mut self, blocks: &mut [BitMatrix]) {
        let (size, redundancy) = (self.by_word.rows(), self.by_word.columns());
        let odd = blocks.len() - 2;
        let column_parity = self.column_parity.compute(blocks);
        self.by_word.set_columns(0..redundancy, column_parity);
        self.by_word.transpose_into(&mut self.right_side);
        self.by_word
            .set_columns(0..redundancy, self.row_parity.compute(&blocks[..=odd]));
        self.by_word.transpose_into(&mut self.polynomials);

        match &*self.inverse {
            Inverse::Circulant {
                inverse,
                parity_shifts,
            } => {
                for (bit, &shift) in parity_shifts.iter().enumerate() {
                    self.right_side
                        .add_rotated_row(bit, self.polynomials.row_words(bit), shift);
                }
                inverse.multiply_into(&self.right_side, &mut self.polynomials);
                self.polynomials.transpose_into(&mut self.by_word);
            }
            Inverse::Dense { transposed, second } => {
                let vector = BitMatrix::from_fn(1, size * redundancy, |_, index| {
                    let (word, bit) = (index / redundancy, index % redundancy);
                    let source = second.images()[bit * size + word];
                    self.right_side.get(bit, word)
                        ^ self.polynomials.get(source / size, source % size)
                });
                let mut solution = BitMatrix::zeros(1, size * redundancy);
                transposed.add_vector_product(vector.words(), solution.words_mut());
                self.by_word = BitMatrix::from_fn(size, redundancy, |word, bit| {
                    solution.get(0, word * redundancy + bit)
                });
            }
        }

        for (limb, plane) in self.planes.chunks_mut(size).enumerate() {
            for (entry, row) in plane
                .iter_mut()
                .zip(self.by_word.words().chunks_exact(redundancy.div_ceil(64)))
            {
                *entry = (row[limb / 2] >> (32 * (limb % 2))) as u32;
            }
        }
        blocks[odd].set_columns(size..size + redundancy, &self.planes);
        for (parity, rest) in column_parity
            .iter_mut()
            .zip(self.protection_parity.compute(blocks))
        {
            *parity ^= *rest;
        }
        blocks[odd].set_columns(size + redundancy..size + 2 * redundancy, column_parity);
    }
}
