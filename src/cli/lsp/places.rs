//! The protocol's names for places: lines with UTF-16 columns, and URIs.

use std::path::{MAIN_SEPARATOR, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use crate::diagnostic::{Sources, Span};

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Position {
    line: usize,
    character: usize,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

/// A line ends in `\n`, `\r\n` or `\r`.
fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes());
    let ends = ends.filter(|&end| !text[end..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|end| end + 1))
}

impl Position {
    fn of(text: &str, byte: u32) -> Self {
        let byte = text.floor_char_boundary(byte as usize);
        let starts = line_starts(text).take_while(|&start| start <= byte);
        let (line, start) = starts.enumerate().last().unwrap_or_default();
        Self { line, character: text[start..byte].encode_utf16().count() }
    }

    /// A position beyond a line or the text means its end.
    pub fn byte_in(self, text: &str) -> usize {
        let Some(start) = line_starts(text).nth(self.line) else { return text.len() };
        let mut column = 0;
        let beyond = text[start..].find(|character: char| {
            column += character.len_utf16();
            column > self.character || matches!(character, '\n' | '\r')
        });
        beyond.map_or(text.len(), |bytes| start + bytes)
    }
}

impl Range {
    pub fn of(sources: &Sources, span: Span) -> Self {
        let text = sources.text(span.file);
        Self { start: Position::of(text, span.start), end: Position::of(text, span.end) }
    }
}

/// Nothing for a buffer that is no file.
pub fn path_of(uri: &str) -> Option<String> {
    let path = percent_decode_str(uri.strip_prefix("file:")?).decode_utf8().ok()?;
    let path = path.strip_prefix("//").filter(|rest| rest.starts_with('/')).unwrap_or(&path);
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    Some(path[usize::from(has_drive)..].to_owned())
}

pub fn uri_of(path: &Path) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b':');
    let path = path.to_string_lossy().trim_start_matches(r"\\?\").replace(MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
}
