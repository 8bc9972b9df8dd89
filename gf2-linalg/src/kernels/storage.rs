//! Words that start on a cache line, so that a row of a whole number of lines straddles no more.

use std::ops::{Deref, DerefMut};

const LINE_WORDS: usize = 8;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(C, align(64))]
struct Line([u64; LINE_WORDS]);

#[derive(Default, PartialEq, Eq, Hash)]
pub(crate) struct Storage {
    /// The words past `len` are zero.
    lines: Vec<Line>,
    len: usize,
}

impl Storage {
    pub(crate) fn zeros(len: usize) -> Self {
        Self {
            lines: vec![Line::default(); len.div_ceil(LINE_WORDS)],
            len,
        }
    }
}

impl Clone for Storage {
    fn clone(&self) -> Self {
        Self {
            lines: self.lines.clone(),
            len: self.len,
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.lines.clone_from(&source.lines);
        self.len = source.len;
    }
}

impl Deref for Storage {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        // SAFETY: lines are words without padding, and there are at least `len` of those.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.len) }
    }
}

impl DerefMut for Storage {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u64] {
        // SAFETY: as for `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.len) }
    }
}
