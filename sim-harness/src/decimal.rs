//! Numbers that go through decimal text, and so are the very ones that a user would type.

/// The number nearest to `digits` · 10^`exponent`, which prints as short as it was meant.
pub(crate) fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// `value` rounded to this many significant digits, at least one.
pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    let places = digits - 1;
    format!("{value:.places$e}").parse().unwrap_or(value)
}
