//! Builds a program: from the text of a model, or from the signals of an explicit one.

use hashbrown::HashMap;
use indexmap::IndexMap;

use super::check::Findings;
use super::declare::{Declarations, declare};
use super::imports::Modules;
use super::program::Signal;
use super::scope::{Item, ItemId, Lookup, Meaning, ModuleId};
use super::value::SignalId;
use super::{CounterId, Files, Program, SignalKind, SignalSlot, guarded, order};
use crate::diagnostic::{Diagnostic, FileId, Sources, closest, in_order};
use crate::syntax::{ast, parse_expression};

/// The values that `--const` gives.
pub(super) type Given = HashMap<ItemId, ast::Expr>;

/// What the command line adds to a model.
#[derive(Clone, Copy, Default)]
pub struct Additions<'a> {
    /// The `--const` pairs of a name and the text of its value.
    pub constants: &'a [(String, String)],
    pub property_file: Option<FileId>,
}

/// The signals and the counters of an explicit model.
type Explicit<'a> = (&'a [(String, SignalKind)], &'a [String]);

impl Program {
    pub fn load(
        sources: &mut Sources,
        main: FileId,
        additions: Additions,
        files: &mut dyn Files,
    ) -> Result<Self, Vec<Diagnostic>> {
        let modules = Modules::gather(sources, main, files).map_err(in_order)?;
        Self::assemble(sources, modules, additions, None)
    }

    /// The scope of properties over an explicit model. Signal `k` gets slot `k`.
    pub fn for_explicit(
        sources: &mut Sources,
        signals: &[(String, SignalKind)],
        counters: &[String],
        additions: Additions,
    ) -> Result<Self, Vec<Diagnostic>> {
        if let Some((name, _)) = additions
            .constants
            .iter()
            .find(|given| signals.iter().any(|signal| signal.0 == given.0))
        {
            let error = Diagnostic::error(format!("cannot set `{name}` with --const"));
            return Err(vec![
                error.help("The model has a label or reward of this name. Choose another."),
            ]);
        }
        Self::assemble(sources, Modules::empty(), additions, Some((signals, counters)))
    }

    fn assemble(
        sources: &mut Sources,
        mut modules: Modules,
        additions: Additions,
        explicit: Option<Explicit>,
    ) -> Result<Self, Vec<Diagnostic>> {
        additions.property_file.into_iter().for_each(|file| modules.add_properties(sources, file));
        let values = parse_given(sources, additions.constants).map_err(in_order)?;
        // An explicit model has no place to declare constants in, so `--const` does that too.
        let declarations = &mut modules.list[0].tree.declarations;
        for (&name, value) in values.iter().filter(|_| explicit.is_some()) {
            if !declarations.iter().any(|declared| {
                declared.name.text == name
                    && matches!(declared.kind, ast::DeclarationKind::Constant(..))
            }) {
                let (name, kind) = (
                    ast::Name { text: name.to_owned(), span: value.span },
                    ast::DeclarationKind::Constant(None, Some(value.clone())),
                );
                declarations.push(ast::Declaration {
                    name,
                    kind,
                    doc: String::new(),
                    span: value.span,
                });
            }
        }
        // `--const mu=0.5` may turn `const mu = 1` into a real. If the model needs an int there, the
        // second pass blames the option instead of every use.
        let mut lenient = Findings { may_widen: true, ..Findings::default() };
        let mut program = Self::check(sources, &modules, explicit, &values, &mut lenient);
        let mut errors = lenient.errors;
        if lenient.has_widened && !errors.is_empty() {
            let mut strict = Findings::default();
            Self::check(sources, &modules, explicit, &values, &mut strict);
            errors = strict.errors;
        }
        if errors.is_empty() {
            errors = program.bind_constants();
        }
        program.property_file = additions.property_file;
        if errors.is_empty() { Ok(program) } else { Err(in_order(errors)) }
    }

    /// The names that `--const` may set, or none if the model cannot be read.
    pub fn constant_names(
        sources: &mut Sources,
        main: FileId,
        files: &mut dyn Files,
    ) -> Vec<String> {
        let Ok(modules) = Modules::gather(sources, main, files) else { return Vec::new() };
        let (program, _) = declare(sources, &modules, &mut Vec::new());
        let is_constant = |meaning| matches!(meaning, Meaning::Constant(_));
        program.scope.visible(ModuleId::MAIN, is_constant).map(str::to_owned).collect()
    }

    pub(super) fn check(
        sources: &Sources,
        modules: &Modules,
        explicit: Option<Explicit>,
        values: &IndexMap<&str, ast::Expr>,
        findings: &mut Findings,
    ) -> Self {
        findings.errors.clone_from(&modules.syntax_errors);
        let (mut program, mut declarations) = declare(sources, modules, &mut findings.errors);
        if let Some(explicit) = explicit {
            program.declare_explicit(explicit, &mut findings.errors);
            declarations.resize(program.scope.items().len(), None);
        }
        let given = program.match_given(values, &mut findings.errors);
        let order = order::headers(&program.scope, &declarations, &given, &mut findings.errors);
        program.check_declarations(&declarations, &order, &given, findings);
        findings.errors.extend(guarded::unguarded_recursion(&program));
        let needs_system = explicit.is_none() && !findings.may_lack_system;
        if needs_system && program.system_item().is_none() && modules.syntax_errors.is_empty() {
            let error = Diagnostic::error(format!("`{}` has no system", modules.list[0].name));
            findings
                .errors
                .push(error.help("Add `system := behaviour endsys`, which says what runs."));
        }
        program
    }

