//! The findings of `editor`, in the protocol's terms.

use std::path::Path;

use serde_json::{Value, json};

use super::buffers::Buffers;
use super::places::Range;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::editor::{Analysis, Kind};
use crate::syntax::Role;

const INCREMENTAL_CHANGES: u8 = 2;

pub fn capabilities() -> Value {
    json!({
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL_CHANGES, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
        },
        "serverInfo": { "name": "imcl", "version": env!("CARGO_PKG_VERSION") },
    })
}

pub fn diagnostics(analysis: &Analysis, buffers: &Buffers) -> Vec<Value> {
    let diagnostic = |(place, error): (Span, &Diagnostic)| {
        let others = error.labels.iter().filter(|label| label.0 != place);
        let related = others.filter_map(|(span, label)| {
            Some(json!({ "location": location(analysis, buffers, *span)?, "message": label }))
        });
        json!({
            "range": Range::of(&analysis.sources, place),
            "severity": if error.severity == Severity::Warning { 2 } else { 1 },
            "source": "imcl",
            "message": message(analysis, place, error),
            "relatedInformation": related.collect::<Vec<_>>(),
        })
    };
    analysis.messages().map(diagnostic).collect()
}

fn message(analysis: &Analysis, place: Span, error: &Diagnostic) -> String {
    let mut lines = vec![error.title.clone()];
    match (error.labels.iter().find(|label| label.0 == place), error.labels.first()) {
        (Some((_, label)), _) => lines.push(label.clone()),
        (None, Some((elsewhere, _))) => {
            let file = Path::new(analysis.sources.name(elsewhere.file)).file_name();
            lines[0] = format!("in `{}`: {}", file.unwrap_or_default().display(), error.title);
        }
        (None, None) => {}
    }
    lines.extend(error.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(error.help.iter().map(|help| format!("help: {help}")));
    lines.join("\n")
}

pub fn hover(analysis: &Analysis, _: &Buffers, byte: u32) -> Option<Value> {
    let (span, text) = analysis.hover(byte)?;
    Some(json!({ "contents": markdown(text), "range": Range::of(&analysis.sources, span) }))
}

pub fn definition(analysis: &Analysis, buffers: &Buffers, byte: u32) -> Option<Value> {
    location(analysis, buffers, analysis.definition(byte)?)
}

pub fn completion(analysis: &Analysis, _: &Buffers, byte: u32) -> Option<Value> {
    let (typed, completions) = analysis.complete(byte)?;
    let range = Range::of(&analysis.sources, typed);
    let items = completions.into_iter().enumerate().map(|(rank, completion)| {
        let mut item = json!({
            "label": completion.word,
            "kind": icon(completion.kind),
            "sortText": format!("{rank:06}"),
            "textEdit": { "range": range, "newText": completion.word },
        });
        if let Some(description) = completion.description {
            item["documentation"] = markdown(description);
        }
        item
    });
    Some(items.collect())
}

/// The protocol's `CompletionItemKind`.
fn icon(kind: Kind) -> u8 {
    match kind {
        Kind::Name(Role::Function) => 3,
        Kind::Name(Role::Signal | Role::Counter) => 5,
        Kind::Name(Role::Variable) => 6,
        Kind::Name(Role::Process) => 7,
        Kind::Module => 9,
        Kind::Name(Role::Label | Role::Reward | Role::Property) => 10,
        Kind::Keyword => 14,
        Kind::Name(Role::Variant) => 20,
        Kind::Name(Role::Constant) => 21,
        Kind::Name(Role::Type) => 22,
        Kind::Name(Role::Gate) => 23,
    }
}

fn markdown(text: String) -> Value {
    json!({ "kind": "markdown", "value": text })
}

fn location(analysis: &Analysis, buffers: &Buffers, span: Span) -> Option<Value> {
    let (sources, name) = (&analysis.sources, analysis.sources.name(span.file));
    let uri = match analysis.is_in_library(span.file) {
        true => buffers.library_uri(name, sources.text(span.file))?,
        false => buffers.uri(name),
    };
    Some(json!({ "uri": uri, "range": Range::of(sources, span) }))
}
