//! Raw streams as text.

use std::io::{Read, Write};

use proptest::prelude::*;
use sim_harness::file::{Radix, TextError, TextFormat};

use crate::samples::{FIXTURE_DATA, SMALL_CODES, code, fixture, random_bytes, seeded};

const RADIXES: [Radix; 2] = [Radix::Binary, Radix::Hex];

fn format(name: &str, radix: Radix) -> TextFormat {
    TextFormat::new(&code(name), radix).unwrap()
}

fn write(format: &TextFormat, stream: &[u8], piece: usize) -> String {
    let mut writer = format.writer(Vec::new());
    for piece in stream.chunks(piece) {
        writer.write_all(piece).unwrap();
    }
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

fn read(format: &TextFormat, text: impl AsRef<[u8]>) -> Result<Vec<u8>, TextError> {
    let mut stream = Vec::new();
    let read = format.reader(text.as_ref()).read_to_end(&mut stream);
    read.map(|_| stream)
        .map_err(|error| error.downcast().unwrap())
}

fn hex_fixture() -> (TextFormat, String) {
    let text = String::from_utf8(fixture("text-v1.hex")).unwrap();
    (format(SMALL_CODES[0], Radix::Hex), text)
}

#[test]
fn stored_text_opens() {
    let (name, raw) = (SMALL_CODES[0], fixture("raw-v1.bin"));
    for (file, radix) in [("text-v1.mem", Radix::Binary), ("text-v1.hex", Radix::Hex)] {
        assert_eq!(read(&format(name, radix), fixture(file)).unwrap(), raw);
        let written = write(&format(name, radix), &raw, 1);
        assert!(
            written
                .lines()
                .eq(str::from_utf8(&fixture(file)).unwrap().lines())
        );
    }
}

#[test]
fn a_line_is_a_row_and_the_same_number_in_both_radixes() {
    let name = SMALL_CODES[0];
    let stream = code(name).encode(FIXTURE_DATA);
    let [binary, hex] = RADIXES.map(|radix| write(&format(name, radix), &stream, 99));
    let rows: Vec<&str> = binary.lines().skip(1).collect();
    let widths = [[43; 43], [14; 43], [14; 43]].concat();
    assert!(rows.iter().map(|row| row.len()).eq(widths));
    let bits: String = stream.iter().map(|byte| format!("{byte:08b}")).collect();
    assert!(bits.starts_with(&rows.concat()));
    let numbers = hex.lines().skip(1).map(|row| u64::from_str_radix(row, 16));
    assert!(numbers.eq(rows.iter().map(|row| u64::from_str_radix(row, 2))));
}

#[test]
fn text_is_read_as_editors_and_simulators_save_it() {
    let (format, text) = hex_fixture();
    let rows = || text.lines().skip(1);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}// é \u{a0a}\r\n{text}");
    let spelled = rows().map(|row| format!("\t{}_{}// a\n\n/* b\n**/", &row[..1], &row[1..]));
    let variants: [Vec<u8>; 10] = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("{}\u{1a}", text.to_uppercase()).into(),
        rows().collect::<Vec<_>>().join(" ").into(),
        spelled.collect::<String>().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        marked.into(),
    ];
    for (index, variant) in variants.into_iter().enumerate() {
        assert_eq!(read(&format, variant), Ok(fixture("raw-v1.bin")), "{index}");
    }
}

#[test]
fn faults_are_named_by_line() {
    let (format, text) = hex_fixture();
    let lines: Vec<&str> = text.lines().collect();
    let with_line_3 = |line| [&lines[..2], &[line], &lines[3..]].concat().join("\r\n");
    for (text, message) in [
        (
            with_line_3("00x000000000"),
            "line 3, column 3: 'x' is not a hex",
        ),
        (with_line_3("/* open"), "line 3, column 1: '/'"),
        (
            with_line_3("abc"),
            "line 3: expected a row of 11 hex digits, found 3",
        ),
        (with_line_3("000000000000"), "line 3: the row has over 11"),
        (
            with_line_3("80000000000"),
            "line 3: the number does not fit",
        ),
        (lines[..44].join("\n"), "ends after 43 rows"),
        (lines[..50].join("\n"), "ends after 49 rows"),
        (String::new(), "no rows"),
        (text.repeat(2), "a row follows the end"),
        (text.replace("version 1", "version 2"), "format version 2"),
    ] {
        let error = read(&format, text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn hex_is_refused_where_it_would_hide_the_tail() {
    let code = code("sc:t=1,size=8,m=5");
    let hex = TextFormat::new(&code, Radix::Hex);
    assert_eq!(hex.unwrap_err(), TextError::AmbiguousTail);
    assert!(TextFormat::new(&code, Radix::Binary).is_ok());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_stream_round_trips(
        name in prop::sample::select(&SMALL_CODES[..]),
        radix in prop::sample::select(&RADIXES[..]),
        length in prop_oneof![1 => Just(0), 20 => 0..1500usize],
        piece in 1..700usize,
    ) {
        let (format, stream) = (format(name, radix), code(name).encode(&random_bytes(length, 1)));
        prop_assert_eq!(read(&format, write(&format, &stream, piece)), Ok(stream));
    }

    #[test]
    fn edited_text_is_refused_or_is_a_stream_of_the_same_length(
        at: prop::sample::Index,
        removed in 0..3usize,
        inserted in prop::collection::vec(prop::sample::select(&b"07f_/* \n\r\0x\xff"[..]), 0..3),
    ) {
        let (format, text) = hex_fixture();
        let mut text = text.into_bytes();
        let start = at.index(text.len() - removed);
        text.splice(start..start + removed, inserted);
        if let Ok(stream) = read(&format, text) {
            prop_assert_eq!(stream.len(), fixture("raw-v1.bin").len());
        }
    }
}
