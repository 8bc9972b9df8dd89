use bitvec::prelude::*;
use gf2_linalg::{BitMatrix, Gf2};
use ndarray::array;
use rand::SeedableRng;

use crate::support::*;

#[test]
fn bits_arrays_and_text_go_row_by_row() {
    let bits = bits![u8, Msb0; 1, 1, 0, 0, 0, 1];
    let packed = BitMatrix::from_bits(2, 3, bits).unwrap();
    assert_eq!(packed.words(), [0b011, 0b100]);
    assert_eq!(packed.to_bits::<u8, Msb0>(), bits);
    assert_eq!(
        packed.to_array::<f64>(),
        array![[1.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    );
    assert_eq!(
        BitMatrix::from_array(&array![[1, 0], [1, 0], [0, 1]].t()),
        Ok(packed.clone())
    );
    assert_eq!(packed.to_string(), "110\n001");
}

#[test]
fn ndarray_computes_over_gf2() {
    let mut random = Random::seed_from_u64(1);
    let (left, right) = (matrix(5, 70, &mut random), matrix(70, 9, &mut random));
    let array = left.to_array::<Gf2>();
    assert_eq!(
        BitMatrix::from_array(&array.dot(&right.to_array())),
        left.multiply(&right)
    );
    assert_eq!(
        BitMatrix::from_array(&(&array - &array)),
        Ok(BitMatrix::zeros(5, 70))
    );
    assert_eq!(
        bool::from(array.iter().copied().sum::<Gf2>()),
        left.count_ones() % 2 == 1
    );
}

#[test]
fn ones_are_counted() {
    let source = matrix(37, 150, &mut Random::seed_from_u64(1));
    on_every_set(|set| {
        assert_eq!(
            source.count_ones(),
            source.to_array::<usize>().sum(),
            "{set}"
        )
    });
}

#[test]
fn clone_from_keeps_its_allocation() {
    let mut target = BitMatrix::zeros(100, 100);
    let address = target.words().as_ptr();
    target.clone_from(&BitMatrix::identity(70));
    assert_eq!(
        (target.words().as_ptr(), &target),
        (address, &BitMatrix::identity(70))
    );
}
