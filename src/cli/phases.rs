//! Runs the phases of a command, each with a progress bar and its lines of `--explain`.

use std::io::{self, Write};
use std::time::Instant;

use super::{explain, memory, progress};
use crate::diagnostic::Diagnostic;
use crate::generate::{Generated, Options, generate};
use crate::resolve::Program;

#[derive(Clone, Copy)]
pub struct Phases {
    pub explains: bool,
}

impl Phases {
    pub fn run<T>(self, activity: &str, work: impl FnOnce() -> T) -> T {
        self.run_noting(activity, work, |_| String::new())
    }

    /// Minimises a model of `before` states. `after` finds the states that are left in the result.
    pub fn minimise<T>(
        self,
        before: usize,
        work: impl FnOnce() -> T,
        after: impl FnOnce(&T) -> Option<usize>,
    ) -> T {
        let sizes = |after| format!(", from {before} to {after} states");
        self.run_noting("minimising", work, |result| after(result).map(sizes).unwrap_or_default())
    }

    pub fn generate(self, program: &Program, options: Options) -> Result<Generated, Diagnostic> {
        let (start, max_bytes) = (Instant::now(), memory::budget());
        let generated = progress::during("composing", |watcher| {
            generate(program, &Options { watcher, max_bytes, ..options })
        })?;
        self.explain(|| explain::composition(&generated.composition, start.elapsed()));
        Ok(generated)
    }

    fn run_noting<T>(
        self,
        activity: &str,
        work: impl FnOnce() -> T,
        note: impl FnOnce(&T) -> String,
    ) -> T {
        let start = Instant::now();
        let result = progress::during(activity, |_| work());
        self.explain(|| explain::phase(activity, start.elapsed(), &note(&result)));
        result
    }

    fn explain(self, text: impl FnOnce() -> String) {
        if self.explains {
            // There is nowhere left to report a failure of standard error.
            io::stderr().write_all(text().as_bytes()).ok();
        }
    }
}
