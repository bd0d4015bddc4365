//! Looks names up, and says what is wrong with one that is not found.

use hashbrown::HashMap;

use super::Checker;
use crate::diagnostic::{Diagnostic, MOST_MESSAGES, Span, closest};
use crate::resolve::expr::BUILTINS;
use crate::resolve::imports::library_module_of;
use crate::resolve::scope::{Item, ItemId, Lookup, Meaning};
use crate::syntax::ast::Name;

/// What a place in the text asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Value,
    Function,
    Type,
    Process,
    Counter,
    Gate,
    Signal,
    /// The `r` of `R{"r"}`.
    Reward,
}

impl Wanted {
    fn fits(self, meaning: Meaning) -> bool {
        match self {
            Self::Value => meaning.is_value(),
            Self::Function => meaning.is_callable(),
            Self::Type => meaning.is_type(),
            Self::Process => matches!(meaning, Meaning::Process(_)),
            Self::Counter => matches!(meaning, Meaning::Counter(_)),
            Self::Gate => false,
            Self::Signal => matches!(meaning, Meaning::Signal(_) | Meaning::Constant(_)),
            Self::Reward => meaning.is_observable() || matches!(meaning, Meaning::Counter(_)),
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Function => "function",
            Self::Type => "type",
            Self::Process => "process",
            Self::Counter => "counter",
            Self::Gate => "gate",
            Self::Signal => "signal",
            Self::Reward => "reward",
        }
    }
}

/// A message lists the candidates if there are at most this many.
const MOST_LISTED: usize = 12;

