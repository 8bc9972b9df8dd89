use std::panic::catch_unwind;

use bitvec::prelude::*;
use gf2_linalg::{BitMatrix, BlockCirculant, Error, InstructionSet, Permutation, Projection};
use ndarray::array;

use crate::support::on_every_set;

#[test]
fn wrong_shapes_are_errors() {
    let (wide, other) = (BitMatrix::zeros(2, 3), BitMatrix::zeros(4, 5));
    for (refused, shapes) in [
        (wide.add(&other), ((2, 3), (4, 5))),
        (wide.multiply(&other), ((3, 5), (4, 5))),
        (wide.solve(&other), ((2, 5), (4, 5))),
        (wide.hstack(&other), ((2, 5), (4, 5))),
        (wide.vstack(&other), ((4, 3), (4, 5))),
        (wide.inverse(), ((2, 2), (2, 3))),
    ] {
        let Err(Error::WrongShape {
            expected, actual, ..
        }) = refused
        else {
            panic!("{refused:?}");
        };
        assert_eq!((expected, actual), shapes);
    }
}

#[test]
fn wrong_contents_are_errors() {
    assert!(matches!(
        BitMatrix::from_bits(2, 3, bits![0; 5]),
        Err(Error::WrongLength {
            expected: 6,
            actual: 5,
            ..
        })
    ));
    assert!(matches!(
        BitMatrix::from_array(&array![[0, 2]]),
        Err(Error::NotBinary {
            row: 0,
            column: 1,
            ..
        })
    ));
    for last in [1, 3] {
        assert!(matches!(
            Permutation::new(vec![1, 0, last]),
            Err(Error::NotAPermutation { index: 2, image, len: 3, .. }) if image == last
        ));
    }
}

#[test]
fn hot_methods_panic_on_wrong_shapes() {
    fn square() -> BitMatrix {
        BitMatrix::identity(9)
    }
    let calls: [fn(); 13] = [
        || square().flip(0, 9),
        || square().transpose_into(&mut BitMatrix::zeros(9, 8)),
        || square().read_stream(0..9, &[0; 10], 0),
        || square().write_stream(0..9, &mut [0; 11], 8),
        || square().write_stream(0..10, &mut [0; 99], 0),
        || square().append_stream(0..9, &mut vec![0], 9),
        || square().set_columns(0..9, &[0; 8]),
        || square().add_rotated_row(0, &[], 1),
        || square().add_vector_product(&[0], &mut []),
        || Projection::new(&square()).add_rows(&square(), &mut [0; 8]),
        || Projection::new(&square()).add_columns(&BitMatrix::zeros(8, 9), &mut [0; 9]),
        || Projection::new(&square()).add_byte_rows(&[0; 3], 2, &mut [0; 9]),
        || {
            gf2_linalg::CirculantProduct::new(&BlockCirculant::zeros(9, 8))
                .multiply_into(&square(), &mut square())
        },
    ];
    for (index, call) in calls.into_iter().enumerate() {
        assert!(catch_unwind(call).is_err(), "call {index}");
    }
}

#[test]
fn instruction_sets_are_named_and_forced() {
    on_every_set(|set| {
        assert_eq!(InstructionSet::active(), set);
        assert_eq!(set.to_string().parse(), Ok(set));
    });
    assert!(matches!(
        "neon".parse::<InstructionSet>(),
        Err(Error::UnknownInstructionSet { name, .. }) if name == "neon"
    ));
}
