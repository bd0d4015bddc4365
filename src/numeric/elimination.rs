//! Sparse elimination without subtraction (Grassmann, Taksar and Heyman).
//!
//! Each pivot is the sum of what is left of its row, so every entry keeps its relative accuracy
//! however stiff the chain is. A library's LU subtracts, and loses that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use sprs::{CSR, CsMat};
use twofloat::TwoFloat;

use super::ROUNDOFF;
use super::linear::{Chain, Shift};
use crate::model::{Entry, Rows, StateId};

/// Up to this size elimination is as quick as iteration, and more accurate.
pub const SMALL: usize = 200;
/// Finding a good order takes as long as about so many operations for each entry.
const ORDERING_COST: usize = 30;
const MOST_FILL: f64 = 6e7;
const MOST_OPERATIONS: f64 = 1e11;

/// An order of elimination, and the multiplications that it will take at most.
pub struct Plan {
    order: Vec<u32>,
    pub operations: f64,
}

impl Plan {
    /// `None` if the factors would not fit in memory, or take minutes.
    pub fn of(chain: &Chain) -> Option<Self> {
        let pattern = pattern(chain);
        let (starts, columns) = (pattern.proper_indptr(), pattern.indices());
        let (fewest_first, _, info) =
            amd::order(chain.size(), &starts, columns, &amd::Control::default()).ok()?;
        let operations = info.n_mult_subs_lu as f64;
        (info.lnz as f64 <= MOST_FILL && operations <= MOST_OPERATIONS)
            .then(|| Self { order: order(chain, fewest_first.into_iter()), operations })
    }
}

/// The anchor of a closed chain must come last.
fn order(chain: &Chain, states: impl Iterator<Item = usize>) -> Vec<u32> {
    let last = chain.is_closed().then_some(chain.anchor);
    states.filter(|&state| Some(state) != last).chain(last).map(|state| state as u32).collect()
}

/// With the diagonal it has at least as many entries as rows, which `amd` relies on.
fn pattern(chain: &Chain) -> CsMat<()> {
    let mut pattern = CsMat::empty(CSR, chain.size());
    for (state, row) in chain.rows.iter().enumerate() {
        let (earlier, later) =
            row.split_at(row.partition_point(|entry| entry.target.index() < state));
        let column = |entry: &Entry| entry.target.index();
        for target in earlier.iter().map(column).chain([state]).chain(later.iter().map(column)) {
            pattern.insert(state, target, ());
        }
    }
    pattern
}

pub struct Factors {
    order: Vec<u32>,
    /// The weights of each row at the moment when their targets were eliminated.
    lower: Rows<Entry>,
    /// Divided by the pivots, so these are probabilities.
    upper: Rows<Entry>,
    pivots: Vec<f64>,
    /// For a closed chain: its border after forward substitution.
    border: Option<Vec<f64>>,
    /// In pairs of roundings.
    operations: f64,
}

impl Factors {
    /// Tries the states from last to first, which fills little in most small chains,
    /// before it looks for a better order.
    pub fn of(chain: &Chain) -> Option<Self> {
        let most = ORDERING_COST * (chain.rows.items().len() + chain.size());
        let plain = (0..chain.size()).rev();
        let plain = (chain.size() <= SMALL).then(|| Self::within(chain, order(chain, plain), most));
        plain.flatten().or_else(|| Self::planned(chain, Plan::of(chain)?))
    }

    /// `None` if a pivot underflows.
    pub fn planned(chain: &Chain, plan: Plan) -> Option<Self> {
        Self::within(chain, plan.order, usize::MAX)
    }

    fn within(chain: &Chain, order: Vec<u32>, mut operations: usize) -> Option<Self> {
        let size = chain.size();
        let mut rank = vec![0u32; size];
        order.iter().zip(0..).for_each(|(&state, position)| rank[state as usize] = position);
        let mut factors = Self {
            order,
            lower: Rows::default(),
            upper: Rows::default(),
            pivots: Vec::with_capacity(size),
            border: None,
            operations: 0.0,
        };
        let mut leaks: Vec<f64> = Vec::with_capacity(size);
        let mut row = WorkRow {
            weights: vec![-0.0; size],
            earlier: BinaryHeap::new(),
            later: Vec::new(),
            position: 0,
        };
        for position in 0..size {
            let state = factors.order[position] as usize;
            row.position = position as u32;
            chain.row(state).for_each(|(target, weight)| row.add(rank[target], weight));
            let mut leak = chain.leak[state];
            while let Some(Reverse(eliminated)) = row.earlier.pop() {
                let weight = row.take(eliminated);
                let onward = factors.upper.row(eliminated as usize);
                operations = operations.checked_sub(onward.len() + 4)?;
                onward.iter().for_each(|entry| row.add(entry.target.0, weight * entry.weight));
                leak += weight * leaks[eliminated as usize];
                factors.lower.push(Entry { target: StateId(eliminated), weight });
                factors.operations += 2.5;
            }
            factors.lower.end_row();
            // What comes back to the state itself is a self-loop, which changes nothing.
            row.take(position as u32);
            let mut later = std::mem::take(&mut row.later);
            later.retain(|&target| target != position as u32);
            let terms = later.iter().map(|&target| row.weights[target as usize]);
            let mut pivot = terms.fold(TwoFloat::from(leak), |sum, term| sum + term).hi();
            if chain.is_closed() && position + 1 == size {
                pivot = 1.0;
            }
            if pivot < f64::MIN_POSITIVE {
                return None;
            }
            factors.operations += (later.len() + 4) as f64;
            factors.upper.push_row(
                later.drain(..).map(|target| Entry {
                    target: StateId(target),
                    weight: row.take(target) / pivot,
                }),
            );
            row.later = later;
            factors.pivots.push(pivot);
            leaks.push(leak / pivot);
        }
        factors.border = chain.is_closed().then(|| factors.forward(&chain.border));
        Some(factors)
    }

