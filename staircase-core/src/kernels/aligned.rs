//! Buffers that start on a cache line, so that no vector load or store straddles two.

use std::ops::{Deref, DerefMut};

#[derive(Debug, Clone)]
#[repr(C, align(64))]
struct Line<T>([T; super::LANES]);

/// A zeroed buffer of `u32` or `u64` whose length is a multiple of [`LANES`](super::LANES).
#[derive(Debug, Clone)]
pub(crate) struct Aligned<T>(Vec<Line<T>>);

impl<T: Copy + Default> Aligned<T> {
    pub(crate) fn new(least_len: usize) -> Self {
        const { assert!(size_of::<Line<T>>() == super::LANES * size_of::<T>()) };
        Self(vec![
            Line([T::default(); super::LANES]);
            least_len.div_ceil(super::LANES)
        ])
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `new` asserts that lines have no padding, so they are one run of `T`.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() * super::LANES) }
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`.
        unsafe {
            std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), self.0.len() * super::LANES)
        }
    }
}
