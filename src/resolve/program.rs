//! A checked program with its constants bound.

use super::query::Property;
use super::{Behaviour, BehaviourId, Call, Dist, Domain, Expr, Process, ProcessId, Show, Value};
use crate::diagnostic::{Diagnostic, FileId, Sources};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SignalKind {
    Bool,
    Int,
    Real,
}

/// One instance of a signal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignalSlot {
    /// With its index, if it has one: `busy[left]`.
    pub name: String,
    pub kind: SignalKind,
}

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

#[derive(Debug)]
pub struct Program {}

#[allow(unused_variables)]
impl Program {
    /// `constants` are the `--const` pairs of a name and the text of its value.
    pub fn load(
        sources: &mut Sources,
        main: FileId,
        constants: &[(String, String)],
        files: &mut dyn Files,
    ) -> Result<Self, Vec<Diagnostic>> {
        unimplemented!()
    }
    /// The scope of properties over an explicit model. Signal `k` gets slot `k`.
    pub fn for_explicit(
        sources: &mut Sources,
        signals: &[(String, SignalKind)],
        counters: &[String],
        constants: &[(String, String)],
    ) -> Result<Self, Vec<Diagnostic>> {
        unimplemented!()
    }
    /// The properties that the main file declares, in its order.
    pub fn declared_properties(&self) -> Result<Vec<Property<Expr>>, Vec<Diagnostic>> {
        unimplemented!()
    }
    /// A query, or the name of a declared property.
    pub fn property(
        &self,
        sources: &mut Sources,
        text: &str,
    ) -> Result<Property<Expr>, Vec<Diagnostic>> {
        unimplemented!()
    }
    /// The constants of the main file that have a value, and any other that `--const` sets.
    pub fn constants(&self) -> Vec<(String, Value)> {
        unimplemented!()
    }
    /// The system: a process without parameters, whose formal gates are the visible ones.
    pub fn system(&self) -> ProcessId {
        unimplemented!()
    }
    pub fn process(&self, id: ProcessId) -> &Process {
        unimplemented!()
    }
    pub fn behaviour(&self, id: BehaviourId) -> &Behaviour {
        unimplemented!()
    }
    pub fn counters(&self) -> &[String] {
        unimplemented!()
    }
    pub fn signal_slots(&self) -> &[SignalSlot] {
        unimplemented!()
    }
    /// The slots that an atom may read, in rising order.
    pub fn signals_read(&self, atom: &Expr) -> Vec<usize> {
        unimplemented!()
    }
    /// `values` has one entry for each signal slot. A bool is 0 or 1.
    pub fn evaluate_atom(&self, atom: &Expr, values: &[f64]) -> Result<f64, Diagnostic> {
        unimplemented!()
    }
    /// A value as the source would write it.
    pub fn show(&self, value: &Value) -> String {
        unimplemented!()
    }
    pub fn evaluate(&self, expr: &Expr, frame: &[Value]) -> Result<Value, Diagnostic> {
        unimplemented!()
    }
    pub fn holds(&self, condition: &Expr, frame: &[Value]) -> Result<bool, Diagnostic> {
        unimplemented!()
    }
    /// Finite and not negative.
    pub fn rate(&self, expr: &Expr, frame: &[Value]) -> Result<f64, Diagnostic> {
        unimplemented!()
    }
    /// The weight of a branch of `prob`: finite and not negative.
    pub fn weight(&self, expr: &Expr, frame: &[Value]) -> Result<f64, Diagnostic> {
        unimplemented!()
    }
    /// What a step adds to a counter: finite and not negative.
    pub fn amount(&self, expr: &Expr, frame: &[Value]) -> Result<f64, Diagnostic> {
        unimplemented!()
    }
    /// The operand of a `delay`.
    pub fn dist(&self, expr: &Expr, frame: &[Value]) -> Result<std::sync::Arc<Dist>, Diagnostic> {
        unimplemented!()
    }
    /// The signal slot and the finite value shown in it; a bool is 0 or 1.
    pub fn shown(&self, show: &Show, frame: &[Value]) -> Result<(usize, f64), Diagnostic> {
        unimplemented!()
    }
    /// One value for each parameter of the callee, checked against its ranges and assertions.
    pub fn arguments(&self, call: &Call, frame: &[Value]) -> Result<Vec<Value>, Diagnostic> {
        unimplemented!()
    }
    /// Every value of a finite type, in order.
    pub fn values(&self, domain: &Domain, frame: &[Value]) -> Result<Vec<Value>, Diagnostic> {
        unimplemented!()
    }
}
