//! `staircase info`

use std::io::{self, Write};
use std::path::PathBuf;

use sim_harness::export::Design;
use sim_harness::results::Cell;
use sim_harness::theory::{self, RateError};
use sim_harness::{CodeSpec, Family};
use staircase_core::{Code, DecoderOptions, Parameters};

use crate::failure::{Failure, note};
use crate::printer::{Format, Printer, Row, rounded, significant};
use crate::{design, values};

/// Describe a code, list the presets, or find the codes that reach a rate
#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("subject").args(["code", "code_flag", "from", "rate", "overhead"]))]
#[command(group = clap::ArgGroup::new("one").args(["code", "code_flag", "from"]))]
#[command(group = clap::ArgGroup::new("target").args(["rate", "overhead"]))]
#[command(after_help = "Examples:
  staircase info
  staircase info pff-5/6 --p15 0.013 --blocks 10
  staircase info --overhead 20 --t 4")]
pub(crate) struct Args {
    /// A preset (pff-5/6), a preset with changes (pff-5/6:span=3) or a family with parameters
    /// (sc:t=2,size=128,extended) [default: list the presets]
    code: Option<CodeSpec>,

    /// The same as CODE
    #[arg(long = "code", value_name = "CODE")]
    code_flag: Option<CodeSpec>,

    /// Load, verify and describe a saved design in place of CODE
    #[arg(long, value_name = "design.json")]
    from: Option<PathBuf>,

    /// The p at which the BER is 1e-15; adds the net coding gain and the gap to capacity
    #[arg(long, value_name = "P", value_parser = p15, allow_hyphen_values = true)]
    p15: Option<f64>,

    /// Information blocks of the stream whose rate is given [default: 100]
    #[arg(long, value_name = "N", value_parser = blocks, requires = "one", conflicts_with = "target")]
    blocks: Option<u64>,

    /// Blocks in the window whose latency is given [default: 8]
    #[arg(long, value_name = "W", requires = "one", conflicts_with = "target")]
    window: Option<usize>,

    /// Find each family's smallest code of at least this rate, such as 5/6 or 0.9
    #[arg(long, value_name = "R", value_parser = fraction, help_heading = "Search")]
    rate: Option<f64>,

    /// The same for an overhead of at most this many per cent
    #[arg(long, value_name = "PERCENT", value_parser = percent, help_heading = "Search")]
    overhead: Option<f64>,

    /// The errors that a word of those codes corrects [default: 3]
    #[arg(
        long,
        short,
        value_name = "T",
        requires = "target",
        conflicts_with = "one",
        help_heading = "Search"
    )]
    t: Option<usize>,

    /// How to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

const DEFAULT_BLOCKS: u64 = 100;
const DEFAULT_RADIUS: usize = 3;

/// A column's name, its label for people, and its value.
type Fact = (&'static str, &'static str, Cell);

pub(crate) fn run(args: Args) -> Result<(), Failure> {
    let options =
        (args.window.into_iter()).fold(DecoderOptions::new(), DecoderOptions::with_window);
    options.validate().map_err(Failure::usage)?;
    let named = args.code.or(args.code_flag);
    if let Some(design) = design::chosen(named.as_ref(), args.from.as_deref())? {
        let mut facts = summary(design.spec(), &design.code());
        facts.extend(structure(&design));
        facts.extend(stream(
            &design,
            args.blocks.unwrap_or(DEFAULT_BLOCKS),
            options.window(),
        ));
        facts.extend(limits(&design.code()));
        facts.extend(gains(design.spec(), args.p15));
        return Ok(match args.format {
            Format::Table => print_labelled(&facts),
            format => Printer::new(format).print(&[row(facts)]),
        }?);
    }
    let target = args
        .rate
        .or(args.overhead.map(|percent| 100.0 / (100.0 + percent)));
    let codes = match target {
        Some(rate) => search(rate, args.overhead, args.t.unwrap_or(DEFAULT_RADIUS))?,
        None => presets()?,
    };
    let rows = codes
        .iter()
        .map(|(spec, code)| row(summary(spec, code).into_iter().chain(gains(spec, args.p15))));
    Ok(Printer::new(args.format).print(&rows.collect::<Vec<_>>())?)
}

fn presets() -> Result<Vec<(CodeSpec, Code)>, Failure> {
    let built = CodeSpec::presets().map(|spec| spec.build().map(|code| (spec, code)));
    built.collect::<Result<_, _>>().map_err(Failure::work)
}

