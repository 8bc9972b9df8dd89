//! Results files and reference curves: whatever is read can be merged, and saved without loss.

#![no_main]

use sim_harness::results::{Results, merge, parse_reference_curve};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (p, ber) in parse_reference_curve(bytes).unwrap_or_default() {
        assert!(p.is_finite() && ber.is_finite());
    }
    let Ok(results) = Results::parse(bytes) else {
        return;
    };
    let _ = merge(results.records());
    let mut saved = Vec::new();
    results.write_csv(&mut saved).unwrap();
    let again = Results::parse(&saved).unwrap();
    let counts = |results: &Results| {
        let rows = results.records().map(|row| (row.p, row.counts));
        rows.collect::<Vec<_>>()
    };
    assert_eq!(counts(&again), counts(&results));
});