impl<'a> Checker<'a> {
    /// Reports an ambiguous name, but not a missing one.
    pub(super) fn find(
        &mut self,
        name: &str,
        span: Span,
        fits: impl Fn(Meaning) -> bool,
    ) -> Option<&'a Item> {
        let scope = &self.program.scope;
        let place = |item: ItemId| scope[item].span.unwrap_or(span);
        let id = match scope.find(self.module, name, fits) {
            Lookup::Found(id) => id,
            Lookup::Missing => return None,
            Lookup::Ambiguous(first, second) => {
                self.report(
                    Diagnostic::error(format!("two imports declare `{name}`"))
                        .at(span, "this could mean either")
                        .at(place(first), "one is here")
                        .at(place(second), "the other is here")
                        .help("Rename one of the two, or declare the name in this file, which hides both."),
                );
                first
            }
        };
        self.findings.uses.push((id, span));
        Some(&scope[id])
    }

    pub(super) fn resolve(&mut self, name: &str, span: Span, wanted: Wanted) -> Option<&'a Item> {
        let item = self.find(name, span, |meaning| wanted.fits(meaning));
        if item.is_none() {
            self.missing(name, span, wanted);
        }
        item
    }

    pub(super) fn missing(&mut self, name: &str, span: Span, wanted: Wanted) {
        if wanted != Wanted::Gate && self.program.scope.unread.contains(name) {
            return;
        }
        let noun = if wanted == Wanted::Value { "name" } else { wanted.noun() };
        let error = Diagnostic::error(format!("unknown {noun} `{name}`"));
        // Searching for a cure takes time, which is wasted on a message that is never shown.
        let error = match self.findings.errors.len() > MOST_MESSAGES {
            true => error.at(span, "this is not declared"),
            false => self.misused(name, span, wanted).unwrap_or_else(|| {
                let label = match wanted {
                    Wanted::Gate => format!("`{}` has no such gate", self.owner.0),
                    _ => "this is not declared".to_owned(),
                };
                error.at(span, label).help(self.cure(name, wanted))
            }),
        };
        self.report(error);
    }

    /// The message for a name that means something else.
    fn misused(&self, name: &str, span: Span, wanted: Wanted) -> Option<Diagnostic> {
        let scope = &self.program.scope;
        let item = match scope.find(self.module, name, |_| true) {
            Lookup::Found(id) | Lookup::Ambiguous(id, _) => Some(&scope[id]),
            Lookup::Missing => None,
        };
        let variable = self.variables.get(name).map(|(_, ty)| ty);
        let (is_gate, meaning) = (self.gates.get(name).is_some(), item.map(|item| item.meaning));
        let actual = match (variable, meaning) {
            _ if is_gate => "a gate",
            (Some(_), _) => "a variable",
            (_, Some(meaning)) => meaning.described(),
            _ if wanted == Wanted::Value && BUILTINS.iter().any(|entry| entry.0 == name) => {
                "a function"
            }
            _ => return None,
        };
        let cure = match (wanted, meaning) {
            (Wanted::Process, _) if is_gate => {
                format!("An action needs something after it, as in `{name}; stop`.")
            }
            (Wanted::Process, _) if variable == Some(crate::resolve::types::Type::DIST) => {
                format!("Run a dist with `delay {name}; ...`.")
            }
            (Wanted::Process, Some(Meaning::Function(_) | Meaning::Constant(_))) => {
                format!("If it gives a dist, run that with `delay {name}...; B`.")
            }
            (Wanted::Gate, Some(Meaning::Process(_))) => {
                format!(
                    "`;` follows a step only. To go on after `{name}` exits, write `{name} >> B`; otherwise remove the `;`."
                )
            }
            (Wanted::Gate, Some(Meaning::Signal(_))) => {
                format!("A process sets a signal in its header, with `shows {name}`.")
            }
            (Wanted::Gate, Some(Meaning::Counter(_))) => {
                format!("Count on a step, as in `tau counts {name}; B`.")
            }
            (Wanted::Value, Some(Meaning::Counter(_))) => {
                format!(
                    "A counter has no value in a state. Ask for it as a reward, as in `R{{\"{name}\"}}=? [ C<=10 ]`."
                )
            }
            (Wanted::Value, Some(Meaning::Property(_))) => {
                "A property cannot be part of another. Write its formula out.".to_owned()
            }
            (Wanted::Value, _) if actual == "a function" => {
                format!("Call it with its arguments, as in `{name}(...)`.")
            }
            (Wanted::Function, Some(Meaning::Signal(_))) => {
                format!("An index stands in square brackets: `{name}[...]`.")
            }
            (Wanted::Function, _) if !is_gate => format!(
                "Write `{name} * (...)` for a product, or `{name}[...]` for an item of a list."
            ),
            (Wanted::Type, Some(Meaning::Constant(_))) => {
                format!("Write a range, such as `1..{name}`.")
            }
            _ => self.cure(name, wanted),
        };
        let error = Diagnostic::error(format!("`{name}` is {actual}, not a {}", wanted.noun()))
            .at(span, format!("a {} must stand here", wanted.noun()))
            .help(cure);
        Some(match item.and_then(|item| item.span).filter(|_| !is_gate && variable.is_none()) {
            Some(declared) => error.at(declared, "it is declared here"),
            None => error,
        })
    }

    fn cure(&self, name: &str, wanted: Wanted) -> String {
        let candidates = self.candidates(wanted);
        let similar =
            closest(name, candidates.iter().copied().filter(|candidate| *candidate != name));
        let importable = || {
            matches!(wanted, Wanted::Process | Wanted::Function).then(|| library_module_of(name))?
        };
        if let Some(cure) = habit(name, wanted) {
            return cure.to_owned();
        }
        if let Some(module) = importable().filter(|_| !self.program.is_explicit) {
            return format!("Add `import {module}`, which declares it.");
        }
        if let Some(similar) = similar {
            let needs_quotes =
                !similar.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
            return if needs_quotes {
                format!("Did you mean `\"{similar}\"`?")
            } else {
                format!("Did you mean `{similar}`?")
            };
        }
        match wanted {
            Wanted::Value | Wanted::Reward
                if self.reads_signals && (1..=MOST_LISTED).contains(&candidates.len()) =>
            {
                format!("Use one of `{}`.", candidates.join("`, `"))
            }
            Wanted::Value if self.reads_signals => {
                "Use a signal, a label, a reward or a constant of the model.".into()
            }
            Wanted::Value if self.program.is_explicit => {
                format!("Give it a value, as in `--const {name}=10`.")
            }
            Wanted::Value => format!("Declare it, as a parameter or with `const {name} = ...`."),
            Wanted::Function => format!("Declare it with `function {name}(...): Type = ...`."),
            Wanted::Type => format!(
                "Declare it with `type {name} = ...`, or use `bool`, `int`, `real` or a range."
            ),
            Wanted::Process => format!("Declare it with `process {name} := ... endproc`."),
            Wanted::Counter => format!("Declare it with `counter {name}`."),
            Wanted::Gate => format!(
                "Add it to the gates in square brackets after `{}`, or write `hide {name} in`.",
                self.owner.0
            ),
            Wanted::Signal => {
                format!("Declare it with `signal {name}: bool`, or as an `int` or a `real`.")
            }
            Wanted::Reward => {
                "Name a reward, a signal, a label or a counter of the model, or `steps`.".into()
            }
        }
    }

    fn candidates(&self, wanted: Wanted) -> Vec<&str> {
        let in_formula = wanted == Wanted::Value && self.reads_signals;
        let fits = |meaning| {
            wanted.fits(meaning) && !(in_formula && matches!(meaning, Meaning::Process(_)))
        };
        let mut names: Vec<_> = self.program.scope.visible(self.module, fits).collect();
        match wanted {
            Wanted::Value if in_formula => names.extend(["init", "deadlock"]),
            Wanted::Value => names.extend(self.variables.names().chain(["true", "false"])),
            Wanted::Signal => names.extend(self.variables.names()),
            Wanted::Function => names.extend(BUILTINS.map(|entry| entry.0)),
            Wanted::Type => names.extend(["bool", "int", "real", "dist"]),
            Wanted::Process => names.extend(["stop", "exit"]),
            Wanted::Gate => names.extend(self.gates.names().chain(["tau"])),
            Wanted::Reward => names.push("steps"),
            Wanted::Counter => {}
        }
        let mut seen = hashbrown::HashSet::new();
        names.retain(|name| seen.insert(*name));
        names
    }

    /// Reports each name that the list has had before.
    pub(super) fn distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>, noun: &str) {
        let mut seen = HashMap::new();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.report(
                    Diagnostic::error(format!("the {noun} `{}` is declared twice", name.text))
                        .at(name.span, "again here")
                        .at(first, "first here")
                        .help("Rename or remove one of the two."),
                );
            }
        }
    }
}

