//! Saved designs: whatever loads is saved and loads again unchanged.

#![no_main]

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Whether `json` asks for a legal design that takes long to compute. Illegal ones are let through.
fn is_large(json: &[u8]) -> bool {
    let Ok(saved) = serde_json::from_slice::<Value>(json) else {
        return false;
    };
    let within = |value: &Value, from, to| value.as_u64().is_some_and(|n| (from..=to).contains(&n));
    let parameters = &saved["parameters"];
    within(&parameters["size"], 200, 4096) || within(&parameters["radius"], 5, 12)
}

fn check<Design: Serialize + DeserializeOwned>(json: &[u8]) {
    if let Ok(design) = serde_json::from_slice::<Design>(json) {
        let saved = serde_json::to_vec(&design).unwrap();
        let again: Design = serde_json::from_slice(&saved).unwrap();
        assert_eq!(serde_json::to_vec(&again).unwrap(), saved);
    }
}

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    if !is_large(json) {
        check::<ff_staircase::Design>(json);
        check::<pff_staircase::Design>(json);
    }
});
