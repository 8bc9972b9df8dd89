//! From flips to their effects on the rings, in two steps: a vector look-up, then plain XORs.
//!
//! Every index that a look-up stores has been masked with its [`Frame`]. [`Effects::apply`] checks
//! the frame against the rings once, and so needs no check for each index.

use bch_codes::ErrorLocation;

use super::{Aligned, LANES};

/// One consequence of a flip, as a [`Layer`] holds it. The high half is a *place*: a word, counted
/// from the frame's origin, and the parity-check column that its syndrome takes. The low half is the
/// bit, or in the layer of a block a second place.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Link(pub u64);

impl Link {
    /// In the high place: the bit lies in further places.
    pub(crate) const MORE: u32 = 1 << 31;
    /// Check columns are numbered below this.
    pub(crate) const CHECKS: usize = 1 << 15;

    pub(crate) fn new(low: u32, place: u32) -> Self {
        Self(u64::from(low) | u64::from(place) << 32)
    }

    /// Check 0 is the zero column: a place with it is no place.
    pub(crate) fn place(word: usize, check: usize) -> u32 {
        (word | check << 16) as u32
    }

    #[inline(always)]
    pub(crate) fn low(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub(crate) fn high(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn has_more(self) -> bool {
        self.high() & Self::MORE != 0
    }
}

/// A link for each index on each line, stored as a base for the line plus a pattern along it.
///
/// In a regular layout nearly all lines share a few patterns, so the table has the size of a word
/// and not of a block, and stays in cache. An irregular line simply gets a pattern of its own.
#[derive(Debug)]
pub(crate) struct Layer {
    // All three lengths are powers of two, the first two equal.
    pub(super) bases: Vec<u64>,
    pub(super) starts: Vec<u32>,
    pub(super) patterns: Vec<u64>,
    /// Where `starts` changes, as (line, start), if it does so only a few times: comparing with
    /// those is quicker than a gather.
    pub(super) runs: Option<[(u32, u32); 3]>,
}

impl Layer {
    /// Line i has the links `bases[i] + patterns[starts[i]..]`.
    pub(crate) fn new(mut bases: Vec<u64>, mut starts: Vec<u32>, mut patterns: Vec<u64>) -> Self {
        let mut changes = (1..)
            .zip(starts.windows(2))
            .filter(|(_, pair)| pair[0] != pair[1])
            .map(|(line, pair)| (line, pair[1]));
        let runs = Some([(); 3].map(|()| changes.next().unwrap_or((u32::MAX, 0))))
            .filter(|_| changes.next().is_none());
        bases.resize(bases.len().next_power_of_two(), 0);
        starts.resize(bases.len(), 0);
        patterns.resize(patterns.len().next_power_of_two(), 0);
        assert!(
            bases.len().max(patterns.len()) <= 1 << 31,
            "gathers take signed indices"
        );
        Self {
            bases,
            starts,
            patterns,
            runs,
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, line: u32, index: u32) -> Link {
        let line = line as usize & (self.bases.len() - 1);
        // SAFETY: no vector is empty, and each index is masked with its vector's length less one.
        unsafe {
            let entry = self.starts.get_unchecked(line).wrapping_add(index) as usize
                & (self.patterns.len() - 1);
            Link(
                self.bases
                    .get_unchecked(line)
                    .wrapping_add(*self.patterns.get_unchecked(entry)),
            )
        }
    }
}

/// Turns the relative numbers of a link into ring indices. Each mask is a length less one.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Frame {
    pub bit_origin: u32,
    pub bit_mask: u32,
    pub word_origin: u32,
    pub word_mask: u32,
    /// The ring index of the stage's own word 0.
    pub own_words: u32,
    pub check_mask: u32,
}

impl Frame {
    #[inline(always)]
    pub(crate) fn bit(self, bit: u32) -> u32 {
        self.bit_origin.wrapping_add(bit) & self.bit_mask
    }

    #[inline(always)]
    pub(crate) fn word(self, place: u32) -> u32 {
        self.word_origin.wrapping_add(place & 0xffff) & self.word_mask
    }

    #[inline(always)]
    pub(crate) fn check(self, place: u32) -> u32 {
        place >> 16 & self.check_mask
    }
}

/// What a list of flips changes.
#[derive(Debug, Clone)]
pub(crate) struct Effects {
    /// The frame that masked the first `len` entries of `bits`, and of `places` of `words` and
    /// `checks`. Each vector has room for `capacity` entries and a vector of lanes more.
    pub(super) frame: Frame,
    pub(super) len: usize,
    pub(super) places: usize,
    pub(super) capacity: usize,
    pub(super) bits: Aligned<u32>,
    pub(super) words: [Aligned<u32>; 2],
    pub(super) checks: [Aligned<u32>; 2],
    /// The first `shared_len` are the flips whose bits lie in further places.
    pub(super) shared: Vec<ErrorLocation>,
    pub(super) shared_len: usize,
    pub(super) loops_back: bool,
}

/// The rings that effects act on. The syndromes and the check columns are in limb planes.
pub(crate) struct Targets<'a> {
    pub flips: &'a mut [u64],
    pub pending: &'a mut [u32],
    pub checks: &'a [u32],
    pub limbs: usize,
}

impl Effects {
    pub(crate) fn new(capacity: usize) -> Self {
        let room = || Aligned::new(capacity + LANES);
        Self {
            frame: Frame::default(),
            len: 0,
            places: 0,
            capacity,
            bits: room(),
            words: [room(), room()],
            checks: [room(), room()],
            shared: vec![ErrorLocation::default(); capacity + LANES],
            shared_len: 0,
            loops_back: false,
        }
    }

