//! Decoding from syndromes.

use bch_codes::{BchCode, ErrorLocation};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn single_errors(code: &BchCode) -> Vec<u32> {
    let matrix = code.position_syndromes();
    (0..code.length())
        .map(|row| matrix.row_words(row)[0] as u32)
        .collect()
}

/// For every syndrome, the pattern of at most t errors that has it, as a bit mask; else zero.
fn standard_array(code: &BchCode) -> Vec<u64> {
    let singles = single_errors(code);
    let mut array = vec![0; 1 << code.syndrome_bits()];
    let mut pending = vec![(0u64, 0)];
    while let Some((pattern, syndrome)) = pending.pop() {
        array[syndrome as usize] = pattern;
        if (pattern.count_ones() as usize) < code.radius() {
            let later = (64 - pattern.leading_zeros()) as usize..singles.len();
            pending.extend(later.map(|j| (pattern | 1 << j, syndrome ^ singles[j])));
        }
    }
    array
}

#[test]
fn every_syndrome_of_small_codes_decodes_as_brute_force_does() {
    const BATCH: usize = 1000;
    let labels: Vec<_> = (0..BATCH as u16).collect();
    let mut found = Vec::new();
    let small = [
        (3, 1),
        (3, 2),
        (3, 3),
        (4, 1),
        (4, 2),
        (4, 3),
        (4, 4),
        (5, 2),
        (5, 3),
        (6, 2),
        (6, 3),
    ];
    let variants = small
        .into_iter()
        .flat_map(|code| (0..4).map(move |flags| (code, flags)));
    for ((degree, radius), flags) in variants.chain([((4, 5), 0), ((5, 4), 3)]) {
        let (extended, reciprocal) = (flags & 1 != 0, flags & 2 != 0);
        let shortening = if degree > 4 { flags } else { 0 };
        let code = BchCode::builder(degree, radius)
            .length((1 << degree) - 1 + usize::from(extended) - shortening)
            .extended(extended)
            .reciprocal(reciprocal)
            .build()
            .unwrap();
        let expected = standard_array(&code);
        let syndromes: Vec<_> = (0..expected.len() as u32).collect();
        crate::on_every_instruction_set(|| {
            for (syndromes, expected) in syndromes.chunks(BATCH).zip(expected.chunks(BATCH)) {
                code.locate_batch(&labels[..syndromes.len()], syndromes, &mut found);
                let mut patterns = vec![0; syndromes.len()];
                for error in &found {
                    patterns[usize::from(error.label())] += 1 << error.position();
                }
                assert!(patterns == expected, "{code:?} from {:#x}", syndromes[0]);
            }
        });
    }
}

#[test]
fn a_batch_of_any_size_equals_its_words_one_by_one() {
    const STRIDE: usize = 70;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for (degree, radius) in [(16, 1), (16, 2), (11, 3), (7, 4), (7, 5), (13, 5), (6, 6)] {
        let code = BchCode::builder(degree, radius)
            .extended(true)
            .build()
            .unwrap();
        let (matrix, limbs) = (code.position_syndromes(), code.syndrome_bits().div_ceil(32));
        let labels: Vec<u16> = (0..STRIDE as u16).map(|item| u16::MAX - 3 * item).collect();

        // The last position and the last label make an entry of all ones when m = 16.
        let mut planes = vec![0; limbs * STRIDE];
        for item in 0..STRIDE {
            let others = (0..item % (radius + 2)).map(|_| rng.random_range(0..code.length()));
            for row in others.chain([code.length() - 1]) {
                for limb in 0..limbs {
                    planes[limb * STRIDE + item] ^=
                        (matrix.row_words(row)[limb / 2] >> (limb % 2 * 32)) as u32;
                }
            }
            planes[(limbs - 1) * STRIDE + item] |= u32::MAX << (code.syndrome_bits() % 32);
        }

        crate::on_every_instruction_set(|| {
            let (mut expected, mut positions) = (Vec::new(), Vec::new());
            for (item, &label) in labels.iter().enumerate() {
                let syndrome: Vec<_> = planes[item..].iter().step_by(STRIDE).copied().collect();
                let solved = code.locate(&syndrome, &mut positions);
                assert!(solved || item % (radius + 2) >= radius);
                expected.extend(
                    positions
                        .iter()
                        .map(|&j| ErrorLocation::new(label, j as u16)),
                );

                let mut found = Vec::with_capacity((item + 1) * radius + 64);
                let capacity = found.capacity();
                code.locate_batch(&labels[..=item], &planes, &mut found);
                assert_eq!(found.capacity(), capacity);
                for word in found.chunk_by_mut(|a, b| a.label() == b.label()) {
                    word.sort_by_key(|error| error.position());
                }
                assert_eq!(found, expected, "{code:?}");
            }
            assert_eq!(
                expected[0],
                ErrorLocation::new(u16::MAX, (code.length() - 1) as u16)
            );
        });
    }
}

#[test]
fn an_error_in_the_shortened_part_is_a_failure() {
    for radius in 1..=6 {
        let full = BchCode::builder(5, radius);
        let syndromes = single_errors(&full.clone().build().unwrap());
        let code = full.length(28).build().unwrap();
        let mut positions = vec![99];
        assert!(!code.locate(&[syndromes[2]], &mut positions) && positions.is_empty());
        assert!(code.locate(&[syndromes[3]], &mut positions) && positions == [0]);
        assert!(code.locate(&[0], &mut positions) && positions.is_empty());
    }
}
