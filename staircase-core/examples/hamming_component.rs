//! A component code defined outside the crate: an extended Hamming code, in a conventional staircase.

use staircase_core::family::ComponentCode;
use staircase_core::gf2_linalg::BitMatrix;
use staircase_core::{Error, conventional};

/// Every parity-check column has odd weight, so two errors never look like one.
#[derive(Debug)]
struct ExtendedHamming {
    checks: usize,
    columns: Vec<u32>,
}

impl ExtendedHamming {
    fn new(checks: usize) -> Self {
        let mut columns: Vec<u32> = (0..1 << checks)
            .filter(|column: &u32| column.count_ones() % 2 == 1)
            .collect();
        // The parity comes last in a word, so the unit columns must.
        columns.sort_by_key(|column| column.is_power_of_two());
        Self { checks, columns }
    }
}

impl ComponentCode for ExtendedHamming {
    fn position_syndromes(&self) -> BitMatrix {
        BitMatrix::from_fn(self.columns.len(), self.checks, |position, check| {
            self.columns[position] >> check & 1 == 1
        })
    }

    fn radius(&self) -> usize {
        1
    }

    fn locate(&self, syndrome: &[u32], positions: &mut Vec<usize>) -> bool {
        positions.clear();
        positions.extend(
            self.columns
                .iter()
                .position(|&column| column == syndrome[0]),
        );
        syndrome[0] == 0 || !positions.is_empty()
    }
}

fn main() -> Result<(), Error> {
    let code = conventional::with_component(ExtendedHamming::new(9))?;
    let payload: Vec<u8> = (0..=255).cycle().take(100_000).collect();
    let mut stream = code.encode(&payload);
    let flipped = stream
        .iter_mut()
        .step_by(97)
        .map(|byte| *byte ^= 0x20)
        .count();
    assert!(code.decode(&stream)?.starts_with(&payload));
    println!("rate {:.3}: {flipped} errors corrected", code.rate());
    Ok(())
}
