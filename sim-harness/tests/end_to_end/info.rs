//! `staircase info`, and the formulas behind it.

use sim_harness::theory::{
    capacity_limit, code_for_rate, gap_to_capacity, net_coding_gain, overhead, threshold_errors,
};
use sim_harness::{CodeSpec, Family};
use staircase_core::Parameters;

use crate::command::{Scratch, number};

const RATES: [f64; 4] = [3.0 / 4.0, 4.0 / 5.0, 5.0 / 6.0, 13.0 / 14.0];
const OVERHEADS: [&str; 4] = ["33.3", "25.0", "20.0", "7.69"];
/// m, s and M, as Zhang and Schmalen print them.
const TABLE_1: [[usize; 3]; 4] = [[8, 63, 72], [8, 15, 96], [9, 187, 135], [10, 183, 390]];
const TABLE_2: [[usize; 3]; 4] = [[8, 15, 96], [9, 187, 135], [9, 133, 162], [10, 123, 420]];

fn table_row(code: &CodeSpec) -> [usize; 3] {
    let component = code.component().unwrap();
    [
        component.field_degree() as usize,
        component.shortening(),
        code.parameters().size(),
    ]
}

#[test]
fn the_rate_and_t_alone_give_the_papers_tables() {
    for (family, table) in [
        (Family::FeedForward, TABLE_1),
        (Family::PartialFeedForward, TABLE_2),
    ] {
        for ((rate, printed), row) in RATES.into_iter().zip(OVERHEADS).zip(table) {
            let code = code_for_rate(family, rate, 3).unwrap();
            assert_eq!(table_row(&code), row);
            let percent = 100.0 * overhead(code.build().unwrap().rate());
            assert_eq!(
                format!("{percent:.*}", if percent < 10.0 { 2 } else { 1 }),
                printed
            );
        }
    }
}

#[test]
fn the_rounded_overheads_give_the_same_codes() {
    for (overhead, rate) in OVERHEADS.into_iter().zip(["3/4", "4/5", "5/6", "13/14"]) {
        let rows = Scratch::new().rows(&format!("info --overhead {overhead}"));
        let codes: Vec<_> = rows
            .iter()
            .map(|row| row["code"].as_str().unwrap())
            .collect();
        assert_eq!(
            codes,
            ["sc", "ff", "pff"].map(|family| format!("{family}-{rate}"))
        );
    }
}

#[test]
fn the_search_finds_the_best_known_conventional_codes() {
    // Zhang and Kschischang's t, m and M.
    let known = [(5, 9, 180), (5, 9, 225), (4, 9, 216), (5, 11, 770)];
    for (rate, (radius, field_degree, size)) in RATES.into_iter().zip(known) {
        let row = table_row(&code_for_rate(Family::Conventional, rate, radius).unwrap());
        assert_eq!((row[0], row[2]), (field_degree, size));
    }
}

#[test]
fn no_smaller_code_reaches_the_rate() {
    for family in [
        Family::Conventional,
        Family::FeedForward,
        Family::PartialFeedForward,
    ] {
        for (rate, radius) in [(0.3, 1), (0.61, 2), (0.777, 3), (0.87, 2), (0.9, 1)] {
            let reaches = |code: &CodeSpec| overhead(code.rate()) < overhead(rate) * 1.002;
            let mut by_size =
                (1..).filter_map(|size| CodeSpec::new(family, Parameters::new(size, radius)).ok());
            let smallest = by_size.find(reaches);
            assert_eq!(code_for_rate(family, rate, radius).ok(), smallest);
        }
    }
}

#[test]
fn the_gaps_follow_from_the_papers_p15() {
    let printed = [
        (1.82e-2, 1.64),
        (1.56e-2, 1.25),
        (1.30e-2, 1.07),
        (4.80e-3, 0.73),
    ];
    let recomputed = [1.645, 1.256, 1.078, 0.727];
    for ((rate, (p15, printed)), recomputed) in RATES.into_iter().zip(printed).zip(recomputed) {
        let gap = gap_to_capacity(rate, p15);
        assert!(
            (gap - printed).abs() < 0.01 && (gap - recomputed).abs() < 0.0006,
            "{gap}"
        );
        let best = net_coding_gain(rate, capacity_limit(rate));
        assert!((best - net_coding_gain(rate, p15) - gap).abs() < 1e-9);
    }
}

