//! Imports, names, types and guarded recursion: from syntax trees to a checked program.

pub mod query;
