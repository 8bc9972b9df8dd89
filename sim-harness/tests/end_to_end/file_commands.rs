//! `encode`, `channel` and `decode`, and what they do to the files around them.

use std::fs;
use std::process::Stdio;

use crate::command::Scratch;
use crate::samples::{coded_file, random_bytes};

/// A folder with `data`, and `coded` made from it.
fn prepared() -> (Scratch, Vec<u8>) {
    let (scratch, data) = (Scratch::new(), random_bytes(200_000, 1));
    scratch.write("data", &data);
    scratch.write("coded", coded_file("pff-5/6", &data));
    (scratch, data)
}

fn bytes(scratch: &Scratch, name: &str) -> Vec<u8> {
    fs::read(scratch.path(name)).unwrap()
}

#[test]
fn a_file_comes_back_with_every_decoder_and_the_noise_is_measured() {
    let (scratch, data) = prepared();
    let (_, sent) = scratch.exits(0, "channel --p 0.013 coded -o noisy");
    let flipped = sent.split(' ').nth(1).unwrap();
    for flags in [
        "",
        "--decoder anchor --stall-removal --window 9",
        "--both-ends",
    ] {
        let (_, messages) = scratch.exits(0, &format!("decode {flags} noisy -o back"));
        assert!(bytes(&scratch, "back") == data);
        assert!(
            messages.starts_with(&format!("pff-5/6: corrected {flipped} of")),
            "{messages}"
        );
        let ber: f64 = messages.trim().rsplit(' ').next().unwrap().parse().unwrap();
        assert!((0.0125..0.0135).contains(&ber));
    }
    scratch.exits(0, "channel --p 0.013 --seed 2 coded -o other");
    assert!(bytes(&scratch, "other") != bytes(&scratch, "noisy"));
}

#[test]
fn pipes_carry_coded_files_raw_streams_and_text() {
    let (scratch, data) = prepared();
    for (encode, channel, decode) in [
        ("", "", ""),
        ("--raw", "", "--raw --code ff-3/4"),
        ("--raw", "", "--raw --code ff-3/4 --both-ends"),
        (
            "--raw --text hex",
            "--text hex --code ff-3/4",
            "--raw --text hex --code ff-3/4",
        ),
    ] {
        let start = |arguments: String, input: Stdio| {
            let mut command = scratch.command(&arguments);
            command
                .stdin(input)
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap()
        };
        let mut first = start(
            format!("encode --code ff-3/4 {encode} data -o -"),
            Stdio::null(),
        );
        let coded = first.stdout.take().unwrap().into();
        let mut second = start(format!("channel --p 0.015 {channel} - -o -"), coded);
        let noisy = second.stdout.take().unwrap().into();
        let back = start(format!("decode {decode} - -o -"), noisy)
            .wait_with_output()
            .unwrap();
        assert!(first.wait().unwrap().success() && second.wait().unwrap().success());
        assert!(
            back.status.success() && back.stdout.starts_with(&data),
            "{decode}"
        );
        assert_eq!(back.stdout.len() == data.len(), encode.is_empty());
    }
}

#[test]
fn the_channel_does_not_take_a_text_stream_for_bytes() {
    let (scratch, _) = prepared();
    scratch.exits(0, "encode --raw --code sc-3/4 --text hex data -o hex");
    scratch.exits(0, "encode --raw --code sc-3/4 --text binary data -o binary");
    let saved_by_an_editor = format!("\u{feff}{}", scratch.read("hex").replace('\n', "\r\n"));
    let utf16 = saved_by_an_editor.encode_utf16().flat_map(u16::to_le_bytes);
    scratch.write("utf16", utf16.collect::<Vec<_>>());
    for name in ["hex", "binary", "utf16"] {
        let (_, messages) = scratch.exits(2, &format!("channel --p 0.01 {name} -o out"));
        assert!(
            messages.contains("give the --text and --code"),
            "{messages}"
        );
        assert_eq!(scratch.names(), ["binary", "coded", "data", "hex", "utf16"]);
    }

    // A row of this code holds the whole title of its payload.
    scratch.exits(0, "encode --raw --code sc-13/14 hex -o raw");
    assert!(bytes(&scratch, "raw").starts_with(b"// staircase text stream, version 1\n"));
    scratch.write("short", "// a comment\n0101\n");
    for name in ["raw", "short"] {
        scratch.exits(0, &format!("channel --p 0 {name} -o out"));
        assert!(bytes(&scratch, "out") == bytes(&scratch, name));
    }
}

