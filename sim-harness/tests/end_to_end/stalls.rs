//! The smallest stall patterns, planted in a quiet channel.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand::seq::index::sample;
use rand_xoshiro::Xoshiro256PlusPlus;
use sim_harness::{CodeSpec, Family};
use staircase_core::{Algorithm, Bit, Code, DecoderOptions, Place};

use crate::plain_decoder::syndromes;
use crate::streams::residual;

const BLOCKS: u64 = 20;

/// The bits that these words of a stage share with those of the next.
fn crossings(code: &Code, stage: u64, words: &[usize], next_words: &[usize]) -> BTreeSet<Bit> {
    let places = words.iter().flat_map(|&word| {
        (0..code.stage(stage).length()).map(move |position| Place {
            stage,
            word,
            position,
        })
    });
    let crosses = |&bit: &Bit| {
        code.places_of(bit)
            .any(|place| place.stage == stage + 1 && next_words.contains(&place.word))
    };
    places
        .filter_map(|place| code.bit_at(place))
        .filter(crosses)
        .collect()
}

/// Minimal patterns of each preset with t = 3, at the start, in the middle and in the last block.
fn planted() -> impl Iterator<Item = (CodeSpec, Code, BTreeSet<Bit>)> {
    CodeSpec::presets()
        .filter(|spec| spec.parameters().radius() == 3)
        .flat_map(|spec| {
            let code = spec.build().unwrap();
            let stages = if spec.family() == Family::FeedForward {
                [0, 6, BLOCKS - 2]
            } else {
                [0, 6, BLOCKS - 1]
            };
            stages.map(|stage| {
                let (pattern, weight) = match spec.family() {
                    Family::FeedForward => (crossings(&code, stage, &[2, 5], &[20, 33]), 8),
                    _ => (
                        crossings(&code, stage, &[2, 5, 11, 17], &[22, 25, 30, 41]),
                        16,
                    ),
                };
                assert_eq!(pattern.len(), weight, "{spec}");
                (spec.clone(), code.clone(), pattern)
            })
        })
}

#[test]
fn a_minimal_pattern_stalls_and_any_error_fewer_decodes() {
    for (spec, code, pattern) in planted() {
        for algorithm in [Algorithm::Ibdd, Algorithm::Genie, Algorithm::Anchor] {
            let options = DecoderOptions::new().with_algorithm(algorithm);
            assert!(
                residual(&code, options, BLOCKS, &pattern, false).is_superset(&pattern),
                "{spec} {algorithm}"
            );
            for &spared in &pattern {
                let fewer = &pattern - &[spared].into();
                assert_eq!(
                    residual(&code, options, BLOCKS, &fewer, false),
                    [].into(),
                    "{spec} {algorithm}"
                );
            }
        }
    }
}

#[test]
fn stall_removal_corrects_minimal_patterns() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut tried, mut failed) = (0, 0);
    for (spec, code, first) in planted() {
        // Squares at random, so that some have rows or columns that all miscorrect alike.
        let stage = first.first().unwrap().block;
        let mut words = || {
            sample(&mut random, 46, 4)
                .into_iter()
                .map(|word| word + 2)
                .collect::<Vec<_>>()
        };
        let squares = (0..25)
            .filter(|_| spec.family() != Family::FeedForward)
            .map(|_| crossings(&code, stage, &words(), &words()));
        for pattern in squares.chain([first]) {
            for algorithm in [Algorithm::Ibdd, Algorithm::Genie, Algorithm::Anchor] {
                let options = DecoderOptions::new().with_algorithm(algorithm);
                let left = residual(
                    &code,
                    options.with_stall_removal(true),
                    BLOCKS,
                    &pattern,
                    false,
                );
                // Words that miscorrect alike can grow a square beyond recognition, even into a codeword.
                let escapes = algorithm != Algorithm::Genie
                    && spec.family() != Family::FeedForward
                    && miscorrects_alike(&code, stage, &pattern);
                assert!(left.is_empty() || escapes, "{spec} {algorithm} {pattern:?}");
                tried += 1;
                failed += usize::from(!left.is_empty());
            }
        }
    }
    assert!(100 * failed < tried, "{failed} of {tried}");
}

fn miscorrects_alike(code: &Code, stage: u64, pattern: &BTreeSet<Bit>) -> bool {
    [stage, stage + 1].into_iter().any(|stage| {
        let component = code.stage(stage).component();
        syndromes(code, stage, pattern)
            .values()
            .all(|syndrome| component.locate(syndrome, &mut Vec::new()))
    })
}

/// The two words of a protected row share its diagonal bit as well as its redundancy. With these
/// errors one of them miscorrects inside the redundancy while the columns repair it.
#[test]
fn words_of_one_batch_do_not_undo_each_other_for_ever() {
    let code = "pff-3/4".parse::<CodeSpec>().unwrap().build().unwrap();
    for (row, columns) in [
        (20, [20, 50, 74, 83]),
        (6, [6, 59, 72, 73]),
        (67, [62, 63, 67, 84]),
    ] {
        let pattern = columns
            .map(|column| Bit {
                block: 6,
                row,
                column,
            })
            .into();
        assert_eq!(
            residual(&code, DecoderOptions::new(), BLOCKS, &pattern, false),
            [].into()
        );
    }
}
