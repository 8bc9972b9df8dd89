//! The time from parameters to an encoder that has produced its first period, and its speed after.

use std::time::Duration;

use criterion::{Criterion, Throughput};
use ff_staircase::{Design, Parameters};

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .sample_size(10)
        .configure_from_args();
    for size in [72, 96, 135, 390] {
        criterion.bench_function(&format!("ff design/{size}"), |bencher| {
            bencher.iter(|| {
                Design::new(Parameters::new(size, 3))
                    .unwrap()
                    .code()
                    .encode(&[1])
            });
        });
    }
    let payload: Vec<u8> = (0..1u32 << 19)
        .map(|index| (index.wrapping_mul(0x9e37_79b9) >> 24) as u8)
        .collect();
    let mut group = criterion.benchmark_group("ff encode");
    group.throughput(Throughput::Bytes(payload.len() as u64));
    for size in [72, 390] {
        let (mut encoder, mut stream) = (
            Design::new(Parameters::new(size, 3))
                .unwrap()
                .code()
                .encoder(),
            Vec::new(),
        );
        group.bench_function(size.to_string(), |bencher| {
            bencher.iter(|| {
                stream.clear();
                encoder.push(&payload, &mut stream);
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
