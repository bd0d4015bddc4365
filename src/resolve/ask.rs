//! The properties that a run asks for.

use super::check::{Checker, Findings};
use super::program::DeclaredProperty;
use super::query::Property;
use super::scope::{Lookup, Meaning, ModuleId};
use super::{Expr, Program};
use crate::diagnostic::{
    Diagnostic, MOST_LISTED, MOST_MESSAGES, Sources, closest, did_you_mean, in_order,
};
use crate::syntax::{ast, parse_expression};

type Asked = Result<Property<Expr>, Vec<Diagnostic>>;

impl Program {
    /// The properties of the file of properties, or without one those of the main file, in order.
    pub fn declared_properties(&self) -> Result<Vec<Property<Expr>>, Vec<Diagnostic>> {
        let (mut properties, mut errors) = (Vec::new(), Vec::new());
        let is_listed = |property: &&DeclaredProperty| match self.property_file {
            Some(file) => property.query.span.file == file,
            None => property.module == ModuleId::MAIN,
        };
        let mut faulty = 0;
        for declared in self.properties.iter().filter(is_listed) {
            match self.declared(declared) {
                Ok(property) => properties.push(property),
                Err(more) => {
                    errors.extend(more);
                    faulty += 1;
                }
            }
            // Finding a fault may take a search of the whole program.
            if faulty == MOST_MESSAGES {
                break;
            }
        }
        if errors.is_empty() { Ok(properties) } else { Err(in_order(errors)) }
    }

    /// A query, or the name of a declared property.
    pub fn property(&self, sources: &mut Sources, text: &str) -> Asked {
        let text = text.trim();
        let is_property = |meaning| matches!(meaning, Meaning::Property(_));
        if let Lookup::Found(item) =
            self.scope.find(ModuleId::MAIN, text.trim_matches('"'), is_property)
            && let Meaning::Property(id) = self.scope[item].meaning
        {
            return self.declared(&self.properties[id.index()]);
        }
        let file = sources.add("property", text);
        let query = parse_expression(sources, file)?;
        if let ast::ExprKind::Name(name) = &query.kind
            && self.scope.named(name).next().is_none()
            && !matches!(name.as_str(), "init" | "deadlock")
        {
            let names: Vec<_> = self.scope.visible(ModuleId::MAIN, is_property).collect();
            let cure = match closest(name, names.iter().copied()) {
                Some(similar) => did_you_mean(name, similar),
                None if (1..=MOST_LISTED).contains(&names.len()) => {
                    format!("Ask for one of `{}`, or write a query.", names.join("`, `"))
                }
                None => "Write a query, such as `P=? [ F<=10 goal ]`.".to_owned(),
            };
            let error = Diagnostic::error(format!("unknown property `{name}`"));
            return Err(vec![
                error.at(query.span, "the model declares no such property").help(cure),
            ]);
        }
        self.ask(ModuleId::MAIN, None, text, &query)
    }

    fn declared(&self, property: &DeclaredProperty) -> Asked {
        self.ask(
            property.module,
            Some(property.name.clone()).filter(|name| !name.is_empty()),
            &property.text,
            &property.query,
        )
    }

    /// The first pass finds faults of type and open constants, after which the second can evaluate.
    fn ask(&self, module: ModuleId, name: Option<String>, text: &str, tree: &ast::Expr) -> Asked {
        let mut findings = Findings::default();
        Checker::new(self, module, &mut findings).query(tree, false);
        findings.errors.extend(self.lacking_values(&findings.uses));
        if findings.errors.is_empty() {
            let (query, atoms) = Checker::new(self, module, &mut findings).query(tree, true);
            if findings.errors.is_empty() {
                return Ok(Property { name, text: text.to_owned(), span: tree.span, atoms, query });
            }
        }
        Err(in_order(findings.errors))
    }
}
