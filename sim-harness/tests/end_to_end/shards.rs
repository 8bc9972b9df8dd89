//! `--shard` and `staircase merge`.

use serde_json::Value;

use crate::command::{Scratch, json_rows, number};
use crate::simulate::SMALL;

fn call(streams: u64) -> String {
    format!(
        "{SMALL} --p 0.024,0.025 --max-bits {}",
        streams * 40 * 96 * 72
    )
}

/// Runs shard `index` of `count` into the file `INDEXofCOUNT`.
fn shard(scratch: &Scratch, streams: u64, index: u32, count: u32) -> Vec<Value> {
    scratch.rows(&format!(
        "{} --shard {index}/{count} -o {index}of{count}",
        call(streams)
    ))
}

#[test]
fn shards_merge_to_the_whole_run_which_can_be_extended() {
    // With two streams, the last shard has none.
    for streams in [2, 20] {
        let scratch = Scratch::new();
        (0..3).for_each(|index| drop(shard(&scratch, streams, index, 3)));
        let (output, messages) = scratch.exits(0, "merge 2of3 0of3 1of3 0of3 -o all --format json");
        assert_eq!(
            (json_rows(&output), messages),
            (scratch.rows(&call(streams)), String::new())
        );
        assert_eq!(
            scratch.rows(&format!("{} -o all", call(25))),
            scratch.rows(&call(25))
        );
        assert_eq!(scratch.read("all").lines().count(), 3);
    }
}

#[test]
fn missing_shards_are_named_and_can_be_added_later() {
    let scratch = Scratch::new();
    (0..4).for_each(|index| drop(shard(&scratch, 18, index, 4)));
    let (_, messages) = scratch.exits(0, "merge 0of4 2of4 -o even");
    assert!(messages.contains("missing shards: 1/4, 3/4"), "{messages}");
    scratch.exits(0, "merge 1of4 3of4 -o odd");
    let whole = scratch.rows(&call(18));
    assert_eq!(scratch.rows("merge even odd 0of4"), whole);
    assert_eq!(scratch.rows("merge even 1of4 3of4 -o even"), whole);
    assert_eq!(scratch.read("even").lines().count(), 3);
}

#[test]
fn a_repeated_shard_counts_once_at_its_longest() {
    let scratch = Scratch::new();
    (0..2).for_each(|index| drop(shard(&scratch, 10, index, 2)));
    scratch.write("old", scratch.read("0of2"));
    scratch.exits(0, "merge 0of2 -o older");
    shard(&scratch, 30, 0, 2);
    let rows = scratch.rows("merge old 0of2 1of2 older");
    assert_eq!(rows[0]["shard"], "sum 0:15 1:5 of 2");
    assert_eq!(number(&rows[0], "streams"), 20.0);
}

#[test]
fn different_divisions_of_a_run_are_never_added() {
    let scratch = Scratch::new();
    let longest = shard(&scratch, 12, 0, 2);
    shard(&scratch, 12, 0, 3);
    let (output, messages) = scratch.exits(0, "merge 0of3 0of2 --format json");
    assert_eq!(json_rows(&output), longest);
    assert!(messages.contains("twice"), "{messages}");
}

#[test]
fn slurm_variables_name_the_shard() {
    let scratch = Scratch::new();
    let run = |values: [&str; 4]| {
        let names = ["ID", "MIN", "MAX", "COUNT"].map(|name| format!("SLURM_ARRAY_TASK_{name}"));
        let mut command = scratch.command(&format!("{} --shard slurm --format json", call(9)));
        command.envs(names.iter().zip(values)).output().unwrap()
    };
    for values in [["1", "0", "2", "3"], ["2", "1", "3", "3"]] {
        assert_eq!(
            json_rows(str::from_utf8(&run(values).stdout).unwrap()),
            shard(&scratch, 9, 1, 3)
        );
    }
    for values in [["", "", "", ""], ["2", "0", "4", "3"]] {
        assert_eq!(run(values).status.code(), Some(2));
    }
}
