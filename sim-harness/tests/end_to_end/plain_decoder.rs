//! The window decoder as the manual describes it, bit by bit and with no thought for speed.

use std::collections::{BTreeMap, BTreeSet};

use staircase_core::{Algorithm, Bit, Code, DecoderOptions, Place};

/// The words of a stage that have any of these bits, with their syndromes in limbs.
pub(crate) fn syndromes<'a>(
    code: &Code,
    stage: u64,
    ones: impl IntoIterator<Item = &'a Bit>,
) -> BTreeMap<usize, Vec<u32>> {
    let checks = code.stage(stage).component().position_syndromes();
    let mut syndromes = BTreeMap::new();
    for place in ones
        .into_iter()
        .flat_map(|&bit| code.places_of(bit))
        .filter(|place| place.stage == stage)
    {
        let syndrome = syndromes
            .entry(place.word)
            .or_insert_with(|| vec![0; checks.columns().div_ceil(32)]);
        for check in (0..checks.columns()).filter(|&check| checks.get(place.position, check)) {
            syndrome[check / 32] ^= 1 << (check % 32);
        }
    }
    syndromes
}

/// The errors that `ibdd` or `genie` leaves in the payload blocks, for a code whose stages span two blocks.
pub(crate) fn decode(
    code: &Code,
    options: DecoderOptions,
    payload_blocks: u64,
    mut errors: BTreeSet<Bit>,
) -> BTreeSet<Bit> {
    let total_blocks = payload_blocks + code.tail_blocks(payload_blocks) as u64;
    let window = options.window() as u64;
    // Stage i holds blocks i − 1 and i, so the window's oldest block has no stage of its own.
    let mut oldest_stage = 0;
    let mut arrived = 0;
    while oldest_stage < total_blocks {
        let draining = arrived == total_blocks;
        arrived += u64::from(!draining);
        for _ in 0..options.iterations() {
            let before = errors.clone();
            for stage in (oldest_stage..arrived).rev() {
                let mut corrections = corrections(code, options, stage, payload_blocks, &errors);
                if options.algorithm() == Algorithm::Ibdd
                    && arrived - 1 - stage >= stage - oldest_stage
                {
                    defer_stale(code, stage, &mut corrections);
                }
                errors = &errors ^ &corrections.into_values().flatten().collect();
            }
            // Quicker than going on, and no different.
            if errors == before {
                break;
            }
        }
        oldest_stage += u64::from(draining || arrived - oldest_stage == window - 1);
    }
    errors.retain(|bit| bit.block < payload_blocks);
    errors
}

fn corrections(
    code: &Code,
    options: DecoderOptions,
    stage: u64,
    payload_blocks: u64,
    errors: &BTreeSet<Bit>,
) -> BTreeMap<usize, Vec<Bit>> {
    let is_sent = |bit: &Bit| {
        bit.block < payload_blocks || bit.column >= code.shape(bit.block).information_columns()
    };
    let mut flips = BTreeMap::new();
    for (word, syndrome) in syndromes(
        code,
        stage,
        errors
            .iter()
            .filter(|bit| stage.wrapping_sub(bit.block) < 2),
    ) {
        let mut positions = Vec::new();
        if !code
            .stage(stage)
            .component()
            .locate(&syndrome, &mut positions)
        {
            continue;
        }
        let bits = positions.iter().map(|&position| {
            code.bit_at(Place {
                stage,
                word,
                position,
            })
            .filter(is_sent)
        });
        let Some(bits) = bits.collect::<Option<Vec<Bit>>>() else {
            continue;
        };
        let mut in_this_word = bits
            .iter()
            .flat_map(|&bit| code.places_of(bit))
            .filter(|place| (place.stage, place.word) == (stage, word));
        let consistent = in_this_word.all(|place| positions.contains(&place.position));
        if consistent
            && (options.algorithm() != Algorithm::Genie
                || bits.iter().all(|bit| errors.contains(bit)))
        {
            flips.insert(word, bits);
        }
    }
    flips
}

/// Drops each correction of t bits in three places whose word another correction changes.
fn defer_stale(code: &Code, stage: u64, corrections: &mut BTreeMap<usize, Vec<Bit>>) {
    for (word, bits) in corrections.clone() {
        let exposed = bits.len() == code.stage(stage).component().radius()
            && bits.iter().all(|&bit| code.places_of(bit).count() > 2);
        let others = corrections.iter().filter(|(other, _)| **other != word);
        let mut changed = others
            .flat_map(|(_, bits)| bits)
            .flat_map(|&bit| code.places_of(bit));
        if exposed && changed.any(|place| (place.stage, place.word) == (stage, word)) {
            drop(changed);
            corrections.remove(&word);
        }
    }
}
