//! Gathers the main file and everything that it imports.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use petgraph::graph::{DiGraph, NodeIndex};

use super::cycles::{self, Graph};
use super::scope::{ModuleId, Rank};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span, closest};
use crate::syntax::ast::{self, DeclarationKind};
use crate::syntax::{parse_module, parse_properties};

/// The modules that are built into the binary.
pub const LIBRARY: &[(&str, &str)] = &[
    ("std.dft", include_str!("../../stdlib/dft.imcl")),
    ("std.phase", include_str!("../../stdlib/phase.imcl")),
    ("std.queue", include_str!("../../stdlib/queue.imcl")),
    ("std.repair", include_str!("../../stdlib/repair.imcl")),
    ("std.timer", include_str!("../../stdlib/timer.imcl")),
];

/// A file that an `import` names.
pub struct Imported {
    /// For messages; also the `importer` of its own imports.
    pub name: String,
    /// The same for every path to one file.
    pub identity: String,
    pub text: String,
}

/// Reads imported files, since this folder does no input or output.
pub trait Files {
    /// What [`Imported::identity`] is for the main file, which `Sources` knows as `name`.
    fn identity(&mut self, name: &str) -> String;

    /// Reads `path`, relative to the file named `importer`. The error is the reason, in a few words.
    fn read(&mut self, importer: &str, path: &str) -> Result<Imported, String>;
}

#[derive(Default)]
pub(super) struct Module {
    pub name: String,
    pub tree: ast::Module,
    pub file: FileId,
    pub in_library: bool,
}

/// The main module comes first.
pub(super) struct Modules {
    pub list: Vec<Module>,
    imports: Graph,
    pub syntax_errors: Vec<Diagnostic>,
}

impl Modules {
    /// Fails if an import does, since every name from it would then be an error too.
    pub fn gather(
        sources: &mut Sources,
        main: FileId,
        files: &mut dyn Files,
    ) -> Result<Self, Vec<Diagnostic>> {
        let (modules, errors) = Self::gather_readable(sources, main, files);
        if errors.is_empty() { Ok(modules) } else { Err(errors) }
    }

    /// The modules that can be read and, if an import fails, the errors so far.
    pub fn gather_readable(
        sources: &mut Sources,
        main: FileId,
        files: &mut dyn Files,
    ) -> (Self, Vec<Diagnostic>) {
        let mut modules =
            Self { list: Vec::new(), imports: DiGraph::new(), syntax_errors: Vec::new() };
        let mut known = HashMap::new();
        known
            .insert((false, files.identity(sources.name(main))), modules.add(sources, main, false));
        let mut errors = Vec::new();
        let mut next = 0;
        while let Some(module) = modules.list.get(next) {
            let importer = module.name.clone();
            for (path, in_library) in module.imports() {
                let read = if in_library { library(&path) } else { file(files, &importer, &path) };
                match read {
                    Ok(imported) => {
                        let target =
                            *known.entry((in_library, imported.identity)).or_insert_with(|| {
                                let file = sources.add(imported.name, imported.text);
                                modules.add(sources, file, in_library)
                            });
                        modules.imports.add_edge(NodeIndex::new(next), target, path.span);
                    }
                    Err(error) => errors.push(error),
                }
            }
            next += 1;
        }
        for cycle in cycles::sort(&modules.imports).1 {
            let error = Diagnostic::error("a cycle of imports")
                .help("Move what these files share into a file that imports none of them.");
            errors.push(cycle.explain(error, "imports", |module| &modules.list[module].name));
        }
        let mut unread = modules.list.iter().flat_map(|module| &module.tree.unread_words);
        if !errors.is_empty() || unread.any(|word| word == "import") {
            errors.append(&mut modules.syntax_errors);
        }
        (modules, errors)
    }

    /// The path of each import and the file that it names, in the order of their discovery.
    pub fn imported(&self) -> impl Iterator<Item = (Span, FileId)> {
        let edges = self.imports.raw_edges().iter();
        edges.map(|edge| (edge.weight, self.list[edge.target().index()].file))
    }

    /// Only a main module that declares nothing, as for an explicit model.
    pub fn empty() -> Self {
        let mut imports = DiGraph::new();
        imports.add_node(());
        let main = Module::default();
        Self { list: vec![main], imports, syntax_errors: Vec::new() }
    }