    fn forward(&self, costs: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::with_capacity(costs.len());
        for ((row, &state), pivot) in self.lower.iter().zip(&self.order).zip(&self.pivots) {
            values.push(
                row.iter().fold(costs[state as usize], |sum, entry| {
                    sum + entry.weight * values[entry.target]
                }) / pivot,
            );
        }
        values
    }

    pub fn solve(&self, costs: &[f64]) -> Shift {
        let mut values = self.forward(costs);
        let (last, mut level) = (values.len() - 1, 0.0);
        if let Some(border) = &self.border {
            // The last row holds the cost and the time of one cycle through the anchor.
            level = values[last] / border[last];
            values.iter_mut().zip(border).for_each(|(value, time)| *value -= level * time);
            values[last] = 0.0;
        }
        let mut heights = vec![0.0; values.len()];
        for (position, row) in self.upper.iter().enumerate().rev() {
            values[position] = row
                .iter()
                .fold(values[position], |sum, entry| sum + entry.weight * values[entry.target]);
            heights[self.order[position] as usize] = values[position];
        }
        Shift { heights, level }
    }

    /// For a closed chain: weights in proportion to its stationary distribution, 1 for the anchor.
    pub fn balance(&self) -> Vec<f64> {
        let (mut inflow, mut weights) = (vec![0.0; self.order.len()], vec![0.0; self.order.len()]);
        inflow[self.order.len() - 1] = 1.0;
        for (position, row) in self.lower.iter().enumerate().rev() {
            let weight = inflow[position] / self.pivots[position];
            row.iter().for_each(|entry| inflow[entry.target] += weight * entry.weight);
            weights[self.order[position] as usize] = weight;
        }
        weights
    }

    /// See [`rounding_error`].
    pub fn error(&self, values: &[f64]) -> f64 {
        rounding_error(self.operations, self.pivots.iter().copied().fold(1.0, f64::min), values)
    }
}

/// The relative error of the `values` that so many pairs of roundings gave for non-negative costs.
///
/// Each step perturbs one row by a few roundings, and by the Markov chain tree theorem that moves
/// no result by more than twice as much. The second term is for underflow.
pub fn rounding_error(operations: f64, smallest_pivot: f64, values: &[f64]) -> f64 {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let greatest = values.iter().copied().fold(1.0, f64::max);
    let underflow = f64::MIN_POSITIVE / smallest_pivot * (greatest / least.max(super::TINY));
    operations * (4.0 * ROUNDOFF + underflow)
}

/// The row being reduced. An absent entry is -0, which no sum of non-negative terms gives.
struct WorkRow {
    weights: Vec<f64>,
    earlier: BinaryHeap<Reverse<u32>>,
    later: Vec<u32>,
    position: u32,
}

impl WorkRow {
    #[inline]
    fn add(&mut self, target: u32, weight: f64) {
        let slot = &mut self.weights[target as usize];
        if slot.is_sign_negative() {
            if target < self.position {
                self.earlier.push(Reverse(target))
            } else {
                self.later.push(target)
            }
        }
        *slot += weight;
    }

    #[inline]
    fn take(&mut self, target: u32) -> f64 {
        std::mem::replace(&mut self.weights[target as usize], -0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::ChoiceId;
    use crate::numeric::System;
    use crate::numeric::linear::Criterion;

    #[test]
    fn a_chain_with_fewer_entries_than_rows_is_solved() {
        let mut system = System::with_capacity(0, 0);
        for state in 0..48 {
            system.push_choice(&[], 4.0, 1.0, ChoiceId::new(state));
            system.end_state(true);
        }
        let chain = Chain::of(&system, Criterion::Total, StateId(0));
        let factors = Factors::planned(&chain, Plan::of(&chain).unwrap()).unwrap();
        assert_eq!(factors.solve(&system.gain).heights, [0.25; 48]);
    }
}
