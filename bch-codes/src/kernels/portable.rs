//! One lane, in plain Rust.

use std::hint::select_unpredictable;

use super::{Lanes, Mask, NO_POSITION, Table, Task};
use crate::ErrorLocation;

#[inline(never)]
pub(super) fn run<I>(task: &impl Task<I>, input: &I, found: &mut Vec<ErrorLocation>) {
    task.run::<Scalar>(input, found);
}

#[derive(Clone, Copy)]
pub(crate) struct Scalar(u32);

impl Mask for bool {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.into()
    }
}

macro_rules! scalar {
    ($($method:ident($a:ident, $b:ident) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            let ($a, $b) = (self.0, other.0);
            Self($value)
        }
    )*};
}

impl Lanes for Scalar {
    const WIDTH: usize = 1;
    type Mask = bool;

    scalar! {
        plus(a, b) = a.wrapping_add(b);
        minus(a, b) = a.wrapping_sub(b);
        and(a, b) = a & b;
        or(a, b) = a | b;
        xor(a, b) = a ^ b;
        shift_left(a, b) = a << b;
        shift_right(a, b) = a >> b;
        min(a, b) = select_unpredictable(a < b, a, b);
        max(a, b) = select_unpredictable(a < b, b, a);
    }

    #[inline(always)]
    fn splat(value: u32) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn load(values: &[u32]) -> Self {
        Self(values.first().copied().unwrap_or(0))
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self.0 == other.0
    }

    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self.0 < other.0
    }

    #[inline(always)]
    fn select(mask: bool, if_set: Self, if_clear: Self) -> Self {
        Self(select_unpredictable(mask, if_set.0, if_clear.0))
    }

    #[inline(always)]
    fn look_up(self, table: &Table) -> Self {
        let index = self.min(Self(table.last)).0;
        // SAFETY: `last` is an index of `entries`.
        Self(unsafe { *table.entries.get_unchecked(index as usize) })
    }

    #[inline(always)]
    fn emit<const T: usize>(labels: &[u16], slots: [Self; T], found: &mut Vec<ErrorLocation>) {
        let label = labels[0];
        found.reserve(T);
        let mut length = found.len();
        for Self(position) in slots {
            let entry = ErrorLocation::new(label, position as u16);
            // SAFETY: there is room for `T` entries, and `length` has grown by less.
            unsafe { found.as_mut_ptr().add(length).write(entry) };
            length += usize::from(position < NO_POSITION);
        }
        // SAFETY: `length` only grew past entries that were written.
        unsafe { found.set_len(length) };
    }
}