    /// Adds a file of properties to the main module. Its properties replace those of the same name.
    pub fn add_properties(&mut self, sources: &Sources, file: FileId) {
        let (added, errors) = parse_properties(sources, file);
        self.syntax_errors.extend(errors);
        let is_property = |declaration: &ast::Declaration| {
            matches!(declaration.kind, DeclarationKind::Property(_))
        };
        let names: HashSet<_> = added
            .declarations
            .iter()
            .filter(|new| is_property(new))
            .map(|new| new.name.text.clone())
            .collect();
        let main = &mut self.list[0].tree;
        main.declarations.retain(|old| !(is_property(old) && names.contains(&old.name.text)));
        main.declarations.extend(added.declarations);
        main.unread_words.extend(added.unread_words);
    }

    fn add(&mut self, sources: &Sources, file: FileId, in_library: bool) -> NodeIndex {
        let (tree, errors) = parse_module(sources, file);
        self.syntax_errors.extend(errors);
        self.list.push(Module { name: sources.name(file).to_owned(), tree, file, in_library });
        self.imports.add_node(())
    }

    /// For each module, the modules that it sees: itself, its imports, and theirs.
    pub fn ranks(&self) -> Vec<HashMap<ModuleId, Rank>> {
        let seen_from = |start: NodeIndex| {
            let mut ranks = HashMap::from([(ModuleId::new(start.index()), (false, 0))]);
            let mut pending = VecDeque::from([(start, 1)]);
            while let Some((importer, distance)) = pending.pop_front() {
                for module in self.imports.neighbors(importer) {
                    let rank = (self.list[module.index()].in_library, distance);
                    if ranks.try_insert(ModuleId::new(module.index()), rank).is_ok() {
                        pending.push_back((module, distance + 1));
                    }
                }
            }
            ranks
        };
        self.imports.node_indices().map(seen_from).collect()
    }
}

impl Module {
    /// Each path, and whether it names a module of the library.
    fn imports(&self) -> Vec<(ast::Name, bool)> {
        let import = |declaration: &ast::Declaration| match declaration.kind {
            DeclarationKind::ImportLibrary => Some((declaration.name.clone(), true)),
            DeclarationKind::ImportFile => Some((declaration.name.clone(), false)),
            _ => None,
        };
        self.tree.declarations.iter().filter_map(import).collect()
    }
}

fn library(path: &ast::Name) -> Result<Imported, Diagnostic> {
    if let Some(&(name, text)) = LIBRARY.iter().find(|module| module.0 == path.text) {
        return Ok(Imported { name: name.into(), identity: name.into(), text: text.into() });
    }
    let names = || LIBRARY.iter().map(|module| module.0);
    let similar = closest(&path.text, names()).or(closest(&format!("std.{}", path.text), names()));
    let cure = match similar {
        Some(name) => format!("Did you mean `{name}`?"),
        None => format!(
            "The library has `{}`. To import a file, put its path in quotes.",
            names().collect::<Vec<_>>().join("`, `")
        ),
    };
    Err(Diagnostic::error(format!("unknown library module `{}`", path.text))
        .at(path.span, "the library has no such module")
        .help(cure))
}

fn file(files: &mut dyn Files, importer: &str, path: &ast::Name) -> Result<Imported, Diagnostic> {
    files.read(importer, &path.text).map_err(|reason| {
        let cure = match LIBRARY.iter().any(|module| module.0 == path.text) {
            true => format!("Import a library module without quotes: `import {}`.", path.text),
            false => {
                "Give the path with its extension, relative to the file that imports it.".into()
            }
        };
        Diagnostic::error(format!("cannot import `{}`", path.text)).at(path.span, reason).help(cure)
    })
}

/// The module of the library that declares this name.
pub(super) fn library_module_of(name: &str) -> Option<&'static str> {
    let declares = |text: &str| {
        let mut sources = Sources::default();
        let file = sources.add("", text);
        let (module, _) = parse_module(&sources, file);
        module.declarations.iter().any(|declaration| declaration.name.text == name)
    };
    LIBRARY.iter().find(|module| declares(module.1)).map(|module| module.0)
}
