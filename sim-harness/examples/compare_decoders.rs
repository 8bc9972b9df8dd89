//! Finds where each decoder reaches a bit error rate of 1e-4.

use std::ops::ControlFlow;

use sim_harness::simulation::{Limits, Simulation};
use sim_harness::staircase_core::{Algorithm, DecoderOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let code = std::env::args()
        .nth(1)
        .as_deref()
        .unwrap_or("pff-3/4")
        .parse()?;
    for algorithm in [Algorithm::Ibdd, Algorithm::Anchor, Algorithm::Genie] {
        let simulation = Simulation::new(&code, DecoderOptions::new().with_algorithm(algorithm))?;
        if let Some(crossing) = simulation.crossing(1e-4, Limits::bits(2_000_000_000), |_| {
            ControlFlow::Continue(())
        })? {
            println!("{code} {algorithm:6} p = {:.4}", crossing.p);
        }
    }
    Ok(())
}
