use gf2_linalg::{BitMatrix, BlockCirculant, CirculantProduct, Error};
use proptest::prelude::*;
use rand::{Rng as _, SeedableRng};

use crate::support::*;

fn circulant(order: usize, size: usize, random: &mut Random) -> BlockCirculant {
    let mut blocks = BlockCirculant::zeros(order, size);
    for index in (0..order * order * size).filter(|_| random.random()) {
        blocks.flip(index / size / order, index / size % order, index % size);
    }
    blocks
}

fn as_column(vector: &BitMatrix) -> BitMatrix {
    let size = vector.columns();
    BitMatrix::from_fn(vector.rows() * size, 1, |index, _| {
        vector.get(index / size, index % size)
    })
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn dense_form(order in 0..10_usize, size in 0..70_usize, mut random in random()) {
        let blocks = circulant(order, size, &mut random);
        let entry = |row: usize, column: usize| blocks.get(row / size, column / size, (row + size - column % size) % size);
        assert!(blocks.to_matrix() == BitMatrix::from_fn(order * size, order * size, entry));
    }

    #[test]
    fn product(order in 0..12_usize, size in side(), mut random in random()) {
        let (blocks, vector) = (circulant(order, size, &mut random), matrix(order, size, &mut random));
        let column = plain_product(&blocks.to_matrix(), &as_column(&vector));
        let expected = BitMatrix::from_fn(order, size, |row, exponent| column.get(row * size + exponent, 0));
        on_every_set(|set| {
            let mut out = matrix(order, size, &mut random);
            let mut product = CirculantProduct::new(&blocks);
            product.multiply_into(&expected, &mut out);
            product.multiply_into(&vector, &mut out);
            assert_eq!(out, expected, "{set}");
        });
    }
}

/// The sizes give moduli with repeated factors, with many small ones, and on a word's edge.
#[test]
fn inverse_exists_exactly_when_the_dense_one_does() {
    let mut random = Random::seed_from_u64(1);
    for size in [1, 2, 3, 6, 7, 15, 21, 63, 64, 65, 72, 128, 135] {
        let mut verdicts = [0; 2];
        while verdicts.iter().any(|&count| count < 6) {
            let order = random.random_range(1..11);
            let blocks = circulant(order, size, &mut random);
            let dense = blocks.to_matrix().inverse();
            assert!(matches!(dense, Ok(_) | Err(Error::Singular { .. })));
            verdicts[usize::from(dense.is_ok())] += 1;
            on_every_set(|set| {
                assert!(
                    blocks.inverse().map(|inverse| inverse.to_matrix()) == dense,
                    "{set} {order} {size}"
                );
            });
        }
    }
}

#[test]
fn invertible_although_no_entry_is() {
    // Modulo x³ − 1 = (x + 1)(x² + x + 1), every entry is one of the two factors.
    let mut blocks = BlockCirculant::zeros(2, 3);
    for (row, column, terms) in [(0, 0, 2), (0, 1, 3), (1, 0, 3), (1, 1, 2)] {
        (0..terms).for_each(|exponent| blocks.flip(row, column, exponent));
    }
    let inverse = blocks.inverse().unwrap().to_matrix();
    assert_eq!(
        plain_product(&inverse, &blocks.to_matrix()),
        BitMatrix::identity(6)
    );
}
