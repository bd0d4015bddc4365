//! The program of an explicit model, which only gives names to its properties.

use super::given::{Values, cannot_set};
use super::imports::Modules;
use super::program::Signal;
use super::scope::{Item, Meaning, ModuleId};
use super::value::SignalId;
use super::{Additions, CounterId, Program, SignalKind, SignalSlot};
use crate::diagnostic::{Diagnostic, Sources};
use crate::syntax::ast::{self, DeclarationKind as Kind};

/// The signals and the counters of an explicit model.
pub type Explicit<'a> = (&'a [(String, SignalKind)], &'a [String]);

impl Program {
    /// The scope of properties over an explicit model. Signal `k` gets slot `k`.
    pub fn for_explicit(
        sources: &mut Sources,
        signals: &[(String, SignalKind)],
        counters: &[String],
        additions: Additions,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut given = additions.constants.iter().map(|(name, _)| name);
        if let Some(name) = given.find(|&name| signals.iter().any(|signal| signal.0 == *name)) {
            let cure = "The model has a label or reward of this name. Choose another.";
            return Err(vec![cannot_set(name).help(cure)]);
        }
        Self::assemble(sources, Modules::empty(), additions, Some((signals, counters)))
    }

    pub(super) fn declare_explicit(
        &mut self,
        (signals, counters): Explicit,
        errors: &mut Vec<Diagnostic>,
    ) {
        (self.counters, self.is_explicit) = (counters.to_vec(), true);
        for (slot, (name, kind)) in signals.iter().cloned().enumerate() {
            for (_, item) in self.scope.named(&name).filter(|(_, item)| item.meaning.is_value()) {
                let error = Diagnostic::error(format!("`{name}` is declared twice"));
                errors.push(
                    error
                        .at(
                            item.span.unwrap_or_default(),
                            "the model has a label or reward of this name",
                        )
                        .help("Choose another name."),
                );
            }
            self.slots.push(SignalSlot { name: name.clone(), kind });
            self.signals.push(Signal {
                name,
                kind: Some(kind),
                index: None,
                slots: slot..slot + 1,
            });
        }
        // Where a label and a reward share a name, a formula means the label, so that comes first.
        let mut slots: Vec<_> = (0..signals.len()).collect();
        slots.sort_by_key(|&slot| signals[slot].1 != SignalKind::Bool);
        for slot in slots {
            self.declare_plain(&signals[slot].0, Meaning::Signal(SignalId::new(slot)));
        }
        for (position, name) in counters.iter().enumerate() {
            self.declare_plain(name, Meaning::Counter(CounterId::new(position)));
        }
    }

    fn declare_plain(&mut self, name: &str, meaning: Meaning) {
        let (name, module) = (name.to_owned(), ModuleId::MAIN);
        self.scope.add(Item {
            name,
            span: None,
            module,
            meaning,
            doc: String::new(),
            uses: Vec::new(),
        });
    }
}

/// An explicit model has no place to declare constants in, so `--const` does that too.
pub fn declare_given(main: &mut ast::Module, values: &Values) {
    for (&name, value) in values {
        let declares = |other: &ast::Declaration| {
            other.name.text == name && matches!(other.kind, Kind::Constant(..))
        };
        if !main.declarations.iter().any(declares) {
            main.declarations.push(ast::Declaration {
                name: ast::Name { text: name.to_owned(), span: value.span },
                kind: Kind::Constant(None, Some(value.clone())),
                doc: String::new(),
                span: value.span,
            });
        }
    }
}
