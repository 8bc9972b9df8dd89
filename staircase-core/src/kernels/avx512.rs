//! Kernels for AVX-512.

use std::arch::x86_64::*;

use super::{Collected, LANES, SyndromeRing};

#[target_feature(
    enable = "bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi2,avx512vpopcntdq"
)]
pub(super) fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[target_feature(enable = "popcnt,avx512f,avx512bw,avx512vl,avx512vbmi2")]
pub(super) fn collect_changed(
    ring: SyndromeRing<'_>,
    words: usize,
    collected: Collected<'_>,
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
    let (room, end) = (labels.len(), (limbs - 1) * limb_stride + words);
    assert!(words.is_multiple_of(LANES) && words <= room && limbs * room <= syndromes.len());
    assert!(end <= settled.len() && end <= pending.len());
    let (settled, pending) = (settled.as_mut_ptr(), pending.as_mut_ptr());
    let (labels, syndromes) = (labels.as_mut_ptr(), syndromes.as_mut_ptr());

    let collect = |limbs: usize| {
        let mut numbers = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        let mut count = 0;
        for first in (0..words).step_by(LANES) {
            let (mut changed, mut failing) = (_mm512_setzero_si512(), _mm512_setzero_si512());
            for at in (0..limbs).map(|limb| limb * limb_stride + first) {
                // SAFETY: at + LANES <= end, which both rings reach.
                unsafe {
                    let change = _mm512_loadu_si512(pending.add(at).cast());
                    let syndrome =
                        _mm512_xor_si512(change, _mm512_loadu_si512(settled.add(at).cast()));
                    _mm512_storeu_si512(settled.add(at).cast(), syndrome);
                    _mm512_storeu_si512(pending.add(at).cast(), _mm512_setzero_si512());
                    changed = _mm512_or_si512(changed, change);
                    failing = _mm512_or_si512(failing, syndrome);
                }
            }
            let listed = _mm512_mask_test_epi32_mask(
                _mm512_test_epi32_mask(changed, changed),
                failing,
                failing,
            );
            // SAFETY: count <= first, so count + LANES <= words <= room, the length of the labels
            // and of each plane; the loads are those of the loop above.
            unsafe {
                _mm256_storeu_si256(
                    labels.add(count).cast(),
                    _mm256_maskz_compress_epi16(listed, numbers),
                );
                for limb in 0..limbs {
                    let syndrome = if limbs == 1 {
                        failing
                    } else {
                        _mm512_loadu_si512(settled.add(limb * limb_stride + first).cast())
                    };
                    _mm512_storeu_si512(
                        syndromes.add(limb * room + count).cast(),
                        _mm512_maskz_compress_epi32(listed, syndrome),
                    );
                }
            }
            count += listed.count_ones() as usize;
            numbers = _mm256_add_epi16(numbers, _mm256_set1_epi16(LANES as i16));
        }
        count
    };
    // The common widths get loops of their own.
    match limbs {
        1 => collect(1),
        2 => collect(2),
        _ => collect(limbs),
    }
}
