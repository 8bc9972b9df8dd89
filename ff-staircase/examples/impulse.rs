//! Follows a single information bit through an FF stream and through a conventional one with
//! extended BCH words.

use ff_staircase::staircase_core::conventional;
use ff_staircase::{Code, Design, Error, Parameters};

const BLOCKS: u64 = 10;

/// The ones in each block when only the second bit of block 1 is set.
fn impulse_response(code: &Code) -> Vec<u32> {
    let mut payload = vec![0; code.information_bits(BLOCKS) as usize / 8];
    payload[code.information_bits(1) as usize / 8] = 0x40;
    let mut stream = code.encode(&payload).into_iter();
    let bytes = |block| code.shape(block).rows() * code.shape(block).columns() / 8;
    (0..BLOCKS)
        .map(|block| stream.by_ref().take(bytes(block)).map(u8::count_ones).sum())
        .collect()
}

fn main() -> Result<(), Error> {
    println!("Ones in each block:");
    println!(
        "feed-forward {:5?}",
        impulse_response(&Design::new(Parameters::new(72, 3))?.code())
    );
    println!(
        "conventional {:5?}",
        impulse_response(&conventional::code(
            Parameters::new(96, 3).with_extended(true)
        )?)
    );
    Ok(())
}
