//! Designs that cannot be made, and the floor formula.

use ff_staircase::{Design, Error, Parameters, component, floor_estimate};
use gf2_linalg::Permutation;

#[test]
fn impossible_designs_say_why() {
    let parameters = Parameters::new(72, 3);
    let (code, longer) = (
        component(parameters).unwrap(),
        component(Parameters::new(73, 3)).unwrap(),
    );
    let short = Permutation::identity(5);
    assert!(matches!(
        Design::new(parameters.with_extended(true)),
        Err(Error::SharedChecks { .. })
    ));
    assert!(matches!(
        Design::builder_with_components(code.clone(), code.clone()).build(),
        Err(Error::SharedChecks { rank: 0, .. })
    ));
    assert!(matches!(
        Design::builder_with_components(code, longer).build(),
        Err(Error::UnsuitableComponents { .. })
    ));
    assert!(matches!(
        Design::builder(parameters).sigma(short.clone()).build(),
        Err(Error::Core(staircase_core::Error::PermutationLength {
            expected: 48,
            ..
        }))
    ));
    let general = |parameters| {
        Design::builder(parameters)
            .permutations(short.clone(), short.clone())
            .build()
    };
    assert!(matches!(
        general(parameters),
        Err(Error::Core(staircase_core::Error::PermutationLength {
            expected: 1728,
            ..
        }))
    ));
    assert!(
        general(Parameters::new(1000, 3))
            .unwrap_err()
            .to_string()
            .contains("16384")
    );
}

#[test]
fn the_floor_formula_holds_for_odd_and_even_radius() {
    // C(72, 2)·C(48, 2)·p⁸, and C(96, 2)·C(32, 2)·p⁶.
    for (size, radius, p, bker, wrong_bits) in [
        (72, 3, 0.0195, 2556.0 * 1128.0 * 0.0195f64.powi(8), 4.0),
        (96, 2, 0.009, 4560.0 * 496.0 * 0.009f64.powi(6), 2.0),
    ] {
        let floor = floor_estimate(Parameters::new(size, radius), p).unwrap();
        assert!((floor.bker() / bker - 1.0).abs() < 1e-12);
        assert!((floor.ber() / bker * (size * size) as f64 - wrong_bits).abs() < 1e-9);
    }
}
