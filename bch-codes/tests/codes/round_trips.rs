//! Encoding, noise and decoding, on bits and on bytes.

use bch_codes::bitvec::prelude::*;
use bch_codes::gf2_linalg::BitMatrix;
use bch_codes::{BchCode, CyclicCode, Error};
use proptest::prelude::*;
use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn codes() -> impl Strategy<Value = BchCode> {
    (3..=10u32, 1..=9usize, any::<[bool; 2]>(), any::<u16>()).prop_map(
        |(degree, radius, [extended, reciprocal], shortening)| {
            let builder = BchCode::builder(degree, radius.min((1 << (degree - 1)) - 1))
                .extended(extended)
                .reciprocal(reciprocal);
            let full = builder.clone().build().unwrap();
            let length = full.length() - usize::from(shortening) % full.dimension();
            builder.length(length).build().unwrap()
        },
    )
}

fn random_codeword(code: &BchCode, rng: &mut impl Rng) -> BitVec {
    let message: BitVec = (0..code.dimension())
        .map(|_| rng.random::<bool>())
        .collect();
    let word = code.encode(&message).unwrap();
    assert!(word.starts_with(&message));
    word
}

fn with_errors(word: &BitSlice, positions: impl IntoIterator<Item = usize>) -> BitVec {
    let mut noisy = word.to_bitvec();
    for position in positions {
        noisy.set(position, !word[position]);
    }
    noisy
}

/// Up to t errors are corrected. More give a failure, or a codeword within t bits.
fn check_bounded_distance(code: &BchCode, weights: impl IntoIterator<Item = usize>, seed: u64) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let radius = code.radius();
    for weight in weights {
        let sent = random_codeword(code, &mut rng);
        let received = with_errors(&sent, sample(&mut rng, code.length(), weight));
        let mut decoded = received.clone();
        match code.decode(&mut decoded) {
            Ok(flips) if weight <= radius => assert!(flips == weight && decoded == sent),
            Ok(flips) => {
                assert!(flips <= radius && !(code.is_extended() && weight == radius + 1));
                assert_eq!(code.encode(&decoded[..code.dimension()]).unwrap(), decoded);
                assert_eq!((decoded ^ received).count_ones(), flips);
            }
            Err(error) => {
                assert!(matches!(error, Error::Uncorrectable { radius: t, .. } if t == radius));
                assert!(weight > radius && decoded == received, "{code:?}");
            }
        }
    }
}

/// Packs words into messages and parities, with the spare bits of each set to `spare`.
fn pack(code: &BchCode, words: &[BitVec], spare: bool) -> [Vec<u8>; 2] {
    [0..code.dimension(), code.dimension()..code.length()].map(|part| {
        let mut bits = BitVec::<u8, Msb0>::new();
        for word in words {
            bits.extend_from_bitslice(&word[part.clone()]);
            bits.resize(bits.len().next_multiple_of(8), spare);
        }
        bits.into_vec()
    })
}

