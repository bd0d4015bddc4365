//! Explicit models as text, one file or folder for each format. The caller opens and decodes files.
//!
//! Every reader takes its lines and numbers from `scanner`, and hands its steps to `builder`.

pub mod aut;
mod builder;
pub mod dot;
pub mod drn;
pub mod ma;
pub mod measurements;
pub mod plot;
mod rewards;
mod scanner;
mod shown;
#[cfg(test)]
mod tests;
pub mod tra;

pub use rewards::{RewardModel, labels};
pub use scanner::{Fault, Place};

/// The shortest text that reads back as exactly `value`.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e16).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// With at most this many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    exact(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}
