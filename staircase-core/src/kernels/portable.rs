//! Kernels for any CPU.

use bch_codes::ErrorLocation;

use super::effects::Places;
use super::{
    Collected, Effects, Frame, Grid, InstructionSet, Kernels, LANES, Link, Links, Masks, Repeats,
    Rings,
};

#[inline(always)]
pub(super) fn run<T>(work: impl FnOnce(Kernels) -> T) -> T {
    work(Kernels(InstructionSet::Portable))
}

#[inline(never)]
pub(super) fn apply<const PLACES: usize, const SETTLE: bool>(rings: &mut Rings, effects: &Effects) {
    rings.apply::<PLACES, SETTLE>(effects);
}

#[inline(always)]
pub(super) fn look_up<const SHARED: bool>(
    links: &Links,
    flips: &[ErrorLocation],
    frame: &Frame,
    effects: &mut Effects,
) {
    effects.begin(flips.len(), links.layers());
    let (masks, len) = (effects.masks, flips.len());
    let [places, own_words] = effects
        .places
        .each_mut()
        .map(|places| &mut places.words[..len]);
    let entries = effects.bits[..len].iter_mut().zip(places).zip(own_words);
    for (flip, ((bit, place), own)) in flips.iter().zip(entries) {
        let link = links.get(flip.position().into(), flip.label().into());
        (*bit, *place, *own) = (link.low(), link.high(), flip.label().into());
    }
    into_ring(&mut effects.bits, len, frame.bit_origin, masks.bit);
    into_ring(
        &mut effects.places[1].words,
        len,
        frame.own_words,
        masks.word,
    );
    if SHARED {
        look_up_further(links, flips.iter().copied(), frame, effects);
        let own_words = effects
            .shared()
            .iter()
            .map(|flip| (frame.own_words + u32::from(flip.label())) & masks.word);
        let loops_back = effects
            .further_places()
            .any(|[words, _]| own_words.clone().zip(words).any(|(own, &word)| own == word));
        effects.loops_back = loops_back;
    }
    let reaches = split_places(&mut effects.places[0], len, frame, masks);
    effects.reaches = reaches.map(|side| side | (effects.shared_len > 0));
}

#[inline(always)]
pub(super) fn look_up_errors<const SHARED: bool>(
    links: &Links,
    positions: &[u32],
    grid: &Grid,
    frame: &Frame,
    effects: &mut Effects,
) {
    effects.begin(positions.len(), links.layers());
    let (masks, len) = (effects.masks, positions.len());
    let [first, second] = effects
        .places
        .each_mut()
        .map(|places| &mut places.words[..len]);
    let cells = first.iter_mut().zip(second.iter_mut());
    for ((&position, bit), (row, column)) in
        positions.iter().zip(effects.bits.iter_mut()).zip(cells)
    {
        (*row, *column) = grid.split(position);
        *bit = row.wrapping_mul(grid.row_stride).wrapping_add(*column);
    }
    for (first, second) in first.iter_mut().zip(second) {
        let link = links.get(*second, *first);
        (*first, *second) = (link.high(), link.low());
    }
    into_ring(&mut effects.bits, len, frame.own_bits, masks.bit);
    if SHARED {
        let cells = positions.iter().map(|&position| grid.split(position));
        let flips = cells.map(|(row, column)| ErrorLocation::new(row as u16, column as u16));
        look_up_further(links, flips, frame, effects);
    }
    for places in &mut effects.places {
        split_places(places, len, frame, masks);
    }
}

/// Fills in all that concerns the shared flips, while the first places still stand whole.
#[inline(always)]
fn look_up_further(
    links: &Links,
    flips: impl Iterator<Item = ErrorLocation>,
    frame: &Frame,
    effects: &mut Effects,
) {
    let (shared, shared_bits, mut count) =
        (&mut effects.shared[..], &mut effects.shared_bits[..], 0);
    for (flip, (&bit, place)) in flips.zip(effects.bits.iter().zip(effects.places[0].words.iter()))
    {
        (shared[count], shared_bits[count]) = (flip, bit);
        count += usize::from(place & Link::MORE != 0);
    }
    for (layer, places) in effects.further[..links.layers()].iter_mut().enumerate() {
        for (place, flip) in places.words.iter_mut().zip(&shared[..count]) {
            *place = links.further_place(layer, flip.position().into(), flip.label().into());
        }
        split_places(places, count, frame, effects.masks);
    }
    effects.shared_len = count;
}

