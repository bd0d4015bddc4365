//! Reads the text of a model or of a file of properties.

use std::io::{self, Read};

use super::decode::Decoded;
use crate::resolve::MAX_TEXT;

/// A file may be endless, so this stops just past the size at which `resolve` refuses it.
pub fn text(file: Decoded<impl Read>) -> io::Result<String> {
    file.start(MAX_TEXT + 1)
}
