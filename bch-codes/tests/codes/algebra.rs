//! Fields and polynomials.

use bch_codes::{Element, Field, Polynomial};
use num_traits::{One, Zero};
use proptest::prelude::*;

fn polynomials() -> impl Strategy<Value = Polynomial> {
    prop::collection::vec(0..200usize, 0..40).prop_map(Polynomial::from_exponents)
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn elements_obey_the_field_laws(degree in Field::DEGREES, logs: [u16; 3]) {
        let field = Field::new(degree).unwrap();
        let logs = logs.map(usize::from);
        let [a, b, c] = logs.map(|log| field.alpha_power(log));
        prop_assert_eq!(a * b, field.alpha_power(logs[0] + logs[1]));
        prop_assert_eq!(a * (b + c), a * b + a * c);
        prop_assert_eq!(a / b * b, a);
        prop_assert_eq!(a / a, Element::one());
        prop_assert_eq!(a - a, Element::zero());
        prop_assert_eq!(a * Element::one() + Element::zero(), a);
        prop_assert_eq!(field.log(a), Some(logs[0] % ((1 << degree) - 1)));
        prop_assert_eq!(field.element(a.value()), Some(a));

        let minimal = field.minimal_polynomial(logs[0]);
        let value = minimal.exponents().fold(Element::zero(), |sum, e| sum + a.pow(e));
        prop_assert!(value.is_zero());
        prop_assert_eq!(degree as usize % minimal.degree().unwrap(), 0);
    }

    #[test]
    fn division_undoes_multiplication(dividend in polynomials(), divisor in polynomials()) {
        let Some((quotient, remainder)) = dividend.div_rem(&divisor) else {
            prop_assert!(divisor.is_zero());
            return Ok(());
        };
        prop_assert!(remainder.degree() < divisor.degree());
        prop_assert_eq!(quotient * divisor + remainder, dividend);
    }

    #[test]
    fn reciprocals_multiply(a in polynomials(), b in polynomials()) {
        prop_assert_eq!((&a * &b).reciprocal(), a.reciprocal() * b.reciprocal());
    }
}

#[test]
fn polynomials_print_as_sums_and_in_hexadecimal() {
    let wide = Polynomial::from_exponents([0, 1, 68]);
    assert_eq!(wide.to_string(), "x^68 + x + 1");
    assert_eq!(format!("{wide:#x}"), "0x100000000000000003");
    assert_eq!(
        format!("{0} {0:x} {1}", Polynomial::zero(), Polynomial::one()),
        "0 0 1"
    );
}

#[test]
fn what_lies_outside_a_field_has_no_value_or_logarithm() {
    let field = Field::new(4).unwrap();
    assert_eq!(field.element(16), None);
    assert_eq!(field.log(Element::zero()), None);
    assert_eq!(field.log(Field::new(8).unwrap().alpha_power(7)), None);
    assert_eq!(Element::zero().inverse(), None);
}

#[test]
#[should_panic(expected = "different fields")]
fn fields_do_not_mix() {
    let [a, b] = [4, 5].map(|degree| Field::new(degree).unwrap().alpha_power(1));
    let _ = a * b;
}