/// The passes that the compiler vectorises take this many entries at a time.
const STEP: usize = 8;
const _: () = assert!(STEP.is_multiple_of(super::rings::UNROLLED));

/// Splits the places that stand in `words`, and says whether any is in an older stage, or a newer.
#[inline(always)]
fn split_places(places: &mut Places, len: usize, frame: &Frame, masks: Masks) -> [bool; 2] {
    let (words, steps) = (&mut places.words[..len + LANES], len.div_ceil(STEP));
    words[len..len + STEP].fill(frame.own_start);
    let (mut least, mut greatest) = ([frame.own_start; STEP], [frame.own_start; STEP]);
    let checks = places.checks.as_chunks_mut().0;
    for (words, checks) in words.as_chunks_mut::<STEP>().0[..steps]
        .iter_mut()
        .zip(checks)
    {
        let relative = words.map(|place| place & 0xffff);
        *checks = words.map(|place| place >> 16 & masks.check);
        *words = relative.map(|word| frame.word_origin.wrapping_add(word) & masks.word);
        least = std::array::from_fn(|lane| least[lane].min(relative[lane]));
        greatest = std::array::from_fn(|lane| greatest[lane].max(relative[lane]));
        end_iteration();
    }
    words[len..].fill(masks.word + 1);
    [
        least
            .iter()
            .fold(false, |any, &word| any | (word < frame.own_start)),
        greatest
            .iter()
            .fold(false, |any, &word| any | (word >= frame.own_end)),
    ]
}

/// Turns relative numbers into ring indices, and appends a group of the spare one.
#[inline(always)]
fn into_ring(entries: &mut [u32], len: usize, origin: u32, mask: u32) {
    let entries = &mut entries[..len + LANES];
    for entries in &mut entries.as_chunks_mut::<STEP>().0[..len.div_ceil(STEP)] {
        *entries = entries.map(|entry| origin.wrapping_add(entry) & mask);
        end_iteration();
    }
    entries[len..].fill(mask + 1);
}

/// Keeps the compiler from vectorising across iterations, which costs more in shuffles than it gains.
#[inline(always)]
fn end_iteration() {
    std::hint::black_box(());
}

#[inline(always)]
pub(super) fn find_repeats(effects: &Effects, repeats: &mut Repeats) {
    repeats.search_by_marking(effects.shared_bits());
}

pub(super) fn collect_changed(
    rings: &mut Rings,
    first: u32,
    words: usize,
    collected: &mut Collected,
) -> usize {
    rings.assert_collects(first, words, collected);
    let nonzero = |limbs: &[u32; LANES]| {
        limbs
            .iter()
            .rev()
            .fold(0, |mask, &limb| mask << 1 | u32::from(limb != 0))
    };
    let Collected {
        labels, syndromes, ..
    } = collected;
    let (first, mut count) = (first as usize, 0);
    // Masks of 64 words keep the unpredictable loop exits few.
    for start in (0..words).step_by(64) {
        let (mut changed, mut failing) = (0u64, 0u64);
        let range = first + start..first + words.min(start + 64);
        for limb in 0..rings.limbs {
            let [settled, pending] = rings
                .plane_mut(limb)
                .map(|ring| ring[range.clone()].as_chunks_mut().0);
            for (group, (settled, pending)) in settled.iter_mut().zip(pending).enumerate() {
                changed |= u64::from(nonzero(pending)) << (LANES * group);
                *settled = std::array::from_fn(|lane| settled[lane] ^ pending[lane]);
                *pending = [0; LANES];
                failing |= u64::from(nonzero(settled)) << (LANES * group);
            }
        }
        let mut listed = changed & failing;
        while listed != 0 {
            labels[count] = (start + listed.trailing_zeros() as usize) as u16;
            count += 1;
            listed &= listed - 1;
        }
    }
    for limb in 0..rings.limbs {
        let settled = &rings.plane(limb)[0][first..];
        for (limb, &word) in syndromes[limb * labels.len()..]
            .iter_mut()
            .zip(&labels[..count])
        {
            *limb = settled[usize::from(word)];
        }
    }
    count
}

#[inline(always)]
pub(super) fn all_below(values: &[u32], limit: u32) -> bool {
    values
        .iter()
        .fold(true, |all, &value| all & (value < limit))
}
