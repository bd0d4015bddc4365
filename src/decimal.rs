//! Numbers as decimals, for every folder that shows or writes one.

/// The nearest number with at most so many significant `digits`, or `value` if that would overflow.
pub fn rounded(value: f64, digits: usize) -> f64 {
    let nearest = format!("{value:.*e}", digits.saturating_sub(1)).parse().ok();
    nearest.filter(|nearest: &f64| nearest.is_finite()).unwrap_or(value) + 0.0
}

/// The shortest text that reads back as exactly `value`.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e16).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// The shortest text of `value` with at most so many significant `digits`.
pub fn brief(value: f64, digits: usize) -> String {
    exact(rounded(value, digits))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_counts_significant_digits() {
        let texts = [0.1 + 0.2, 1.0 / 3.0, 2e-13, 99_999.99, -1.5e9, -0.0].map(|x| brief(x, 6));
        assert_eq!(texts, ["0.3", "0.333333", "2e-13", "100000", "-1500000000", "0"]);
        assert_eq!([f64::MAX, f64::INFINITY].map(|x| rounded(x, 2)), [f64::MAX, f64::INFINITY]);
    }
}
