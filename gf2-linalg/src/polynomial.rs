//! The little of GF(2)[x] that inverting a circulant needs. Bit `e` is the coefficient of `x^e`.

use crate::bits::add_bits;

/// What Euclid's algorithm tells about a polynomial `a` and the modulus `m = x^size − 1`.
pub(crate) enum Residue {
    /// `a` has this inverse.
    Unit(Vec<u64>),
    /// `a` is a zero divisor, and this is `m / gcd(a, m)`, reduced modulo `m`.
    Annihilated(Vec<u64>),
}

/// Classifies a polynomial of degree below `size`. The result has `size.div_ceil(64)` words.
pub(crate) fn classify(polynomial: &[u64], size: usize) -> Residue {
    // Each pair is a remainder and the multiple of `a` that equals it modulo `m`.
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
    if degree(&large.0) == Some(0) {
        Residue::Unit(fold(&large.1, size + 1, size))
    } else {
        Residue::Annihilated(fold(&small.1, size + 1, size))
    }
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
