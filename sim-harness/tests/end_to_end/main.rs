//! Tests of the `staircase` command and of the library behind it, as their users see them.

mod command;
mod long_runs;
mod plots;
mod results_files;
mod shards;
mod simulate;
