//! Kernels for AVX2.

use std::arch::x86_64::*;

use bch_codes::ErrorLocation;

use super::{
    Collected, Effects, Frame, Grid, InstructionSet, Kernels, Links, Repeats, Rings, portable,
};

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<T>(work: impl FnOnce(Kernels) -> T) -> T {
    work(Kernels(InstructionSet::Avx2))
}

/// Inlined into a visit, the loop would run out of registers.
#[inline(never)]
#[target_feature(enable = "bmi1,bmi2")]
pub(super) fn apply<const PLACES: usize, const SETTLE: bool>(rings: &mut Rings, effects: &Effects) {
    rings.apply::<PLACES, SETTLE>(effects);
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn collect_changed(
    rings: &mut Rings,
    first: u32,
    words: usize,
    collected: &mut Collected,
) -> usize {
    // The common widths get loops of their own.
    match rings.limbs {
        1 => collect_limbs::<1>(rings, first, words, collected),
        2 => collect_limbs::<2>(rings, first, words, collected),
        _ => collect_limbs::<0>(rings, first, words, collected),
    }
}

/// For each set of eight lanes, their numbers in rising order.
static LANES_OF: [[u16; 8]; 256] = {
    let (mut table, mut entry) = ([[0; 8]; 256], 0);
    while entry < 8 * 256 {
        let (set, lane) = (entry / 8, entry % 8);
        table[set][(set & ((1usize << lane) - 1)).count_ones() as usize] = lane as u16;
        entry += 1;
    }
    table
};

/// `LIMBS` is the number of limbs, or 0 for any.
#[inline(never)]
#[target_feature(enable = "avx2,popcnt")]
fn collect_limbs<const LIMBS: usize>(
    rings: &mut Rings,
    first: u32,
    words: usize,
    collected: &mut Collected,
) -> usize {
    rings.assert_collects(first, words, collected);
    let limbs = if LIMBS == 0 { rings.limbs } else { LIMBS };
    let (limb_stride, room, zero) = (
        rings.limb_stride,
        collected.labels.len(),
        _mm256_setzero_si256(),
    );
    let (labels, syndromes) = (
        collected.labels.as_mut_ptr(),
        collected.syndromes.as_mut_ptr(),
    );
    let (mut start, mut count) = (0, 0);
    // SAFETY: by the assertion, each ring has the `words` from `first` on. Since count <= start,
    // count + 8 <= words, which the labels and each plane of syndromes have room for.
    unsafe {
        let settled = rings.settled.as_mut_ptr().add(first as usize);
        let pending = rings.pending.as_mut_ptr().add(first as usize);
        while start < words {
            let (mut changed, mut failing) = (zero, zero);
            for at in (0..limbs).map(|limb| limb * limb_stride + start) {
                let change = _mm256_loadu_si256(pending.add(at).cast());
                let syndrome = _mm256_xor_si256(change, _mm256_loadu_si256(settled.add(at).cast()));
                _mm256_storeu_si256(settled.add(at).cast(), syndrome);
                _mm256_storeu_si256(pending.add(at).cast(), zero);
                (changed, failing) = (
                    _mm256_or_si256(changed, change),
                    _mm256_or_si256(failing, syndrome),
                );
            }
            let idle = _mm256_or_si256(
                _mm256_cmpeq_epi32(changed, zero),
                _mm256_cmpeq_epi32(failing, zero),
            );
            let listed = !_mm256_movemask_ps(_mm256_castsi256_ps(idle)) as u8;
            let lanes = _mm_loadu_si128(LANES_OF[usize::from(listed)].as_ptr().cast());
            _mm_storeu_si128(
                labels.add(count).cast(),
                _mm_add_epi16(lanes, _mm_set1_epi16(start as i16)),
            );
            for limb in 0..limbs {
                let syndrome = match LIMBS {
                    1 => failing,
                    _ => _mm256_loadu_si256(settled.add(limb * limb_stride + start).cast()),
                };
                let packed = _mm256_permutevar8x32_epi32(syndrome, _mm256_cvtepu16_epi32(lanes));
                _mm256_storeu_si256(syndromes.add(limb * room + count).cast(), packed);
            }
            count += listed.count_ones() as usize;
            start += 8;
        }
    }
    count
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn look_up<const SHARED: bool>(
    links: &Links,
    flips: &[ErrorLocation],
    frame: &Frame,
    effects: &mut Effects,
) {
    portable::look_up::<SHARED>(links, flips, frame, effects);
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn look_up_errors<const SHARED: bool>(
    links: &Links,
    positions: &[u32],
    grid: &Grid,
    frame: &Frame,
    effects: &mut Effects,
) {
    portable::look_up_errors::<SHARED>(links, positions, grid, frame, effects);
}

#[target_feature(enable = "bmi1,bmi2")]
pub(super) fn find_repeats(effects: &Effects, repeats: &mut Repeats) {
    portable::find_repeats(effects, repeats);
}

#[target_feature(enable = "avx2")]
pub(super) fn all_below(values: &[u32], limit: u32) -> bool {
    portable::all_below(values, limit)
}
