mod faults;
mod naive;
mod programs;
mod rules;
mod twin;

use super::{Generated, Options, Strategy, generate};
use crate::minimise::{Equivalence, minimise};
use crate::model::{Branch, Delay, DrawId, Label, Model, Move, Outcome, StateId};
use crate::resolve::Program;

const STRATEGIES: [Strategy; 3] = [Strategy::Auto, Strategy::Compositional, Strategy::Flat];

/// Keeps every signal and counter, and minimises no part.
fn keeping_all(program: &Program) -> Options {
    Options {
        signal_slots: (0..program.signal_slots().len()).collect(),
        counters: program.counters().to_vec(),
        max_states: Some(100_000),
        ..Options::default()
    }
}

fn build(text: &str, adjust: impl FnOnce(&mut Options)) -> Result<Generated, String> {
    let (program, sources) = Program::from_text(text);
    let mut options = keeping_all(&program);
    adjust(&mut options);
    generate(&program, &options).map_err(|error| error.render(&sources, false))
}

fn flat(text: &str) -> Model {
    build(text, |_| {}).unwrap_or_else(|error| panic!("{error}")).model
}

fn composed(text: &str, strategy: Strategy) -> Result<Generated, String> {
    build(text, |options| {
        (options.parts, options.strategy) = (Some(Equivalence::Branching), strategy)
    })
}

/// Both have the same signals and counters.
fn are_equivalent(left: &Model, right: &Model, equivalence: Equivalence) -> bool {
    let mut both = left.clone();
    let shifted = |state: StateId| StateId::new(left.states() + state.index());
    for state in right.state_ids() {
        both.shown.push(both.valuations.intern(right.values_of(state)));
        for step in right.moves_of(state) {
            let label = &right.labels[step.label];
            let tally = both.tallies.intern(right.tallies.amounts(label.tally));
            let label = both.labels.intern(Label { tally, ..label.clone() });
            let target = if let Outcome::State(target) = step.target.outcome() {
                shifted(target).into()
            } else {
                let branches = right.branches(step.target);
                both.draws.push_row(branches.map(|to| Branch { target: shifted(to.target), ..to }));
                DrawId::new(both.draws.len() - 1).into()
            };
            both.moves.push(Move { label, target });
        }
        for delay in right.delays_of(state) {
            let tally = both.tallies.intern(right.tallies.amounts(delay.tally));
            both.delays.push(Delay { target: shifted(delay.target), tally, rate: delay.rate });
        }
        both.moves.end_row();
        both.delays.end_row();
    }
    let class_of = minimise(&both, equivalence).class_of;
    class_of[left.initial[0]] == class_of[shifted(right.initial[0])]
}
