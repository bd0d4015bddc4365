//! One uniformised jump of a chain.

use super::System;
use crate::model::{Entry, Rows, StateId};

pub struct Jump {
    rows: Rows<Entry>,
}

impl Jump {
    pub fn of(system: &System, rate: f64) -> Self {
        let graph = &system.graph;
        let mut rows = Rows::with_capacity(graph.states(), graph.entries() + graph.states());
        for state in graph.state_ids() {
            rows.push(Entry {
                target: state,
                weight: 1.0 - system.exit(graph.first(state)) / rate,
            });
            rows.push_row(
                graph
                    .successors(state)
                    .iter()
                    .map(|entry| Entry { target: entry.target, weight: entry.weight / rate }),
            );
        }
        Self { rows }
    }

    /// The same jump, for a distribution instead of values.
    pub fn transposed(&self) -> Self {
        let rows = self.rows.iter().zip(0..);
        let pairs = rows.flat_map(|(row, state)| {
            row.iter().map(move |entry| {
                (entry.target.index(), Entry { target: StateId(state), weight: entry.weight })
            })
        });
        Self { rows: Rows::grouped(self.rows.len(), pairs) }
    }

    pub fn longest_row(&self) -> usize {
        self.rows.iter().map(<[Entry]>::len).max().unwrap_or(0)
    }

    pub fn apply(&self, from: &[f64], to: &mut [f64]) {
        for (to, row) in to.iter_mut().zip(self.rows.iter()) {
            *to = row.iter().fold(0.0, |sum, entry| sum + entry.weight * from[entry.target]);
        }
    }
}
