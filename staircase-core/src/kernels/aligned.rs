//! Buffers that start on a cache line, so that no vector load or store straddles two.

use std::ops::{Deref, DerefMut};

use super::LANES;

#[derive(Debug, Clone)]
#[repr(C, align(64))]
struct Line<T>([T; LANES]);

/// A zeroed buffer of `u32` or `u64`.
#[derive(Debug, Clone)]
pub(crate) struct Aligned<T> {
    lines: Box<[Line<T>]>,
    len: usize,
}

impl<T: Copy + Default> Aligned<T> {
    pub(crate) fn new(len: usize) -> Self {
        const { assert!(size_of::<Line<T>>() == LANES * size_of::<T>()) };
        Self {
            lines: vec![Line([T::default(); LANES]); len.div_ceil(LANES)].into(),
            len,
        }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `new` asserts that lines have no padding, so they are one run of `len` or more.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.len) }
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.len) }
    }
}
