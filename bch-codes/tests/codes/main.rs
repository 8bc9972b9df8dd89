//! Tests of the public interface.

use bch_codes::BchCode;

#[test]
fn planted_errors_are_located() {
    for (radius, flags) in (1..7).flat_map(|t| (0..4).map(move |flags| (t, flags))) {
        let builder = BchCode::builder(9, radius)
            .length(324)
            .extended(flags & 1 == 1);
        let code = builder.reciprocal(flags & 2 == 2).build().unwrap();
        let rows = code.position_syndromes();
        assert_eq!(code.generator_matrix().multiply(&rows).unwrap().rank(), 0);
        for weight in 0..=radius {
            let errors: Vec<_> = (0..weight).rev().map(|i| 323 - 12 * i * i).collect();
            let mut syndrome = [0; 2];
            for (&position, bit) in errors
                .iter()
                .flat_map(|p| (0..rows.columns()).map(move |b| (p, b)))
            {
                syndrome[bit / 32] ^= u32::from(rows.get(position, bit)) << (bit % 32);
            }
            let mut found = Vec::new();
            assert!(code.locate(&syndrome, &mut found));
            assert_eq!(found, errors);
        }
    }
}
