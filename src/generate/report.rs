//! What a generation tells its caller, while it runs and afterwards.

use std::fmt::Debug;
use std::sync::Arc;
use std::time::Duration;

/// Is told every so often how far a generation has come.
pub trait Watcher: Debug + Send + Sync {
    fn report(&self, progress: Progress);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// States of the whole system or of a part: those `found` so far, those among them still
    /// `open`, and the `limit`.
    Exploring {
        is_whole: bool,
        found: usize,
        open: usize,
        limit: usize,
    },
    Minimising {
        states: usize,
    },
}

/// One graph in the tree of composition.
#[derive(Debug)]
pub struct Stage {
    /// The process of a sequential part, or what a product hides.
    pub title: String,
    pub states: usize,
    /// `None` for a sequential part that was explored only within the product above it.
    pub exploring: Option<Duration>,
    /// The states that minimisation left, and the time that it took.
    pub minimised: Option<(usize, Duration)>,
    /// Each with its number of copies. A part that was built once is shared.
    pub operands: Vec<(u32, Arc<Stage>)>,
}