/// Each family's code for the rate; a family that has none gets a note, which speaks of the
/// overhead if the rate was given as one.
fn search(
    rate: f64,
    overhead: Option<f64>,
    radius: usize,
) -> Result<Vec<(CodeSpec, Code)>, Failure> {
    let mut codes = Vec::new();
    for family in [
        Family::Conventional,
        Family::FeedForward,
        Family::PartialFeedForward,
    ] {
        match (theory::code_for_rate(family, rate, radius), overhead) {
            (Ok(spec), _) => match spec.build() {
                Ok(code) => codes.push((spec, code)),
                Err(error) => note(format_args!("{spec} has that rate but no design: {error}")),
            },
            (Err(RateError::OutOfReach { .. } | RateError::NotARate { .. }), Some(percent)) => {
                note(format_args!(
                    "no {family} code with t = {radius} and up to {} rows has an overhead as low as \
                     {percent}%; raise the overhead or lower t",
                    Parameters::MAX_SIZE
                ));
            }
            (Err(error @ RateError::OutOfReach { .. }), None) => note(error),
            (Err(error), _) => return Err(Failure::usage(error)),
        }
    }
    if codes.is_empty() {
        return Err(Failure::usage("no family has such a code"));
    }
    Ok(codes)
}

fn summary(spec: &CodeSpec, code: &Code) -> Vec<Fact> {
    let component = spec.component();
    // The plain stage, the last of a PFF period, has the longest words.
    let stage = code.stage(code.period() as u64 - 1);
    let redundancy = stage.component().position_syndromes().rank();
    let field_degree = component
        .as_ref()
        .map(|bch| u64::from(bch.field_degree()).into());
    let shortening = component.map(|bch| bch.shortening().into());
    vec![
        ("code", "code", Cell::text(spec)),
        ("rate", "rate R", Cell::Number(spec.rate())),
        (
            "overhead_percent",
            "overhead (%)",
            Cell::Number(100.0 * theory::overhead(spec.rate())),
        ),
        ("size", "rows of a block M", spec.parameters().size().into()),
        (
            "t",
            "errors corrected in a word t",
            spec.parameters().radius().into(),
        ),
        ("m", "field degree m", field_degree.unwrap_or(Cell::Empty)),
        ("n", "length of the longest words n", stage.length().into()),
        (
            "k",
            "their dimension k",
            (stage.length() - redundancy).into(),
        ),
        ("s", "their shortening s", shortening.unwrap_or(Cell::Empty)),
    ]
}

fn structure(design: &Design) -> Vec<Fact> {
    let (spec, code) = (design.spec(), design.code());
    let component = spec.component();
    let text = |text: Option<String>| text.map_or(Cell::Empty, Cell::Text);
    let primitive = component
        .as_ref()
        .map(|bch| format!("{:#x}", bch.primitive_polynomial()));
    let generator = component.as_ref().map(|bch| bch.generator());
    let has_column_code = matches!(
        spec.family(),
        Family::FeedForward | Family::PartialFeedForward
    );
    let reciprocal = generator
        .filter(|_| has_column_code)
        .map(|generator| generator.reciprocal());
    let shapes = per_block(&code, |block| {
        let shape = code.shape(block);
        format!(
            "{} x ({} + {})",
            shape.rows(),
            shape.information_columns(),
            shape.redundancy_columns()
        )
    });
    let components = per_block(&code, |block| {
        let (length, syndromes) = (
            code.stage(block).length(),
            code.stage(block).component().position_syndromes(),
        );
        format!("({length}, {})", length - syndromes.rank())
    });
    let sigma = design.sigma().map(|sigma| describe_order(sigma.images()));
    vec![
        (
            "primitive_polynomial",
            "primitive polynomial",
            text(primitive),
        ),
        (
            "g",
            "generator g(x)",
            text(generator.map(|generator| format!("{generator:#x}"))),
        ),
        (
            "f",
            "its reciprocal f(x)",
            text(reciprocal.map(|reciprocal| format!("{reciprocal:#x}"))),
        ),
        ("period", "blocks in a period", code.period().into()),
        (
            "block_shapes",
            "their rows x (information + redundancy)",
            shapes,
        ),
        ("component_codes", "the (n, k) of their words", components),
        ("sigma", "permutation σ", text(sigma)),
        (
            "fingerprint",
            "fingerprint",
            Cell::Text(format!("{:016x}", code.fingerprint())),
        ),
    ]
}

