//! The offline design of a PFF code.

use std::sync::Arc;

use bch_codes::BchCode;
use gf2_linalg::{BitMatrix, Permutation};
use staircase_core::family::{bch_sibling, parity_matrix, search_order};
use staircase_core::{Code, Error as CoreError, Parameters};

use crate::Error;
use crate::corner::{Blocks, CornerSolver};
use crate::encoder::PffEncoder;
use crate::layout::PffLayout;

/// The longest span.
pub const MAX_SPAN: usize = 64;
/// The bit operations that the search for σ may spend: some seconds.
const SEARCH_BUDGET: u64 = 1 << 44;

/// The BCH code of the plain (row) words for these parameters. The standard words use it shortened
/// by a further 2r bits, and the protected words the reciprocal of that.
///
/// # Errors
///
/// If the parameters make no code: words have up to 2M + 2r bits, and M must exceed 2r.
pub fn component(parameters: Parameters) -> Result<BchCode, Error> {
    Ok(parameters.self_protected_component()?)
}

/// A PFF code with its σ, A⁻¹ and B⁻¹. It is computed once; clones, and all encoders of its
/// [`code`](Self::code), share it.
///
/// With the `serde` feature, a design can be saved and loaded. Loading rebuilds it and checks that
/// it encodes as it did when saved.
#[derive(Clone)]
pub struct Design(Arc<Parts>);

struct Parts {
    parameters: Parameters,
    span: usize,
    sigma: Permutation,
    row_parity: BitMatrix,
    column_parity: BitMatrix,
    /// (G_r + F_r)⁻¹, the transpose of the paper's A⁻¹.
    sum_inverse: BitMatrix,
    corner: CornerSolver,
    code: Code,
}

impl Design {
    /// The design of span 1. Its rate is 1 − r/M.
    ///
    /// # Errors
    ///
    /// If the parameters make no code, A is singular, or no σ makes B invertible.
    pub fn new(parameters: Parameters) -> Result<Self, Error> {
        Self::builder(parameters).build()
    }

    /// Starts a design with a span or σ of your choice.
    pub fn builder(parameters: Parameters) -> DesignBuilder {
        DesignBuilder {
            parameters,
            span: 1,
            sigma: None,
        }
    }

    /// The code, to encode, decode and simulate with.
    pub fn code(&self) -> Code {
        self.0.code.clone()
    }

    /// The parameters, with the field spelled out.
    pub fn parameters(&self) -> Parameters {
        self.0.parameters
    }

    /// The most blocks over which parity propagates, L.
    pub fn span(&self) -> usize {
        self.0.span
    }

    /// σ: position M − 2r + j of a plain word is read from row M − 2r + σ(j) of the protected block.
    pub fn sigma(&self) -> &Permutation {
        &self.0.sigma
    }

    /// G_p, the (2M + r) × r parity part of the row code's generator matrix.
    pub fn row_parity_matrix(&self) -> &BitMatrix {
        &self.0.row_parity
    }

    /// F_p, the same for the column code. The protected words, being shorter, skip its first 2r rows.
    pub fn column_parity_matrix(&self) -> &BitMatrix {
        &self.0.column_parity
    }

    /// A⁻¹ as the paper has it: the inverse of G_rᵀ + F_rᵀ.
    pub fn a_inverse(&self) -> BitMatrix {
        self.0.sum_inverse.transpose()
    }

    /// B⁻¹ as the paper has it: 2r² × 2r², from C to Y2, both vectorised row by row. It is built on
    /// each call; the encoder works with an equivalent matrix of a quarter of the size.
    pub fn b_inverse(&self) -> BitMatrix {
        self.0.corner.clone().b_inverse(&self.0.sum_inverse)
    }
}

impl std::fmt::Debug for Design {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Design");
        fields
            .field("parameters", &self.parameters())
            .field("span", &self.span())
            .field("sigma", self.sigma());
        fields.finish_non_exhaustive()
    }
}

/// The options of a [`Design`].
#[derive(Debug, Clone)]
#[must_use]
pub struct DesignBuilder {
    parameters: Parameters,
    span: usize,
    sigma: Option<Permutation>,
}

impl DesignBuilder {
    /// Sets the span L, from 1 (the default) to [`MAX_SPAN`]. One block in L + 1 is self-protected.
    pub fn span(mut self, span: usize) -> Self {
        self.span = span;
        self
    }

    /// Uses this permutation of 2r entries in place of searching for one.
    pub fn sigma(mut self, sigma: Permutation) -> Self {
        self.sigma = Some(sigma);
        self
    }

    /// Computes the design.
    ///
    /// # Errors
    ///
    /// If the parameters make no code, the span is out of range, σ has the wrong length, or A or B
    /// is singular.
    pub fn build(self) -> Result<Design, Error> {
        CoreError::check_range("the span", self.span, 1..=MAX_SPAN)?;
        let code = component(self.parameters)?;
        let (size, redundancy) = (self.parameters.size(), code.redundancy());
        let singular = |rank| Error::SingularA { rank, redundancy };
        let row_parity = code.parity_matrix();
        let column_parity =
            parity_matrix(&*bch_sibling(&code, code.length(), true)?).ok_or(singular(0))?;

        let last_rows =
            |parity: &BitMatrix| parity.submatrix(2 * size..parity.rows(), 0..redundancy);
        let (row_corner, column_corner) = (last_rows(&row_parity), last_rows(&column_parity));
        let a = BitMatrix::from_fn(redundancy, redundancy, |row, column| {
            row_corner.get(row, column) ^ column_corner.get(row, column)
        });
        let sum_inverse = a.inverse().map_err(|_| singular(a.rank()))?;
        let solver = sum_inverse
            .multiply(&column_corner)
            .and_then(|onward| sum_inverse.hstack(&onward))
            .map_err(|_| singular(0))?;
        let middle = row_parity.submatrix(size - 2 * redundancy..size, 0..redundancy);
        let (sigma, corner) = solve_corner(
            &Blocks {
                a,
                column_corner,
                middle,
            },
            self.sigma,
        )?;

        let layout = PffLayout {
            size,
            redundancy,
            span: self.span,
            sigma,
            standard_code: bch_sibling(&code, 2 * size, false)?,
            protected_code: bch_sibling(&code, 2 * size, true)?,
            plain_code: Arc::new(code.clone()),
        };
        Ok(Design(Arc::new(Parts {
            code: Code::new(
                &layout,
                PffEncoder::new(&layout, &solver, &row_parity, corner.clone())?,
            )?,
            parameters: self.parameters.resolved_by(&code),
            span: self.span,
            sigma: layout.sigma,
            row_parity,
            column_parity,
            sum_inverse,
            corner,
        })))
    }
}

fn solve_corner(
    blocks: &Blocks,
    sigma: Option<Permutation>,
) -> Result<(Permutation, CornerSolver), Error> {
    let expected = blocks.middle.rows();
    match sigma {
        Some(sigma) => {
            CoreError::check_permutation("σ", &sigma, expected)?;
            let solver = CornerSolver::new(blocks, &sigma).ok_or(Error::SingularB)?;
            Ok((sigma, solver))
        }
        None => {
            let affordable =
                (SEARCH_BUDGET / (blocks.a.rows() as u64).pow(6)).min(1 << 16) as usize;
            Ok(search_order(expected, affordable, |sigma| {
                CornerSolver::new(blocks, sigma)
            })?)
        }
    }
}
