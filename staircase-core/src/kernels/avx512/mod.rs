//! Kernels for AVX-512.

mod look_up;

use std::arch::x86_64::*;

pub(super) use super::avx2::apply;
use super::{Collected, Effects, InstructionSet, Kernels, LANES, Repeats, Rings};
pub(super) use look_up::{look_up, look_up_errors};

#[target_feature(
    enable = "bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx512vbmi2,avx512vpopcntdq"
)]
pub(super) fn run<T>(work: impl FnOnce(Kernels) -> T) -> T {
    work(Kernels(InstructionSet::Avx512))
}

#[inline]
#[target_feature(enable = "popcnt,avx512f,avx512bw,avx512vl,avx512vbmi2")]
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

/// `LIMBS` is the number of limbs, or 0 for any.
#[inline(never)]
#[target_feature(enable = "popcnt,avx512f,avx512bw,avx512vl,avx512vbmi2")]
fn collect_limbs<const LIMBS: usize>(
    rings: &mut Rings,
    first: u32,
    words: usize,
    collected: &mut Collected,
) -> usize {
    rings.assert_collects(first, words, collected);
    let limbs = if LIMBS == 0 { rings.limbs } else { LIMBS };
    let (limb_stride, room) = (rings.limb_stride, collected.labels.len());
    let (labels, syndromes) = (
        collected.labels.as_mut_ptr(),
        collected.syndromes.as_mut_ptr(),
    );
    let mut numbers = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let (mut start, mut count) = (0, 0);
    // SAFETY: by the assertion, each ring has the `words` from `first` on. Since count <= start,
    // count + LANES <= words, which the labels and each plane of syndromes have room for.
    unsafe {
        let settled = rings.settled.as_mut_ptr().add(first as usize);
        let pending = rings.pending.as_mut_ptr().add(first as usize);
        while start < words {
            let (mut changed, mut failing) = (_mm512_setzero_si512(), _mm512_setzero_si512());
            for at in (0..limbs).map(|limb| limb * limb_stride + start) {
                let change = _mm512_loadu_si512(pending.add(at).cast());
                let syndrome = _mm512_xor_si512(change, _mm512_loadu_si512(settled.add(at).cast()));
                _mm512_storeu_si512(settled.add(at).cast(), syndrome);
                _mm512_storeu_si512(pending.add(at).cast(), _mm512_setzero_si512());
                changed = _mm512_or_si512(changed, change);
                failing = _mm512_or_si512(failing, syndrome);
            }
            let changed = _mm512_test_epi32_mask(changed, changed);
            let listed = _mm512_mask_test_epi32_mask(changed, failing, failing);
            _mm256_storeu_si256(
                labels.add(count).cast(),
                _mm256_maskz_compress_epi16(listed, numbers),
            );
            for limb in 0..limbs {
                let syndrome = match LIMBS {
                    1 => failing,
                    _ => _mm512_loadu_si512(settled.add(limb * limb_stride + start).cast()),
                };
                _mm512_storeu_si512(
                    syndromes.add(limb * room + count).cast(),
                    _mm512_maskz_compress_epi32(listed, syndrome),
                );
            }
            count += listed.count_ones() as usize;
            numbers = _mm256_add_epi16(numbers, _mm256_set1_epi16(LANES as i16));
            start += LANES;
        }
    }
    count
}

/// Compares all pairs, which beats marking each bit for as many flips as a visit usually has.
#[inline]
#[target_feature(enable = "bmi2,popcnt,avx512f,avx512cd")]
pub(super) fn find_repeats(effects: &Effects, repeats: &mut Repeats) {
    if effects.shared_len > 8 * LANES {
        return repeats.search_by_marking(effects.shared_bits());
    }
    let groups = &effects.shared_bits.as_chunks::<LANES>().0[..effects.shared_len.div_ceil(LANES)];
    let mut numbers = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    repeats.len = 0;
    for (group, bits) in groups.iter().enumerate() {
        // SAFETY: a group is one vector long.
        let bits = unsafe { _mm512_loadu_si512(bits.as_ptr().cast()) };
        let conflicts = _mm512_conflict_epi32(bits);
        let mut new = _mm512_testn_epi32_mask(conflicts, conflicts);
        for earlier in &groups[..group] {
            for &bit in earlier {
                new = _mm512_mask_cmpneq_epi32_mask(new, bits, splat(bit));
            }
        }
        let repeated = !new & first_lanes(effects.shared_len - group * LANES);
        let room = &mut repeats.flips[repeats.len..][..LANES];
        // SAFETY: the room is one vector long.
        unsafe {
            _mm512_storeu_si512(
                room.as_mut_ptr().cast(),
                _mm512_maskz_compress_epi32(repeated, numbers),
            )
        };
        repeats.len += repeated.count_ones() as usize;
        numbers = _mm512_add_epi32(numbers, splat(LANES as u32));
    }
}

#[target_feature(enable = "bmi2,avx512f")]
pub(super) fn all_below(values: &[u32], limit: u32) -> bool {
    let beyond = |group: &[u32]| {
        let valid = first_lanes(group.len());
        // SAFETY: only the lanes that the group has are read.
        let values = unsafe { _mm512_maskz_loadu_epi32(valid, group.as_ptr().cast()) };
        _mm512_mask_cmpge_epu32_mask(valid, values, splat(limit)) != 0
    };
    !values.chunks(LANES).any(beyond)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(value: u32) -> __m512i {
    _mm512_set1_epi32(value as i32)
}

/// The first `count` lanes, or all of them.
#[inline]
#[target_feature(enable = "bmi2")]
fn first_lanes(count: usize) -> __mmask16 {
    _bzhi_u32(u32::MAX, count.min(LANES) as u32) as u16
}