#[test]
fn what_is_recovered_is_kept_and_replaces_nothing() {
    let (scratch, data) = prepared();
    let mut coded = bytes(&scratch, "coded");
    coded[100_000..101_000].fill(0);
    scratch.write("coded", coded);
    for kept in ["out", "out.recovered", "out.recovered-2"] {
        let (_, messages) = scratch.exits(1, "decode coded -o out");
        assert!(
            messages.contains(&format!("recovered in {kept}\n")),
            "{messages}"
        );
        assert!(messages.contains("try --decoder anchor"), "{messages}");
        let range = messages.lines().next().unwrap();
        let (first, last) = range["damaged: bytes ".len()..].split_once(" to ").unwrap();
        let (first, end) = (first.parse().unwrap(), last.parse::<usize>().unwrap() + 1);
        let back = bytes(&scratch, kept);
        assert!(back[..first] == data[..first] && back[end..] == data[end..] && back != data);
        assert!(end - first <= 4 * 4096);
        scratch.write(kept, "precious");
    }
    assert_eq!(
        scratch.read("out") + &scratch.read("out.recovered"),
        "preciousprecious"
    );
}

#[test]
fn a_raw_stream_with_errors_left_or_a_wrong_length_fails() {
    let (scratch, data) = prepared();
    scratch.exits(0, "encode --raw --code sc-3/4 data -o raw");
    scratch.exits(0, "channel --p 0.04 raw -o noisy");
    scratch.write("cut", &bytes(&scratch, "raw")[..100_000]);
    for flags in ["--raw --code sc-3/4", "--raw --code sc-3/4 --both-ends"] {
        let (_, messages) = scratch.exits(1, &format!("decode {flags} noisy -o back"));
        assert!(messages.contains("too noisy"), "{messages}");
        assert!(messages.contains("try --decoder anchor"), "{messages}");
        fs::remove_file(scratch.path("back")).unwrap();
        let (_, messages) = scratch.exits(1, &format!("decode {flags} cut -o back"));
        assert!(messages.contains("cut short"), "{messages}");
        assert!(messages.contains("neither --raw nor --code"), "{messages}");
        assert!(bytes(&scratch, "back").starts_with(&data[..74_000]));
    }
}

