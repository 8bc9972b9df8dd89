//! The self-protection system A·y = c, and its inverse.
//!
//! Let Y, P_r and P_c be M × r, a row for each word. The even words need P̃c = P_c + Y·F_r, the odd
//! ones P̃r = P_r + X·G_r, and the layout makes Y = π1(X) and P̃c = π2(P̃r). Together:
//! Y·F_r + π2(π1⁻¹(Y)·G_r) = P_c + π2(P_r).

use gf2_linalg::{BitMatrix, BlockCirculant, Permutation};

use crate::layout::shifts;

/// The last r rows of G_p and of F_p: what the self-protection bits add to the parity.
#[derive(Debug)]
pub(crate) struct Corners {
    pub row: BitMatrix,
    pub column: BitMatrix,
}

/// A⁻¹, with the π2 that the right-hand side needs.
#[derive(Debug)]
pub(crate) enum Inverse {
    /// Each column of Y is a polynomial modulo x^M − 1, and a shift multiplies it by a power of x.
    Circulant {
        inverse: BlockCirculant,
        parity_shifts: Vec<usize>,
    },
    /// The transpose of A⁻¹, on vectors whose entry w·r + j is bit j of word w.
    Dense {
        transposed: BitMatrix,
        second: Permutation,
    },
}

impl Corners {
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let redundancy = self.row.rows();
        (0..redundancy).flat_map(move |input| (0..redundancy).map(move |output| (input, output)))
    }

    pub(crate) fn invert_shifts(&self, size: usize, sigma: &Permutation) -> Option<Inverse> {
        let mut shifts = shifts(sigma);
        let parity_shifts = shifts.split_off(self.row.rows());
        let mut system = BlockCirculant::zeros(self.row.rows(), size);
        for (input, output) in self.pairs() {
            if self.column.get(input, output) {
                system.flip(output, input, 0);
            }
            if self.row.get(input, output) {
                system.flip(
                    output,
                    input,
                    (size + parity_shifts[output] - shifts[input]) % size,
                );
            }
        }
        Some(Inverse::Circulant {
            inverse: system.inverse().ok()?,
            parity_shifts,
        })
    }

    pub(crate) fn invert_general(
        &self,
        size: usize,
        [first, second]: &[Permutation; 2],
    ) -> Option<Inverse> {
        let redundancy = self.row.rows();
        let [into_y, into_parity] = [first, second].map(Permutation::inverse);
        // From an entry of the odd word to the vector index of the same bit in V.
        let moved = |into: &Permutation, word: usize, bit: usize| {
            let entry = into.images()[bit * size + word];
            entry % size * redundancy + entry / size
        };
        let mut transposed = BitMatrix::zeros(size * redundancy, size * redundancy);
        for (word, (input, output)) in
            (0..size).flat_map(|word| self.pairs().map(move |pair| (word, pair)))
        {
            if self.column.get(input, output) {
                transposed.flip(word * redundancy + input, word * redundancy + output);
            }
            if self.row.get(input, output) {
                transposed.flip(
                    moved(&into_y, word, input),
                    moved(&into_parity, word, output),
                );
            }
        }
        Some(Inverse::Dense {
            transposed: transposed.inverse().ok()?,
            second: second.clone(),
        })
    }
}

impl Inverse {
    pub(crate) fn circulant(&self) -> Option<&BlockCirculant> {
        match self {
            Self::Circulant { inverse, .. } => Some(inverse),
            Self::Dense { .. } => None,
        }
    }

    /// A⁻¹ on the paper's vectors.
    pub(crate) fn to_matrix(&self) -> BitMatrix {
        match self {
            Self::Dense { transposed, .. } => transposed.transpose(),
            Self::Circulant { inverse, .. } => {
                let (order, size) = (inverse.order(), inverse.size());
                BitMatrix::from_fn(order * size, order * size, |output, input| {
                    inverse.get(
                        output % order,
                        input % order,
                        (size + output / order - input / order) % size,
                    )
                })
            }
        }
    }
}
