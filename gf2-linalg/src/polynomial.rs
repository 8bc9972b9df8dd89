//! The little of GF(2)[x] that inverting a circulant needs. Bit `e` is the coefficient of `x^e`.

use crate::bits::add_bits;

/// The inverse modulo `x^size − 1`, if there is one.
pub(crate) fn inverse(polynomial: &[u64], size: usize) -> Option<Vec<u64>> {
    let [(gcd, factor), _] = euclid(polynomial, size);
    (degree(&gcd) == Some(0)).then(|| fold(&factor, size + 1, size))
}

/// The least polynomial whose product with this one is zero modulo `x^size − 1`, itself reduced.
pub(crate) fn annihilator(polynomial: &[u64], size: usize) -> Vec<u64> {
    let [_, (_, factor)] = euclid(polynomial, size);
    fold(&factor, size + 1, size)
}

/// The last two remainders of Euclid's algorithm on `x^size − 1` and a polynomial of lower degree:
/// their gcd, then zero. Each comes with the factor that turns the polynomial into it.
fn euclid(polynomial: &[u64], size: usize) -> [(Vec<u64>, Vec<u64>); 2] {
    let zero = vec![0; size / 64 + 1];
    let mut large = (zero.clone(), zero.clone());
    let mut small = (zero.clone(), zero);
    large.0[0] = 1;
    large.0[size / 64] ^= 1 << (size % 64);
    add_bits(&mut small.0, 0, polynomial, 0, size);
    small.1[0] = 1;
    while let Some(divisor) = degree(&small.0) {
        let factor_len = degree(&small.1).map_or(0, |degree| degree + 1);
        while let Some(shift) = degree(&large.0).and_then(|degree| degree.checked_sub(divisor)) {
            add_bits(&mut large.0, shift, &small.0, 0, divisor + 1);
            add_bits(&mut large.1, shift, &small.1, 0, factor_len);
        }
        std::mem::swap(&mut large, &mut small);
    }
    [large, small]
}

/// Reduces a polynomial of `len` coefficients modulo `x^size − 1`.
pub(crate) fn fold(polynomial: &[u64], len: usize, size: usize) -> Vec<u64> {
    let mut out = vec![0; size.div_ceil(64)];
    for start in (0..len).step_by(size) {
        add_bits(&mut out, 0, polynomial, start, size.min(len - start));
    }
    out
}

fn degree(polynomial: &[u64]) -> Option<usize> {
    let top = polynomial.iter().rposition(|&word| word != 0)?;
    Some(64 * top + polynomial[top].ilog2() as usize)
}
