//! Reduces a model to what its properties can see.

use super::Needs;
use crate::diagnostic::Diagnostic;
use crate::minimise::{Equivalence, minimise};
use crate::model::{Choices, Model, Signal, SignalKind, StateId, Valuations};
use crate::resolve::query::{AtomId, Property, Query};
use crate::resolve::{Expr, Program};

/// Up to this size minimising takes no time to speak of.
const SMALL: usize = 3000;
/// Minimising costs about as much as this many sweeps of uniformisation.
const SWEEPS_THAT_PAY: f64 = 1000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Minimise {
    /// Where it is likely to save time.
    #[default]
    Auto,
    Never,
    /// Or a finer equivalence, if a property needs one.
    Modulo(Equivalence),
}

/// A closed model whose signals are the atoms of some properties.
pub struct Observed {
    pub(super) model: Model,
    pub(super) graph: Choices,
    /// The coarsest that preserves the properties.
    pub(super) equivalence: Equivalence,
    /// Each property, with the position of its first atom among the signals.
    pub(super) queries: Vec<(Query, usize)>,
}

pub fn observe(
    model: Model,
    program: &Program,
    properties: &[&Property<Expr>],
    when: Minimise,
) -> Result<Observed, Diagnostic> {
    let needs = Needs::of(program, properties);
    let mut model = model.closed();
    let atoms: Vec<_> = properties.iter().flat_map(|property| &property.atoms).collect();
    reduce_to_atoms(&mut model, program, &atoms, &needs)?;
    let equivalence = match when {
        Minimise::Auto if minimising_pays(&model, &needs) => Some(needs.equivalence),
        Minimise::Auto | Minimise::Never => None,
        Minimise::Modulo(Equivalence::Strong) => Some(Equivalence::Strong),
        Minimise::Modulo(Equivalence::Branching) => Some(needs.equivalence),
    };
    if let Some(equivalence) = equivalence {
        model = minimise(&model, equivalence).model;
    }
    let mut atoms_before = 0;
    let queries = properties.iter().map(|property| {
        atoms_before += property.atoms.len();
        (property.query.clone(), atoms_before - property.atoms.len())
    });
    Ok(Observed {
        equivalence: needs.equivalence,
        queries: queries.collect(),
        graph: Choices::of_model(&model),
        model,
    })
}

fn minimising_pays(model: &Model, needs: &Needs) -> bool {
    let fastest = || {
        model
            .delays
            .iter()
            .map(|delays| delays.iter().map(|delay| delay.rate).sum())
            .fold(0.0, f64::max)
    };
    model.states() <= SMALL
        || needs.horizon > 0.0
            && (model.transitions() > model.delays.items().len()
                || fastest() * needs.horizon > SWEEPS_THAT_PAY)
}

/// A last signal tells the initial states from the others, if a property does.
fn reduce_to_atoms(
    model: &mut Model,
    program: &Program,
    atoms: &[&Expr],
    needs: &Needs,
) -> Result<(), Diagnostic> {
    let slots = program.signal_slots();
    let signals = model.valuations.signals();
    let column_of: hashbrown::HashMap<_, _> = signals
        .iter()
        .enumerate()
        .map(|(column, signal)| ((&signal.name, signal.kind == SignalKind::Bool), column))
        .collect();
    let columns = needs.signal_slots.iter().map(|&slot| {
        (
            slot,
            column_of[&(&slots[slot].name, slots[slot].kind == crate::resolve::SignalKind::Bool)],
        )
    });
    let columns: Vec<_> = columns.collect();
    drop(column_of);

    let mut reduced = Valuations::new(vec![
        Signal { name: String::new(), kind: SignalKind::Real };
        atoms.len() + 1
    ]);
    let (mut inputs, mut outputs) = (vec![0.0; slots.len()], vec![0.0; atoms.len() + 1]);
    let mut known = vec![None; model.valuations.ids().len()];
    for shown in &mut model.shown {
        if known[*shown].is_none() {
            let values = model.valuations.values(*shown);
            columns.iter().for_each(|&(slot, column)| inputs[slot] = values[column]);
            for (output, atom) in outputs.iter_mut().zip(atoms) {
                *output = program.evaluate_atom(atom, &inputs)?;
                if !output.is_finite() {
                    let error = Diagnostic::error("a reward is not a finite number")
                        .at(atom.span, format!("this is {output} in some state"));
                    return Err(error.help(
                        "Guard the expression with `if`, so that it is finite in every state.",
                    ));
                }
            }
            known[*shown] = Some(reduced.intern(&outputs));
        }
        *shown = known[*shown].unwrap_or_default();
    }
    for &state in model.initial.iter().filter(|_| needs.mark_initial) {
        outputs.copy_from_slice(reduced.values(model.shown[state]));
        outputs[atoms.len()] = 1.0;
        model.shown[state] = reduced.intern(&outputs);
    }
    model.valuations = reduced;
    Ok(())
}

impl Observed {
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The value of an atom in every state.
    pub(super) fn atom(&self, first_atom: usize, atom: AtomId) -> impl Iterator<Item = f64> + '_ {
        self.model
            .state_ids()
            .map(move |state: StateId| self.model.values_of(state)[first_atom + atom.0])
    }
}
