//! Opens the files that a command reads, and replaces those that it writes.

pub mod decode;
mod draft;
pub mod explicit;
pub mod export;
pub mod input;
pub mod output;
mod prism;
pub mod signals;
pub mod source;
