//! The statistics of the noise.

use sim_harness::channel::{Channel, Probability};

fn noise(p: f64, bytes: usize, piece: usize) -> Vec<u8> {
    let (mut channel, mut noise) = (
        Channel::new(Probability::new(p).unwrap(), 7),
        vec![0; bytes],
    );
    let flipped: u64 = noise
        .chunks_mut(piece)
        .map(|piece| channel.corrupt(piece))
        .sum();
    assert_eq!(
        flipped,
        noise
            .iter()
            .map(|byte| u64::from(byte.count_ones()))
            .sum::<u64>()
    );
    noise
}

#[test]
fn errors_in_a_word_are_binomial_far_into_both_tails() {
    for (p, word_bytes) in [(0.5, 2), (0.02, 24), (0.004, 128), (0.0001, 4096)] {
        let noise = noise(p, 1 << 25, 1 << 20);
        let mut histogram = [0.0; 40];
        noise.chunks_exact(word_bytes).for_each(|word| {
            histogram[word
                .iter()
                .map(|byte| byte.count_ones() as usize)
                .sum::<usize>()] += 1.0
        });
        let bits = 8 * word_bytes;
        let mut expected = (noise.len() / word_bytes) as f64 * (1.0 - p).powi(bits as i32);
        for (errors, seen) in histogram.into_iter().enumerate() {
            assert!(
                (seen - expected).abs() < 4.5 * expected.sqrt() + 1.0,
                "p = {p}: {seen} words with {errors} errors, not {expected}"
            );
            expected *= bits.saturating_sub(errors) as f64 / (errors + 1) as f64 * p / (1.0 - p);
        }
    }
}

#[test]
fn noise_does_not_depend_on_how_the_bytes_are_cut() {
    assert_eq!(noise(0.01, 200_000, 777), noise(0.01, 200_000, 200_000));
}
