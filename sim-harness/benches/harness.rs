//! What this crate adds to the codecs: noise, and the framing of coded files.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use sim_harness::channel::{Channel, Probability};
use sim_harness::{CodeSpec, file};
use staircase_core::DecoderOptions;

const BYTES: usize = 4 << 20;

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .sample_size(10)
        .configure_from_args();
    let mut group = criterion.benchmark_group("harness");
    group.throughput(Throughput::Bytes(BYTES as u64));
    let mut payload = vec![0; BYTES];
    for p in [0.0048, 0.02] {
        let mut channel = Channel::new(Probability::new(p).unwrap(), 1);
        group.bench_function(format!("channel/{p}"), |bencher| {
            bencher.iter(|| channel.corrupt(black_box(&mut payload)));
        });
    }

    let spec: CodeSpec = "pff-5/6".parse().unwrap();
    let encode = |coded: &mut Vec<u8>| {
        coded.clear();
        file::encode(&spec, &payload[..], coded).unwrap();
    };
    let (mut coded, mut output) = (Vec::new(), Vec::new());
    encode(&mut coded);
    group.bench_function("file/encode", |bencher| {
        bencher.iter(|| encode(&mut output))
    });
    Channel::new(Probability::new(0.012).unwrap(), 1).corrupt(&mut coded);
    let mut decoder = file::Decoder::new(DecoderOptions::new());
    group.bench_function("file/decode", |bencher| {
        bencher.iter(|| {
            output.clear();
            decoder.decode(&coded[..], &mut output, |_| {}).unwrap()
        });
    });
    group.finish();
    criterion.final_summary();
}
