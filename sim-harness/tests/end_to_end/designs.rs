//! `staircase design`: exported matrices and saved designs.

use gf2_linalg::{BitMatrix, Permutation};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sim_harness::CodeSpec;
use sim_harness::export::Design;
use staircase_core::Parameters;

use crate::command::Scratch;

const FIXTURES: [(&str, &str); 4] = [
    ("sc-3/4", include_str!("../fixtures/design-v1/sc.json")),
    ("ff-3/4", include_str!("../fixtures/design-v1/ff.json")),
    (
        "pff-3/4:span=2",
        include_str!("../fixtures/design-v1/pff.json"),
    ),
    ("g709", include_str!("../fixtures/design-v1/g709.json")),
];

fn numbers(scratch: &Scratch, name: &str) -> Vec<Vec<usize>> {
    let row = |line: &str| {
        line.split(' ')
            .map(|entry| entry.parse().unwrap())
            .collect()
    };
    scratch
        .read(&format!("out/{name}.txt"))
        .lines()
        .map(row)
        .collect()
}

fn matrix(scratch: &Scratch, name: &str) -> BitMatrix {
    let rows = numbers(scratch, name);
    BitMatrix::from_fn(rows.len(), rows[0].len(), |row, column| {
        rows[row][column] == 1
    })
}

fn exported(arguments: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.exits(0, &format!("design {arguments} -o out"));
    scratch
}

#[test]
fn version_1_designs_load_as_the_codes_they_were() {
    for (name, json) in FIXTURES {
        let (spec, design) = (
            name.parse::<CodeSpec>().unwrap(),
            Design::from_json(json.as_bytes()).unwrap(),
        );
        assert_eq!(design.spec(), &spec);
        assert_eq!(
            design.code().fingerprint(),
            spec.build().unwrap().fingerprint()
        );
    }
}

#[test]
fn version_1_matrices_are_written_as_they_were() {
    let scratch = exported("pff:t=1,size=16");
    for (name, fixture) in [
        ("G_p", include_str!("../fixtures/design-v1/G_p.txt")),
        ("A_inv", include_str!("../fixtures/design-v1/A_inv.txt")),
        ("sigma", include_str!("../fixtures/design-v1/sigma.txt")),
    ] {
        assert!(
            scratch
                .read(&format!("out/{name}.txt"))
                .lines()
                .eq(fixture.lines()),
            "{name}"
        );
    }
}

#[test]
fn pff_files_hold_the_designs_matrices() {
    let scratch = exported("pff-3/4");
    let design: pff_staircase::Design =
        serde_json::from_str(&scratch.read("out/design.json")).unwrap();
    assert_eq!(&matrix(&scratch, "G_p"), design.row_parity_matrix());
    assert_eq!(&matrix(&scratch, "F_p"), design.column_parity_matrix());
    assert_eq!(matrix(&scratch, "A_inv"), design.a_inverse());
    assert_eq!(matrix(&scratch, "B_inv"), design.b_inverse());
    assert_eq!(numbers(&scratch, "sigma"), [design.sigma().images()]);
}

#[test]
fn both_forms_of_ffs_inverse_solve_the_documented_system() {
    let (size, redundancy, scratch) = (72, 24, exported("ff-3/4"));
    let [row, column] = ["G_p", "F_p"].map(|name| matrix(&scratch, name));
    let (sigma, unknowns) = (numbers(&scratch, "sigma").remove(0), size * redundancy);
    let system = BitMatrix::from_fn(unknowns, unknowns, |output, input| {
        let [(to_word, to), (from_word, from)] =
            [output, input].map(|index| (index / redundancy, index % redundancy));
        let meet = (to_word + sigma[from]) % size == (from_word + sigma[redundancy + to]) % size;
        (to_word == from_word && column.get(2 * size + from, to))
            ^ (meet && row.get(2 * size + from, to))
    });
    let circulant = matrix(&scratch, "A_inv_circulant");
    let expanded = BitMatrix::from_fn(unknowns, unknowns, |output, input| {
        let exponent = (size + output / redundancy - input / redundancy) % size;
        circulant.get(
            output % redundancy * redundancy + input % redundancy,
            exponent,
        )
    });
    assert!(system.multiply(&expanded).unwrap() == BitMatrix::identity(unknowns));
    assert!(matrix(&scratch, "A_inv") == expanded);
}

#[test]
fn g709s_files_encode_its_second_block() {
    let scratch = exported("g709");
    let (parity, order) = (matrix(&scratch, "G_p"), numbers(&scratch, "Pi").remove(0));
    let mut payload = vec![0; 2 * 512 * 478 / 8];
    Xoshiro256PlusPlus::seed_from_u64(1).fill(&mut payload[..]);
    let mut blocks = BitMatrix::zeros(1024, 510);
    blocks.read_stream(0..510, &staircase_core::g709::code().encode(&payload), 0);
    let left = BitMatrix::from_fn(512, 512, |word, row| {
        word >= 2 && blocks.get(row, order[word - 2])
    });
    let messages = left.hstack(&blocks.submatrix(512..1024, 0..478)).unwrap();
    assert!(messages.multiply(&parity).unwrap() == blocks.submatrix(512..1024, 478..510));
}