    fn check_declarations(
        &mut self,
        declarations: &Declarations,
        order: &[ItemId],
        given: &Given,
        findings: &mut Findings,
    ) {
        for &item in order {
            if let Some(declaration) = declarations[item.index()] {
                self.check_header(item, &declaration.kind, given.get(&item), findings);
            }
        }
        for (item, declaration) in declarations.iter().enumerate() {
            if let Some(declaration) = declaration {
                self.check_body(ItemId::new(item), &declaration.kind, findings);
            }
        }
        self.behaviours = std::mem::take(&mut findings.behaviours);
        self.sent_types = std::mem::take(&mut findings.sent_types);
        self.evaluation_order = order.to_vec();
    }

    pub(super) fn system_item(&self) -> Option<&Item> {
        self.scope
            .named("system")
            .map(|(_, item)| item)
            .find(|item| matches!(item.meaning, Meaning::System(_)))
    }

    fn match_given(
        &self,
        values: &IndexMap<&str, ast::Expr>,
        errors: &mut Vec<Diagnostic>,
    ) -> Given {
        let is_constant = |meaning| matches!(meaning, Meaning::Constant(_));
        let mut given = Given::new();
        for (&name, value) in values {
            let error = Diagnostic::error(format!("cannot set `{name}` with --const"));
            match self.scope.find(ModuleId::MAIN, name, is_constant) {
                Lookup::Found(item) => drop(given.insert(item, value.clone())),
                Lookup::Missing if self.scope.unread.contains(name) => {}
                Lookup::Missing => {
                    let names: Vec<_> = self.scope.visible(ModuleId::MAIN, is_constant).collect();
                    let cure = match closest(name, names.iter().copied()) {
                        Some(similar) => format!("Did you mean `{similar}`?"),
                        None if (1..=12).contains(&names.len()) => {
                            format!(
                                "Set one of `{}`, or declare `const {name}: real` in the model.",
                                names.join("`, `")
                            )
                        }
                        None => format!("Declare it in the model, as in `const {name}: real`."),
                    };
                    errors.push(
                        error.note("The model declares no constant of this name.").help(cure),
                    );
                }
                Lookup::Ambiguous(first, second) => errors.push(
                    error
                        .at(self.scope[first].span.unwrap_or_default(), "it could be this one")
                        .at(self.scope[second].span.unwrap_or_default(), "or this one")
                        .help("Rename one of the two."),
                ),
            }
        }
        given
    }

    /// Evaluates the constants that can be, and lays out the signals, which needs them.
    fn bind_constants(&mut self) -> Vec<Diagnostic> {
        let open = self.open_constants(self.system_item().map_or(&[], |system| &system.uses));
        let mut errors: Vec<_> =
            open.into_iter().map(|(constant, span)| self.has_no_value(constant, span)).collect();
        errors.extend(self.evaluate_constants());
        if errors.is_empty() && !self.is_explicit {
            errors.extend(self.lay_out_signals().err());
        }
        errors
    }

    fn declare_explicit(&mut self, (signals, counters): Explicit, errors: &mut Vec<Diagnostic>) {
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

    fn declare_plain(&mut self, name: &str, meaning: Meaning) -> ItemId {
        let (name, module) = (name.to_owned(), ModuleId::MAIN);
        self.scope.add(Item {
            name,
            span: None,
            module,
            meaning,
            doc: String::new(),
            uses: Vec::new(),
        })
    }
}

fn parse_given<'a>(
    sources: &mut Sources,
    pairs: &'a [(String, String)],
) -> Result<IndexMap<&'a str, ast::Expr>, Vec<Diagnostic>> {
    let mut values = IndexMap::new();
    let mut errors = Vec::new();
    for (name, text) in pairs {
        let file = sources.add(format!("--const {name}"), text);
        match parse_expression(sources, file).map(|value| values.insert(name.as_str(), value)) {
            Ok(None) => {}
            Ok(Some(_)) => errors.push(
                Diagnostic::error(format!("--const sets `{name}` twice"))
                    .help("Give it one value."),
            ),
            Err(faults) => errors.extend(faults),
        }
    }
    if errors.is_empty() { Ok(values) } else { Err(errors) }
}

#[cfg(test)]
impl Program {
    /// Loads a model that imports no files, and panics with its errors if it has any.
    pub fn from_text(text: &str) -> (Self, Sources) {
        let mut sources = Sources::default();
        let main = sources.add("model.imcl", text);
        match Self::load(&mut sources, main, Additions::default(), &mut super::tests::Folder(&[])) {
            Ok(program) => (program, sources),
            Err(errors) => panic!("{}", super::tests::rendered(&errors, &sources)),
        }
    }
}
