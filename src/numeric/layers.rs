//! Orders a system for time-bounded analysis, and removes the zero-time states without a choice.

use std::ops::Range;

use super::{ROUNDOFF, System};
use crate::model::{ChoiceId, Entry, StateId, merge_entries, strong_components};

/// A state is substituted only into rows that stay about this short, as a full closure is
/// quadratic.
const LONGEST_SUBSTITUTE: usize = 32;

/// Sweeps are quicker over rows of equal length, so rows are sorted by it, but only within blocks,
/// which keeps neighbours close.
const SORTED_BLOCK: usize = 256;

/// The timed states come first, in an order that no choice affects. Each zero-time state comes
/// after its successors, unless they share a cycle, and its weights sum to 1.
pub struct Layers {
    pub system: System<'static>,
    /// The old number of each timed state.
    pub timed: Vec<StateId>,
    pub cycles: Vec<Range<usize>>,
    /// The relative rounding error of one jump and the zero-time steps after it.
    pub rounding: f64,
}

struct Builder<'a> {
    old: &'a System<'a>,
    /// The rewritten zero-time states, successors first. Their rows still use the old numbers.
    settled: System<'static>,
    position: Vec<StateId>,
    substitute: Vec<bool>,
    /// The operations on the longest way from each state to a timed one.
    depth: Vec<u32>,
    row: Vec<Entry>,
}

impl Layers {
    pub fn of(old: &System) -> Self {
        let (graph, size) = (&old.graph, old.graph.states());
        let mut timed: Vec<_> = graph.state_ids().filter(|&state| graph.is_timed(state)).collect();
        timed
            .chunks_mut(SORTED_BLOCK)
            .for_each(|block| block.sort_by_key(|&state| graph.successors(state).len()));
        let instant_successors = |state| {
            graph
                .successors(state)
                .iter()
                .map(|entry| entry.target)
                .filter(|&target| !graph.is_timed(target))
                .map(|target| target.0)
        };
        let components = strong_components(
            size,
            timed.iter().flat_map(|&state| instant_successors(state)),
            |state| instant_successors(StateId(state)),
        );
        let mut uses = vec![0u32; size];
        graph
            .state_ids()
            .flat_map(instant_successors)
            .for_each(|target| uses[target as usize] += 1);

        let mut builder = Builder {
            old,
            settled: System::with_capacity(0, 0),
            position: vec![StateId(0); size],
            substitute: vec![false; size],
            depth: vec![0; size],
            row: Vec::new(),
        };
        for members in components.members.iter() {
            for state in members.iter().map(|&state| StateId(state)) {
                let position = builder.settle(state);
                let cheap = uses[state] == 1 || !graph.has_choice();
                let short = builder.settled.graph.successors(position).len()
                    <= if cheap { LONGEST_SUBSTITUTE } else { 2 };
                builder.substitute[state] =
                    members.len() == 1 && builder.settled.graph.of(position).len() == 1 && short;
            }
        }

        let mut number = vec![StateId(0); size];
        let kept = components
            .members
            .items()
            .iter()
            .map(|&state| StateId(state))
            .filter(|&state| !builder.substitute[state]);
        let kept: Vec<_> = kept.collect();
        timed.iter().chain(&kept).zip(0..).for_each(|(&state, new)| number[state] = StateId(new));
        let renumber = |row: &mut Vec<Entry>| {
            row.iter_mut().for_each(|entry| entry.target = number[entry.target]);
            merge_entries(row);
        };
        let mut system = System::with_capacity(timed.len() + kept.len(), graph.entries());
        let mut deepest = 0;
        for &state in &timed {
            let (leak, gain) = builder.rewrite(state, graph.first(state));
            renumber(&mut builder.row);
            system.push_choice(&builder.row, leak, gain, graph.first(state));
            system.end_state(true);
            deepest = deepest.max(builder.depth_of(state));
        }
        let Builder { settled, position, mut row, .. } = builder;
        for &state in &kept {
            for choice in settled.graph.of(position[state]) {
                row.clear();
                row.extend(settled.graph.row(choice));
                renumber(&mut row);
                system.push_choice(
                    &row,
                    settled.leak[choice],
                    settled.gain[choice],
                    settled.origin[choice],
                );
            }
            system.end_state(false);
        }
        let cycles = components.members.iter().filter(|members| members.len() > 1);
        let cycles = cycles.map(|members| {
            number[members[0] as usize].index()..number[members[0] as usize].index() + members.len()
        });
        Self {
            system,
            timed,
            cycles: cycles.collect(),
            rounding: ROUNDOFF * f64::from(deepest + 3),
        }
    }

