//! Totals and averages over an unbounded time, component by component.

use super::certify::{self, Certified};
use super::linear::Criterion;
use super::{Bounds, Direction, Place, ROUNDOFF, System};
use crate::model::{ChoiceId, Components, StateId, strong_components};

/// No component is asked for less, however many share the budget.
const FINEST_SHARE: f64 = 1e-13;

/// From this size on, the order of a depth-first search misses the caches.
const PEELED_SIZE: usize = 20_000;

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
    let mut is_open = vec![true; size];
    for state in if size >= PEELED_SIZE { graph.peeled() } else { Vec::new() } {
        solution.evaluate(system, state, direction);
        is_open[state] = false;
    }
    let open: Vec<_> = graph.state_ids().filter(|&state| is_open[state]).collect();
    let successors = |state| {
        graph
            .successors(StateId(state))
            .iter()
            .filter(|entry| is_open[entry.target])
            .map(|entry| entry.target.0)
    };
    let components =
        match size > 1 && open.len() == size && graph.is_plainly_connected(&open, |_| true) {
            true => Components::single(size, 0..size as u32),
            false => strong_components(size, open.iter().map(|state| state.0), successors),
        };
    let cyclic: usize =
        components.members.iter().map(<[u32]>::len).filter(|&members| members > 1).sum();
    let mut local = vec![StateId(0); size];
    for (members, component) in components.members.iter().zip(0..) {
        if let &[state] = members {
            solution.evaluate(system, StateId(state), direction);
            continue;
        }
        let mut members: Vec<_> = members.iter().map(|&state| StateId(state)).collect();
        members.sort_unstable();
        members.iter().zip(0..).for_each(|(&state, position)| local[state] = StateId(position));
        let place = |state| {
            if components.of[state] == component {
                Place::Inside(local[state])
            } else {
                Place::Known(solution.values[state])
            }
        };
        let part = (members.len() < size).then(|| system.part(&members, place));
        let share = (0.95 * target * members.len() as f64 / cyclic as f64).max(FINEST_SHARE);
        let Certified { values, error, policy } =
            certify::solve(part.as_ref().unwrap_or(system), Criterion::Total, direction, share);
        let inherited =
            members.iter().map(|&state| solution.inherited(system, state)).fold(0.0, f64::max);
        for (position, &state) in members.iter().enumerate() {
            solution.values[state] = values[position].max(0.0);
            solution.errors[state] = compound(inherited, error);
            solution.policy[state] =
                part.as_ref().map_or(policy[position], |part| part.origin[policy[position]]);
        }
    }
    solution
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

impl Solution {
    /// The error that a state takes over from its solved successors, and adds by summing them.
    fn inherited(&self, system: &System, state: StateId) -> f64 {
        let successors = system.graph.successors(state);
        let worst = successors.iter().map(|entry| self.errors[entry.target]).fold(0.0, f64::max);
        compound(worst, 2.0 * ROUNDOFF * (successors.len() + 1) as f64)
    }

    /// Solves a state whose successors are all solved.
    fn evaluate(&mut self, system: &System, state: StateId, direction: Direction) {
        for (rank, choice) in system.graph.of(state).enumerate() {
            let earned = system.graph.row(choice).iter().fold(system.gain[choice], |sum, entry| {
                sum + entry.weight * self.values[entry.target]
            });
            let value = earned / system.exit(choice);
            if rank == 0 || direction.sign() * (value - self.values[state]) > 0.0 {
                (self.values[state], self.policy[state]) = (value, choice);
            }
        }
        self.errors[state] = if self.values[state].is_finite() {
            self.inherited(system, state)
        } else {
            f64::INFINITY
        };
    }

    pub fn bounds(&self, state: StateId) -> Bounds {
        Bounds::around(self.values[state], self.errors[state])
    }
}
