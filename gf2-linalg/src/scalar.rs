use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{One, Zero};

/// An element of GF(2), with the arithmetic that `ndarray` needs for sums and `dot`.
///
/// Division by zero panics, as it does for integers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Gf2(bool);

impl From<bool> for Gf2 {
    fn from(bit: bool) -> Self {
        Self(bit)
    }
}

impl From<Gf2> for bool {
    fn from(element: Gf2) -> Self {
        element.0
    }
}

macro_rules! operation {
    ($trait:ident::$method:ident, $assign_trait:ident::$assign_method:ident, $boolean:path) => {
        impl $trait for Gf2 {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self($boolean(self.0, other.0))
            }
        }

        impl $assign_trait for Gf2 {
            fn $assign_method(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
    };
}

operation!(Add::add, AddAssign::add_assign, std::ops::BitXor::bitxor);
operation!(Sub::sub, SubAssign::sub_assign, std::ops::BitXor::bitxor);
operation!(Mul::mul, MulAssign::mul_assign, std::ops::BitAnd::bitand);

impl Div for Gf2 {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        assert!(divisor.0, "attempt to divide by zero");
        self
    }
}

impl Neg for Gf2 {
    type Output = Self;

    fn neg(self) -> Self {
        self
    }
}

impl Zero for Gf2 {
    fn zero() -> Self {
        Self(false)
    }

    fn is_zero(&self) -> bool {
        !self.0
    }
}

impl One for Gf2 {
    fn one() -> Self {
        Self(true)
    }
}

impl Sum for Gf2 {
    fn sum<I: Iterator<Item = Self>>(elements: I) -> Self {
        elements.fold(Self::zero(), Add::add)
    }
}

impl fmt::Display for Gf2 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        u8::from(self.0).fmt(f)
    }
}
