//! One record for every message, rendered in one place.

use std::ops::Range;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, bytes: Range<usize>) -> Self {
        Self { file, start: bytes.start as u32, end: bytes.end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Every text that a message may point into.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<(String, String)>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push((name.into(), text.into()));
        FileId(self.files.len() as u32 - 1)
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].0
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].1
    }

    /// The text of a span, on one line.
    pub fn quote(&self, span: Span) -> String {
        self.text(span.file)[span.range()].lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning,
    /// The call, the model or a property is at fault.
    Error,
    /// The input is sound, but too large or too hard.
    Limit,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{title}")]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    /// The first label is the place of the message.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// A full sentence on the cure.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(title: impl Into<String>) -> Self {
        Self::new(Severity::Error, title.into())
    }

    pub fn limit(title: impl Into<String>) -> Self {
        Self::new(Severity::Limit, title.into())
    }

    pub fn warning(title: impl Into<String>) -> Self {
        Self::new(Severity::Warning, title.into())
    }

    fn new(severity: Severity, title: String) -> Self {
        Self { severity, title, labels: Vec::new(), notes: Vec::new(), help: None }
    }

    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.labels.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let (heading, tint) = match self.severity {
            Severity::Warning => ("warning", Color::Yellow),
            Severity::Error | Severity::Limit => ("error", Color::Red),
        };
        let mut text = match self.labels.first() {
            Some(&(place, _)) => self.excerpt(place, heading, tint, sources, colour),
            None => format!("{heading}: {}\n", self.title),
        };
        let notes = self.notes.iter().map(|note| ("note", note));
        for (kind, body) in notes.chain(self.help.iter().map(|help| ("help", help))) {
            text += &format!("  {kind}: {}\n", body.replace('\n', "\n        "));
        }
        text
    }

    fn excerpt(
        &self,
        place: Span,
        heading: &str,
        tint: Color,
        sources: &Sources,
        colour: bool,
    ) -> String {
        let locate = |span: Span| (sources.name(span.file).to_owned(), span.range());
        let kind = ReportKind::Custom(heading, tint);
        let mut report = Report::build(kind, locate(place))
            .with_config(Config::new().with_color(colour).with_index_type(IndexType::Byte))
            .with_message(&self.title);
        for (rank, (span, label)) in self.labels.iter().enumerate() {
            let tint = if rank == 0 { tint } else { Color::Blue };
            report.add_label(Label::new(locate(*span)).with_message(label).with_color(tint));
        }
        let files = self
            .labels
            .iter()
            .map(|(span, _)| (sources.name(span.file).to_owned(), sources.text(span.file)));
        let mut bytes = Vec::new();
        match report.finish().write(ariadne::sources(files), &mut bytes) {
            Ok(()) => String::from_utf8_lossy(&bytes).into_owned(),
            Err(_) => format!("{heading}: {}\n", self.title),
        }
    }
}

/// One run shows at most this many messages.
pub const MOST_MESSAGES: usize = 20;

/// The first messages that were found, each once and in the order of their places, and a count of
/// the rest.
pub fn in_order(mut messages: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let place = |message: &Diagnostic| message.labels.first().map(|label| label.0);
    let mut seen = hashbrown::HashSet::new();
    messages.retain(|message| seen.insert((place(message), message.title.clone())));
    let rest = messages.split_off(messages.len().min(MOST_MESSAGES));
    messages.sort_by_key(place);
    if let Some(first) = rest.first() {
        messages.push(Diagnostic::new(first.severity, format!("{} more not shown", rest.len())));
    }
    messages
}

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lowered = name.to_lowercase();
    let allowed = (name.chars().count() + 1) / 3;
    candidates
        .into_iter()
        .map(|candidate| {
            (strsim::damerau_levenshtein(&lowered, &candidate.to_lowercase()), candidate)
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}
