//! The window decoder alone, per channel error, on noise drawn in advance.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use rand::{Rng, SeedableRng};
use staircase_core::{Algorithm, DecoderOptions, Parameters, SentBlock, Simulator, conventional};

const BLOCKS: usize = 200;

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .sample_size(10)
        .configure_from_args();
    let mut group = criterion.benchmark_group("window");
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for (size, p) in [(96u32, 0.02), (420, 0.0048)] {
        let code = conventional::code(Parameters::new(size as usize, 3)).unwrap();
        let mut draw_block = |_| {
            (0..size * size)
                .filter(|_| random.random_bool(p))
                .collect::<Vec<_>>()
        };
        let noise: Vec<_> = (0..BLOCKS).map(&mut draw_block).collect();
        let channel = |block: &SentBlock, errors: &mut Vec<u32>| {
            errors.extend(
                noise
                    .get(block.number() as usize)
                    .map_or(&[][..], Vec::as_slice),
            );
        };
        group.throughput(Throughput::Elements(
            noise.iter().map(|errors| errors.len() as u64).sum(),
        ));
        for algorithm in [Algorithm::Ibdd, Algorithm::Genie, Algorithm::Anchor] {
            let mut simulator =
                Simulator::new(&code, DecoderOptions::new().with_algorithm(algorithm)).unwrap();
            group.bench_function(format!("{algorithm}/{size}"), |bencher| {
                bencher.iter(|| {
                    simulator.run(BLOCKS as u64, channel, |residual| {
                        black_box(residual.bit_errors());
                        ControlFlow::Continue(())
                    })
                });
            });
        }
    }
    group.finish();
    criterion.final_summary();
}
