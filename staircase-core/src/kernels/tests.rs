//! Each kernel against its definition.

use bch_codes::ErrorLocation;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;

const WORDS: usize = 512;
const BITS: usize = 1 << 12;
const CHECKS: usize = 64;

fn all_kernels() -> impl Iterator<Item = Kernels> {
    InstructionSet::supported().into_iter().map(Kernels)
}

/// Rings in which a random share of the limbs is not zero, with their check columns.
fn random_rings(limbs: usize, random: &mut Random) -> (Rings, Vec<u32>) {
    let checks: Vec<u32> = (0..limbs * CHECKS).map(|_| random.random()).collect();
    let mut rings = Rings::new(WORDS, BITS, checks.clone().into(), limbs);
    let density = random.random::<f64>();
    for limb in 0..limbs {
        for ring in rings.plane_mut(limb) {
            ring[..WORDS]
                .fill_with(|| u32::from(random.random_bool(density)) * random.random_range(1..4));
        }
    }
    (rings, checks)
}

/// All but the spare entries.
fn contents(rings: &Rings) -> (Vec<[&[u32]; 2]>, &[u64]) {
    let planes = (0..rings.limbs()).map(|limb| rings.plane(limb).map(|ring| &ring[..WORDS]));
    (planes.collect(), &rings.flips()[..BITS / 64])
}

#[test]
fn every_kernel_collects_what_the_definition_says() {
    let mut random = Random::seed_from_u64(1);
    for trial in 0..600 {
        let (limbs, words) = (1 + trial % 3, random.random_range(1..=200usize));
        let (before, _) = random_rings(limbs, &mut random);
        let first = 256 * (trial % 2);
        let (mut after, mut expected) = (before.clone(), Vec::new());
        for word in 0..words.next_multiple_of(LANES) {
            let (mut changed, mut syndrome) = (false, Vec::new());
            for limb in 0..limbs {
                let [settled, pending] = after.plane_mut(limb).map(|ring| &mut ring[first + word]);
                changed |= *pending != 0;
                *settled ^= std::mem::take(pending);
                syndrome.push(*settled);
            }
            if changed && syndrome.iter().any(|&limb| limb != 0) {
                expected.push((word as u16, syndrome));
            }
        }

        for kernels in all_kernels() {
            let (mut rings, mut collected) = (before.clone(), Collected::new(words, limbs));
            let count = kernels.collect_changed(&mut rings, first as u32, words, &mut collected);
            let planes = collected.syndromes(limbs).chunks(collected.labels().len());
            let item = |item: usize| {
                (
                    collected.labels()[item],
                    planes.clone().map(|plane| plane[item]).collect(),
                )
            };
            assert_eq!(
                (0..count).map(item).collect::<Vec<_>>(),
                expected,
                "{kernels:?}"
            );
            assert_eq!(contents(&rings), contents(&after), "{kernels:?}");
        }
    }
}

/// Random links, and some cells of the block that they describe.
struct Case {
    starts: Vec<u32>,
    tables: Vec<Table<u64>>,
    frame: Frame,
    grid: Grid,
    positions: Vec<u32>,
    /// As (row, column), which is also (word, position).
    cells: Vec<ErrorLocation>,
}

const ROW_STRIDE: u32 = 8192;

impl Case {
    fn new(trial: u32, masks: Masks, random: &mut Random) -> Self {
        let (rows, columns) = (
            random.random_range(1..=4096u32),
            random.random_range(1..=8192u32),
        );
        let first_column = random.random_range(0..columns);
        let runs = 1 + trial % 6;
        let start = |column| match runs {
            6 => random.random_range(0..100),
            _ => 90 - 7 * (column * runs / columns),
        };
        let starts = (0..columns).map(start).collect();
        // The words stay below 2¹⁶, and near the own stage in some trials. Links that lack further
        // places do not say that they have any.
        let (layers, words) = (trial / 6 % 3, [4, 200][trial as usize / 18 % 2]);
        let mut entries = |count, table| {
            let flags = if layers > 0 { Link::MORE } else { 0 };
            let entry = |_| {
                let mut place =
                    || Link::place(random.random_range(0..words), random.random_range(0..9999));
                let (low, high) = (place(), place());
                Link::new(low, high | random.random::<u32>() & flags).0
                    >> (32 * u32::from(table > 0))
            };
            (0..count).map(entry).collect()
        };
        let tables = (0..=layers)
            .map(|table| Table {
                bases: entries(columns, table),
                patterns: entries(rows + 100, table),
            })
            .collect();
        let (word_origin, own_start) = (
            random.random_range(0..=masks.word),
            random.random_range(0..words as u32),
        );
        let frame = Frame {
            masks,
            bit_origin: random.random(),
            own_bits: random.random(),
            word_origin,
            own_words: (word_origin + own_start) & masks.word,
            own_start,
            own_end: own_start + random.random_range(1..words as u32),
        };
        let (width, most) = (columns - first_column, [4, 17, 70, 400][trial as usize % 4]);
        let positions: Vec<u32> = (0..random.random_range(0..most))
            .map(|_| random.random_range(0..rows.min(1 << (trial % 13)) * width))
            .chain([rows * width - 1])
            .collect();
        let cell = |position| {
            ErrorLocation::new(
                (position / width) as u16,
                (first_column + position % width) as u16,
            )
        };
        Self {
            starts,
            tables,
            frame,
            grid: Grid::new(first_column as usize..columns as usize, ROW_STRIDE as usize),
            cells: positions.iter().map(cell).collect(),
            positions,
        }
    }

    fn entry(&self, table: usize, cell: ErrorLocation) -> Link {
        let (line, Table { bases, patterns }) = (usize::from(cell.position()), &self.tables[table]);
        Link(
            bases[line]
                .wrapping_add(patterns[self.starts[line] as usize + usize::from(cell.label())]),
        )
    }