#[test]
fn refusals_name_the_cause_and_touch_nothing() {
    let (scratch, _) = prepared();
    scratch.write("out", "precious");
    for (status, arguments, cause) in [
        (1, "decode data -o out", "data: not a coded file"),
        (1, "decode data -o out", "--text"),
        (1, "decode absent -o out", "absent: "),
        (1, "encode --code sc-3/4 . -o out", ".: "),
        (1, "decode coded -o absent/out", "absent/out: "),
        (1, "decode coded -o absent/", "absent/: "),
        (
            1,
            "decode --raw --code sc-3/4 --text binary data -o out",
            "line 1",
        ),
        (
            2,
            "decode --decoder genie coded -o out",
            "use ibdd or anchor",
        ),
        (
            2,
            "decode --code pff-5/6 coded -o out",
            "names its own code",
        ),
        (2, "decode --raw coded -o out", "--code"),
        (2, "encode --code sc-3/4 --text hex data -o out", "--raw"),
        (2, "channel --p -0.1 coded -o out", "from 0 to 0.5"),
        (2, "channel --p 1.3% coded -o out", "write p as 0.0144"),
        (2, "channel --p 1.4 coded -o out", "1.4% is written 0.014\n"),
        (2, "channel --p nan coded -o out", "from 0 to 0.5"),
        (2, "channel --p 0.1 out -o ./out", "the same file"),
    ] {
        let (_, messages) = scratch.exits(status, arguments);
        assert!(messages.contains(cause), "{arguments}: {messages}");
        assert_eq!(scratch.names(), ["coded", "data", "out"]);
        assert_eq!(scratch.read("out"), "precious");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let (scratch, _) = prepared();
    for arguments in [
        "encode --code sc-3/4 data",
        "channel --p 0 data",
        "decode coded",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = scratch.command(&format!("{arguments} -o -"));
        let output = command.stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(1), vec![]));
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io::Write;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, ChildStdin, Command};
    use std::sync::Arc;

    use super::*;

    #[test]
    fn the_input_is_not_the_output_under_any_name() {
        let (scratch, data) = prepared();
        symlink("data", scratch.path("soft")).unwrap();
        fs::hard_link(scratch.path("data"), scratch.path("hard")).unwrap();
        let open = || {
            fs::File::options()
                .read(true)
                .append(true)
                .open(scratch.path("data"))
        };
        for paths in [
            "data -o soft",
            "soft -o hard",
            "- -o data",
            "data -o -",
            "- -o -",
        ] {
            let mut command = scratch.command(&format!("encode --code sc-3/4 {paths}"));
            command.stdin(open().unwrap()).stdout(open().unwrap());
            assert_eq!(command.output().unwrap().status.code(), Some(2), "{paths}");
        }
        assert!(bytes(&scratch, "data") == data);
    }

    #[test]
    fn links_fifos_and_permissions_stay() {
        let (scratch, data) = prepared();
        let kind = |name| fs::symlink_metadata(scratch.path(name)).unwrap();
        fs::create_dir(scratch.path("folder")).unwrap();
        symlink("../target", scratch.path("folder/link")).unwrap();
        scratch.exits(0, "encode --code sc-3/4 data -o folder/link");
        assert_eq!(kind("target").permissions(), kind("data").permissions());
        fs::set_permissions(scratch.path("target"), fs::Permissions::from_mode(0o640)).unwrap();
        scratch.exits(0, "decode coded -o folder/link");
        assert!(kind("folder/link").is_symlink() && bytes(&scratch, "target") == data);
        assert_eq!(kind("target").permissions().mode() & 0o777, 0o640);

        let fifo = scratch.path("fifo");
        assert!(
            Command::new("mkfifo")
                .arg(&fifo)
                .status()
                .unwrap()
                .success()
        );
        let reader = std::thread::spawn(|| fs::read(fifo).unwrap());
        scratch.exits(0, "decode coded -o fifo");
        assert!(kind("fifo").file_type().is_fifo() && reader.join().unwrap() == data);
    }

    #[test]
    fn standard_output_under_another_name_is_appended_to() {
        let (scratch, data) = prepared();
        scratch.write("log", "before");
        let log = fs::File::options().append(true).open(scratch.path("log"));
        let mut command = scratch.command("decode coded -o /dev/fd/1");
        assert!(
            command
                .stdout(log.unwrap())
                .output()
                .unwrap()
                .status
                .success()
        );
        assert!(bytes(&scratch, "log") == [&b"before"[..], &data].concat());
    }

    #[test]
    fn a_full_disk_ends_the_run_and_leaves_the_old_file() {
        let (scratch, _) = prepared();
        scratch.write("out", "precious");
        for arguments in [
            "encode --code sc-3/4 data",
            "channel --p 0 data",
            "decode coded",
        ] {
            let messages = scratch.exits_within("-f 50", 1, &format!("{arguments} -o out"));
            assert!(messages.contains("out: File too large"), "{messages}");
            assert_eq!(scratch.names(), ["coded", "data", "out"]);
            assert_eq!(scratch.read("out"), "precious");

            let full = fs::File::options().write(true).open("/dev/full").unwrap();
            let mut command = scratch.command(&format!("{arguments} -o -"));
            let output = command.stdout(full).output().unwrap();
            assert_eq!(output.status.code(), Some(1));
            assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
        }
    }

    /// Signals an `encode` from standard input that has its draft open, and keeps that input open.
    fn signal_at_work(mut command: Command, scratch: &Scratch, signal: i32) -> (Child, ChildStdin) {
        let files = scratch.names().len();
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        // More than a pipe holds: the command is at work when this returns, then waits for more.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&vec![7; 1_200_000]).unwrap();
        assert_eq!(scratch.names().len(), files + 1);
        let kill = format!("kill -{signal} {}", child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        (child, input)
    }

    #[test]
    fn an_interrupted_run_leaves_the_old_file_and_no_draft() {
        // If the tests run under nohup, this keeps the command from inheriting that.
        signal_hook::flag::register_conditional_default(1, Arc::new(true.into())).unwrap();
        let (scratch, _) = prepared();
        scratch.write("out", "precious");
        for signal in [1, 2, 15] {
            let command = scratch.command("encode --code sc-3/4 - -o out");
            let (mut child, _input) = signal_at_work(command, &scratch, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!(scratch.names(), ["coded", "data", "out"]);
            assert_eq!(scratch.read("out"), "precious");
        }
    }

    #[test]
    fn under_nohup_a_hangup_does_not_end_the_run() {
        let scratch = Scratch::new();
        let mut command = Command::new("nohup");
        command
            .arg(env!("CARGO_BIN_EXE_staircase"))
            .args(["encode", "--code", "sc-3/4", "-", "-o", "out"])
            .current_dir(scratch.path(""))
            .stdout(Stdio::null());
        let (mut child, mut input) = signal_at_work(command, &scratch, 1);
        input.write_all(&vec![7; 1_200_000]).unwrap();
        drop(input);
        assert!(child.wait().unwrap().success());
        assert_eq!(scratch.names(), ["out"]);
    }
}
