//! Streams the lines of a file, and takes words and numbers from them.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::model::StateId;

const CHUNK: u64 = 1 << 16;

/// Some bytes of one line. Files are too large to keep, so the caller looks the line up again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// From 1.
    pub line: usize,
    pub bytes: Range<usize>,
}

impl Place {
    /// `label` is the few words that stand at the place.
    #[cold]
    pub fn fault(self, diagnostic: Diagnostic, label: impl Into<String>) -> Fault {
        Fault::Text(Box::new((diagnostic, Some((self, label.into())))))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Unreadable(#[from] io::Error),
    /// With its place and the words for it, unless the file as a whole is at fault.
    #[error("{}", .0.0)]
    Text(Box<(Diagnostic, Option<(Place, String)>)>),
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Text(Box::new((diagnostic, None)))
    }
}

/// Reads UTF-8 whose lines end in LF.
pub struct Scanner<R> {
    input: R,
    /// Some whole lines, and where the next one starts.
    chunk: String,
    next: usize,
    lines: usize,
}

impl<R: BufRead> Scanner<R> {
    pub fn new(input: R) -> Self {
        Self { input, chunk: String::new(), next: 0, lines: 0 }
    }

    /// The next line that is not blank.
    #[inline]
    pub fn line(&mut self) -> Result<Option<Line<'_>>, Fault> {
        while let Some(bytes) = self.advance()? {
            let next = after_blanks(&self.chunk[bytes.clone()], 0);
            if next < bytes.len() {
                let (text, number) = (&self.chunk[bytes], self.lines);
                return Ok(Some(Line { text, number, taken: next..next, next }));
            }
        }
        Ok(None)
    }

    /// Where the next line lies in `chunk`.
    #[inline]
    fn advance(&mut self) -> io::Result<Option<Range<usize>>> {
        if self.next >= self.chunk.len() && !self.refill()? {
            return Ok(None);
        }
        let rest = &self.chunk.as_bytes()[self.next..];
        let bytes = self.next..self.next + memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        (self.next, self.lines) = (bytes.end + 1, self.lines + 1);
        Ok(Some(bytes))
    }

    #[cold]
    fn refill(&mut self) -> io::Result<bool> {
        let mut bytes = std::mem::take(&mut self.chunk).into_bytes();
        bytes.clear();
        self.input.by_ref().take(CHUNK).read_to_end(&mut bytes)?;
        self.input.read_until(b'\n', &mut bytes)?;
        self.chunk = String::from_utf8(bytes).map_err(io::Error::other)?;
        self.next = 0;
        Ok(!self.chunk.is_empty())
    }
}

/// Skips the white space at `position`, non-breaking spaces included.
#[inline(always)]
fn after_blanks(text: &str, position: usize) -> usize {
    match text.as_bytes()[position..] {
        [b'!'..=b'~', ..] | [] => position,
        [b' ', b'!'..=b'~', ..] => position + 1,
        _ => text.len() - text[position..].trim_start().len(),
    }
}

/// One line, taken from left to right. White space between things is skipped.
#[derive(Clone)]
pub struct Line<'a> {
    text: &'a str,
    number: usize,
    /// The bytes that were taken last.
    taken: Range<usize>,
    /// Where the rest starts.
    next: usize,
}

