//! [`Lanes::emit`] for vector registers: a transposition, then a compaction.

use super::{Lanes, Mask, NO_POSITION};
use crate::ErrorLocation;

/// Five slots of sixteen lanes.
const MAX_ENTRIES: usize = 80;

pub(super) trait Register: Lanes {
    /// The first labels of the slice; lanes past its end are arbitrary.
    fn load_labels(labels: &[u16]) -> Self;

    /// Lane i of the result is lane `sources[i]` of `self`.
    fn permute(self, sources: Self) -> Self;

    /// Moves the kept lanes to the front.
    fn compress(self, keep: Self::Mask) -> Self;
}

/// The lane and the slot that each entry comes from, when every lane has `slots` in a row.
const fn sources(slots: usize) -> [[u32; MAX_ENTRIES]; 2] {
    let mut sources = [[0; MAX_ENTRIES]; 2];
    let mut entry = 0;
    while entry < MAX_ENTRIES {
        sources[0][entry] = (entry / slots) as u32;
        sources[1][entry] = (entry % slots) as u32;
        entry += 1;
    }
    sources
}

#[inline(always)]
pub(super) fn emit<R: Register, const T: usize>(
    labels: &[u16],
    slots: [R; T],
    found: &mut Vec<ErrorLocation>,
) {
    const { assert!(size_of::<R>() == R::WIDTH * size_of::<ErrorLocation>()) };
    let [lane_of, slot_of] = const { &sources(T) };
    let labels = R::load_labels(labels);
    for part in 0..T {
        let lanes = R::load(&lane_of[part * R::WIDTH..]);
        let wanted = R::load(&slot_of[part * R::WIDTH..]);
        let mut positions = slots[0].permute(lanes);
        for (index, slot) in slots.iter().enumerate().skip(1) {
            let here = wanted.equals(R::splat(index as u32));
            positions = R::select(here, slot.permute(lanes), positions);
        }
        let entries = labels.permute(lanes).or(positions.shift_left(R::splat(16)));
        let keep = positions.below(R::splat(NO_POSITION));

        found.reserve(R::WIDTH);
        let length = found.len();
        // SAFETY: a whole register was reserved, and no more lanes than that are kept. Any lane is
        // a valid `ErrorLocation`: two `u16` in C layout, of which the label is the lower on x86.
        unsafe {
            let end = found.as_mut_ptr().add(length);
            end.cast::<R>().write_unaligned(entries.compress(keep));
            found.set_len(length + keep.bits().count_ones() as usize);
        }
    }
}