    /// Only timed states are left.
    pub fn is_chain(&self) -> bool {
        self.timed.len() == self.system.graph.states()
    }

    pub fn fastest_exit(&self) -> f64 {
        (0..self.timed.len())
            .map(|state| self.system.exit(ChoiceId::new(state)))
            .fold(0.0, f64::max)
    }

    /// The multiplications of one sweep.
    pub fn sweep_cost(&self) -> f64 {
        (self.system.graph.entries() + self.system.graph.choices() + 8) as f64
    }
}

impl Builder<'_> {
    /// Leaves the choice's row in `self.row`, with substitutions made, and returns its leak and
    /// gain.
    fn rewrite(&mut self, state: StateId, choice: ChoiceId) -> (f64, f64) {
        let (mut leak, mut gain) = (self.old.leak[choice], self.old.gain[choice]);
        self.row.clear();
        for &entry in self.old.graph.row(choice) {
            if self.substitute[entry.target] {
                let onward = self.settled.graph.first(self.position[entry.target]);
                let entries =
                    self.settled.graph.row(onward).iter().filter(|next| next.target != state);
                self.row.extend(
                    entries.map(|next| Entry {
                        target: next.target,
                        weight: entry.weight * next.weight,
                    }),
                );
                leak += entry.weight * self.settled.leak[onward];
                gain += entry.weight * self.settled.gain[onward];
            } else {
                self.row.push(entry);
            }
        }
        merge_entries(&mut self.row);
        (leak, gain)
    }

    /// Rewrites a zero-time state. Choices with the same outcome become one.
    fn settle(&mut self, state: StateId) -> StateId {
        let first = self.settled.graph.choices();
        for choice in self.old.graph.of(state) {
            let (leak, gain) = self.rewrite(state, choice);
            let exit = self.row.iter().fold(leak, |sum, entry| sum + entry.weight);
            self.row.iter_mut().for_each(|entry| entry.weight /= exit);
            let (leak, gain, settled) = (leak / exit, gain / exit, &self.settled);
            let same = |other: ChoiceId| {
                settled.leak[other] == leak
                    && settled.gain[other] == gain
                    && settled.graph.row(other) == self.row
            };
            // Looking back a little finds the repeats that matter, and stays linear.
            if !(first..settled.graph.choices()).rev().take(16).map(ChoiceId::new).any(same) {
                self.settled.push_choice(&self.row, leak, gain, choice);
            }
        }
        self.depth[state] = self.depth_of(state);
        self.position[state] = StateId::new(self.settled.graph.states());
        self.settled.end_state(false);
        self.position[state]
    }

    fn depth_of(&self, state: StateId) -> u32 {
        let graph = &self.old.graph;
        let operations = |choice| {
            let row = graph.row(choice);
            let copies = !graph.is_timed(state)
                && row.len() == 1
                && self.old.leak[choice] == 0.0
                && self.old.gain[choice] == 0.0;
            let own = if copies { 0 } else { 2 * row.len() as u32 + 2 };
            own + row.iter().map(|entry| self.depth[entry.target]).max().unwrap_or(0)
        };
        graph.of(state).map(operations).max().unwrap_or(0)
    }
}
