//! The paper's estimate of the error floor.

use staircase_core::{FloorEstimate, Parameters, conventional};

use crate::{Error, component};

/// The floor that the smallest stall patterns cause on a channel with error probability `p`. The
/// paper takes it to be that of the conventional code, for any span.
///
/// # Errors
///
/// If the parameters make no code.
pub fn floor_estimate(parameters: Parameters, p: f64) -> Result<FloorEstimate, Error> {
    Ok(conventional::floor_estimate(
        parameters.resolved_by(&component(parameters)?),
        p,
    )?)
}
