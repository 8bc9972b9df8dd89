use std::fmt;
use std::ops::{Add, Mul};

use num_traits::{One, Zero};

/// A polynomial over GF(2), of any degree.
///
/// ```
/// use bch_codes::Polynomial;
///
/// let product = Polynomial::from(0b1011) * Polynomial::from(0b11);
/// assert_eq!(product.to_string(), "x^4 + x^3 + x^2 + 1");
/// assert_eq!(format!("{product:#x}"), "0x1d");
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Polynomial {
    /// Lowest coefficients first; the last word is never zero.
    words: Vec<u64>,
}

impl Polynomial {
    /// The sum of x^e over the given exponents.
    pub fn from_exponents(exponents: impl IntoIterator<Item = usize>) -> Self {
        let mut sum = Self::zero();
        for exponent in exponents {
            sum.add_shifted(&[1], exponent);
        }
        sum
    }

    /// The highest exponent, or `None` for the zero polynomial.
    pub fn degree(&self) -> Option<usize> {
        let top = self.words.last()?;
        Some(64 * (self.words.len() - 1) + top.ilog2() as usize)
    }

    /// The coefficient of x^`exponent`.
    pub fn coefficient(&self, exponent: usize) -> bool {
        self.words
            .get(exponent / 64)
            .is_some_and(|word| word >> (exponent % 64) & 1 == 1)
    }

    /// The exponents of the nonzero terms, in rising order.
    pub fn exponents(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        let end = self.degree().map_or(0, |degree| degree + 1);
        (0..end).filter(|&exponent| self.coefficient(exponent))
    }

    /// The polynomial with its coefficients in reverse order: x^deg · p(1/x).
    pub fn reciprocal(&self) -> Self {
        let degree = self.degree().unwrap_or(0);
        Self::from_exponents(self.exponents().map(|exponent| degree - exponent))
    }

    /// The quotient and the remainder, or `None` if `divisor` is zero.
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        let degree = divisor.degree()?;
        let (mut quotient, mut remainder) = (Self::zero(), self.clone());
        while let Some(shift) = remainder.degree().and_then(|top| top.checked_sub(degree)) {
            quotient.add_shifted(&[1], shift);
            remainder.add_shifted(&divisor.words, shift);
        }
        Some((quotient, remainder))
    }

    /// Adds x^`shift` times the polynomial with the given words.
    fn add_shifted(&mut self, words: &[u64], shift: usize) {
        let start = shift / 64;
        let needed = start + words.len() + 1;
        self.words.resize(needed.max(self.words.len()), 0);
        for (index, &word) in (start..).zip(words) {
            let wide = u128::from(word) << (shift % 64);
            self.words[index] ^= wide as u64;
            self.words[index + 1] ^= (wide >> 64) as u64;
        }
        while self.words.last() == Some(&0) {
            self.words.pop();
        }
    }
}

impl From<u64> for Polynomial {
    /// Bit i is the coefficient of x^i.
    fn from(bits: u64) -> Self {
        let words = if bits == 0 { Vec::new() } else { vec![bits] };
        Self { words }
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let mut sum = self.clone();
        sum.add_shifted(&other.words, 0);
        sum
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        &self + &other
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut product = Polynomial::zero();
        for exponent in other.exponents() {
            product.add_shifted(&self.words, exponent);
        }
        product
    }
}

impl Mul for Polynomial {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        &self * &other
    }
}

impl Zero for Polynomial {
    fn zero() -> Self {
        Self::default()
    }

    fn is_zero(&self) -> bool {
        self.words.is_empty()
    }
}

impl One for Polynomial {
    fn one() -> Self {
        Self::from(1)
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |exponent| match exponent {
            0 => "1".to_owned(),
            1 => "x".to_owned(),
            _ => format!("x^{exponent}"),
        };
        let terms: Vec<_> = self.exponents().rev().map(term).collect();
        let sum = terms.join(" + ");
        f.pad(if sum.is_empty() { "0" } else { &sum })
    }
}

impl fmt::LowerHex for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = self.words.iter().rev();
        let mut digits = format!("{:x}", words.next().unwrap_or(&0));
        digits.extend(words.map(|word| format!("{word:016x}")));
        f.pad_integral(true, "0x", &digits)
    }
}

impl fmt::Debug for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Polynomial({self:#x})")
    }
}
