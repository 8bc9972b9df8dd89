use gf2_linalg::BitMatrix;

use crate::{Error, Polynomial};

/// A binary cyclic code, possibly shortened, in systematic form.
///
/// Position j of a word of length n is the coefficient of x^(n−1−j): message first, parity last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CyclicCode {
    generator: Polynomial,
    length: usize,
}

impl CyclicCode {
    /// The code of the multiples of `generator` that have `length` coefficients.
    ///
    /// # Errors
    ///
    /// [`Error::NotCyclic`] unless `generator` is a proper divisor of x^`length` + 1.
    pub fn new(generator: Polynomial, length: usize) -> Result<Self, Error> {
        let proper = generator.degree().is_some_and(|d| 0 < d && d < length);
        let divides = || {
            let division = Polynomial::from_exponents([0, length]).div_rem(&generator);
            division.is_some_and(|(_, remainder)| remainder.degree().is_none())
        };
        if !(proper && divides()) {
            return Err(Error::NotCyclic { length });
        }
        Ok(Self::from_checked(generator, length))
    }

    pub(crate) fn from_checked(generator: Polynomial, length: usize) -> Self {
        Self { generator, length }
    }

    /// The generator polynomial.
    pub fn generator(&self) -> &Polynomial {
        &self.generator
    }

    /// The number of bits in a word, n.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The number of message bits, k.
    pub fn dimension(&self) -> usize {
        self.length - self.redundancy()
    }

    /// The number of parity bits, r.
    pub fn redundancy(&self) -> usize {
        self.generator.degree().unwrap_or(0)
    }

    /// The k × r matrix P whose row j is the parity of a single 1 at position j.
    pub fn parity_matrix(&self) -> BitMatrix {
        let redundancy = self.redundancy();
        let mut matrix = BitMatrix::zeros(self.dimension(), redundancy);
        let x = Polynomial::from(2);
        let mut remainder = Polynomial::from_exponents([redundancy - 1]);
        for row in (0..self.dimension()).rev() {
            remainder = &remainder * &x;
            if remainder.coefficient(redundancy) {
                remainder = &remainder + &self.generator;
            }
            for exponent in remainder.exponents() {
                matrix.set(row, redundancy - 1 - exponent, true);
            }
        }
        matrix
    }

    /// The k × n generator matrix [I | P].
    pub fn generator_matrix(&self) -> BitMatrix {
        generator_matrix(&self.parity_matrix())
    }

    /// The r × n parity-check matrix [Pᵀ | I].
    pub fn parity_check_matrix(&self) -> BitMatrix {
        parity_check_matrix(&self.parity_matrix())
    }
}

pub(crate) fn generator_matrix(parity: &BitMatrix) -> BitMatrix {
    let dimension = parity.rows();
    BitMatrix::from_fn(
        dimension,
        dimension + parity.columns(),
        |row, column| match column.checked_sub(dimension) {
            Some(check) => parity.get(row, check),
            None => row == column,
        },
    )
}

pub(crate) fn parity_check_matrix(parity: &BitMatrix) -> BitMatrix {
    let (dimension, redundancy) = (parity.rows(), parity.columns());
    BitMatrix::from_fn(
        redundancy,
        dimension + redundancy,
        |row, column| match column.checked_sub(dimension) {
            Some(check) => row == check,
            None => parity.get(column, row),
        },
    )
}
