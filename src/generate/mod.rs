//! From a checked program to an explicit model: operational rules, products and their order.

mod options;

pub use options::{Options, Strategy};

use crate::diagnostic::Diagnostic;
use crate::model::Model;
use crate::resolve::Program;

pub struct Generated {
    /// Not minimised, though its parts may have been.
    pub model: Model,
    /// The most states that one graph had.
    pub peak_states: usize,
}

pub fn generate(_program: &Program, _options: &Options) -> Result<Generated, Diagnostic> {
    unimplemented!()
}
