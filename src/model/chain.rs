//! Turns a closed model into a plain chain, for the formats that know nothing else.

use super::{Delay, Entry, Model, Rows, StateId, merge_entries, strong_components};

/// Outcomes that differ by less than this, relative to their size, differ by rounding alone.
const ROUNDING: f64 = 1e-13;

/// Why a zero-time state cannot be removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoChain {
    Choice,
    Cycle,
    RandomStart,
}

/// The timed states that a state leads to, and what is counted on the way on average.
#[derive(Clone, Default)]
struct Arrival {
    targets: Vec<Entry>,
    amounts: Vec<f64>,
}

impl Arrival {
    fn is_like(&self, other: &Self) -> bool {
        let near = |left: f64, right: f64| (left - right).abs() <= ROUNDING * left.abs();
        self.targets.len() == other.targets.len()
            && self
                .targets
                .iter()
                .zip(&other.targets)
                .all(|(left, right)| left.target == right.target && near(left.weight, right.weight))
            && self.amounts.iter().zip(&other.amounts).all(|(&left, &right)| near(left, right))
    }
}

impl Model {
    /// Each rate leads straight to the timed states behind it, and counts what the moves did.
    pub fn into_chain(mut self) -> Result<Self, NoChain> {
        if self.moves.items().is_empty() {
            return Ok(self);
        }
        let onward = |state| {
            self.moves_of(StateId(state))
                .iter()
                .flat_map(|step| self.branches(step.target))
                .map(|branch| branch.target.0)
        };
        let order = strong_components(self.states(), 0..self.states() as u32, onward).members;
        let mut arrivals = vec![Arrival::default(); self.states()];
        for members in order.iter() {
            let state = StateId(members[0]);
            if members.len() > 1 || onward(state.0).any(|next| next == state.0) {
                return Err(NoChain::Cycle);
            }
            arrivals[state] = self.arrival(state, &arrivals)?;
        }
        let mut delays = Rows::default();
        for row in self.delays.iter() {
            for delay in row {
                let Arrival { targets, amounts } = &arrivals[delay.target];
                let total: Vec<_> = self
                    .tallies
                    .amounts(delay.tally)
                    .iter()
                    .zip(amounts)
                    .map(|(own, later)| own + later)
                    .collect();
                let tally = self.tallies.intern(&total);
                targets.iter().for_each(|entry| {
                    delays.push(Delay {
                        target: entry.target,
                        tally,
                        rate: delay.rate * entry.weight,
                    })
                });
            }
            delays.end_row();
        }
        for state in &mut self.initial {
            let Arrival { targets, amounts } = &arrivals[*state];
            let ([only], true) = (&targets[..], amounts.iter().all(|&amount| amount == 0.0)) else {
                return Err(NoChain::RandomStart);
            };
            *state = only.target;
        }
        let moves = Rows::grouped(self.states(), std::iter::empty());
        Ok(Self { moves, delays, draws: Rows::default(), ..self }.reachable())
    }

    fn arrival(&self, state: StateId, arrivals: &[Arrival]) -> Result<Arrival, NoChain> {
        let mut choices = self.moves_of(state).iter().map(|step| {
            let mut arrival = Arrival {
                targets: Vec::new(),
                amounts: self.tallies.amounts(self.labels[step.label].tally).to_vec(),
            };
            for branch in self.branches(step.target) {
                let next = &arrivals[branch.target];
                arrival.targets.extend(next.targets.iter().map(|entry| Entry {
                    target: entry.target,
                    weight: branch.probability * entry.weight,
                }));
                arrival
                    .amounts
                    .iter_mut()
                    .zip(&next.amounts)
                    .for_each(|(own, later)| *own += branch.probability * later);
            }
            merge_entries(&mut arrival.targets);
            arrival
        });
        let Some(first) = choices.next() else {
            return Ok(Arrival {
                targets: vec![Entry { target: state, weight: 1.0 }],
                amounts: vec![0.0; self.tallies.counters().len()],
            });
        };
        if choices.all(|other| first.is_like(&other)) { Ok(first) } else { Err(NoChain::Choice) }
    }
}
