//! Leaves out the states that a policy merely passes through.
//!
//! Under a policy most zero-time states have one successor. Without them the equations are fewer,
//! and the preconditioner sees the short cycles that they hid.

use super::System;
use super::linear::{Criterion, Shift};
use crate::model::{ChoiceId, Entry, StateId, merge_entries};

pub struct Contraction {
    /// For each state, the position of the kept state that it leads to.
    number: Vec<StateId>,
    kept: Vec<StateId>,
    /// Each with its only entry, and after the state of that entry.
    skipped: Vec<(StateId, Entry)>,
}

impl Contraction {
    /// Also returns the system of the kept states, with one choice each.
    pub fn of(system: &System, policy: &[ChoiceId], criterion: Criterion) -> (Self, System) {
        const UNKNOWN: StateId = StateId(u32::MAX);
        let graph = &system.graph;
        let onward = |state: StateId| match *graph.row(policy[state]) {
            [only] if criterion.border(system, state, policy[state]) == 0.0 => Some(only),
            _ => None,
        };
        let kept: Vec<_> = graph.state_ids().filter(|&state| onward(state).is_none()).collect();
        let mut number = vec![UNKNOWN; graph.states()];
        kept.iter().zip(0..).for_each(|(&state, position)| number[state] = StateId(position));
        let mut skipped = Vec::with_capacity(graph.states() - kept.len());
        for start in graph.state_ids() {
            // A policy leaks or lets time pass, so it has no cycle of such states.
            let (first, mut state) = (skipped.len(), start);
            while let Some(entry) = onward(state).filter(|_| number[state] == UNKNOWN) {
                number[state] = StateId(0);
                skipped.push((state, entry));
                state = entry.target;
            }
            skipped[first..].reverse();
            skipped[first..].iter().for_each(|&(passed, _)| number[passed] = number[state]);
        }

        let mut rest = System::with_capacity(kept.len(), graph.entries());
        let mut row = Vec::new();
        for &state in &kept {
            let choice = policy[state];
            row.clear();
            row.extend(
                graph
                    .row(choice)
                    .iter()
                    .map(|entry| Entry { target: number[entry.target], weight: entry.weight }),
            );
            row.retain(|entry| entry.target != number[state]);
            merge_entries(&mut row);
            rest.push_choice(&row, system.leak[choice], 0.0, choice);
            rest.graph.end_state(graph.is_timed(state));
        }
        (Self { number, kept, skipped }, rest)
    }

    pub fn position(&self, state: StateId) -> StateId {
        self.number[state]
    }

    /// Solves for all states, given a way to `solve` for the kept ones.
    pub fn solve(
        &self,
        system: &System,
        policy: &[ChoiceId],
        surplus: &[f64],
        tolerance: &[f64],
        solve: impl FnOnce(&[f64], &[f64]) -> Option<Shift>,
    ) -> Option<Shift> {
        let mut heights = vec![0.0; surplus.len()];
        for &(state, Entry { target, weight }) in &self.skipped {
            heights[state] = surplus[state] / weight + heights[target];
        }
        let gathered = |&state: &StateId| {
            system
                .graph
                .row(policy[state])
                .iter()
                .fold(surplus[state], |sum, entry| sum + entry.weight * heights[entry.target])
        };
        let surplus: Vec<_> = self.kept.iter().map(gathered).collect();
        let shift =
            solve(&surplus, &self.kept.iter().map(|&state| tolerance[state]).collect::<Vec<_>>())?;
        heights
            .iter_mut()
            .zip(&self.number)
            .for_each(|(height, &position)| *height += shift.heights[position]);
        Some(Shift { heights, level: shift.level })
    }
}
