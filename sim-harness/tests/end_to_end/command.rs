//! Runs the `staircase` command in a scratch folder.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

/// A folder that is removed at the end of the test.
pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// What the folder holds, in order.
    pub(crate) fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// As [`exits`](Self::exits) under the shell's `ulimit LIMIT`, returning only the messages.
    #[cfg(target_os = "linux")]
    #[track_caller]
    pub(crate) fn exits_within(&self, limit: &str, status: i32, arguments: &str) -> String {
        let script = format!("ulimit {limit} && exec \"$0\" {arguments}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_staircase")]);
        let output = shell.current_dir(self.0.path()).output().unwrap();
        let messages = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(status), "{script}: {messages}");
        messages
    }

    /// The command with `arguments`, split at spaces, ready to run here.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_staircase"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    /// Runs the command, which must exit with `status`, and returns its output and its messages.
    #[track_caller]
    pub(crate) fn exits(&self, status: i32, arguments: &str) -> (String, String) {
        let Output {
            status: actual,
            stdout,
            stderr,
        } = self.command(arguments).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        assert_eq!(
            actual.code(),
            Some(status),
            "{arguments}: {}",
            text(&stderr)
        );
        (text(&stdout), text(&stderr))
    }

    /// The rows that a successful command prints, without their times.
    #[track_caller]
    pub(crate) fn rows(&self, arguments: &str) -> Vec<Value> {
        json_rows(&self.exits(0, &format!("{arguments} --format json")).0)
    }
}

/// One row a line, without the time, which differs from run to run.
pub(crate) fn json_rows(text: &str) -> Vec<Value> {
    let row = |line| {
        let mut row: Value = serde_json::from_str(line).unwrap();
        row.as_object_mut().unwrap().remove("seconds");
        row
    };
    text.lines().map(row).collect()
}

pub(crate) fn number(row: &Value, field: &str) -> f64 {
    row[field]
        .as_f64()
        .unwrap_or_else(|| panic!("no number {field} in {row}"))
}
