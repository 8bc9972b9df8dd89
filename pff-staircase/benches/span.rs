//! What self-protection costs the encoder as the span grows, beside the conventional code.

use criterion::{Criterion, Throughput};
use pff_staircase::staircase_core::conventional;
use pff_staircase::{Design, Parameters};
use rand::{Rng, SeedableRng};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let payload: Vec<u8> = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1)
        .random_iter()
        .take(1 << 18)
        .collect();
    for parameters in [96, 420].map(|size| Parameters::new(size, 3)) {
        let mut group = criterion.benchmark_group(format!("size {}", parameters.size()));
        group.bench_function("design", |bencher| bencher.iter(|| Design::new(parameters)));
        group.throughput(Throughput::Bits(8 * payload.len() as u64));
        let spans = [1, 3, 7, 15].map(|span| {
            (
                format!("span {span}"),
                Design::builder(parameters)
                    .span(span)
                    .build()
                    .unwrap()
                    .code(),
            )
        });
        for (name, code) in spans.into_iter().chain([(
            "conventional".into(),
            conventional::code(parameters).unwrap(),
        )]) {
            let (mut encoder, mut stream) = (code.encoder(), Vec::new());
            group.bench_function(name, |bencher| {
                bencher.iter(|| {
                    stream.clear();
                    encoder.push(&payload, &mut stream);
                });
            });
        }
    }
    criterion.final_summary();
}
