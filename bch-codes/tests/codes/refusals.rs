//! Bad parameters and wrong sizes.

use bch_codes::bitvec::prelude::*;
use bch_codes::{BchCode, Error, Field};

#[test]
fn parameters_of_no_code_are_refused() {
    for given in [0, 2, 17, 32, u32::MAX] {
        assert!(matches!(
            BchCode::builder(given, 1).build(),
            Err(Error::FieldDegree { field_degree, .. }) if field_degree == given
        ));
    }
    for radius in [0, 16, usize::MAX] {
        let refused = BchCode::builder(5, radius).build();
        assert!(matches!(refused, Err(Error::Radius { max: 15, .. })));
    }
    for given in [0, 16, 33, usize::MAX] {
        assert!(matches!(
            BchCode::builder(5, 3).extended(true).length(given).build(),
            Err(Error::Length { length, min: 17, max: 32, .. }) if length == given
        ));
    }
}

#[test]
fn polynomials_of_the_wrong_degree_are_refused() {
    for polynomial in [0, 0x1d, 0x211, u32::MAX] {
        let refused = BchCode::builder(8, 2)
            .primitive_polynomial(polynomial)
            .build();
        assert!(matches!(refused, Err(Error::PolynomialDegree { .. })));
    }
}

#[test]
fn exactly_the_primitive_polynomials_are_accepted() {
    // There are φ(2^m − 1) / m of them.
    for (degree, count) in [(3, 2), (4, 2), (6, 6), (8, 16)] {
        let accepted = |&polynomial: &u32| Field::with_polynomial(degree, polynomial).is_ok();
        assert_eq!((1 << degree..2 << degree).filter(accepted).count(), count);
    }
    // Irreducible, but x has order 51.
    let refused = BchCode::builder(8, 2).primitive_polynomial(0x11b).build();
    assert_eq!(
        refused.unwrap_err().to_string(),
        "the polynomial 0x11b is not primitive; use one that is, such as 0x11d"
    );
}

#[test]
fn buffers_of_the_wrong_size_are_refused() {
    let code = BchCode::builder(5, 3).build().unwrap();
    for (refused, sizes) in [
        (code.encode(bits![0; 15]).err(), ("bits", 16, 15)),
        (code.decode(bits![mut 0; 32]).err(), ("bits", 31, 32)),
        (
            code.encode_bytes(&[0; 4], &mut [0; 4]).err(),
            ("message", 2, 4),
        ),
        (code.decode_bytes(&mut [], &mut []).err(), ("message", 2, 0)),
        (
            code.encode_batch(&[0; 5], &mut [0; 4]).err(),
            ("message", 6, 5),
        ),
        (
            code.decode_batch(&mut [0; 4], &mut [0; 2]).err(),
            ("parity", 4, 2),
        ),
    ] {
        let reported = match refused {
            Some(Error::BitCount {
                expected, actual, ..
            }) => ("bits", expected, actual),
            Some(Error::MessageBytes {
                expected, actual, ..
            }) => ("message", expected, actual),
            Some(Error::ParityBytes {
                expected, actual, ..
            }) => ("parity", expected, actual),
            _ => panic!("{refused:?}"),
        };
        assert_eq!(reported, sizes);
    }
    assert_eq!(code.decode_batch(&mut [], &mut []), Ok(Default::default()));
}

#[test]
#[should_panic(expected = "fewer syndromes than labels")]
fn each_label_needs_a_syndrome() {
    let code = BchCode::builder(9, 4).build().unwrap();
    code.locate_batch(&[0, 1], &[0; 3], &mut Vec::new());
}
