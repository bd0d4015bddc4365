//! Imports, names, types and guarded recursion: from syntax trees to a checked program.
//!
//! `imports` gathers the modules, and `scope` their names. `order` sorts the declarations so that
//! `check` meets each after those it builds on. `load` drives these, and `evaluate` computes values.

mod ask;
mod behaviour;
mod check;
mod cycles;
mod declare;
mod evaluate;
mod expr;
mod guarded;
mod imports;
mod lint;
mod load;
mod observation;
mod order;
mod program;
pub mod query;
mod rebind;
mod scope;
mod survey;
#[cfg(test)]
mod tests;
mod types;
mod value;

pub use behaviour::*;
pub use expr::{Expr, builtin_names};
pub use imports::{Files, Imported, LIBRARY};
pub use load::Additions;
pub use observation::Observation;
pub use program::{Program, SignalSlot};
pub use survey::Survey;
pub use types::{Domain, Parameter, SignalKind};
pub use value::{Dist, Value};
