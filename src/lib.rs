//! A compiler and model checker for interactive Markov chains.
//!
//! Data flows one way. `syntax` turns text into a tree, and `resolve` gives its names and types a
//! meaning. `generate` explores the program into a `model`, which `minimise` shrinks on the way.
//! `analyse` answers queries on the model with the solvers of `numeric`. `formats` reads and writes
//! explicit models, and `cli` does all input and output. Every message is a `diagnostic`.

mod analyse;
mod cli;
mod diagnostic;
mod editor;
mod fit;
mod formats;
mod generate;
mod minimise;
mod model;
mod numeric;
mod resolve;
mod syntax;

pub use cli::run;