    fn further_places(&self, cell: ErrorLocation) -> Vec<u32> {
        let tables = if self.entry(0, cell).has_more() {
            self.tables.len()
        } else {
            0
        };
        (1..tables)
            .map(|table| self.entry(table, cell).low())
            .collect()
    }

    /// Flips a bit and passes it on to these places, one limb at a time.
    fn flip(&self, rings: &mut Rings, checks: &[u32], bit: u32, places: &[u32]) {
        rings.flips_mut()[bit as usize / 64] ^= 1 << (bit % 64);
        for (limb, &place) in
            (0..rings.limbs()).flat_map(|limb| places.iter().map(move |place| (limb, place)))
        {
            rings.plane_mut(limb)[1][self.frame.word(place) as usize] ^=
                checks[limb * CHECKS + self.frame.check(place) as usize];
        }
    }
}

fn for_each_case(seed: u64, check: impl Fn(&Case, &Links, &Rings, &[u32])) {
    let mut random = Random::seed_from_u64(seed);
    for trial in 0..360 {
        let (rings, checks) = random_rings(random.random_range(1..=3), &mut random);
        let case = Case::new(trial, rings.masks(), &mut random);
        check(
            &case,
            &Links::new(case.starts.clone(), &case.tables),
            &rings,
            &checks,
        );
    }
}

#[test]
fn every_kernel_corrects_as_the_definition_says() {
    for_each_case(2, |case, links, before, checks| {
        let (frame, mut expected) = (&case.frame, before.clone());
        let (mut reaches, mut loops_back, mut shared) = ([false; 2], false, Vec::new());
        for &cell in &case.cells {
            let (link, further) = (case.entry(0, cell), case.further_places(cell));
            let places = [&[link.high()], &further[..]].concat();
            assert!(
                links
                    .places(cell.label().into(), cell.position().into())
                    .eq(places.iter().copied())
            );
            case.flip(&mut expected, checks, frame.bit(link.low()), &places);
            let own = (frame.own_words + u32::from(cell.label())) & frame.masks.word;
            (0..expected.limbs()).for_each(|limb| expected.plane_mut(limb)[0][own as usize] = 0);
            reaches[0] |= places.iter().any(|place| place & 0xffff < frame.own_start);
            reaches[1] |= places.iter().any(|place| place & 0xffff >= frame.own_end);
            loops_back |= further
                .iter()
                .any(|place| place & 0xffff == frame.own_start + u32::from(cell.label()));
            shared.extend(link.has_more().then_some((cell, frame.bit(link.low()))));
        }
        let repeated = |&index: &usize| {
            shared[..index]
                .iter()
                .any(|earlier| earlier.1 == shared[index].1)
        };
        let repeats: Vec<_> = (0..shared.len())
            .filter(repeated)
            .map(|index| index as u32)
            .collect();

        for kernels in all_kernels() {
            let (mut rings, mut effects) = (
                before.clone(),
                Effects::new(case.cells.len(), 2, frame.masks),
            );
            let mut found = Repeats::new(case.cells.len(), BITS);
            // What an earlier, longer list left behind must not matter.
            kernels.look_up_errors(links, &case.positions, &case.grid, frame, &mut effects);
            kernels.look_up(links, &case.cells, frame, &mut effects);
            kernels.apply_corrections(&mut rings, &effects);
            assert_eq!(contents(&rings), contents(&expected), "{kernels:?}");
            assert!(
                effects
                    .shared()
                    .iter()
                    .eq(shared.iter().map(|(cell, _)| cell)),
                "{kernels:?}"
            );
            assert!(effects.loops_back() >= loops_back, "{kernels:?}");
            assert!(
                (0..2).all(|side| effects.reaches()[side] >= reaches[side]),
                "{kernels:?}"
            );
            for _ in 0..2 {
                kernels.find_repeats(&effects, &mut found);
                assert_eq!(found.flips(), repeats, "{kernels:?}");
            }
        }
    });
}

#[test]
fn every_kernel_adds_errors_as_the_definition_says() {
    for_each_case(3, |case, links, before, checks| {
        let frame = &case.frame;
        for with_syndromes in [false, true] {
            let mut expected = before.clone();
            for &cell in &case.cells {
                let link = case.entry(0, cell);
                let places = [vec![link.high(), link.low()], case.further_places(cell)].concat();
                let bit = ROW_STRIDE * u32::from(cell.label()) + u32::from(cell.position());
                let bit = frame.own_bits.wrapping_add(bit) & frame.masks.bit;
                case.flip(
                    &mut expected,
                    checks,
                    bit,
                    if with_syndromes { &places } else { &[] },
                );
            }
            for kernels in all_kernels() {
                let (mut rings, mut effects) = (
                    before.clone(),
                    Effects::new(case.cells.len(), 2, frame.masks),
                );
                kernels.look_up_errors(links, &case.positions, &case.grid, frame, &mut effects);
                kernels.apply_errors(&mut rings, &effects, with_syndromes);
                assert_eq!(contents(&rings), contents(&expected), "{kernels:?}");
            }
        }
    });
}

#[test]
fn every_kernel_finds_a_value_past_the_limit() {
    for (kernels, length) in
        all_kernels().flat_map(|kernels| (0..50).map(move |length| (kernels, length)))
    {
        assert!(kernels.all_below(&vec![6; length], 7));
        for (index, value) in (0..length).zip([7, u32::MAX].into_iter().cycle()) {
            let mut values = vec![6; length];
            values[index] = value;
            assert!(!kernels.all_below(&values, 7), "{kernels:?}");
        }
    }
}
