//! Kernels for any CPU.

use bch_codes::ErrorLocation;

use super::{Collected, Effects, Frame, Grid, LANES, Layer, Link, SyndromeRing};

#[inline(always)]
pub(super) fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[inline(always)]
pub(super) fn look_up(layer: &Layer, flips: &[ErrorLocation], frame: Frame, effects: &mut Effects) {
    if flips.len() <= LANES {
        return look_up_few(layer, flips, frame, effects);
    }
    effects.begin(frame, flips.len(), 1);
    let mut any_more = 0;
    for ((flip, bit), place) in flips
        .iter()
        .zip(effects.bits.iter_mut())
        .zip(effects.words[0].iter_mut())
    {
        let link = layer.get(flip.position().into(), flip.label().into());
        (*bit, *place) = (frame.bit(link.low()), link.high());
        any_more |= link.high();
    }
    finish_places(effects, any_more, flips.iter().copied());
    effects.loops_back = true;
}

/// In one pass, which has the least latency.
#[inline(always)]
pub(super) fn look_up_few(
    layer: &Layer,
    flips: &[ErrorLocation],
    frame: Frame,
    effects: &mut Effects,
) {
    effects.begin(frame, flips.len(), 1);
    let places = effects.words[0]
        .iter_mut()
        .zip(effects.checks[0].iter_mut());
    let (shared, mut count, mut loops_back) = (&mut effects.shared[..], 0, false);
    for ((&flip, bit), (word, check)) in flips.iter().zip(effects.bits.iter_mut()).zip(places) {
        let link = layer.get(flip.position().into(), flip.label().into());
        (*bit, *word, *check) = (
            frame.bit(link.low()),
            frame.word(link.high()),
            frame.check(link.high()),
        );
        shared[count] = flip;
        count += usize::from(link.has_more());
        loops_back |= *word == frame.own_words.wrapping_add(flip.label().into());
    }
    (effects.shared_len, effects.loops_back) = (count, loops_back);
}

#[inline(always)]
pub(super) fn look_up_errors(
    layer: &Layer,
    positions: &[u32],
    grid: Grid,
    frame: Frame,
    effects: &mut Effects,
) {
    effects.begin(frame, positions.len(), 2);
    let [rows, columns] = &mut effects.checks;
    for ((&position, bit), (row, column)) in positions
        .iter()
        .zip(effects.bits.iter_mut())
        .zip(rows.iter_mut().zip(columns.iter_mut()))
    {
        (*row, *column) = grid.split(position);
        *bit = frame.bit(row.wrapping_mul(grid.row_stride).wrapping_add(*column));
    }
    let mut any_more = 0;
    let [first, second] = &mut effects.words;
    for ((&row, &column), (first, second)) in rows[..positions.len()]
        .iter()
        .zip(columns.iter())
        .zip(first.iter_mut().zip(second.iter_mut()))
    {
        let link = layer.get(column, row);
        (*first, *second) = (link.high(), link.low());
        any_more |= link.high();
    }
    let cells = positions.iter().map(|&position| grid.split(position));
    finish_places(
        effects,
        any_more,
        cells.map(|(row, column)| ErrorLocation::new(row as u16, column as u16)),
    );
}

/// Splits the places that stand in `words`. A pass of its own, which the compiler vectorises.
#[inline(always)]
fn finish_places(effects: &mut Effects, any_more: u32, flips: impl Iterator<Item = ErrorLocation>) {
    if any_more & Link::MORE != 0 {
        let mut count = 0;
        for (flip, place) in flips.zip(effects.words[0].iter()) {
            effects.shared[count] = flip;
            count += usize::from(place & Link::MORE != 0);
        }
        effects.shared_len = count;
    }
    let (frame, len) = (effects.frame, effects.len.next_multiple_of(LANES));
    for (words, checks) in effects
        .words
        .iter_mut()
        .zip(&mut effects.checks)
        .take(effects.places)
    {
        for (word, check) in words[..len].iter_mut().zip(checks.iter_mut()) {
            (*word, *check) = (frame.word(*word), frame.check(*word));
        }
    }
}

pub(super) fn collect_changed(
    ring: SyndromeRing<'_>,
    words: usize,
    collected: Collected<'_>,
) -> usize {
    collect_changed_by(ring, words, collected, |limbs| {
        limbs
            .iter()
            .rev()
            .fold(0, |mask, &limb| mask << 1 | u32::from(limb != 0))
    })
}

/// `nonzero` gives a bit for each limb that is not zero, the first lowest.
#[inline(always)]
pub(super) fn collect_changed_by(
    ring: SyndromeRing<'_>,
    words: usize,
    collected: Collected<'_>,
    nonzero: impl Fn(&[u32; LANES]) -> u32,
) -> usize {
    let SyndromeRing {
        settled,
        pending,
        limb_stride,
    } = ring;
    let Collected {
        labels,
        syndromes,
        limbs,
    } = collected;
    let mut count = 0;
    // Masks of 64 words keep the unpredictable loop exits few.
    for first in (0..words).step_by(64) {
        let (mut changed, mut failing) = (0u64, 0u64);
        for start in (0..limbs).map(|limb| limb * limb_stride + first) {
            let range = start..start + (words - first).min(64);
            let groups = settled[range.clone()]
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(pending[range].as_chunks_mut().0);
            for (group, (settled, pending)) in groups.enumerate() {
                changed |= u64::from(nonzero(pending)) << (LANES * group);
                *settled = std::array::from_fn(|lane| settled[lane] ^ pending[lane]);
                *pending = [0; LANES];
                failing |= u64::from(nonzero(settled)) << (LANES * group);
            }
        }
        let mut listed = changed & failing;
        while listed != 0 {
            labels[count] = (first + listed.trailing_zeros() as usize) as u16;
            count += 1;
            listed &= listed - 1;
        }
    }
    for (plane, ring) in syndromes
        .chunks_mut(labels.len())
        .zip(settled.chunks(limb_stride))
    {
        for (limb, &word) in plane.iter_mut().zip(&labels[..count]) {
            *limb = ring[usize::from(word)];
        }
    }
    count
}
