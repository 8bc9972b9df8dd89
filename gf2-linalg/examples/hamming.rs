//! Derives the generator of the (15, 11) Hamming code, then finds an error in each of its rows.

use gf2_linalg::{BitMatrix, Projection};

fn main() {
    let checks = BitMatrix::from_fn(4, 15, |bit, position| (position + 1) >> bit & 1 == 1);
    let generator = checks.null_space();
    println!("generator:\n{generator}");

    let mut received = generator.clone();
    for word in 0..received.rows() {
        received.flip(word, 7 * word % 15);
    }

    let mut syndromes = vec![0; received.rows()];
    Projection::new(&checks.transpose()).add_rows(&received, &mut syndromes);
    for (word, syndrome) in syndromes.into_iter().enumerate() {
        let position = syndrome as usize - 1;
        println!("word {word}: error at {position}");
        received.flip(word, position);
    }
    assert_eq!(received, generator);
}
