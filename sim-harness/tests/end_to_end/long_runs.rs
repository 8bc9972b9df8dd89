//! `--output`: resuming, extending and sharing a results file.

use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sim_harness::results::Results;

use crate::command::{Scratch, number};
use crate::simulate::SMALL;

/// A run without end, unless a limit is added.
const ENDLESS: &str = "--p 0.0235 --min-errors 0 --max-time 1h --threads 1";

fn saved_bits(scratch: &Scratch) -> u64 {
    let bytes = std::fs::read(scratch.path("results.csv")).unwrap_or_default();
    Results::parse(&bytes)
        .unwrap()
        .records()
        .map(|record| record.counts.info_bits)
        .sum()
}

fn wait_for_more_than(bits: u64, scratch: &Scratch) {
    let saved = (0..6000).any(|_| {
        sleep(Duration::from_millis(10));
        saved_bits(scratch) > bits
    });
    assert!(saved, "the run saved nothing for a minute");
}

#[test]
fn a_run_killed_at_random_moments_ends_with_the_undisturbed_counts() {
    let scratch = Scratch::new();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..6 {
        let before = saved_bits(&scratch);
        let mut run = scratch
            .command(&format!("{SMALL} {ENDLESS} -o results.csv"))
            .spawn()
            .unwrap();
        if round % 2 == 0 {
            wait_for_more_than(before, &scratch);
        }
        sleep(Duration::from_millis(random.random_range(0..250)));
        run.kill().unwrap();
        run.wait().unwrap();
        assert!(saved_bits(&scratch) >= before);
    }
    let call = format!(
        "{SMALL} --p 0.0235 --min-errors 0 --max-bits {}",
        saved_bits(&scratch) + 10_000_000
    );
    assert_eq!(
        scratch.rows(&format!("{call} -o results.csv")),
        scratch.rows(&call)
    );
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn signals_save_and_print_what_there_is() {
    for signal in ["-INT", "-TERM"] {
        let scratch = Scratch::new();
        let mut command =
            scratch.command(&format!("{SMALL} {ENDLESS} -o results.csv --format json"));
        let run = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        wait_for_more_than(0, &scratch);
        let kill = format!("kill {signal} {}", run.id());
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        let output = run.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        let rows = crate::command::json_rows(str::from_utf8(&output.stdout).unwrap());
        assert_eq!(rows[0]["info_bits"], saved_bits(&scratch));
    }
}

#[test]
fn the_same_command_adds_nothing_and_higher_limits_extend() {
    let scratch = Scratch::new();
    let call = |errors| format!("{SMALL} --p 0.024:0.025:0.001 --min-errors {errors}");
    let first = scratch.rows(&format!("{} -o results.csv", call(5)));
    let file = scratch.read("results.csv");
    assert_eq!(scratch.rows(&format!("{} -o results.csv", call(5))), first);
    assert_eq!(scratch.read("results.csv"), file);
    let extended = scratch.rows(&format!("{} -o results.csv", call(15)));
    assert_eq!(extended, scratch.rows(&call(15)));
    assert_eq!(
        scratch.rows(&format!("{} -o results.csv", call(5))),
        extended
    );
    assert_eq!(scratch.rows("merge results.csv"), extended);
}

#[test]
fn runs_that_share_a_file_keep_each_others_rows_and_never_take_them() {
    let scratch = Scratch::new();
    let calls = [
        "--code sc-3/4",
        "--code sc-3/4",
        "--code sc-4/5",
        "--code sc-3/4 --seed 2",
        "--code sc-3/4 --window 5",
        "--code sc-3/4 --iterations 2",
        "--code sc-3/4 --decoder genie",
        "--code sc-3/4 --stall-removal",
    ]
    .map(|flags| format!("simulate {flags} --p 0.024,0.025 --stream-blocks 30 --max-bits 2e6"));
    let runs = calls.each_ref().map(|call| {
        scratch
            .command(&format!("{call} -o results.csv"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    });
    for mut run in runs {
        assert!(run.wait().unwrap().success());
    }
    assert_eq!(scratch.read("results.csv").lines().count(), 1 + 7 * 2);
    let saved = scratch.rows("merge results.csv");
    for call in calls {
        let alone = scratch.rows(&call);
        assert!(alone.iter().all(|row| saved.contains(row)), "{call}");
        assert_eq!(scratch.rows(&format!("{call} -o results.csv")), alone);
    }
}

#[test]
fn time_counts_across_resumed_runs() {
    let scratch = Scratch::new();
    // However slow the machine, the point has a stream before its time starts to run out.
    scratch.rows(&format!("{SMALL} --p 0.02 --max-bits 1 -o results.csv"));
    let call = format!("{SMALL} --p 0.02 --max-time 300ms -o results.csv");
    let first = scratch.rows(&call);
    assert!(number(&first[0], "streams") > 0.0);
    assert_eq!(scratch.rows(&call), first);
}

#[test]
fn other_files_are_left_alone() {
    let scratch = Scratch::new();
    scratch.write("thesis.tex", "\\chapter{Results}\n");
    for (path, cause) in [
        ("thesis.tex", "not a results file"),
        (".", "regular file"),
        ("no/such.csv", "such.csv"),
    ] {
        let (output, messages) = scratch.exits(1, &format!("{SMALL} --p 0.03 -o {path}"));
        assert!(output.is_empty() && messages.contains(cause), "{messages}");
    }
    assert_eq!(scratch.read("thesis.tex"), "\\chapter{Results}\n");
}
