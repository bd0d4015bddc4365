//! Random runs of a program, and estimates from them.
//!
//! A `run` draws times and steps. A `question` gives each run a value, `estimate` collects the
//! values of many, and `confidence` puts an interval around their mean.

mod confidence;
mod estimate;
mod question;
mod run;

pub use estimate::{Estimate, Plan, estimate};
pub use question::Question;
pub use run::{Event, Run};
