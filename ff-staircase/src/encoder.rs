//! The FF encoder: two partial parities, one product with A⁻¹, and the rest of the column parity.

use std::sync::Arc;

use gf2_linalg::{BitMatrix, CirculantProduct, Projection};
use staircase_core::Error;
use staircase_core::family::{Encoder, StageParity};

use crate::layout::{EVEN, FfLayout, ODD};
use crate::system::{Corners, Inverse};

#[derive(Debug, Clone)]
pub(crate) struct FfEncoder {
    inverse: Arc<Inverse>,
    /// Present if the inverse is circulant.
    product: Option<CirculantProduct>,
    /// P_c and P_r, from the information alone.
    column_parity: StageParity,
    row_parity: StageParity,
    /// From [P_c | Y] to V = [Y | P_c + Y·F_r].
    completion: Arc<Projection>,
    /// [P_c | P_r], with a row for each word.
    by_word: BitMatrix,
    /// Its transpose, a row for each polynomial. Y later takes the place of P_r.
    polynomials: BitMatrix,
    /// r × M each.
    right_side: BitMatrix,
    solution: BitMatrix,
    planes: Vec<u32>,
}

impl FfEncoder {
    pub(crate) fn new(
        layout: &FfLayout,
        corners: &Corners,
        inverse: Arc<Inverse>,
    ) -> Result<Self, Error> {
        let (size, redundancy) = (layout.size, layout.redundancy);
        let completion =
            BitMatrix::from_fn(2 * redundancy, 2 * redundancy, |input, output| {
                match (
                    input.checked_sub(redundancy),
                    output.checked_sub(redundancy),
                ) {
                    (Some(input), Some(output)) => corners.column.get(input, output),
                    _ => input.abs_diff(output) == redundancy,
                }
            });
        let completion = Projection::new(&completion);
        Ok(Self {
            product: inverse.circulant().map(CirculantProduct::new),
            inverse,
            column_parity: StageParity::new(layout, EVEN, ..2 * size)?,
            row_parity: StageParity::new(layout, ODD, ..2 * size)?,
            planes: vec![0; completion.limbs() * size],
            completion: Arc::new(completion),
            by_word: BitMatrix::zeros(size, 2 * redundancy),
            polynomials: BitMatrix::zeros(2 * redundancy, size),
            right_side: BitMatrix::zeros(redundancy, size),
            solution: BitMatrix::zeros(redundancy, size),
        })
    }

    /// Finds Y from P_c + π2(P_r).
    fn solve(&mut self) {
        let (redundancy, size) = self.solution.shape();
        match &*self.inverse {
            Inverse::Circulant { parity_shifts, .. } => {
                let words = self.right_side.words_mut();
                words.copy_from_slice(&self.polynomials.words()[..words.len()]);
                for (bit, &shift) in parity_shifts.iter().enumerate() {
                    let row_parity = self.polynomials.row_words(redundancy + bit);
                    self.right_side.add_rotated_row(bit, row_parity, shift);
                }
                let product = self.product.as_mut().expect("the inverse is circulant");
                product.multiply_into(&self.right_side, &mut self.solution);
            }
            Inverse::Dense { transposed, second } => {
                let vector = BitMatrix::from_fn(1, size * redundancy, |_, index| {
                    let (word, bit) = (index / redundancy, index % redundancy);
                    let source = second.images()[bit * size + word];
                    self.polynomials.get(bit, word)
                        ^ self
                            .polynomials
                            .get(redundancy + source / size, source % size)
                });
                let mut solution = BitMatrix::zeros(1, size * redundancy);
                transposed.add_vector_product(vector.words(), solution.words_mut());
                self.solution = BitMatrix::from_fn(redundancy, size, |bit, word| {
                    solution.get(0, word * redundancy + bit)
                });
            }
        }
    }
}

impl Encoder for FfEncoder {
    fn encode_period(&mut self, blocks: &mut [BitMatrix]) {
        let ((redundancy, size), odd) = (self.solution.shape(), blocks.len() - 2);
        self.by_word
            .set_columns(0..redundancy, self.column_parity.compute(blocks));
        self.by_word.set_columns(
            redundancy..2 * redundancy,
            self.row_parity.compute(&blocks[..=odd]),
        );
        self.by_word.transpose_into(&mut self.polynomials);
        self.solve();
        let solution = self.solution.words();
        self.polynomials.words_mut()[solution.len()..].copy_from_slice(solution);
        self.planes.fill(0);
        self.completion
            .add_columns(&self.polynomials, &mut self.planes);
        blocks[odd].set_columns(size..size + 2 * redundancy, &self.planes);
    }
}
