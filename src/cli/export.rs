//! Writes a model in the format that the name of the output asks for.

use std::path::{Path, PathBuf};

use super::explicit::Format;
use super::input::{extension, unknown_format};
use super::output::Output;
use crate::diagnostic::Diagnostic;
use crate::formats::{aut, dot};
use crate::model::Model;

/// Beyond this many transitions, Graphviz takes minutes and its drawing shows nothing.
const DRAWABLE: usize = 2000;
const MOST_NAMES_LISTED: usize = 6;

pub struct Export<'a> {
    output: Output<'a>,
    /// A drawing has none.
    format: Option<Format>,
    signal_loops: bool,
}

impl<'a> Export<'a> {
    /// Finds what faults it can before the work begins.
    pub fn new(path: &'a Path, inputs: &[PathBuf], signal_loops: bool) -> Result<Self, Diagnostic> {
        let (output, format) = (Output::new(path, inputs)?, Format::of(&extension(path)));
        if format.is_none() && extension(path) != "dot" {
            return Err(unknown_format(path, "the output", ".dot"));
        }
        if signal_loops && format != Some(Format::Aut) {
            return Err(
                Diagnostic::error("--signal-loops is only for .aut files").help("Leave it out.")
            );
        }
        Ok(Self { output, format, signal_loops })
    }

    pub fn shows_names(&self) -> bool {
        self.format.is_none()
    }

    /// May return a warning.
    pub fn write(&self, model: &Model) -> Result<Option<Diagnostic>, Diagnostic> {
        match self.format {
            None => {
                self.output.write(|out| dot::write(model, out))?;
                let title = format!(
                    "a drawing of {} transitions will be hard to read",
                    model.transitions()
                );
                let warning =
                    Diagnostic::warning(title).help("Draw a smaller instance, with --const.");
                Ok((model.transitions() > DRAWABLE).then_some(warning))
            }
            Some(Format::Aut) => {
                let writer = aut::Writer::new(model, self.signal_loops)?;
                self.output.write(|out| writer.write(out))?;
                let help = "The format has no signals, and counts only single counters on rates. \
                            --signal-loops writes bool signals as loops.";
                let title = |names| format!("the .aut file leaves out {names}");
                Ok(listed(&writer.omissions())
                    .map(|names| Diagnostic::warning(title(names)).help(help)))
            }
        }
    }
}

/// The first few of `names`, if there are any.
pub fn listed(names: &[&str]) -> Option<String> {
    let (first, rest) = names.split_at(names.len().min(MOST_NAMES_LISTED));
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    (!names.is_empty()).then(|| format!("`{}`{more}", first.join("`, `")))
}
