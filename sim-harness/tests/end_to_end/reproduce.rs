//! `staircase reproduce`. Its points depend on the machine's speed, so the tests that need
//! particular ones put them into the results file.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::time::Duration;

use sim_harness::channel::Probability;
use sim_harness::reproduce::{Reproduction, paper_codes};
use sim_harness::results::{Journal, Results};
use sim_harness::simulation::Simulation;
use sim_harness::theory::gap_to_capacity;
use staircase_core::DecoderOptions;

use crate::command::Scratch;

/// Too short to measure anything, so that the report is that of the file.
const AT_ONCE: &str = "reproduce -o . --budget 1ns";

/// Writes made-up points that fall a decade for each 0.0002 of p, to reach 1e-15 at `p15`. The
/// first, at 1e-3, is needed, and counts only because few of its streams failed.
fn plant(scratch: &Scratch, code: &str, options: DecoderOptions, p15: f64) {
    let simulation = Simulation::new(&code.parse().unwrap(), options).unwrap();
    let simulation = simulation.with_stream_blocks(480).unwrap();
    let code = code
        .parse::<sim_harness::CodeSpec>()
        .unwrap()
        .build()
        .unwrap();
    let mut journal = Journal::open(scratch.path("results.csv")).unwrap();
    for decades in 3..6 {
        let p = Probability::new(p15 + 0.0002 * f64::from(15 - decades)).unwrap();
        let mut record = simulation.empty_record(p);
        let (counts, burst) = (&mut record.counts, code.information_bits(480) / 100);
        counts.streams = 10_u64.pow(decades);
        (counts.info_bits, counts.blocks) = (
            counts.streams * code.information_bits(480),
            counts.streams * 480,
        );
        (counts.failed_streams, counts.events, counts.block_errors) = (100, 100, 100);
        (counts.bit_errors, counts.channel_errors) = (100 * burst, counts.info_bits / 100);
        (counts.bit_error_squares, counts.block_error_squares) =
            (100 * u128::from(burst).pow(2), 100);
        journal.update(&record).unwrap();
    }
    journal.save().unwrap();
}

fn table(scratch: &Scratch, name: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(scratch.path(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn number(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_report_has_the_papers_tables_and_says_what_sets_each_p15() {
    let scratch = Scratch::new();
    plant(&scratch, "ff-3/4", DecoderOptions::new(), 0.019);
    plant(&scratch, "pff-3/4", DecoderOptions::new(), 0.019);
    assert!(scratch.exits(0, AT_ONCE).0.contains("not enough points"));

    let gains = table(&scratch, "gains.csv");
    assert_eq!(gains.len(), 12);
    assert_eq!(
        [0, 1].map(|row| &gains[row]["set_by"]),
        ["floor (formula)", "waterfall"]
    );
    let floor = paper_codes()[0]
        .floor_estimate(number(&gains[0], "p15"))
        .unwrap();
    assert!((floor.ber() / 1e-15 - 1.0).abs() < 1e-6);
    assert!((number(&gains[0], "waterfall_p15") - 0.019).abs() < 1e-6);
    assert!(gains[2]["p15"].is_empty() && gains[2]["set_by"].starts_with("not enough points"));

    let sizes = |name| {
        table(&scratch, name)
            .iter()
            .map(|row| number(row, "size"))
            .collect::<Vec<_>>()
    };
    assert_eq!(sizes("table-1.csv"), [72.0, 96.0, 135.0, 390.0]);
    assert_eq!(sizes("table-2.csv"), [96.0, 135.0, 162.0, 420.0]);
    let row = &table(&scratch, "table-2.csv")[0];
    assert_eq!(
        ["paper_p15", "paper_gap_db", "reference_gap_db"].map(|name| number(row, name)),
        [0.0182, 1.64, 1.38]
    );
    assert!((number(row, "gap_db") - gap_to_capacity(0.75, 0.019)).abs() < 1e-3);
    assert!(
        number(row, "gap_db_low") < number(row, "gap_db")
            && number(row, "gap_db") < number(row, "gap_db_high")
    );
    assert!(scratch.read("report.md").contains("## Table II"));
    roxmltree::Document::parse(&scratch.read("figure.svg")).unwrap();
}

#[test]
fn other_codes_and_decoders_use_only_their_own_points() {
    let scratch = Scratch::new();
    plant(&scratch, "ff-3/4", DecoderOptions::new(), 0.019);
    plant(
        &scratch,
        "ff-3/4",
        DecoderOptions::new().with_stall_removal(true),
        0.02,
    );
    let before = scratch.read("results.csv");
    scratch.exits(
        0,
        &format!("{AT_ONCE} --code ff-3/4 --code g709 --code ff:t=3,size=72 --stall-removal"),
    );
    let gains = table(&scratch, "gains.csv");
    assert_eq!(gains.len(), 2);
    assert!((number(&gains[0], "p15") - 0.02).abs() < 1e-6);
    assert!(gains[0]["set_by"].contains("floor unknown"));
    assert!(gains[1]["reference_gap_db"].is_empty());
    assert_eq!(scratch.read("results.csv"), before);
}

#[test]
fn a_run_descends_a_real_waterfall() {
    let reproduction =
        Reproduction::new(["sc:t=3,size=48".parse().unwrap()], DecoderOptions::new());
    let mut reproduction = reproduction.unwrap();
    let mut seen = std::collections::BTreeSet::new();
    let until_three_points = |status: sim_harness::reproduce::Status<'_>| {
        seen.extend(status.record.map(|record| record.p.to_bits()));
        if seen.len() > 3 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    reproduction
        .run(Duration::from_secs(3600), until_three_points)
        .unwrap();
    let report = reproduction.report();
    let rates: Vec<f64> = report.outcomes()[0]
        .records
        .iter()
        .map(|record| record.ber().unwrap().value)
        .collect();
    assert!(
        (4e-5..1e-3).contains(&rates[0]) && rates[2] < rates[0] / 2.0,
        "{rates:?}"
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_the_points_and_a_report() {
    let scratch = Scratch::new();
    let mut command = scratch.command("reproduce -o . --code sc-3/4 --budget 1h --threads 1");
    let mut run = command
        .stdout(std::process::Stdio::null())
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let saved = || {
        let bytes = std::fs::read(scratch.path("results.csv")).unwrap_or_default();
        Results::parse(&bytes).unwrap().records().count()
    };
    let has_saved = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        saved() > 0
    });
    let kill = format!("kill -INT {}", run.id());
    std::process::Command::new("sh")
        .args(["-c", &kill])
        .status()
        .unwrap();
    assert_eq!((run.wait().unwrap().code(), has_saved), (Some(1), true));
    assert_eq!(table(&scratch, "points.csv").len(), saved());
}

#[test]
fn the_budget_ends_a_run_and_wrong_calls_write_nothing() {
    let scratch = Scratch::new();
    for arguments in ["--budget 0", "--code nonsense", "--window 1", "--threads 0"] {
        scratch.exits(2, &format!("reproduce -o out {arguments}"));
    }
    assert!(!scratch.path("out").exists());
    scratch.exits(0, "reproduce -o out --code g709 --budget 200ms");
    assert!(scratch.read("out/report.md").contains("| g709 "));
}
