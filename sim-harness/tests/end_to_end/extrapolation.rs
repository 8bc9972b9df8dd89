//! The extrapolation to 1e-15, on curves whose answer is known.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sim_harness::theory::{ExtrapolationError, Point, extrapolate, floor_reach};

const TARGET: f64 = 1e-15;

fn point(p: f64, ber: f64) -> Point {
    Point::new(p, ber, ber / 1.2, ber * 1.2)
}

/// A decade for each 0.0002 of p, so 1e-15 at 0.0124.
fn straight(count: i32) -> impl Iterator<Item = Point> {
    (0..count).map(|step| point(0.0146 - 0.0002 * f64::from(step), 10_f64.powi(-4 - step)))
}

#[test]
fn a_straight_waterfall_is_continued_and_points_off_it_are_ignored() {
    let strays = [
        point(0.016, 1e-2),
        point(0.013, 2e-10),
        Point::new(0.0136, 1e-6, 1e-8, 1e-5),
        Point::new(0.0132, 0.0, 0.0, 1e-9),
        point(f64::NAN, 1e-6),
        point(0.014, f64::NAN),
    ];
    let found = extrapolate(straight(4).chain(strays), |_| 1e-10, TARGET).unwrap();
    assert_eq!(found.points.len(), 4);
    assert!((found.reach.p - 0.0124).abs() < 1e-12);
    assert!(
        0.0115 < found.reach.low && found.reach.low < 0.0122,
        "{found:?}"
    );
    assert!(
        0.0126 < found.reach.high && found.reach.high < 0.013,
        "{found:?}"
    );
}

#[test]
fn the_range_covers_noisy_curves_that_steepen_or_flatten() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for power in [0.5, 0.75, 1.0, 1.25, 1.5] {
        let depth = |ber: f64| (-ber.ln()).powf(power);
        let p_at =
            |ber| 0.0146 - 0.0022 * (depth(ber) - depth(1e-4)) / (depth(TARGET) - depth(1e-4));
        let covered = (0..400).filter(|_| {
            let points = [
                (1e-4, 0.07),
                (2e-5, 0.1),
                (4e-6, 0.15),
                (8e-7, 0.25),
                (2e-7, 0.35),
            ];
            let points = points.map(|(ber, error): (f64, f64)| {
                let normal = (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0;
                let (seen, factor) = (ber * (normal * error).exp(), (1.96 * error).exp());
                Point::new(p_at(ber), seen, seen / factor, seen * factor)
            });
            let reach = extrapolate(points, |_| 0.0, TARGET).unwrap().reach;
            (reach.low..=reach.high).contains(&0.0124)
        });
        let covered = covered.count();
        assert!(covered >= 380, "power {power}: {covered} of 400");
    }
}

#[test]
fn weak_evidence_gives_no_number() {
    let error = |points: Vec<Point>| extrapolate(points, |_| 0.0, TARGET).unwrap_err();
    let curve = |points: [(f64, f64); 3]| error(points.map(|(p, ber)| point(p, ber)).into());
    assert!(matches!(
        error(straight(2).collect()),
        ExtrapolationError::TooFewPoints { actual: 2, .. }
    ));
    assert!(matches!(
        curve([(0.01, 1e-5), (0.011, 3e-5), (0.012, 1e-4)]),
        ExtrapolationError::TooShort { .. }
    ));
    for points in [
        [(0.01, 1e-4), (0.011, 1e-5), (0.012, 1e-6)],
        [(0.01, 1e-6), (0.01, 1e-5), (0.01, 1e-4)],
        [(0.001, 1e-6), (0.002, 1e-5), (0.003, 1e-4)],
    ] {
        assert_eq!(curve(points), ExtrapolationError::NoWaterfall);
    }
}

#[test]
fn a_floor_is_solved_with_a_decade_of_doubt() {
    let reach = floor_reach(|p| 10.0 * p.powi(8), TARGET);
    assert!((reach.p / 0.01 - 1.0).abs() < 1e-9);
    assert!(((reach.high / reach.low).powi(8) / 100.0 - 1.0).abs() < 1e-9);
}
