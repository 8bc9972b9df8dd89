//! Each kernel against its definition.

use rand::{Rng, SeedableRng};

use super::*;

#[test]
fn every_kernel_collects_what_the_definition_says() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for trial in 0..600 {
        let (limbs, words) = (1 + trial % 3, random.random_range(1..=200usize));
        let (limb_stride, room) = (256, 256 + LANES);
        let density = random.random::<f64>();
        let mut sparse = |_| {
            if random.random_bool(density) {
                random.random_range(1..4)
            } else {
                0
            }
        };
        let settled: Vec<u32> = (0..limbs * limb_stride).map(&mut sparse).collect();
        let pending: Vec<u32> = (0..limbs * limb_stride).map(&mut sparse).collect();
        let limbs_of = |word: usize| (0..limbs).map(move |limb| limb * limb_stride + word);
        let scanned = 0..words.next_multiple_of(LANES);
        let expected: Vec<usize> = scanned
            .clone()
            .filter(|&word| {
                limbs_of(word).any(|at| pending[at] != 0)
                    && limbs_of(word).any(|at| pending[at] != settled[at])
            })
            .collect();

        for set in InstructionSet::supported() {
            let (mut after, mut left) = (settled.clone(), pending.clone());
            let (mut labels, mut syndromes) = (vec![0; room], vec![0; limbs * room]);
            let ring = SyndromeRing {
                settled: &mut after,
                pending: &mut left,
                limb_stride,
            };
            let count = Kernels(set).collect_changed(
                ring,
                words,
                Collected {
                    labels: &mut labels,
                    syndromes: &mut syndromes,
                    limbs,
                },
            );
            assert!(
                labels[..count]
                    .iter()
                    .map(|&label| usize::from(label))
                    .eq(expected.iter().copied()),
                "{set}"
            );
            for (item, &word) in expected.iter().enumerate() {
                assert!(
                    limbs_of(word)
                        .map(|at| after[at])
                        .eq((0..limbs).map(|limb| syndromes[limb * room + item]))
                );
            }
            for at in scanned.clone().flat_map(limbs_of) {
                assert_eq!((after[at], left[at]), (settled[at] ^ pending[at], 0));
            }
        }
    }
}

#[test]
fn every_kernel_looks_up_what_the_definition_says() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2);
    for trial in 0..300 {
        let (rows, columns) = (
            random.random_range(1..=4096u32),
            random.random_range(1..=8192u32),
        );
        let first_column = random.random_range(0..columns);
        let bases: Vec<u64> = (0..columns).map(|_| random.random()).collect();
        let runs = 1 + trial % 6;
        let starts: Vec<u32> = (0..columns)
            .map(|column| {
                if runs == 6 {
                    random.random_range(0..100)
                } else {
                    90 - 7 * (column * runs / columns)
                }
            })
            .collect();
        let patterns: Vec<u64> = (0..rows + 100).map(|_| random.random()).collect();
        let layer = Layer::new(bases.clone(), starts.clone(), patterns.clone());
        let frame = Frame {
            bit_origin: random.random(),
            bit_mask: (1 << 27) - 1,
            word_origin: random.random(),
            word_mask: 4095,
            own_words: 0,
            check_mask: 2047,
        };
        let width = columns - first_column;
        let positions: Vec<u32> = (0..random.random_range(0..70))
            .map(|_| random.random_range(0..rows * width))
            .chain([rows * width - 1])
            .collect();
        let cells: Vec<_> = positions
            .iter()
            .map(|position| (position / width, first_column + position % width))
            .collect();
        let flips: Vec<_> = cells
            .iter()
            .map(|&(row, column)| bch_codes::ErrorLocation::new(row as u16, column as u16))
            .collect();
        let links: Vec<_> = cells
            .iter()
            .map(|&(row, column)| {
                Link(
                    bases[column as usize]
                        .wrapping_add(patterns[(starts[column as usize] + row) as usize]),
                )
            })
            .collect();
        let each =
            |value: &dyn Fn(Link) -> u32| links.iter().map(|&link| value(link)).collect::<Vec<_>>();
        let shared: Vec<_> = flips
            .iter()
            .zip(&links)
            .filter(|(_, link)| link.has_more())
            .map(|(&flip, _)| flip)
            .collect();
        let check_first_place = |effects: &Effects| {
            assert_eq!(effects.words(), each(&|link| frame.word(link.high())));
            assert_eq!(effects.checks(), each(&|link| frame.check(link.high())));
            assert_eq!(effects.shared(), shared);
        };

        for kernels in InstructionSet::supported().into_iter().map(Kernels) {
            let mut effects = Effects::new(flips.len());
            kernels.look_up(&layer, &flips, frame, &mut effects);
            check_first_place(&effects);
            assert!(
                effects.loops_back()
                    || flips
                        .iter()
                        .zip(effects.words())
                        .all(|(flip, &word)| u32::from(flip.label()) != word)
            );
            assert_eq!(effects.bits(), each(&|link| frame.bit(link.low())));

            let mut effects = Effects::new(flips.len());
            kernels.look_up_errors(
                &layer,
                &positions,
                Grid::new(first_column as usize..columns as usize, 8192),
                frame,
                &mut effects,
            );
            check_first_place(&effects);
            assert!(
                effects.bits().iter().copied().eq(cells
                    .iter()
                    .map(|(row, column)| frame.bit(8192 * row + column)))
            );
            assert_eq!(
                effects.words[1][..flips.len()],
                each(&|link| frame.word(link.low()))
            );
            assert_eq!(
                effects.checks[1][..flips.len()],
                each(&|link| frame.check(link.low()))
            );
        }
    }
}
