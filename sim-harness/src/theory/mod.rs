//! What can be said of a code without simulating it.

/// The p at which the capacity of the binary symmetric channel equals `rate`.
pub fn capacity_limit(rate: f64) -> f64 {
    let entropy = |p: f64| -p * p.log2() - (1.0 - p) * (1.0 - p).log2();
    let (mut low, mut high) = (0.0, 0.5);
    for _ in 0..64 {
        let middle = (low + high) / 2.0;
        if entropy(middle) < 1.0 - rate {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
