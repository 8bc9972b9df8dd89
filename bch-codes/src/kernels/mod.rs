//! Vectors of 32-bit lanes, one type for each instruction set.
//!
//! The decoders are written once, over [`Lanes`], and give each word of a batch one lane. All that
//! is generic over `Lanes` must be `#[inline(always)]` and free of closures, or it would be
//! compiled without the instructions of its caller.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod interleave;
mod pair;
mod portable;

use std::ops::{BitAnd, BitOr, BitXor, Not};

use std::sync::{Arc, Mutex, PoisonError, Weak};

use gf2_linalg::InstructionSet;

use crate::ErrorLocation;
pub(crate) use pair::Pair;
pub(crate) use portable::Scalar;

/// A slot that holds this number or more holds no position.
pub(crate) const NO_POSITION: u32 = 1 << 16;

/// One truth value for each lane.
pub(crate) trait Mask:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// Bit i is lane i.
    fn bits(self) -> u64;

    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }
}

/// A vector of `u32`. Arithmetic wraps, comparisons are unsigned, and shifts must be below 32.
pub(crate) trait Lanes: Copy {
    const WIDTH: usize;
    type Mask: Mask;

    fn splat(value: u32) -> Self;
    /// The first values of the slice; lanes past its end are zero.
    fn load(values: &[u32]) -> Self;

    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn shift_left(self, counts: Self) -> Self;
    fn shift_right(self, counts: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self::Mask;
    fn below(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, if_set: Self, if_clear: Self) -> Self;

    /// The table's entry at each lane's index; the last entry for any index past it.
    fn look_up(self, table: &Table) -> Self;
    /// Appends the positions in the slots of the first lane, then those of the second, and so on.
    /// Each lane that has any must have a label.
    fn emit<const T: usize>(labels: &[u16], slots: [Self; T], found: &mut Vec<ErrorLocation>);
}

/// From 1 to `i32::MAX` values, which is what a gather instruction can address.
pub(crate) struct Table {
    entries: Arc<[u32]>,
    last: u32,
}

impl FromIterator<u32> for Table {
    fn from_iter<I: IntoIterator<Item = u32>>(entries: I) -> Self {
        let entries = shared(entries.into_iter().collect());
        assert!(matches!(i32::try_from(entries.len()), Ok(1..)));
        let last = entries.len() as u32 - 1;
        Self { entries, last }
    }
}

/// An equal table that is in use, or else this one. Codes over one field have most of their tables
/// in common, and a decoder that alternates between two should keep only one set in its cache.
fn shared(entries: Arc<[u32]>) -> Arc<[u32]> {
    static IN_USE: Mutex<Vec<Weak<[u32]>>> = Mutex::new(Vec::new());
    let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
    in_use.retain(|table| table.strong_count() > 0);
    let equal = in_use
        .iter()
        .filter_map(Weak::upgrade)
        .find(|table| *table == entries);
    equal.unwrap_or_else(|| {
        in_use.push(Arc::downgrade(&entries));
        entries
    })
}

/// Work that can be done at any vector width.
pub(crate) trait Task<Input> {
    fn run<L: Lanes>(&self, input: &Input, found: &mut Vec<ErrorLocation>);
}

/// Does the task with the lanes of the active instruction set.
#[inline]
pub(crate) fn run<I>(task: &impl Task<I>, input: &I, found: &mut Vec<ErrorLocation>) {
    match InstructionSet::active() {
        // SAFETY: the CPU has every feature of the active set.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 => unsafe { avx512::run(task, input, found) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2 => unsafe { avx2::run(task, input, found) },
        _ => portable::run(task, input, found),
    }
}

/// Implements methods that each apply one instruction to two vectors.
#[cfg(target_arch = "x86_64")]
macro_rules! lanewise {
    ($($method:ident: $intrinsic:ident),* $(,)?) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            // SAFETY: the vector type is only used under its module's `run`.
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    )*};
}
#[cfg(target_arch = "x86_64")]
use lanewise;
