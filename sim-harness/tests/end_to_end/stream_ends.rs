//! No part of a stream is weaker than its middle: not the ends, nor the place where two decoders meet.

use std::ops::ControlFlow;

use sim_harness::CodeSpec;
use sim_harness::channel::{Channel, Probability};
use staircase_core::{Code, DecoderOptions, Simulator};

/// How often each block of a stream is wrong.
fn block_error_rates(code: &Code, p: f64, blocks: u64, streams: u64) -> Vec<f64> {
    let mut simulator = Simulator::new(code, DecoderOptions::new()).unwrap();
    let mut channel = Channel::new(Probability::new(p).unwrap(), blocks);
    let mut rates = vec![0.0; blocks as usize];
    for stream in 0..streams {
        channel.start_stream(stream);
        let run = simulator.run(
            blocks,
            |block, errors| channel.add_errors(block, errors),
            |residual| {
                rates[residual.number() as usize] +=
                    f64::from(residual.bit_errors() > 0) / streams as f64;
                ControlFlow::Continue(())
            },
        );
        run.unwrap();
    }
    rates
}

fn mean(rates: &[f64]) -> f64 {
    rates.iter().sum::<f64>() / rates.len() as f64
}

/// The most that a rate measured in this many trials can exceed `expected` by chance.
fn ceiling(expected: f64, trials: u64) -> f64 {
    expected + 4.0 * (expected / trials as f64).sqrt()
}

#[test]
fn no_block_of_a_short_stream_is_worse_than_the_middle_of_a_long_one() {
    const STREAMS: u64 = 300;
    // In the waterfall, and for the last code in its floor.
    for (name, p) in [
        ("sc-3/4", 0.0245),
        ("ff-3/4", 0.024),
        ("pff-3/4", 0.023),
        ("pff-3/4:span=3", 0.0235),
        ("ff:t=2,size=40", 0.021),
    ] {
        let code = name.parse::<CodeSpec>().unwrap().build().unwrap();
        let long = block_error_rates(&code, p, 200, 200);
        let middle_of_phase = |block: usize| {
            mean(
                &long[48 + block % code.period()..152]
                    .iter()
                    .copied()
                    .step_by(code.period())
                    .collect::<Vec<_>>(),
            )
        };
        let worst_phase = (0..code.period()).map(middle_of_phase).fold(0.0, f64::max);
        assert!(
            (0.005..0.3).contains(&worst_phase),
            "{name}: {worst_phase} tells nothing"
        );
        for blocks in 1..=12 {
            for (block, rate) in block_error_rates(&code, p, blocks, STREAMS)
                .into_iter()
                .enumerate()
            {
                assert!(
                    rate <= ceiling(worst_phase, STREAMS),
                    "{name}: block {block} of {blocks} has {rate}, the middle {worst_phase}"
                );
            }
        }
    }
}

#[test]
fn decoding_from_both_ends_has_the_same_error_rate_also_where_they_meet() {
    const STREAMS: u64 = 250;
    const BLOCKS: u64 = 160;
    for (name, p) in [("sc-3/4", 0.0245), ("ff-3/4", 0.024), ("pff-3/4", 0.023)] {
        let code = name.parse::<CodeSpec>().unwrap().build().unwrap();
        let mut channel = Channel::new(Probability::new(p).unwrap(), 1);
        let (mut rates, mut decoded) = (vec![0.0; BLOCKS as usize], Vec::new());
        for _ in 0..STREAMS {
            let mut stream = vec![0; code.stream_bits(BLOCKS) as usize / 8];
            channel.corrupt(&mut stream);
            code.decode_from_both_ends(&stream, DecoderOptions::new(), &mut decoded)
                .unwrap();
            for (rate, block) in rates.iter_mut().zip(0..) {
                let bytes = code.information_bits(block) as usize / 8
                    ..code.information_bits(block + 1) as usize / 8;
                *rate += f64::from(decoded[bytes].iter().any(|&byte| byte != 0)) / STREAMS as f64;
            }
        }
        let one_ended = mean(&block_error_rates(&code, p, BLOCKS, STREAMS)[20..140]);
        let (front, meeting, back) = (
            mean(&rates[20..80]),
            mean(&rates[76..100]),
            mean(&rates[80..140]),
        );
        println!(
            "{name}: one-ended {one_ended:.4}; front {front:.4}, meeting {meeting:.4}, back {back:.4}"
        );
        assert!(one_ended > 0.01, "{name}: {one_ended} tells nothing");
        // Errors come in bursts, so a stream is one trial at the meeting place and a few in a half.
        assert!(
            meeting <= ceiling(one_ended, STREAMS)
                && front.max(back) <= ceiling(one_ended, 4 * STREAMS),
            "{name}"
        );
    }
}