fn stream(design: &Design, blocks: u64, window: usize) -> Vec<Fact> {
    let code = design.code();
    let paper_rate = theory::paper_stream_rate(design.spec(), blocks);
    let block_bits = |block| (code.shape(block).rows() * code.shape(block).columns()) as u64;
    let window_bits = |first| (first..first + window as u64).map(block_bits).sum::<u64>();
    let latency = (0..code.period() as u64).map(window_bits).fold(0, u64::max);
    vec![
        ("blocks", "information blocks in a stream Λ", blocks.into()),
        (
            "tail_blocks",
            "blocks in its tail",
            code.tail_blocks(blocks).into(),
        ),
        (
            "stream_rate",
            "its true rate, with the tail",
            Cell::Number(theory::stream_rate(&code, blocks)),
        ),
        (
            "paper_stream_rate",
            "the paper's R′, without one",
            paper_rate.map_or(Cell::Empty, Cell::Number),
        ),
        ("window", "blocks in the window W", window.into()),
        ("latency_bits", "its latency (channel bits)", latency.into()),
    ]
}

fn limits(code: &Code) -> Vec<Fact> {
    // The threshold is found to about four digits.
    let rough = |value: f64| significant(value, 4);
    let errors = theory::threshold_errors(code.stage(0).component().radius());
    vec![
        (
            "capacity_limit",
            "p at the capacity limit",
            Cell::Number(theory::capacity_limit(code.rate())),
        ),
        (
            "threshold_errors",
            "density-evolution threshold (errors a word)",
            rough(errors),
        ),
        (
            "threshold_p",
            "the same as p, at the mean word length",
            rough(theory::threshold_p(code)),
        ),
    ]
}

fn gains(spec: &CodeSpec, p15: Option<f64>) -> Vec<Fact> {
    let Some(p15) = p15 else {
        return Vec::new();
    };
    let gap = theory::gap_to_capacity(spec.rate(), p15);
    if gap < 0.0 {
        note(format_args!(
            "warning: p15 = {p15} lies past the capacity limit of {spec}"
        ));
    }
    vec![
        ("p15", "p15, as given", Cell::Number(p15)),
        (
            "net_coding_gain_db",
            "net coding gain (dB)",
            Cell::Number(theory::net_coding_gain(spec.rate(), p15)),
        ),
        ("gap_db", "gap to capacity Δ (dB)", Cell::Number(gap)),
    ]
}

/// What `describe` says of each block of a period, with repeats counted.
fn per_block(code: &Code, describe: impl Fn(u64) -> String) -> Cell {
    let texts: Vec<String> = (0..code.period() as u64).map(describe).collect();
    let runs = texts
        .chunk_by(|left, right| left == right)
        .map(|run| match run.len() {
            1 => run[0].clone(),
            count => format!("{count} of {}", run[0]),
        });
    Cell::Text(runs.collect::<Vec<_>>().join(", "))
}

fn describe_order(images: &[usize]) -> String {
    let reversed = images.first().map_or(0, |first| first + 1);
    let expected = (0..reversed).rev().chain(reversed..images.len());
    match (expected.eq(images.iter().copied()), reversed) {
        (true, ..=1) => "the identity".to_owned(),
        (true, _) => format!("the first {reversed} of {} reversed", images.len()),
        (false, _) => format!("{images:?}"),
    }
}

fn row(facts: impl IntoIterator<Item = Fact>) -> Row {
    facts
        .into_iter()
        .map(|(name, _, cell)| (name, cell))
        .collect()
}

fn print_labelled(facts: &[Fact]) -> io::Result<()> {
    let width = facts
        .iter()
        .map(|(_, label, _)| label.chars().count())
        .fold(0, usize::max);
    let known = facts.iter().filter(|(.., cell)| *cell != Cell::Empty);
    let lines = known.map(|(_, label, cell)| format!("{label:width$}  {}\n", rounded(cell)));
    // In one write, so that a reader such as `head` cannot leave between two lines.
    io::stdout().write_all(lines.collect::<String>().as_bytes())
}

fn p15(text: &str) -> Result<f64, &'static str> {
    (text.parse().ok().filter(|&p| p > 0.0 && p < 0.5))
        .ok_or("expected a probability above 0 and below 0.5")
}

/// Any longer, and the bits of the largest blocks could not be counted.
fn blocks(text: &str) -> Result<u64, String> {
    match values::positive_count(text)? {
        blocks @ ..=100_000_000_000 => Ok(blocks),
        _ => Err("expected at most 1e11".to_owned()),
    }
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let parts = numerator
        .parse::<f64>()
        .ok()
        .zip(denominator.parse::<f64>().ok());
    parts
        .map(|(numerator, denominator)| numerator / denominator)
        .ok_or("expected a rate such as 5/6 or 0.9")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).parse::<f64>().ok();
    (number.filter(|number| number.is_finite() && *number > 0.0))
        .ok_or("expected a percentage above 0, such as 20 or 6.69")
}
