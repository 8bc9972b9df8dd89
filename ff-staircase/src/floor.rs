//! The paper's estimate of the error floor.

use staircase_core::family::binomial;
use staircase_core::{FloorEstimate, Parameters};

use crate::{Error, component};

/// The floor that the smallest stall patterns cause under cyclic shifts, on a channel with error
/// probability `p`: the paper's formulas, for odd and even t.
///
/// # Errors
///
/// If the parameters make no code.
pub fn floor_estimate(parameters: Parameters, p: f64) -> Result<FloorEstimate, Error> {
    let (size, redundancy) = (parameters.size(), component(parameters)?.redundancy());
    // Each word of the pattern has t + 1 errors, split between information and redundancy.
    let errors = parameters.radius() + 1;
    let (in_information, in_redundancy) = (errors / 2, errors.div_ceil(2));
    let patterns = binomial(size, in_redundancy) * binomial(2 * redundancy, in_redundancy);
    let wrong_share = (in_information * in_redundancy) as f64 / (size * size) as f64;
    Ok(FloorEstimate::from_patterns(
        patterns,
        in_redundancy * errors,
        wrong_share,
        p,
    ))
}
