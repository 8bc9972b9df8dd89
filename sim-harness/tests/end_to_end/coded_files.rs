//! Coded files and raw streams through the library: round trips, and every kind of damage.

use std::io::{self, Read};
use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sim_harness::CodeSpec;
use sim_harness::file::{self, Decoder, Error, Fault, Header, Report};
use twox_hash::{XxHash3_64, XxHash3_128};

use crate::samples::{
    FIXTURE_DATA, SMALL_CODES, channel, code, coded_file, fixture, random_bytes, spec,
};

const FRAME_DATA: usize = 4096;
const FRAME: usize = FRAME_DATA + 10;
const LAST_FRAME_OVERHEAD: usize = 34;

struct Decoded {
    result: Result<Report, Error>,
    data: Vec<u8>,
    damage: Vec<Range<u64>>,
}

impl Decoded {
    fn new(decoder: &mut Decoder, coded: impl Read) -> Self {
        let (mut data, mut damage) = (Vec::new(), Vec::new());
        let result = decoder.decode(coded, &mut data, |range| damage.push(range));
        Self {
            result,
            data,
            damage,
        }
    }

    fn fault(&self) -> Option<&Fault> {
        match &self.result {
            Err(Error::Unrecovered { fault, .. }) => Some(fault),
            _ => None,
        }
    }

    fn is_right_outside_damage(&self, data: &[u8]) -> bool {
        let damaged = |offset| self.damage.iter().any(|range| range.contains(&offset));
        let mut bytes = self.data.iter().enumerate();
        bytes.all(|(offset, byte)| data.get(offset) == Some(byte) || damaged(offset as u64))
    }
}

fn decode(coded: &[u8]) -> Decoded {
    Decoded::new(&mut Decoder::default(), coded)
}

/// The frames of `data`, put together as docs/files.md says.
fn frames(data: &[u8]) -> Vec<Vec<u8>> {
    let (full, rest) = data.as_chunks::<FRAME_DATA>();
    let last = [
        &(0x8000 + rest.len() as u16).to_be_bytes()[..],
        rest,
        &(data.len() as u64).to_be_bytes(),
        &XxHash3_128::oneshot(data).to_be_bytes(),
    ];
    let contents = full.iter().map(|data| [&[0x10, 0][..], data].concat());
    let checked = |(number, mut frame): (u64, Vec<u8>)| {
        frame.extend(XxHash3_64::oneshot_with_seed(number, &frame).to_be_bytes());
        frame
    };
    let numbered = (0..).zip(contents.chain([last.concat()]));
    numbered.map(checked).collect()
}

/// A file in which the staircase code finds nothing wrong, whatever the frames are.
fn file_of_frames(name: &str, frames: &[Vec<u8>]) -> Vec<u8> {
    let header = Header::new(spec(name)).to_bytes();
    [&header[..], &code(name).encode(&frames.concat())].concat()
}

#[test]
fn frames_are_as_documented() {
    for length in [0, 1, 4095, 4096, 4097, 70_000] {
        let data = random_bytes(length, 1);
        let expected = file_of_frames("pff-3/4", &frames(&data));
        assert!(coded_file("pff-3/4", &data) == expected, "{length} bytes");
    }
}

/// The p at which the BER crosses 1e-5. For other presets, a listed one of that rate stands in.
fn waterfall(preset: &CodeSpec) -> f64 {
    let known = [
        ("sc-3/4", 0.0234),
        ("sc-4/5", 0.0175),
        ("sc-5/6", 0.0148),
        ("sc-13/14", 0.00554),
        ("ff-3/4", 0.0228),
        ("ff-4/5", 0.0173),
        ("ff-5/6", 0.0147),
        ("ff-13/14", 0.00547),
        ("pff-3/4", 0.0218),
        ("pff-4/5", 0.0175),
        ("pff-5/6", 0.0144),
        ("pff-13/14", 0.00547),
        ("g709", 0.0048),
    ];
    let distance = |name: &str| {
        (
            spec(name) != *preset,
            (spec(name).rate() - preset.rate()).abs(),
        )
    };
    let nearest = (known.into_iter())
        .min_by(|first, second| distance(first.0).partial_cmp(&distance(second.0)).unwrap());
    nearest.unwrap().1
}

