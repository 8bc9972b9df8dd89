//! The text form of a code.

use proptest::prelude::*;
use sim_harness::CodeSpec;

use crate::command::Scratch;
use crate::samples::seeded;

#[test]
fn spellings_of_one_code_print_alike() {
    for (typed, printed) in [
        ("pff-5/6:span=3", "pff-5/6:span=3"),
        (
            " PFF : size=162, t=3, m=9, poly=0x211, span=1, extended=false",
            "pff-5/6",
        ),
        ("sc:extended,size=128,t=2", "sc:t=2,size=128,extended"),
        ("sc-3/4:m=9", "sc-3/4:m=9"),
        ("sc-3/4:poly=529", "sc-3/4:m=9"),
        ("sc-3/4:m=8,poly=0x12b", "sc-3/4:poly=0x12b"),
        ("ff-3/4:size=73", "ff:t=3,size=73"),
        ("SC:T=2,SIZE=0X80,EXTENDED=TRUE", "sc:t=2,size=128,extended"),
        ("g709:", "g709"),
    ] {
        assert_eq!(typed.parse::<CodeSpec>().unwrap().to_string(), printed);
    }
}

#[test]
fn refusals_name_the_cause() {
    for (typed, cause) in [
        ("", "the presets are sc-3/4"),
        ("sc", "needs both t and size"),
        ("sc:t=3,size=96,t=2", "t is given twice"),
        (
            "sc:t=3,M=96",
            "write size= for the rows M, or m= for the field degree",
        ),
        ("pff-3/4:L=2", "write span="),
        ("pff-3/4:l=2", "write span="),
        ("ff:t=3,size=50,extended", "only sc can be extended"),
        ("sc-3/4:width=3", "unknown key \"width\""),
        ("sc-3/4:t=-1", "write it as in t=3"),
        ("sc-3/4:span=2", "sc has no span"),
        ("g709:t=4", "g709 has no t"),
        ("sc-3/4:m=7", "raise m or lower the size"),
        ("sc-3/4:m=4000000000", "from 3 to 16"),
        ("sc-3/4:poly=0x11b", "primitive"),
        ("sc-3/4:poly=0x211,m=8", "degree"),
        ("pff:t=3,size=30", "at least 49"),
        ("sc:t=3,size=4097", "from 1 to 4096"),
        ("pff-3/4:span=0", "from 1 to 64"),
        ("ff-3/4:extended", "no invertible design"),
        ("pff-3/4:extended", "no invertible design"),
    ] {
        let message = typed
            .parse::<CodeSpec>()
            .and_then(|spec| spec.build())
            .unwrap_err()
            .to_string();
        assert!(message.contains(cause), "{typed}: {message}");
    }
}

#[test]
fn every_preset_has_the_rate_in_its_name() {
    for spec in CodeSpec::presets() {
        let name = spec.to_string();
        let (numerator, denominator) = name
            .split('-')
            .nth(1)
            .unwrap_or("239/255")
            .split_once('/')
            .unwrap();
        let rate = numerator.parse::<f64>().unwrap() / denominator.parse::<f64>().unwrap();
        assert_eq!(
            (spec.rate(), spec.build().unwrap().rate()),
            (rate, rate),
            "{name}"
        );
    }
}

#[test]
fn a_preset_that_changes_take_off_its_rate_gets_a_note() {
    let scratch = Scratch::new();
    let (_, messages) = scratch.exits(0, "info pff-5/6:size=120");
    assert!(
        messages.contains("has the rate 0.775, not 5/6"),
        "{messages}"
    );
    assert!(messages.contains("info --rate 5/6 --t 3"), "{messages}");
    for code in [
        "pff-5/6",
        "pff-5/6:span=3",
        "pff-5/6:t=4,size=216",
        "pff:t=3,size=120",
        "g709:",
    ] {
        assert_eq!(scratch.exits(0, &format!("info {code}")).1, "", "{code}");
    }
    // The wrong flag ends each call before its work begins.
    for call in [
        "simulate --code",
        "floor --code",
        "encode --code",
        "channel --code",
        "decode --code",
        "info --code",
        "design",
        "design --code",
        "reproduce --code",
    ] {
        let (_, messages) = scratch.exits(2, &format!("{call} pff-4/5-t4:t=3 --isa mmx"));
        assert!(
            messages.contains("rate 0.85, not 4/5"),
            "{call}: {messages}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, ..seeded() })]

    #[test]
    fn a_name_is_refused_or_survives_printing(
        text in "(sc|ff|pff|pff-3/4|sc-5/6|g709|.{0,3})(:((t|m|span)=[0-9]{1,2},|t=[1-4],|size=[0-9]{1,3},|poly=0x[0-9a-f]{1,3},|extended,|.{0,2}){0,4})?"
    ) {
        if let Ok(spec) = text.parse::<CodeSpec>() {
            prop_assert_eq!(spec.to_string().parse(), Ok(spec));
        }
    }
}
