//! Tests of the language, from text to checked program.

use super::{Files, Imported};
use crate::diagnostic::{Diagnostic, Sources};

/// Files in memory: a name and a text each.
pub struct Folder<'a>(pub &'a [(&'a str, &'a str)]);

impl Files for Folder<'_> {
    fn identity(&mut self, name: &str) -> String {
        name.to_owned()
    }

    fn read(&mut self, _importer: &str, path: &str) -> Result<Imported, String> {
        let &(name, text) = self.0.iter().find(|file| file.0 == path).ok_or("no such file")?;
        Ok(Imported { name: name.into(), identity: name.into(), text: text.into() })
    }
}

pub fn rendered(errors: &[Diagnostic], sources: &Sources) -> String {
    errors.iter().map(|error| error.render(sources, false)).collect()
}
