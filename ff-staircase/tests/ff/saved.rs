//! Saving and loading designs.

use ff_staircase::{Design, Parameters};
use gf2_linalg::Permutation;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::SeedableRng;

const FIXTURE: &str = include_str!("../fixtures/design-v1.json");

#[test]
fn version_1_opens_and_is_what_this_release_writes() {
    let loaded: Design = serde_json::from_str(FIXTURE).unwrap();
    let design = Design::new(Parameters::new(72, 3)).unwrap();
    assert_eq!(
        loaded.code().encode(b"payload"),
        design.code().encode(b"payload")
    );
    assert_eq!(serde_json::to_string(&design).unwrap(), FIXTURE.trim());
}

#[test]
fn general_permutations_survive_saving() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut scramble =
        || Permutation::new(rand::seq::index::sample(&mut random, 120, 120).into_vec()).unwrap();
    let mut designs = (0..100).filter_map(|_| {
        Design::builder(Parameters::new(20, 1))
            .permutations(scramble(), scramble())
            .build()
            .ok()
    });
    let design = designs.next().unwrap();
    let loaded: Design = serde_json::from_str(&serde_json::to_string(&design).unwrap()).unwrap();
    assert_eq!(loaded.a_inverse(), design.a_inverse());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_edited_design_is_refused_or_unchanged(at in 0..FIXTURE.len(), byte in prop::sample::select(&b"0123456789,\"{}[]:-n "[..])) {
        let mut edited = FIXTURE.as_bytes().to_vec();
        edited[at] = byte;
        if let Ok(design) = serde_json::from_slice::<Design>(&edited) {
            prop_assert_eq!(serde_json::to_string(&design).unwrap(), FIXTURE.trim());
        }
    }
}