/// The batch calls do to each word what the calls on bit slices do.
fn check_batch(code: &BchCode, count: usize, seed: u64) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let sent: Vec<_> = (0..count)
        .map(|_| random_codeword(code, &mut rng))
        .collect();
    let noisy = |(index, word): (usize, &BitVec)| {
        with_errors(
            word,
            sample(&mut rng, code.length(), index % (code.radius() + 3)),
        )
    };
    let received: Vec<_> = sent.iter().enumerate().map(noisy).collect();
    let mut decoded = received.clone();
    let outcomes: Vec<_> = decoded.iter_mut().map(|word| code.decode(word)).collect();
    let failed: Vec<_> = (0..count)
        .filter(|&index| outcomes[index].is_err())
        .collect();

    crate::on_every_instruction_set(|| {
        let [messages, mut parities] = pack(code, &sent, true);
        parities.fill(0x5a);
        code.encode_batch(&messages, &mut parities).unwrap();
        assert_eq!(parities, pack(code, &sent, false)[1]);

        let [mut messages, mut parities] = pack(code, &received, true);
        let report = code.decode_batch(&mut messages, &mut parities).unwrap();
        assert_eq!([messages, parities], pack(code, &decoded, true));
        assert_eq!(report.failed(), failed);
        assert_eq!(report.corrected_bits(), outcomes.iter().flatten().sum());
    });
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn decoding_is_bounded_distance(code in codes(), seed: u64) {
        check_bounded_distance(&code, (0..code.radius() + 4).cycle().take(40), seed);
    }

    #[test]
    fn batches_equal_single_words(code in codes(), count in 0..40usize, seed: u64) {
        check_batch(&code, count, seed);
    }

    #[test]
    fn matrices_and_long_division_agree_with_the_encoder(code in codes(), seed: u64) {
        let word = random_codeword(&code, &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let row = |length| BitMatrix::from_fn(1, length, |_, column| word[column]);
        let (message, codeword) = (row(code.dimension()), row(code.length()));
        prop_assert_eq!(&message.multiply(&code.generator_matrix()).unwrap(), &codeword);
        for check in [code.parity_check_matrix().transpose(), code.position_syndromes()] {
            prop_assert_eq!(check.rank(), code.redundancy());
            prop_assert!(codeword.multiply(&check).unwrap().is_zero());
        }

        let inner = &word[..code.length() - usize::from(code.is_extended())];
        let cyclic = CyclicCode::new(code.generator().clone(), inner.len() + code.shortening());
        prop_assert!(cyclic.unwrap().shortened(inner.len()).unwrap().is_codeword(inner));
        prop_assert!(!code.is_extended() || word.count_ones() % 2 == 0);
    }
}

#[test]
fn bch_127_64_corrects_ten_errors() {
    let code = BchCode::builder(7, 10).build().unwrap();
    check_bounded_distance(&code, (0..14).cycle().take(1400), 1);
}

#[test]
fn shortened_250_202_corrects_six_errors_in_bits_and_bytes() {
    let code = BchCode::builder(8, 6).length(250).build().unwrap();
    assert_eq!(
        (code.dimension(), code.message_bytes(), code.parity_bytes()),
        (202, 26, 6)
    );
    check_bounded_distance(&code, (0..10).cycle().take(1000), 2);
    check_batch(&code, 600, 2);
}

#[test]
fn bch_31_16_corrects_every_pattern_in_its_parity() {
    let code = BchCode::builder(5, 3).build().unwrap();
    let mut sent = [0; 2];
    code.encode_bytes(b"ok", &mut sent).unwrap();
    for pattern in (0..1u16 << 15).filter(|pattern| pattern.count_ones() <= 3) {
        let mut message = *b"ok";
        let mut parity = (u16::from_be_bytes(sent) ^ pattern << 1).to_be_bytes();
        let flips = code.decode_bytes(&mut message, &mut parity);
        assert_eq!(
            (flips, &message, parity),
            (Ok(pattern.count_ones() as usize), b"ok", sent)
        );
    }
}

#[test]
fn large_fields_and_radii_round_trip() {
    // The last two are too large for byte tables and for all of the Chien search's.
    for (degree, radius, length) in [
        (14, 4, 3000),
        (16, 3, 5000),
        (6, 31, 64),
        (10, 511, 1024),
        (11, 600, 2048),
        (16, 40, 14000),
    ] {
        let builder = BchCode::builder(degree, radius).extended(true);
        let code = builder.length(length).build().unwrap();
        check_bounded_distance(&code, [0, 1, radius - 1, radius, radius + 1], 3);
    }
    let without_tables = BchCode::builder(16, 40).length(14003).build().unwrap();
    check_batch(&without_tables, 3, 4);
}

#[test]
fn reciprocal_words_are_mirror_images() {
    let builder = BchCode::builder(8, 3).length(192);
    let mirrored = builder.clone().reciprocal(true).build().unwrap();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(5);
    let mut word = random_codeword(&builder.build().unwrap(), &mut rng);
    word.reverse();
    assert_eq!(mirrored.decode(&mut word), Ok(0));
}
