//! Short arrays of words, which the compiler keeps in whatever vector registers it may use.

use std::ops::{BitXor, BitXorAssign};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, align(32))]
pub(crate) struct Words<const N: usize>(pub(crate) [u64; N]);

impl<const N: usize> Words<N> {
    pub(crate) const ZERO: Self = Self([0; N]);

    /// The words from `start` on, with zeros past the end.
    #[inline(always)]
    pub(super) fn load(words: &[u64], start: usize) -> Self {
        Self(load_padded(words, start))
    }

    #[inline(always)]
    pub(super) fn map(mut self, change: impl Fn(u64) -> u64) -> Self {
        for word in &mut self.0 {
            *word = change(*word);
        }
        self
    }
}

impl<const N: usize> BitXorAssign for Words<N> {
    #[inline(always)]
    fn bitxor_assign(&mut self, other: Self) {
        *self = *self ^ other;
    }
}

impl<const N: usize> BitXor for Words<N> {
    type Output = Self;

    #[inline(always)]
    fn bitxor(mut self, other: Self) -> Self {
        for index in 0..N {
            self.0[index] ^= other.0[index];
        }
        self
    }
}

/// The `N` items from `start` on, with zeros past the end.
#[inline(always)]
pub(super) fn load_padded<T: Copy + Default, const N: usize>(items: &[T], start: usize) -> [T; N] {
    #[cold]
    #[inline(never)]
    fn pad<T: Copy + Default, const N: usize>(items: &[T], start: usize) -> [T; N] {
        let rest = items.get(start..).unwrap_or_default();
        let mut padded = [T::default(); N];
        padded[..rest.len()].copy_from_slice(rest);
        padded
    }
    let padded;
    // Choosing between addresses, not values, leaves one load that the compiler can vectorise.
    *if start < items.len().saturating_sub(N - 1) {
        // SAFETY: the `N` items from `start` on lie in the slice.
        unsafe { &*items.as_ptr().add(start).cast::<[T; N]>() }
    } else {
        padded = pad(items, start);
        &padded
    }
}

/// Calls `update(index, word)` for `count` words that lie `stride` apart. One bounds check for
/// them all lets the compiler unroll the loop.
#[inline(always)]
pub(super) fn update_strided(
    words: &mut [u64],
    stride: usize,
    count: usize,
    update: impl Fn(usize, &mut u64),
) {
    assert!(count == 0 || (count - 1).saturating_mul(stride) < words.len());
    for index in 0..count {
        // SAFETY: the last and largest index has just been checked.
        update(index, unsafe { words.get_unchecked_mut(index * stride) });
    }
}

/// Ends the body of a loop over [`Words`]. Without it the compiler may vectorise across
/// iterations, not within the words, and spend most of the time shuffling.
#[inline(always)]
pub(super) fn end_iteration() {
    std::hint::black_box(());
}

/// The bytes of `words`; x86 is little-endian, so column `c` is bit `c % 8` of byte `c / 8`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn as_bytes(words: &[u64]) -> &[u8] {
    // SAFETY: the same memory and lifetime; bytes need no alignment and words have no padding.
    unsafe { std::slice::from_raw_parts(words.as_ptr().cast(), size_of_val(words)) }
}

/// How many rows have at least `room` bytes from the one that they start in, on all sides. A side
/// is its length in bytes, the bit at which row 0 starts, and the bits from row to row.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn rows_with_room(room: usize, sides: [(usize, usize, usize); 2]) -> usize {
    let [first, second] = sides.map(|(length, start, step)| {
        (8 * (length + 1).saturating_sub(room))
            .saturating_sub(start)
            .div_ceil(step)
    });
    first.min(second)
}
