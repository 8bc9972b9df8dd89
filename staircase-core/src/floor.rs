//! Closed-form estimates of the error floor.

/// The error rates that the smallest stall patterns cause on their own.
///
/// This is an estimate, not a bound: it leaves out larger patterns and those that a miscorrection
/// completes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FloorEstimate {
    bker: f64,
    ber: f64,
}

impl FloorEstimate {
    /// The floor of `patterns` stall patterns a block, each of `weight` channel errors that leave
    /// the share `wrong_share` of a block's bits wrong, on a channel with error probability `p`.
    #[must_use]
    pub fn from_patterns(patterns: f64, weight: usize, wrong_share: f64, p: f64) -> Self {
        // In logarithms, since p^weight alone can underflow.
        let bker = (patterns.ln() + weight as f64 * p.ln()).exp();
        Self {
            bker,
            ber: bker * wrong_share,
        }
    }

    /// The block error rate.
    pub fn bker(&self) -> f64 {
        self.bker
    }

    /// The bit error rate.
    pub fn ber(&self) -> f64 {
        self.ber
    }
}

/// The number of ways to choose `chosen` things out of `total`.
pub fn binomial(total: usize, chosen: usize) -> f64 {
    (0..chosen)
        .map(|taken| total.saturating_sub(taken) as f64 / (taken + 1) as f64)
        .product()
}