/// The cure for a name that another language has.
fn habit(name: &str, wanted: Wanted) -> Option<&'static str> {
    Some(match (wanted, name) {
        (Wanted::Gate, "i" | "τ") => "Write `tau` for an internal action.",
        (Wanted::Process, "nil" | "NIL" | "Nil" | "delta" | "δ") => {
            "Write `stop` for a behaviour that does nothing more."
        }
        (Wanted::Process, "skip" | "SKIP" | "null") => "Write `exit` for a successful end.",
        (Wanted::Type, "double" | "float" | "Double" | "Float") => "Write `real`.",
        (Wanted::Type, "nat" | "Nat" | "integer" | "Integer" | "Pos") => {
            "Write `int`, or a range such as `0..10`."
        }
        (Wanted::Type, "boolean" | "Boolean") => "Write `bool`.",
        (Wanted::Type, "list" | "List") => {
            "Write `list<T>`, with the type of the items, as in `list<int>`."
        }
        (Wanted::Type, "enum") => "Declare an enum on its own: `type Side = enum { left, right }`.",
        (Wanted::Function, "log") => {
            "Write `ln(x)` for the natural logarithm, and `ln(x) / ln(b)` for base `b`."
        }
        (Wanted::Function, "length" | "size") => "Write `len`.",
        (Wanted::Function, "round") => "Write `floor(x + 0.5)`.",
        (Wanted::Function, "int") => "Write `floor` or `ceil`.",
        (Wanted::Function, "real" | "float" | "double") => {
            "An int converts to a real by itself, so leave the call out."
        }
        (Wanted::Function, "F" | "G" | "X") => {
            "A path stands directly inside `P`, as in `P=? [ F goal ]`."
        }
        (Wanted::Value, "inf" | "infinity" | "Infinity") => {
            "There is no infinite value. Leave an interval open, as in `F>=2 goal`."
        }
        _ => return None,
    })
}
