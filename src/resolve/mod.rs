//! Imports, names, types and guarded recursion: from syntax trees to a checked program.

mod behaviour;
mod expr;
mod program;
pub mod query;
mod value;

pub use behaviour::*;
pub use expr::{Domain, Expr, Parameter};
pub use program::{Files, Imported, Program, SignalKind, SignalSlot};
pub use value::{Dist, Value};
