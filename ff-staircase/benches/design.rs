//! The time from parameters to an encoder that has produced its first period.

use criterion::Criterion;
use ff_staircase::{Design, Parameters};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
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
    criterion.final_summary();
}
