//! Saving and loading designs.

use pff_staircase::{Design, Parameters};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

const FIXTURE: &str = include_str!("../fixtures/design-v1.json");

fn load_with(pointer: &str, value: Value) -> Result<Design, String> {
    let mut saved: Value = serde_json::from_str(FIXTURE).unwrap();
    *saved.pointer_mut(pointer).unwrap() = value;
    serde_json::from_value(saved).map_err(|error| error.to_string())
}

#[test]
fn version_1_opens_and_is_what_this_release_writes() {
    let design = Design::builder(Parameters::new(96, 3))
        .span(2)
        .build()
        .unwrap();
    assert_eq!(
        serde_json::from_str::<Design>(FIXTURE).unwrap().b_inverse(),
        design.b_inverse()
    );
    assert_eq!(serde_json::to_string(&design).unwrap(), FIXTURE.trim());
}

#[test]
fn refusals_name_the_cause() {
    for (pointer, value, cause) in [
        ("/seal/version", json!(2), "upgrade"),
        (
            "/seal/format",
            json!("ff-staircase design"),
            "its format is",
        ),
        ("/span", json!(3), "edited or damaged"),
        ("/parameters/size", json!(1u64 << 40), "from 1 to 4096"),
        ("/sigma", json!([1, 0]), "48 entries"),
    ] {
        let message = load_with(pointer, value).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_other_number_passes(pointer in "/span|/sigma/[0-9]|/parameters/(size|radius|field_degree|primitive_polynomial)", number in 0..400u32) {
        let original = serde_json::from_str::<Value>(FIXTURE).unwrap().pointer(&pointer) == Some(&json!(number));
        prop_assert_eq!(load_with(&pointer, json!(number)).is_ok(), original);
    }
}