#[test]
fn boundary_lengths_round_trip_through_noise_for_every_preset() {
    for preset in CodeSpec::presets() {
        let (name, code) = (preset.to_string(), preset.build().unwrap());
        let mut channel = channel(0.8 * waterfall(&preset), 1);
        let mut decoder = Decoder::default();
        let mut boundaries = vec![1, FRAME_DATA];
        for blocks in 1..=3 {
            // The data fills the blocks of a raw stream, or with its frames those of a coded file.
            let bytes = code.information_bits(blocks) as usize / 8;
            let framed = bytes - LAST_FRAME_OVERHEAD;
            boundaries.extend([bytes, framed - framed / FRAME * (FRAME - FRAME_DATA)]);
        }
        for length in boundaries.into_iter().flat_map(|at| at - 1..=at + 1) {
            let data = random_bytes(length, 2);
            let mut coded = coded_file(&name, &data);
            let flipped = channel.corrupt(&mut coded);
            let decoded = Decoded::new(&mut decoder, &coded[..]);
            assert!(decoded.data == data, "{name}, {length} bytes");
            // Up to 7 bits fill the last byte, and are not decoded.
            assert!(flipped.abs_diff(decoded.result.unwrap().corrected_bits()) <= 7);

            let (mut raw, mut back) = (Vec::new(), Vec::new());
            file::encode_raw(&code, &data[..], &mut raw).unwrap();
            channel.corrupt(&mut raw);
            let decoded = decoder.decode_raw(&code, &raw[..], &mut back);
            assert!(decoded.is_ok(), "{name}, {length} raw bytes: {decoded:?}");
            let (start, filling) = back.split_at(length);
            assert!(start == data && filling.iter().all(|&byte| byte == 0));
        }
    }
}

#[test]
fn no_damage_in_10_000_trials_passes_for_success() {
    const KINDS: usize = 7;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut noise = [0.03, 0.04, 0.05, 0.1, 0.5].map(|p| channel(p, 1));
    let samples: Vec<_> = (SMALL_CODES.into_iter())
        .flat_map(|name| [0, 700, FRAME_DATA, 9000].map(|length| (name, length)))
        .flat_map(|(name, length)| {
            [random_bytes(length, 1), vec![0; length]].map(|data| (name, data))
        })
        .map(|(name, data)| (code(name), coded_file(name, &data), data))
        .collect();
    let mut decoders = [false, true].map(|both_ends| Decoder::default().with_both_ends(both_ends));
    let mut failures = [0; KINDS];
    for trial in 0..10_000 {
        let (code, coded, data) = &samples[trial * samples.len() / 10_000];
        let mut coded = coded.clone();
        let mut ends = [(); 2].map(|()| random.random_range(..=coded.len()));
        ends.sort_unstable();
        let [start, end] = ends;
        let foreign = random_bytes(end - start + 1, trial as u64);
        match trial % KINDS {
            0 => drop(noise[trial % noise.len()].corrupt(&mut coded)),
            1 => coded.truncate(start),
            // A length that a whole stream could have.
            2 => {
                let blocks = code.blocks_for(4 * start as u64);
                coded.truncate(Header::BYTES + code.stream_bits(blocks).div_ceil(8) as usize);
            }
            3 => coded.extend(foreign),
            4 => coded[start..end].fill(0),
            5 => drop(coded.splice(start..(start + 9).min(end), [])),
            _ => drop(coded.splice(random.random_range(0..2) * Header::BYTES.., foreign)),
        }
        let decoded = Decoded::new(&mut decoders[usize::from(trial % 10 == 0)], &coded[..]);
        assert!(decoded.is_right_outside_damage(data), "trial {trial}");
        if decoded.result.is_ok() {
            assert!(
                decoded.data == *data && decoded.damage.is_empty(),
                "trial {trial}"
            );
        }
        if let Some(Fault::Damaged { .. } | Fault::Appended { .. }) = decoded.fault() {
            assert_eq!(decoded.data.len(), data.len(), "trial {trial}");
        }
        failures[trial % KINDS] += usize::from(decoded.result.is_err());
    }
    assert!(failures.iter().all(|&count| count > 500), "{failures:?}");
}

