//! A new family, defined outside the crate: a staircase whose parity is not encoded again.
//!
//! It needs no self-protection and terminates at once, but each parity bit lies in a single word.
//! Two crossing words whose parity has t errors each cannot mend the bit that they share, so the
//! error rate falls only as p^(2t + 1): the floor that Zhang and Schmalen set out to remove.

use std::ops::ControlFlow;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use staircase_core::bch_codes::BchCode;
use staircase_core::family::{BlockShape, Layout, Segment, Stage, SystematicEncoder};
use staircase_core::{Code, DecoderOptions, Error, Parameters, SentBlock, Simulator, conventional};

const BLOCKS: u64 = 40_000;

struct ParityNotReencoded {
    size: usize,
    component: Arc<BchCode>,
}

impl Layout for ParityNotReencoded {
    fn period(&self) -> usize {
        1
    }

    fn shape(&self, _phase: usize) -> BlockShape {
        BlockShape::new(self.size, self.size, self.component.redundancy())
    }

    fn stage(&self, _phase: usize) -> Stage {
        // Only `size` words read the previous block, so its parity columns are left out.
        let column_of_previous = Segment::column(1, 0..self.size);
        let own_row = Segment::row(0, 0..self.size + self.component.redundancy());
        Stage::new(
            self.component.clone(),
            self.size,
            [column_of_previous, own_row],
        )
    }

    fn tail_blocks(&self, _last_phase: usize) -> usize {
        1
    }
}

fn bit_error_rate(code: &Code, p: f64) -> Result<f64, Error> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut gap = || ((-random.random::<f64>()).ln_1p() / (-p).ln_1p()) as u32;
    let channel = |block: &SentBlock, errors: &mut Vec<u32>| {
        let positions = std::iter::successors(Some(gap()), |last| Some(last + 1 + gap()));
        errors.extend(positions.take_while(|&position| position < block.bits()));
    };
    let mut wrong_bits = 0;
    Simulator::new(code, DecoderOptions::new())?.run(BLOCKS, channel, |residual| {
        wrong_bits += residual.bit_errors();
        ControlFlow::Continue(())
    })?;
    Ok(wrong_bits as f64 / code.information_bits(BLOCKS) as f64)
}

fn main() -> Result<(), Error> {
    let (size, redundancy) = (72, 24);
    let component = Arc::new(
        BchCode::builder(8, 3)
            .length(2 * size + redundancy)
            .build()?,
    );
    let layout = ParityNotReencoded { size, component };
    let straw_man = Code::new(&layout, SystematicEncoder::new(&layout)?)?;
    let staircase = conventional::code(Parameters::new(size + redundancy, 3))?;

    // The layout alone makes it a working code.
    let mut stream = straw_man.encode(b"no decoding code was written for this family");
    stream[3] ^= 0b0110;
    assert!(straw_man.decode(&stream)?.starts_with(b"no decoding"));

    println!(
        "Bit error rates at rate {}, over {BLOCKS} blocks (0: no error seen)",
        straw_man.rate()
    );
    println!("{:>6} {:>10} {:>10}", "p", "straw man", "staircase");
    for p in [0.024, 0.022, 0.020, 0.018, 0.016, 0.014] {
        println!(
            "{p:>6.3} {:>10.1e} {:>10.1e}",
            bit_error_rate(&straw_man, p)?,
            bit_error_rate(&staircase, p)?
        );
    }
    Ok(())
}
