//! The order in which designs try permutations.

use gf2_linalg::Permutation;

const SHUFFLES: usize = 64;

/// The permutations of `0..len` that a design tries until its encoder's system is invertible: the
/// first k entries reversed, for k = 1 (the identity) to `len`, then 64 seeded shuffles.
///
/// The sequence is part of the codes' definition and never changes.
pub fn candidate_orders(len: usize) -> impl Iterator<Item = Permutation> {
    let mut state = 1u64;
    let orders = (1..=len + SHUFFLES).map(move |attempt| {
        let mut images: Vec<usize> = (0..len).collect();
        if attempt <= len {
            images[..attempt].reverse();
            return images;
        }
        for last in (1..len).rev() {
            // Knuth's MMIX generator, spelled out so that no dependency can change the sequence.
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            images.swap(last, (state >> 33) as usize % (last + 1));
        }
        images
    });
    orders.filter_map(|images| Permutation::new(images).ok())
}
