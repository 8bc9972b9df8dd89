//! The main operations on each instruction set, at the sizes that staircase codes use.

use std::hint::black_box;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion};
use gf2_linalg::{BitMatrix, BlockCirculant, CirculantProduct, InstructionSet, Projection};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

struct Suite<'a> {
    group: BenchmarkGroup<'a, WallTime>,
    random: Xoshiro256PlusPlus,
}

impl Suite<'_> {
    fn time<T>(
        &mut self,
        name: &str,
        (rows, columns): (usize, usize),
        mut work: impl FnMut() -> T,
    ) {
        self.group
            .bench_function(format!("{name}/{rows}x{columns}"), |bencher| {
                bencher.iter(&mut work)
            });
    }

    fn matrix(&mut self, rows: usize, columns: usize) -> BitMatrix {
        BitMatrix::from_fn(rows, columns, |_, _| self.random.random())
    }

    fn dense(&mut self, order: usize) {
        let square = loop {
            let square = self.matrix(order, order);
            if square.rank() == order {
                break square;
            }
        };
        self.time("product", square.shape(), || square.multiply(&square));
        self.time("inverse", square.shape(), || square.inverse());
        let (vector, mut out) = (self.matrix(1, order), self.matrix(1, order));
        self.time("vector_product", square.shape(), || {
            square.add_vector_product(vector.words(), out.words_mut())
        });
    }

    fn block(&mut self, shape @ (rows, columns): (usize, usize)) {
        let (mut block, mut transposed) = (self.matrix(rows, columns), self.matrix(columns, rows));
        let mut bytes = vec![0; (rows * columns).div_ceil(8)];
        let mut limbs = vec![0; rows.max(columns)];
        let (across, down) = (
            Projection::new(&self.matrix(columns, 30)),
            Projection::new(&self.matrix(rows, 30)),
        );
        self.time("transpose", shape, || {
            block.transpose_into(black_box(&mut transposed))
        });
        self.time("write_stream", shape, || {
            block.write_stream(0..columns, black_box(&mut bytes), 0)
        });
        self.time("read_stream", shape, || {
            block.read_stream(0..columns, black_box(&bytes), 0)
        });
        self.time("add_rows", shape, || {
            across.add_rows(&block, black_box(&mut limbs))
        });
        self.time("add_columns", shape, || {
            down.add_columns(&block, black_box(&mut limbs))
        });
    }

    fn byte_rows(&mut self, rows: usize, row_bytes: usize) {
        let projection = Projection::new(&self.matrix(8 * row_bytes, 30));
        let bytes: Vec<u8> = (0..rows * row_bytes)
            .map(|_| self.random.random())
            .collect();
        let mut limbs = vec![0; rows];
        self.time("add_byte_rows", (rows, 8 * row_bytes), || {
            projection.add_byte_rows(&bytes, row_bytes, black_box(&mut limbs))
        });
    }

    fn circulant(&mut self, shape @ (order, size): (usize, usize)) {
        let mut blocks = BlockCirculant::zeros(order, size);
        while blocks.inverse().is_err() {
            for entry in 0..order * order {
                (0..size)
                    .filter(|_| self.random.random())
                    .for_each(|exponent| blocks.flip(entry / order, entry % order, exponent));
            }
        }
        let (vector, mut out) = (self.matrix(order, size), self.matrix(order, size));
        let mut product = CirculantProduct::new(&blocks);
        self.time("circulant_product", shape, || {
            product.multiply_into(&vector, black_box(&mut out))
        });
        self.time("circulant_inverse", shape, || blocks.inverse());
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(400))
        .configure_from_args();
    for set in InstructionSet::supported() {
        set.force().expect("the set is supported");
        let group = criterion.benchmark_group(set.to_string());
        let mut suite = Suite {
            group,
            random: Xoshiro256PlusPlus::seed_from_u64(1),
        };
        for order in [900, 4096] {
            suite.dense(order);
        }
        for shape in [(72, 72), (390, 60), (420, 420)] {
            suite.block(shape);
        }
        suite.byte_rows(1024, 124);
        for shape in [(24, 72), (30, 390)] {
            suite.circulant(shape);
        }
    }
    criterion.final_summary();
}
