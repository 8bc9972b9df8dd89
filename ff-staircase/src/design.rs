//! The offline design of an FF code.

use std::sync::Arc;

use bch_codes::BchCode;
use gf2_linalg::{BitMatrix, BlockCirculant, Permutation};
use staircase_core::family::{ComponentCode, bch_sibling, parity_matrix, search_order};
use staircase_core::{Code, Error as CoreError, Parameters};

use crate::Error;
use crate::encoder::FfEncoder;
use crate::layout::{FfLayout, Interleaving};
use crate::system::{Corners, Inverse};

/// The most unknowns, M·r, for which A⁻¹ is kept as a dense matrix (32 MB).
const MAX_DENSE_UNKNOWNS: usize = 1 << 14;
/// The word products that the search for σ may spend: some seconds.
const SEARCH_BUDGET: usize = 1 << 31;

/// The BCH code of the odd (row) words for these parameters; the even words use its reciprocal.
///
/// # Errors
///
/// If the parameters make no code: words have 2M + 2r bits, and M must exceed 2r.
pub fn component(parameters: Parameters) -> Result<BchCode, Error> {
    Ok(parameters.self_protected_component()?)
}

/// An FF code with its interleaving and A⁻¹. It is computed once; clones, and all encoders of its
/// [`code`](Self::code), share it.
///
/// With the `serde` feature, a design made from [`Parameters`] can be saved and loaded. Loading
/// rebuilds it and checks that it encodes as it did when saved.
#[derive(Clone)]
pub struct Design {
    parameters: Option<Parameters>,
    pub(crate) interleaving: Arc<Interleaving>,
    parity_matrices: Arc<[BitMatrix; 2]>,
    inverse: Arc<Inverse>,
    code: Code,
}

impl Design {
    /// The design with BCH components and cyclic shifts. Its rate is M / (M + r).
    ///
    /// # Errors
    ///
    /// If the parameters make no code, or no σ makes A invertible.
    pub fn new(parameters: Parameters) -> Result<Self, Error> {
        Self::builder(parameters).build()
    }

    /// Starts a design with BCH components and an interleaving of your choice.
    pub fn builder(parameters: Parameters) -> DesignBuilder {
        DesignBuilder {
            components: Components::Bch(parameters),
            interleaving: None,
        }
    }

    /// Starts a design with your own codes for the odd (row) and the even (column) words. Both have
    /// length n and redundancy r, and blocks get the size n/2 − r.
    pub fn builder_with_components(
        row_code: impl ComponentCode + 'static,
        column_code: impl ComponentCode + 'static,
    ) -> DesignBuilder {
        DesignBuilder {
            components: Components::Own(Arc::new(row_code), Arc::new(column_code)),
            interleaving: None,
        }
    }

    /// The code, to encode, decode and simulate with.
    pub fn code(&self) -> Code {
        self.code.clone()
    }

    /// The parameters, with the field spelled out; `None` with your own components.
    pub fn parameters(&self) -> Option<Parameters> {
        self.parameters
    }

    /// σ: column j of the redundancy is shifted by 1 + σ(j) rows. `None` with your own π1 and π2.
    pub fn sigma(&self) -> Option<&Permutation> {
        match &*self.interleaving {
            Interleaving::Shifts(sigma) => Some(sigma),
            Interleaving::General(_) => None,
        }
    }

    /// G_p, the k × r parity part of the row code's generator matrix.
    pub fn row_parity_matrix(&self) -> &BitMatrix {
        &self.parity_matrices[0]
    }

    /// F_p, the same for the column code.
    pub fn column_parity_matrix(&self) -> &BitMatrix {
        &self.parity_matrices[1]
    }

    /// A⁻¹ as an r × r matrix of polynomials modulo x^M − 1, acting on the rows of the paper's Y.
    /// `None` with your own π1 and π2.
    pub fn circulant_a_inverse(&self) -> Option<&BlockCirculant> {
        self.inverse.circulant()
    }

    /// A⁻¹ as the paper has it: Mr × Mr, acting on Y vectorised column by column. It is built on
    /// each call and takes (Mr)²/8 bytes.
    pub fn a_inverse(&self) -> BitMatrix {
        self.inverse.to_matrix()
    }
}

impl std::fmt::Debug for Design {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Design");
        fields
            .field("parameters", &self.parameters)
            .field("sigma", &self.sigma())
            .finish_non_exhaustive()
    }
}

/// The options of a [`Design`]. Without any, σ is searched for.
#[derive(Debug, Clone)]
#[must_use]
pub struct DesignBuilder {
    components: Components,
    interleaving: Option<Interleaving>,
}

