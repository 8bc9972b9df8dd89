//! Finds the bits that a list of flips names more than once.

use super::LANES;

/// Working space, and the result of the last search.
#[derive(Debug, Clone)]
pub(crate) struct Repeats {
    /// A bit for each ring index, modulo its length. All zero between searches.
    named: Box<[u64]>,
    /// The first `len` are the numbers of the flips whose bit an earlier one has, in rising order.
    pub(super) flips: Box<[u32]>,
    pub(super) len: usize,
}

impl Repeats {
    /// For up to `flips` flips, whose bits lie within `span` consecutive ring indices.
    pub(crate) fn new(flips: usize, span: usize) -> Self {
        Self {
            named: vec![0; span.div_ceil(64).next_power_of_two()].into(),
            flips: vec![0; flips + LANES].into(),
            len: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn flips(&self) -> &[u32] {
        &self.flips[..self.len]
    }

    /// Takes time in proportion to the bits.
    #[inline(always)]
    pub(super) fn search_by_marking(&mut self, bits: &[u32]) {
        let (mask, mut count) = (self.named.len() - 1, 0);
        let (named, flips) = (&mut self.named[..=mask], &mut self.flips[..]);
        for (flip, &bit) in (0..).zip(bits) {
            let named = &mut named[(bit as usize / 64) & mask];
            flips[count] = flip;
            count += (*named >> (bit % 64) & 1) as usize;
            *named |= 1 << (bit % 64);
        }
        bits.iter()
            .for_each(|&bit| named[(bit as usize / 64) & mask] = 0);
        self.len = count;
    }
}
