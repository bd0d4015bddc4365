//! Totals and averages over an unbounded time, component by component.

use super::certify::{self, Certified};
use super::dense::{self, Table};
use super::linear::Criterion;
use super::{Bounds, Direction, Place, ROUNDOFF, System, larger};
use crate::model::{ChoiceId, Components, Entry, StateId, strong_components};

/// No component is asked for less, however many share the budget.
const FINEST_SHARE: f64 = 1e-13;

/// From this size on, the order of a depth-first search misses the caches.
const LARGE: usize = 20_000;

pub struct Solution {
    pub values: Vec<f64>,
    /// Relative.
    pub errors: Vec<f64>,
    pub policy: Vec<ChoiceId>,
}

/// The optimal sum of the gains until the process leaks, to a relative error of `target`.
///
/// Some policy must leak from every state, and one that does not must lose by that without bound.
pub fn total(system: &System, direction: Direction, target: f64) -> Solution {
    let (graph, size) = (&system.graph, system.graph.states());
    let mut solution = Solution {
        values: vec![0.0; size],
        errors: vec![0.0; size],
        policy: graph.first_choices(),
    };
    let is_connected = || graph.is_plainly_connected(&Vec::from_iter(graph.state_ids()), |_| true);
    let successors = |state| graph.successors(StateId(state)).iter().map(|entry| entry.target.0);
    let components = match size >= LARGE && is_connected() {
        true => Components::single(size, 0..size as u32),
        // Most steps lead to later states, so from the end the search stays shallow and local.
        false => strong_components(size, (0..size as u32).rev(), successors),
    };
    let cyclic: usize =
        components.members.iter().map(<[u32]>::len).filter(|&members| members > 1).sum();
    let mut local = vec![StateId(0); size];
    let (mut members, mut table) = (Vec::new(), Table::default());
    for (numbers, component) in components.members.iter().zip(0..) {
        if let &[state] = numbers {
            solution.evaluate(system, StateId(state), direction);
            continue;
        }
        members.clear();
        members.extend(numbers.iter().map(|&state| StateId(state)));
        members.sort_unstable();
        members.iter().zip(0..).for_each(|(&state, position)| local[state] = StateId(position));
        let place = |state| {
            if components.of[state] == component {
                Place::Inside(local[state])
            } else {
                Place::Known(solution.values[state])
            }
        };
        let share = (0.95 * target * members.len() as f64 / cyclic as f64).max(FINEST_SHARE);
        let inherited =
            members.iter().map(|&state| solution.inherited(system, state)).fold(0.0, f64::max);
        if members.len() <= dense::MOST_STATES
            && members.iter().all(|&state| graph.of(state).len() == 1)
            && let (values, error) = tabulate(system, &members, place, &mut table).solve()
            && error <= share
        {
            for (&state, &value) in members.iter().zip(values) {
                (solution.values[state], solution.errors[state]) =
                    (value, compound(inherited, error));
            }
            continue;
        }
        let part = (members.len() < size).then(|| system.part(&members, place));
        let Certified { values, error, policy } =
            certify::solve(part.as_ref().unwrap_or(system), Criterion::Total, direction, share);
        for (position, &state) in members.iter().enumerate() {
            solution.values[state] = values[position].max(0.0);
            solution.errors[state] = compound(inherited, error);
            solution.policy[state] =
                part.as_ref().map_or(policy[position], |part| part.origin[policy[position]]);
        }
    }
    solution
}

/// Fills `table` with the equations of `members`, which have no choice.
fn tabulate<'a>(
    system: &System,
    members: &[StateId],
    place: impl Fn(StateId) -> Place,
    table: &'a mut Table,
) -> &'a mut Table {
    table.reset(members.len());
    for (position, &state) in members.iter().enumerate() {
        let (choice, cells) = (system.graph.first(state), table.row(position));
        let (mut leak, mut gain) = (system.leak[choice], system.gain[choice]);
        for &Entry { target, weight } in system.graph.row(choice) {
            match place(target) {
                Place::Inside(column) => cells[column] = weight,
                Place::Known(value) => (leak, gain) = (leak + weight, gain + weight * value),
                Place::Forbidden => unreachable!("every state of a system has a value"),
            }
        }
        cells[members.len()..].copy_from_slice(&[leak, gain]);
    }
    table
}

/// The optimal gain per unit of time of an end component in which time cannot stop.
pub fn average(system: &System, direction: Direction, target: f64) -> (Bounds, Vec<ChoiceId>) {
    let Certified { values, error, policy } =
        certify::solve(system, Criterion::Average, direction, target);
    (Bounds::around(values[0].max(0.0), error), policy)
}

fn compound(first: f64, second: f64) -> f64 {
    if first.max(second).is_finite() { first + second + first * second } else { f64::INFINITY }
}

/// The error of a weighted mean of so many `terms`, of which the `worst` has this error.
fn summed(worst: f64, terms: usize) -> f64 {
    compound(worst, 2.0 * ROUNDOFF * terms as f64)
}

impl Solution {
    /// The error that a state takes over from its solved successors, and adds by summing them.
    fn inherited(&self, system: &System, state: StateId) -> f64 {
        let successors = system.graph.successors(state);
        let worst = successors.iter().map(|entry| self.errors[entry.target]).fold(0.0, larger);
        summed(worst, successors.len() + 1)
    }

    /// Solves a state whose successors are all solved.
    fn evaluate(&mut self, system: &System, state: StateId, direction: Direction) {
        let (mut worst, mut terms) = (0.0, 1);
        for (rank, choice) in system.graph.of(state).enumerate() {
            let (mut earned, mut exit) = (system.gain[choice], system.leak[choice]);
            for &Entry { target, weight } in system.graph.row(choice) {
                (earned, exit) = (earned + weight * self.values[target], exit + weight);
                worst = larger(worst, self.errors[target]);
                terms += 1;
            }
            let value = earned / exit;
            if rank == 0 || direction.sign() * (value - self.values[state]) > 0.0 {
                (self.values[state], self.policy[state]) = (value, choice);
            }
        }
        self.errors[state] =
            if self.values[state].is_finite() { summed(worst, terms) } else { f64::INFINITY };
    }

    pub fn bounds(&self, state: StateId) -> Bounds {
        Bounds::around(self.values[state], self.errors[state])
    }
}
