//! The decoder's vector kernels, and the one place that picks among them.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use gf2_linalg::InstructionSet;

/// The kernels work on this many words at a time, and may write as many entries past their result.
pub(crate) const LANES: usize = 16;

/// The syndromes of a stage, from its first word on. Each is `settled ^ pending`.
pub(crate) struct SyndromeRing<'a> {
    pub settled: &'a mut [u32],
    pub pending: &'a mut [u32],
    pub limb_stride: usize,
}

/// Room for syndromes, in `limbs` planes as long as `labels`.
pub(crate) struct Collected<'a> {
    pub labels: &'a mut [u16],
    pub syndromes: &'a mut [u32],
    pub limbs: usize,
}

/// Settles the first `words` syndromes, rounded up to [`LANES`], and lists those that had something
/// pending and are not zero. Returns how many there are.
#[inline(always)]
pub(crate) fn collect_changed(
    ring: SyndromeRing<'_>,
    words: usize,
    collected: Collected<'_>,
) -> usize {
    collect_changed_with(InstructionSet::active(), ring, words, collected)
}

/// `set` must be supported by this CPU.
#[inline(always)]
fn collect_changed_with(
    set: InstructionSet,
    ring: SyndromeRing<'_>,
    words: usize,
    collected: Collected<'_>,
) -> usize {
    let words = words.next_multiple_of(LANES);
    match set {
        // SAFETY: both callers pass a set that the CPU supports.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 => unsafe { avx512::collect_changed(ring, words, collected) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2 => unsafe { avx2::collect_changed(ring, words, collected) },
        _ => portable::collect_changed(ring, words, collected),
    }
}

/// Runs plain code, inlined into `work`, as compiled for the active instruction set.
#[inline(always)]
pub(crate) fn with_best_instructions<T>(work: impl FnOnce() -> T) -> T {
    match InstructionSet::active() {
        // SAFETY: the active set is one that the CPU supports.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 => unsafe { avx512::run(work) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2 => unsafe { avx2::run(work) },
        _ => work(),
    }
}

/// Adds `flips` to `block`, clears them, and returns how many there were.
pub(crate) fn drain_flips(flips: &mut [u64], block: &mut [u64]) -> usize {
    with_best_instructions(
        #[inline(always)]
        || {
            let mut count = 0;
            for (flips, bits) in flips.iter_mut().zip(block) {
                count += u64::from(flips.count_ones());
                *bits ^= std::mem::take(flips);
            }
            count as usize
        },
    )
}

pub(crate) fn is_zero(words: &[u64]) -> bool {
    with_best_instructions(
        #[inline(always)]
        || words.iter().fold(0, |any, word| any | word) == 0,
    )
}

/// The greatest of some positions, or 0.
pub(crate) fn greatest(positions: &[u32]) -> u32 {
    with_best_instructions(
        #[inline(always)]
        || {
            positions
                .iter()
                .fold(0, |greatest, &position| greatest.max(position))
        },
    )
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn every_kernel_collects_what_the_definition_says() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for trial in 0..600 {
            let (limbs, words) = (1 + trial % 3, random.random_range(1..=200usize));
            let (limb_stride, room) = (256, 256 + LANES);
            let density = random.random::<f64>();
            let mut sparse = |_| {
                if random.random_bool(density) {
                    random.random_range(1..4)
                } else {
                    0
                }
            };
            let settled: Vec<u32> = (0..limbs * limb_stride).map(&mut sparse).collect();
            let pending: Vec<u32> = (0..limbs * limb_stride).map(&mut sparse).collect();
            let limbs_of = |word: usize| (0..limbs).map(move |limb| limb * limb_stride + word);
            let scanned = 0..words.next_multiple_of(LANES);
            let expected: Vec<usize> = scanned
                .clone()
                .filter(|&word| {
                    limbs_of(word).any(|at| pending[at] != 0)
                        && limbs_of(word).any(|at| pending[at] != settled[at])
                })
                .collect();

            for set in InstructionSet::supported() {
                let (mut after, mut left) = (settled.clone(), pending.clone());
                let (mut labels, mut syndromes) = (vec![0; room], vec![0; limbs * room]);
                let ring = SyndromeRing {
                    settled: &mut after,
                    pending: &mut left,
                    limb_stride,
                };
                let count = collect_changed_with(
                    set,
                    ring,
                    words,
                    Collected {
                        labels: &mut labels,
                        syndromes: &mut syndromes,
                        limbs,
                    },
                );
                assert!(
                    labels[..count]
                        .iter()
                        .map(|&label| usize::from(label))
                        .eq(expected.iter().copied()),
                    "{set}"
                );
                for (item, &word) in expected.iter().enumerate() {
                    assert!(
                        limbs_of(word)
                            .map(|at| after[at])
                            .eq((0..limbs).map(|limb| syndromes[limb * room + item]))
                    );
                }
                for at in scanned.clone().flat_map(limbs_of) {
                    assert_eq!((after[at], left[at]), (settled[at] ^ pending[at], 0));
                }
            }
        }
    }
}
