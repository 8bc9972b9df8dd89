//! Cyclic codes given by their polynomial.

use bch_codes::bitvec::prelude::*;
use bch_codes::{CyclicCode, Error, Polynomial};

fn golay() -> CyclicCode {
    CyclicCode::new(Polynomial::from(0xc75), 23).unwrap()
}

#[test]
fn the_golay_code_has_its_known_weights() {
    let code = golay();
    let mut counts = [0; 24];
    for message in 0..1u16 << 12 {
        let word = code.encode(&message.view_bits::<Lsb0>()[..12]).unwrap();
        counts[word.count_ones()] += 1;
    }
    let present = [0, 7, 8, 11, 12, 15, 16, 23].map(|weight| counts[weight]);
    assert_eq!(present, [1, 253, 506, 1288, 1288, 506, 253, 1]);
}

#[test]
fn the_matrices_of_a_shortened_code_describe_its_words() {
    let code = golay().shortened(18).unwrap();
    let (generator, check) = (code.generator_matrix(), code.parity_check_matrix());
    assert_eq!((generator.shape(), check.shape()), ((7, 18), (11, 18)));
    assert!(generator.multiply(&check.transpose()).unwrap().is_zero());
    for row in 0..7 {
        let mut word: BitVec = (0..18).map(|column| generator.get(row, column)).collect();
        assert!(code.is_codeword(&word));
        assert!(!code.is_codeword(&word[1..]));
        word.set(row, false);
        assert!(!code.is_codeword(&word));
    }
}

#[test]
fn only_proper_divisors_generate_a_code() {
    for (generator, length) in [
        (0, 7),
        (1, 7),
        (0b1011, 8),
        (0b1011, 0),
        (0x81, 7),
        (0b110, 7),
        (0b10011, usize::MAX - 1),
    ] {
        let refused = CyclicCode::new(Polynomial::from(generator), length);
        assert!(matches!(refused, Err(Error::NotCyclic { length: named, .. }) if named == length));
    }
    for given in [11, 24] {
        assert!(matches!(
            golay().shortened(given),
            Err(Error::Length { length, min: 12, max: 23, .. }) if length == given
        ));
    }
}

#[test]
fn crc_32_is_a_shortened_hamming_code() {
    let hamming = CyclicCode::new(Polynomial::from(0x1_04c1_1db7), u32::MAX as usize).unwrap();
    let word = hamming.shortened(33).unwrap().encode(bits![1]).unwrap();
    assert_eq!(word[1..], 0x04c1_1db7u32.view_bits::<Msb0>());
}