#[test]
fn g709_has_its_published_gain() {
    // Smith et al., arXiv 1201.4106: 9.41 dB and 0.56 dB from capacity, at p near 4.6e-3.
    let row = &Scratch::new().rows("info g709 --p15 4.63e-3")[0];
    assert!((number(row, "net_coding_gain_db") - 9.41).abs() < 0.005);
    assert!((number(row, "gap_db") - 0.56).abs() < 0.005);
}

#[test]
fn the_threshold_is_5_75_errors_for_t_3_and_nears_2t() {
    assert_eq!(format!("{:.2}", threshold_errors(3)), "5.75");
    assert_eq!(threshold_errors(1), 1.0);
    for radius in [2, 4, 5, 12] {
        let shortfall = 2.0 * radius as f64 - threshold_errors(radius);
        assert!(0.0 < shortfall && shortfall < 0.5, "{radius}: {shortfall}");
    }
}

#[test]
fn a_code_is_described_in_full() {
    let scratch = Scratch::new();
    let row = &scratch.rows("info ff-3/4 --blocks 2 --window 3")[0];
    assert_eq!([&row["n"], &row["k"], &row["s"]], [192, 168, 63]);
    assert_eq!([&row["g"], &row["f"]], ["0x1bba1b5", "0x15b0bbb"]);
    assert_eq!(row["block_shapes"], "72 x (72 + 48), 72 x (72 + 0)");
    assert_eq!(row["sigma"], "the first 7 of 48 reversed");
    assert_eq!(row["latency_bits"], 72 * (120 + 72 + 120));
    assert_eq!(row["stream_rate"], 144.0 / (144.0 + 2.0 * 48.0));
    assert!((number(row, "paper_stream_rate") - 0.75).abs() < 1e-12);
    assert!((number(row, "threshold_p") * 192.0 - 5.754).abs() < 0.002);

    // After an odd block, FF's tail sends no bits.
    let odd = &scratch.rows("info ff-3/4 --blocks 5")[0];
    assert!((number(odd, "stream_rate") - number(odd, "paper_stream_rate")).abs() < 1e-12);
    assert!(scratch.rows("info pff-3/4 --blocks 5")[0]["paper_stream_rate"].is_null());
    assert!(
        scratch
            .exits(0, "info pff-3/4")
            .0
            .contains("capacity limit")
    );
}

#[test]
fn the_code_may_be_given_as_a_flag() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.rows("info --code sc-3/4 --blocks 2"),
        scratch.rows("info sc-3/4 --blocks 2")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_description_is_written_in_one_call() {
    use std::os::{fd::OwnedFd, unix::net::UnixDatagram};

    // Each write arrives as a datagram of its own.
    let (scratch, (reader, writer)) = (Scratch::new(), UnixDatagram::pair().unwrap());
    let mut command = scratch.command("info sc-3/4");
    assert!(
        command
            .stdout(OwnedFd::from(writer))
            .status()
            .unwrap()
            .success()
    );
    reader.set_nonblocking(true).unwrap();
    let mut first = [0; 8192];
    let length = reader.recv(&mut first).unwrap();
    assert_eq!(
        String::from_utf8_lossy(&first[..length]),
        scratch.exits(0, "info sc-3/4").0
    );
}

#[test]
fn without_a_code_every_preset_is_listed() {
    let rows = Scratch::new().rows("info");
    let listed = rows
        .iter()
        .map(|row| row["code"].as_str().unwrap().parse::<CodeSpec>().unwrap());
    assert!(listed.eq(CodeSpec::presets()));
}

#[test]
fn wrong_calls_name_their_cause() {
    for (arguments, cause) in [
        ("nonsense", "presets are"),
        ("sc-3/4 --p15 0.5", "below 0.5"),
        ("sc-3/4 --p15 nan", "above 0"),
        ("sc-3/4 --blocks 0", "at least 1"),
        ("sc-3/4 --blocks 1e19", "at most"),
        ("sc-3/4 --window 1", "window"),
        ("sc-3/4 --rate 0.9", "cannot be used"),
        ("--rate 1/0", "between 0 and 1"),
        ("--rate 0.99999", "lower the rate"),
        ("--rate 0.9 --t 13", "13"),
        ("--overhead 0", "above 0"),
        ("--overhead 0.2", "an overhead as low as 0.2%"),
        ("sc-3/4 --code sc-4/5", "cannot be used"),
        ("--t 3", "--rate"),
    ] {
        let (_, message) = Scratch::new().exits(2, &format!("info {arguments}"));
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}
