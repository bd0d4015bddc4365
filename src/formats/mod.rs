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
