//! Kernels for any CPU.

use super::{Collected, LANES, SyndromeRing};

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