#[test]
fn a_large_dense_inverse_is_written_only_on_request() {
    let scratch = Scratch::new();
    assert!(
        scratch
            .exits(0, "design ff:t=3,size=153,m=9 -o small")
            .1
            .contains("--dense")
    );
    assert!(
        scratch.path("small/A_inv_circulant.txt").exists()
            && !scratch.path("small/A_inv.txt").exists()
    );
    scratch.exits(0, "design ff:t=3,size=153,m=9 -o small --dense");
    assert_eq!(
        scratch.path("small/A_inv.txt").metadata().unwrap().len(),
        2 * (153 * 27_u64).pow(2)
    );
    assert!(
        scratch
            .exits(2, "design ff:t=3,size=1024 -o large --dense")
            .1
            .contains("limit")
    );
    assert!(!scratch.path("large").exists());
}

#[test]
fn a_saved_design_keeps_its_own_sigma() {
    let scratch = Scratch::new();
    let sigma = Permutation::new((0..54).rev().collect()).unwrap();
    let design = ff_staircase::Design::builder(Parameters::new(135, 3))
        .sigma(sigma)
        .build()
        .unwrap();
    scratch.write(
        "own.json",
        format!("\u{feff}{}", serde_json::to_string(&design).unwrap()),
    );
    let row = &scratch.rows("info --from own.json")[0];
    assert_eq!(row["sigma"], "the first 54 of 54 reversed");
    assert_eq!(
        row["fingerprint"],
        format!("{:016x}", design.code().fingerprint())
    );
}

#[test]
fn a_folder_takes_the_same_design_again_and_no_other() {
    let scratch = exported("sc-3/4");
    let (json, parity) = (scratch.read("out/design.json"), scratch.read("out/G_p.txt"));
    scratch.exits(0, "design --from out/design.json -o out");
    assert!(
        scratch
            .exits(1, "design sc-4/5 -o out")
            .1
            .contains("another design")
    );
    assert_eq!(
        (scratch.read("out/design.json"), scratch.read("out/G_p.txt")),
        (json, parity)
    );
    scratch.exits(1, "design sc-3/4 -o out/G_p.txt");
}

#[test]
fn edited_and_foreign_files_are_refused_with_the_cause() {
    let scratch = Scratch::new();
    let edited = |index: usize, from, to| FIXTURES[index].1.replace(from, to);
    for (json, cause) in [
        (edited(0, "\"size\": 96", "\"size\": 97"), "fingerprint"),
        (edited(0, "\"size\": 96", "\"size\": 4000000000"), "4096"),
        (edited(2, "\"span\": 2", "\"span\": 3"), "fingerprint"),
        (edited(3, "\"version\": 1", "\"version\": 2"), "upgrade"),
        (edited(3, "g709", "sc"), "parameters"),
        (edited(3, "g709", "ldpc"), "format"),
        ("p,ber".to_owned(), "not a valid"),
        (" ".repeat((8 << 20) + 1), "more than"),
    ] {
        scratch.write("design.json", json);
        let (_, message) = scratch.exits(1, "info --from design.json");
        assert!(
            message.contains(cause) && message.contains("design.json"),
            "{message}"
        );
    }
    assert!(
        scratch
            .exits(1, "design --from missing.json -o out")
            .1
            .contains("missing.json")
    );
}

#[test]
fn a_folder_or_a_matrix_is_pointed_to_the_saved_design() {
    let scratch = exported("--code sc-3/4");
    for call in ["info --from out", "design --from out/G_p.txt -o copy"] {
        let (_, message) = scratch.exits(1, call);
        assert!(message.contains("takes the design.json"), "{message}");
    }
}

#[test]
fn a_damaged_design_is_refused_or_is_the_same_code() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (_, json) in FIXTURES {
        let fingerprint = Design::from_json(json.as_bytes())
            .unwrap()
            .code()
            .fingerprint();
        let marks: Vec<usize> = (0..json.len())
            .filter(|&at| !json.as_bytes()[at].is_ascii_whitespace())
            .collect();
        for _ in 0..150 {
            let mut damaged = json.as_bytes().to_vec();
            damaged[marks[random.random_range(0..marks.len())]] =
                b"0123456789-e\",{]"[random.random_range(0..16)];
            if let Ok(design) = Design::from_json(&damaged) {
                assert_eq!(design.code().fingerprint(), fingerprint);
            }
        }
    }
}