impl<'a> Line<'a> {
    /// What is left of the line, without taking it.
    #[inline]
    pub fn rest(&self) -> &'a str {
        &self.text[self.next..]
    }

    /// Takes the first `length` bytes of the rest.
    #[inline]
    pub fn take(&mut self, length: usize) -> &'a str {
        self.pass(length);
        &self.text[self.taken.clone()]
    }

    #[inline(always)]
    fn pass(&mut self, length: usize) {
        self.taken = self.next..self.next + length;
        self.next = after_blanks(self.text, self.taken.end);
    }

    /// Takes `symbol`, if it comes next.
    #[inline(always)]
    pub fn eat(&mut self, symbol: &str) -> bool {
        let is_next = self.text.as_bytes()[self.next..].starts_with(symbol.as_bytes());
        if is_next {
            self.pass(symbol.len());
        }
        is_next
    }

    #[inline(always)]
    pub fn expect(&mut self, symbol: &str) -> Result<(), Fault> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    #[inline]
    pub fn expect_end(&self) -> Result<(), Fault> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// A whole number without a sign. One that is too large to hold comes out as the largest.
    #[inline(always)]
    pub fn count(&mut self, what: &str) -> Result<usize, Fault> {
        let (mut value, mut length) = (0usize, 0);
        for digit in
            self.text.as_bytes()[self.next..].iter().take_while(|byte| byte.is_ascii_digit())
        {
            value = value.wrapping_mul(10).wrapping_add(usize::from(digit - b'0'));
            length += 1;
        }
        if length > usize::MAX.ilog10() as usize {
            value = self.rest()[..length].parse().unwrap_or(usize::MAX);
        }
        if length == 0 {
            return Err(self.expected(what));
        }
        self.pass(length);
        Ok(value)
    }

    /// The number of one of so many `states`.
    #[inline]
    pub fn state(&mut self, states: usize) -> Result<StateId, Fault> {
        match self.count("the number of a state")? {
            state if state < states => Ok(StateId::new(state)),
            _ => Err(no_such_state(self.place(), states)),
        }
    }

    /// Takes all up to white space or one of the ASCII `stops`, which may be nothing.
    #[inline(always)]
    fn until(&mut self, stops: &str) -> &'a str {
        let rest = self.rest();
        let plain = rest
            .bytes()
            .position(|byte| !byte.is_ascii_graphic() || stops.bytes().any(|stop| stop == byte))
            .unwrap_or(rest.len());
        if matches!(rest.as_bytes().get(plain), None | Some(b' ')) {
            return self.take(plain);
        }
        let other =
            rest[plain..].find(|letter: char| letter.is_whitespace() || stops.contains(letter));
        self.take(other.map_or(rest.len(), |other| plain + other))
    }

    /// Empty at the end of the line.
    #[inline]
    pub fn word(&mut self) -> &'a str {
        self.until("")
    }

    /// A word, or any text in quotes.
    pub fn name(&mut self) -> Result<&'a str, Fault> {
        let rest = self.rest();
        match rest.strip_prefix(['"', '“']).map(|quoted| quoted.split_once(['"', '”'])) {
            Some(Some((name, after))) => {
                self.take(rest.len() - after.len());
                Ok(name)
            }
            None if !rest.is_empty() => Ok(self.word()),
            _ => Err(self.expected("a name, with both of its quotes or none")),
        }
    }

    /// A [`real`] that ends before white space or one of the ASCII `stops`.
    #[inline]
    pub fn number_before(&mut self, stops: &str, what: &str) -> Result<f64, Fault> {
        match self.until(stops) {
            "" => Err(self.expected(what)),
            text => real(text)
                .map_err(|error| self.place().fault(error, format!("this should be {what}"))),
        }
    }

    /// A rate or a probability.
    #[inline]
    pub fn weight(&mut self, what: &str) -> Result<f64, Fault> {
        match self.number_before("", what)? {
            weight if weight >= 0.0 => Ok(weight),
            weight => Err(self.place().fault(
                Diagnostic::error(format!("{what} is negative")),
                format!("it is {weight}"),
            )),
        }
    }

    /// Where the last thing taken stands.
    pub fn place(&self) -> Place {
        Place { line: self.number, bytes: self.taken.clone() }
    }

    /// Says that the next word is not `what`.
    #[cold]
    pub fn expected(&self, what: &str) -> Fault {
        let mut line = self.clone();
        let word = self.rest().split(char::is_whitespace).next().unwrap_or_default();
        let found = match line.take(word.floor_char_boundary(40)) {
            "" => "the end of the line".to_owned(),
            word => format!("`{word}`"),
        };
        let error = Diagnostic::error(format!("expected {what}, found {found}"));
        line.place().fault(error, "this does not fit here")
    }
}

pub fn no_such_state(place: Place, states: usize) -> Fault {
    let error = Diagnostic::error(format!("the header announces only {states} states"));
    place.fault(error.help("States are numbered from 0."), "there is no such state")
}

/// A finite decimal number, or a fraction of two such as `1/3`.
#[inline]
pub fn real(text: &str) -> Result<f64, Diagnostic> {
    match text.parse::<f64>() {
        Ok(value) if value.is_normal() || text == "0" => Ok(value),
        _ => unusual_real(text),
    }
}

fn unusual_real(text: &str) -> Result<f64, Diagnostic> {
    let decimal = |text: &str| text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    let value = decimal(text).or_else(|| {
        let (above, below) = text.split_once('/')?;
        Some(decimal(above)? / decimal(below)?)
    });
    let is_zero = || {
        !text
            .split(['e', 'E', '/'])
            .take(1)
            .any(|digits| digits.contains(|c| matches!(c, '1'..='9')))
    };
    match value {
        Some(0.0) if !is_zero() => {
            Err(Diagnostic::error(format!("`{text}` is too small for a double")))
        }
        Some(value) if value.is_finite() => Ok(value),
        _ => {
            let error = Diagnostic::error(format!("`{text}` is not a finite number"));
            let cured = text.replace(',', ".").replace('−', "-");
            Err(if decimal(&cured).is_some() {
                error.help(format!("Write {cured}."))
            } else {
                error
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_keep_their_numbers_across_chunks_and_blank_lines() {
        let text: String = (0..30_000).map(|count| format!("\u{a0}{count}\t λ\n \n")).collect();
        let mut scanner = Scanner::new(text.trim_end().as_bytes());
        for count in 0..30_000 {
            let mut line = scanner.line().unwrap().unwrap();
            assert_eq!((line.count("").unwrap(), line.place().line), (count, 2 * count + 1));
            assert!(line.eat("λ") && line.expect_end().is_ok());
        }
        assert!(scanner.line().unwrap().is_none());
    }

    #[test]
    fn a_real_is_finite_and_not_rounded_to_zero() {
        assert_eq!(
            ["1/4", "2.5E-1", "0.0e5", "0/3"].map(real),
            [Ok(0.25), Ok(0.25), Ok(0.0), Ok(0.0)]
        );
        assert!(
            ["", "inf", "NaN", "1/0", "1e999", "1e-999", "1 2"]
                .map(real)
                .iter()
                .all(Result::is_err)
        );
        assert_eq!(real("1,5").unwrap_err().help.unwrap(), "Write 1.5.");
    }
}