#[test]
fn dropped_repeated_swapped_and_foreign_frames_are_caught() {
    let data = random_bytes(3 * FRAME_DATA + 5, 1);
    let own = frames(&data);
    let rearranged = |order: &[usize]| {
        let frames: Vec<_> = order.iter().map(|&index| own[index].clone()).collect();
        decode(&file_of_frames("pff-3/4", &frames))
    };
    assert!(rearranged(&[0, 1, 2, 3]).result.is_ok());
    for order in [
        &[0, 1, 2][..],
        &[0, 1, 3],
        &[0, 1, 1, 2, 3],
        &[1, 0, 2, 3],
        &[3],
        &[],
    ] {
        let decoded = rearranged(order);
        assert!(decoded.fault().is_some(), "{order:?}");
        assert!(decoded.is_right_outside_damage(&data), "{order:?}");
    }
    let mut spliced = own.clone();
    spliced[1] = frames(&random_bytes(data.len(), 2)).swap_remove(1);
    let decoded = decode(&file_of_frames("pff-3/4", &spliced));
    assert_eq!(decoded.fault(), Some(&Fault::Spliced));
}

#[test]
fn damage_is_named_and_moves_nothing() {
    let data = random_bytes(5 * FRAME_DATA + 100, 1);
    let mut frames = frames(&data);
    frames[0].fill(0);
    frames[2][7] ^= 1;
    frames[3][0] ^= 0x90;
    frames[5][50] ^= 1;
    let decoded = decode(&file_of_frames("sc-3/4", &frames));
    assert_eq!(decoded.damage, [0..4096, 8192..16384, 20480..20580]);
    assert!(decoded.is_right_outside_damage(&data) && decoded.data.len() == data.len());
    assert!(matches!(
        decoded.fault(),
        Some(Fault::Damaged { damaged: 12388, .. })
    ));
}

#[test]
fn data_that_looks_like_frames_is_only_data() {
    let data = frames(b"inner").concat();
    assert_eq!(decode(&coded_file("sc-3/4", &data)).data, data);
}

#[test]
fn endless_input_after_the_file_is_not_waited_for() {
    let coded = coded_file("pff-3/4", FIXTURE_DATA);
    let decoded = Decoded::new(&mut Decoder::default(), coded.chain(io::repeat(0)));
    let fault = decoded.fault();
    assert!(matches!(fault, Some(&Fault::Appended { length, .. }) if length == coded.len() as u64));
    assert_eq!(decoded.data, FIXTURE_DATA);
}

#[test]
fn a_byte_too_many_or_too_few_loses_no_data_in_a_noisy_file() {
    for (name, length) in ["sc-5/6", "ff-5/6", "pff-5/6"]
        .into_iter()
        .flat_map(|name| [(name, 6000), (name, 9000)])
    {
        let data = random_bytes(length, 1);
        let mut coded = coded_file(name, &data);
        channel(0.01, 1).corrupt(&mut coded);
        let shorter = decode(&coded[..coded.len() - 1]);
        assert!(shorter.data == data, "{name}, {length} bytes");
        assert_eq!(shorter.result.unwrap().missing_bytes(), 1);
        let longer = decode(&[&coded[..], b"\n"].concat());
        assert!(matches!(longer.fault(), Some(Fault::Appended { .. })));
        assert!(longer.data == data, "{name}, {length} bytes");
    }
}

#[test]
fn input_may_come_a_byte_at_a_time() {
    struct Trickle<'a>(&'a [u8]);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.by_ref().take(1).read(buffer)
        }
    }
    for length in [FRAME_DATA - 1, 2 * FRAME_DATA] {
        let (data, mut coded) = (random_bytes(length, 1), Vec::new());
        file::encode(&spec(SMALL_CODES[0]), Trickle(&data), &mut coded).unwrap();
        let decoded = Decoded::new(&mut Decoder::default(), Trickle(&coded));
        assert!(decoded.result.is_ok() && decoded.data == data);
    }
}

#[test]
fn stored_files_and_raw_streams_open() {
    for (file, name) in [
        ("coded-v1-sc.stc", "sc:t=2,size=43,extended"),
        ("coded-v1-ff.stc", "ff-3/4"),
        ("coded-v1-pff.stc", "pff-3/4:span=2"),
    ] {
        let decoded = decode(&fixture(file));
        assert_eq!(decoded.result.unwrap().spec(), Some(&spec(name)));
        assert_eq!(decoded.data, FIXTURE_DATA);
    }
    let (code, raw, mut data) = (code(SMALL_CODES[0]), fixture("raw-v1.bin"), Vec::new());
    (Decoder::default().decode_raw(&code, &raw[..], &mut data)).unwrap();
    assert!(data.starts_with(FIXTURE_DATA));
    assert_eq!(code.encode(FIXTURE_DATA), raw);
}