#[derive(Debug, Clone)]
enum Components {
    Bch(Parameters),
    Own(Arc<dyn ComponentCode>, Arc<dyn ComponentCode>),
}

impl DesignBuilder {
    /// Uses cyclic shifts in this order, a permutation of 2r entries. The identity is the paper's.
    pub fn sigma(mut self, sigma: Permutation) -> Self {
        self.interleaving = Some(Interleaving::Shifts(sigma));
        self
    }

    /// Uses the paper's general π1 and π2 in place of cyclic shifts. Each permutes the M·r entries
    /// of an M × r matrix, numbered column by column: entry i of π(X) is entry `images()[i]` of X.
    ///
    /// A⁻¹ is then dense, so M·r is limited to 16,384 and encoding is slower.
    pub fn permutations(mut self, first: Permutation, second: Permutation) -> Self {
        self.interleaving = Some(Interleaving::General([first, second]));
        self
    }

    /// Computes the design.
    ///
    /// # Errors
    ///
    /// If the components make no code, a permutation has the wrong length, or A is singular.
    pub fn build(self) -> Result<Design, Error> {
        let (parameters, row_code, column_code): (_, Arc<dyn ComponentCode>, _) =
            match self.components {
                Components::Own(row_code, column_code) => (None, row_code, column_code),
                Components::Bch(parameters) => {
                    let code = component(parameters)?;
                    let reciprocal = bch_sibling(&code, code.length(), true)?;
                    (
                        Some(parameters.resolved_by(&code)),
                        Arc::new(code),
                        reciprocal,
                    )
                }
            };
        let (row, column) = parity_matrix(&*row_code)
            .zip(parity_matrix(&*column_code))
            .ok_or(Error::UnsuitableComponents)?;
        let (dimension, redundancy) = (row.rows(), row.columns());
        let alike = (column.rows(), column.columns()) == (dimension, redundancy);
        if !alike
            || redundancy == 0
            || dimension <= 5 * redundancy
            || (dimension + redundancy) % 2 == 1
        {
            return Err(Error::UnsuitableComponents);
        }
        let size = (dimension - redundancy) / 2;
        let corner = |parity: &BitMatrix| parity.submatrix(2 * size..dimension, 0..redundancy);
        let corners = Corners {
            row: corner(&row),
            column: corner(&column),
        };

        let (interleaving, inverse) = match self.interleaving {
            Some(given) => invert(&corners, size, &given).map(|inverse| (given, inverse))?,
            None => search(&corners, size)?,
        };
        let layout = FfLayout {
            size,
            redundancy,
            row_code,
            column_code,
            interleaving,
        };
        let inverse = Arc::new(inverse);
        Ok(Design {
            code: Code::new(&layout, FfEncoder::new(&layout, &corners, inverse.clone())?)?,
            parameters,
            interleaving: Arc::new(layout.interleaving),
            parity_matrices: Arc::new([row, column]),
            inverse,
        })
    }
}

fn invert(corners: &Corners, size: usize, interleaving: &Interleaving) -> Result<Inverse, Error> {
    let redundancy = corners.row.rows();
    let inverse = match interleaving {
        Interleaving::Shifts(sigma) => {
            CoreError::check_permutation("σ", sigma, 2 * redundancy)?;
            corners.invert_shifts(size, sigma)
        }
        Interleaving::General(permutations) => {
            CoreError::check_range(
                "M·r, with general permutations,",
                size * redundancy,
                1..=MAX_DENSE_UNKNOWNS,
            )?;
            CoreError::check_permutation("π1", &permutations[0], size * redundancy)?;
            CoreError::check_permutation("π2", &permutations[1], size * redundancy)?;
            corners.invert_general(size, permutations)
        }
    };
    inverse.ok_or(Error::Singular)
}

fn search(corners: &Corners, size: usize) -> Result<(Interleaving, Inverse), Error> {
    // At x = 1 every shift vanishes and A becomes G_r + F_r.
    let redundancy = corners.row.rows();
    let rank = corners.row.add(&corners.column).map_or(0, |sum| sum.rank());
    if rank < redundancy {
        return Err(Error::SharedChecks { rank, redundancy });
    }
    let affordable = SEARCH_BUDGET / redundancy.pow(3) / size.div_ceil(64).pow(2);
    let (sigma, inverse) = search_order(2 * redundancy, affordable, |sigma| {
        corners.invert_shifts(size, sigma)
    })?;
    Ok((Interleaving::Shifts(sigma), inverse))
}
