use std::ops::{Add, Div, Mul, Sub};

use num_traits::{One, Zero};

/// An element of GF(2^m), made by a [`Field`](crate::Field).
///
/// An element carries its field's polynomial, so the operators need no context and it works in
/// generic code through [`Zero`] and [`One`]. Those two values belong to every field.
///
/// # Panics
///
/// The operators panic on elements of two different fields, and `/` on a zero divisor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Element {
    value: u16,
    /// The field's polynomial; 0 for zero and one, so that they compare equal across fields.
    modulus: u32,
}

impl Element {
    pub(crate) fn new(value: u16, modulus: u32) -> Self {
        let modulus = if value > 1 { modulus } else { 0 };
        Self { value, modulus }
    }

    /// The element in the polynomial basis: bit i is the coefficient of α^i.
    pub fn value(self) -> u16 {
        self.value
    }

    /// The element raised to a power; 0^0 is 1.
    pub fn pow(self, exponent: usize) -> Self {
        num_traits::pow(self, exponent)
    }

    /// The multiplicative inverse, or `None` for zero.
    pub fn inverse(self) -> Option<Self> {
        match self.value {
            0 => None,
            1 => Some(self),
            _ => Some(self.pow((1 << self.modulus.ilog2()) - 2)),
        }
    }

    pub(crate) fn belongs_to(self, modulus: u32) -> bool {
        self.modulus == 0 || self.modulus == modulus
    }

    fn common_modulus(self, other: Self) -> u32 {
        let modulus = self.modulus.max(other.modulus);
        assert!(
            self.belongs_to(modulus) && other.belongs_to(modulus),
            "{self:?} and {other:?} lie in different fields"
        );
        modulus
    }
}

/// Multiplies by α in the field with the given polynomial.
pub(crate) fn times_alpha(value: u32, modulus: u32) -> u32 {
    // Adding the modulus makes the number smaller exactly when it clears the leading term.
    (value << 1).min((value << 1) ^ modulus)
}

impl Add for Element {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "characteristic 2")]
    fn add(self, other: Self) -> Self {
        Self::new(self.value ^ other.value, self.common_modulus(other))
    }
}

impl Sub for Element {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other)
    }
}

impl Mul for Element {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let modulus = self.common_modulus(other);
        let product = (0..u16::BITS).rev().fold(0, |product, bit| {
            times_alpha(product, modulus) ^ u32::from((other.value >> bit & 1) * self.value)
        });
        Self::new(product as u16, modulus)
    }
}

impl Div for Element {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        self.mul(divisor.inverse().expect("division by zero"))
    }
}

impl Zero for Element {
    fn zero() -> Self {
        Self::default()
    }

    fn is_zero(&self) -> bool {
        self.value == 0
    }
}

impl One for Element {
    fn one() -> Self {
        Self::new(1, 0)
    }
}
