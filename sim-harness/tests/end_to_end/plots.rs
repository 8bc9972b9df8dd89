//! `--plot` and `staircase plot`.

use sim_harness::plot::{Curve, Figure, Panel, Style};

use crate::command::Scratch;
use crate::results_files::FIXTURE;
use crate::simulate::SMALL;

/// The texts of a figure, which must be well-formed XML with only finite coordinates.
fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let mut values = document
        .descendants()
        .flat_map(|node| node.attributes())
        .map(|attribute| attribute.value());
    assert!(!values.any(|value| value.contains("NaN") || value.contains("inf")));
    let texts = document
        .descendants()
        .filter(|node| node.has_tag_name("text"));
    texts
        .map(|node| node.text().unwrap_or_default().trim().to_owned())
        .collect()
}

#[test]
fn a_run_draws_its_curve_bounds_floor_and_limit() {
    let scratch = Scratch::new();
    scratch.exits(
        0,
        &format!("{SMALL} --p 0,0.02,0.025,0.026 --max-bits 5e6 --plot curve.svg"),
    );
    let texts = texts(&scratch.read("curve.svg"));
    for wanted in [
        "sc-3/4",
        "BER",
        "BKER",
        "upper bound (no errors)",
        "floor (formula)",
        "capacity limit",
        "0.0417",
    ] {
        assert!(
            texts.iter().any(|text| text == wanted),
            "{wanted} is not among {texts:?}"
        );
    }
}

#[test]
fn a_lone_curve_names_what_is_not_the_default() {
    let scratch = Scratch::new();
    let flags = "--p 0.03 --max-bits 1 --decoder anchor --window 6 --plot curve.svg";
    scratch.exits(0, &format!("{SMALL} {flags}"));
    let texts = texts(&scratch.read("curve.svg"));
    assert!(
        texts.iter().any(|text| text == "sc-3/4, anchor, window 6"),
        "{texts:?}"
    );
}

#[test]
fn files_become_curves_and_names_stay_text() {
    let scratch = Scratch::new();
    scratch.write("results.csv", FIXTURE);
    scratch.write("R&D.txt", "0.024 1e-4\n0.025 1e-2\n");
    let texts = texts(
        &scratch
            .exits(0, "plot results.csv R&D.txt --title </text><script>\u{1}")
            .0,
    );
    for wanted in ["sc-3/4, ibdd", "sc-3/4, genie", "R&D", "</text><script>"] {
        assert!(
            texts.iter().any(|text| text == wanted),
            "{wanted} is not among {texts:?}"
        );
    }
    scratch.exits(2, "plot results.csv -o ./results.csv");
    assert_eq!(scratch.read("results.csv"), FIXTURE);
}

#[test]
fn odd_points_still_give_a_figure() {
    let (tiny, style) = (f64::MIN_POSITIVE, Style::nth(0));
    for points in [
        vec![],
        vec![(0.01, 1e-5)],
        vec![(tiny, tiny), (0.5, 1.0)],
        vec![(f64::NAN, 0.1), (0.1, -1.0)],
    ] {
        let panel = Panel::new()
            .with_curve(Curve::reference(points, style))
            .with_capacity_limit(0.0, None);
        let figure = Figure::new().with_panel(panel.clone()).with_panel(panel);
        assert!(texts(&figure.to_svg()).len() > 8);
    }
}