    pub(crate) fn capacity(&self) -> usize {
        self.capacity
    }

    /// The ring index of each flip's bit.
    pub(crate) fn bits(&self) -> &[u32] {
        &self.bits[..self.len]
    }

    /// The ring index of the word at each flip's first place.
    pub(crate) fn words(&self) -> &[u32] {
        &self.words[0][..self.len]
    }

    /// The check column at each flip's first place.
    pub(crate) fn checks(&self) -> &[u32] {
        &self.checks[0][..self.len]
    }

    pub(crate) fn shared(&self) -> &[ErrorLocation] {
        &self.shared[..self.shared_len]
    }

    /// After the look-up of flips: false if no first place lies in the very word that named the flip.
    pub(crate) fn loops_back(&self) -> bool {
        self.loops_back
    }

    /// Begins a look-up, which must then fill the `len` entries.
    #[inline(always)]
    pub(super) fn begin(&mut self, frame: Frame, len: usize, places: usize) {
        assert!(
            len <= self.capacity,
            "a component reported more errors than its radius"
        );
        (self.frame, self.len, self.places, self.shared_len) = (frame, len, places, 0);
    }

    /// Toggles the bits if `BITS`, and adds the check columns at the first `PLACES` places of each
    /// flip to the syndromes. `also` is called with the number of each flip, in the same loop.
    #[inline(always)]
    pub(crate) fn apply<const BITS: bool, const PLACES: usize>(
        &self,
        targets: Targets<'_>,
        mut also: impl FnMut(usize),
    ) {
        let Targets {
            flips,
            pending,
            checks,
            limbs,
        } = targets;
        let (ring_words, ring_checks) = (
            self.frame.word_mask as usize + 1,
            self.frame.check_mask as usize + 1,
        );
        assert!(PLACES <= self.places && self.frame.bit_mask as usize / 64 < flips.len());
        assert!(
            limbs > 0 && limbs * ring_words <= pending.len() && limbs * ring_checks <= checks.len()
        );
        let bits = &self.bits[..self.len];
        let places: [_; PLACES] = std::array::from_fn(|place| {
            (
                &self.words[place][..bits.len()],
                &self.checks[place][..bits.len()],
            )
        });
        let mut add = |limb: usize, index: usize| {
            for (words, columns) in places {
                let (word, check) = (
                    limb * ring_words + words[index] as usize,
                    limb * ring_checks + columns[index] as usize,
                );
                // SAFETY: the frame masked both numbers, and each plane is longer than its mask.
                unsafe { *pending.get_unchecked_mut(word) ^= checks.get_unchecked(check) };
            }
        };
        for (index, &bit) in bits.iter().enumerate() {
            if BITS {
                // SAFETY: the frame masked the number, and the map is longer than that mask.
                unsafe { *flips.get_unchecked_mut(bit as usize / 64) ^= 1 << (bit % 64) };
            }
            add(0, index);
            also(index);
        }
        for limb in 1..limbs {
            (0..bits.len()).for_each(|index| add(limb, index));
        }
    }
}
