//! Explicit models as text, one file for each format. The caller opens and decodes the files.

pub mod dot;
