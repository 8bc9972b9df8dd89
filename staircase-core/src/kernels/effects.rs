//! What a list of flips changes: the result of a look-up, ready for [`Rings`](super::Rings).

use bch_codes::ErrorLocation;

use super::{Aligned, LANES};

/// For the rings of bits and of words and for the check columns, the length less one.
///
/// One index past its mask, each of the two rings has a spare entry that nothing reads.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Masks {
    pub bit: u32,
    pub word: u32,
    pub check: u32,
}

/// Turns the relative numbers of a link into ring indices.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Frame {
    pub masks: Masks,
    pub bit_origin: u32,
    pub word_origin: u32,
    /// The ring indices of the first word of the frame's own stage, and the first bit of its block.
    pub own_words: u32,
    pub own_bits: u32,
    /// The relative numbers of the words of that stage.
    pub own_start: u32,
    pub own_end: u32,
}

impl Frame {
    #[inline(always)]
    pub(crate) fn bit(&self, bit: u32) -> u32 {
        self.bit_origin.wrapping_add(bit) & self.masks.bit
    }

    #[inline(always)]
    pub(crate) fn word(&self, place: u32) -> u32 {
        self.word_origin.wrapping_add(place & 0xffff) & self.masks.word
    }

    #[inline(always)]
    pub(crate) fn check(&self, place: u32) -> u32 {
        place >> 16 & self.masks.check
    }
}

/// For each flip, its bit and two words. An error of the channel has a place in both. A correction
/// has a place in the first, and the second is the word that named it. The *shared* flips, whose
/// bits lie in more places, have one more in each further layer.
///
/// No bit or word exceeds its spare entry under `masks`, and no check its mask. After the last flip
/// the bits and words name the spare entries, up to a multiple of [`LANES`], so that loops over
/// them need no remainder.
#[derive(Debug, Clone)]
pub(crate) struct Effects {
    pub(super) masks: Masks,
    pub(super) len: usize,
    /// Each list has room for this many entries and [`LANES`] more.
    pub(super) capacity: usize,
    pub(super) bits: Aligned<u32>,
    pub(super) places: [Places; 2],
    pub(super) reaches: [bool; 2],

    pub(super) shared_len: usize,
    pub(super) shared: Vec<ErrorLocation>,
    pub(super) shared_bits: Aligned<u32>,
    /// The first `layers` are in use.
    pub(super) further: Vec<Places>,
    pub(super) layers: usize,
    pub(super) loops_back: bool,
}

/// The ring indices of some words, and the check columns that their syndromes take.
#[derive(Debug, Clone)]
pub(super) struct Places {
    pub words: Aligned<u32>,
    pub checks: Aligned<u32>,
}

impl Effects {
    pub(crate) fn new(capacity: usize, layers: usize, masks: Masks) -> Self {
        let room = || Aligned::new(capacity + LANES);
        let places = Places {
            words: room(),
            checks: room(),
        };
        Self {
            masks,
            len: 0,
            capacity,
            bits: room(),
            further: vec![places.clone(); layers],
            places: [places.clone(), places],
            reaches: [true; 2],
            shared_len: 0,
            shared: vec![ErrorLocation::default(); capacity + LANES],
            shared_bits: room(),
            layers: 0,
            loops_back: false,
        }
    }

    pub(crate) fn capacity(&self) -> usize {
        self.capacity
    }

    /// The most places that the corrections of a batch can have.
    pub(crate) fn most_places(&self) -> usize {
        self.capacity * (1 + self.further.len())
    }

    /// The ring index of each flip's bit.
    #[inline(always)]
    pub(crate) fn bits(&self) -> &[u32] {
        &self.bits[..self.len]
    }

    /// The same in whole groups, the last filled with the spare bit.
    #[inline(always)]
    pub(crate) fn bit_groups(&self) -> &[[u32; LANES]] {
        &self.bits.as_chunks().0[..self.len.div_ceil(LANES)]
    }

    /// The words and the check columns of each flip's first place.
    #[inline(always)]
    pub(crate) fn first_places(&self) -> [&[u32]; 2] {
        self.places[0].first(self.len)
    }

    /// Whether some correction may have a place in an older stage, and in a newer one.
    #[inline(always)]
    pub(crate) fn reaches(&self) -> [bool; 2] {
        self.reaches
    }

    /// The shared corrections.
    #[inline(always)]
    pub(crate) fn shared(&self) -> &[ErrorLocation] {
        &self.shared[..self.shared_len]
    }

    #[inline(always)]
    pub(super) fn shared_bits(&self) -> &[u32] {
        &self.shared_bits[..self.shared_len]
    }

    /// Layer by layer, the words and the check columns of the shared flips' further places.
    #[inline(always)]
    pub(crate) fn further_places(&self) -> impl Iterator<Item = [&[u32]; 2]> {
        self.further[..self.layers]
            .iter()
            .map(|places| places.first(self.shared_len))
    }

    /// Whether some correction has a further place in the very word that named it.
    #[inline(always)]
    pub(crate) fn loops_back(&self) -> bool {
        self.loops_back
    }

    /// Begins a look-up, which must then fill the `len` entries.
    #[inline(always)]
    pub(super) fn begin(&mut self, len: usize, layers: usize) {
        assert!(
            len <= self.capacity && layers <= self.further.len(),
            "a component reported more errors than its radius"
        );
        (self.len, self.layers, self.shared_len, self.loops_back) = (len, layers, 0, false);
    }
}

impl Places {
    #[inline(always)]
    fn first(&self, count: usize) -> [&[u32]; 2] {
        [&self.words[..count], &self.checks[..count]]
    }
}
