//! Solves one strongly connected system, and proves how far off the solution is.
//!
//! The error of an approximate solution is itself the optimal value of the same system, with the
//! surpluses for gains. Adding some slack to those and solving roughly gives a vector that no
//! Bellman step raises, which is a bound.

use super::linear::Criterion;
use super::potential::Potential;
use super::search::Search;
use super::threads::in_pool;
use super::{Direction, ROUNDOFF, System, TINY, larger};
use crate::model::{ChoiceId, StateId};

const MOST_ATTEMPTS: usize = 8;

pub struct Certified {
    /// The total of each state, or the one average.
    pub values: Vec<f64>,
    /// Relative, for every value; infinite if nothing could be proved.
    pub error: f64,
    pub policy: Vec<ChoiceId>,
}

/// Aims at a relative error of `target`.
pub fn solve(
    system: &System,
    criterion: Criterion,
    direction: Direction,
    target: f64,
) -> Certified {
    in_pool(system.graph.entries(), || {
        let search = Search::new(system, criterion, direction);
        let mut certifier = Certifier { system, criterion, direction, search };
        let mut best = certifier.attempts(target);
        if best.error > target && certifier.search.fall_back() {
            best.keep_better(certifier.attempts(target));
        }
        best
    })
}

impl Certified {
    fn keep_better(&mut self, other: Self) {
        if other.error <= self.error {
            *self = other;
        }
    }
}

struct Certifier<'a> {
    system: &'a System<'a>,
    criterion: Criterion,
    direction: Direction,
    search: Search<'a>,
}

impl Certifier<'_> {
    fn attempts(&mut self, target: f64) -> Certified {
        let (system, criterion) = (self.system, self.criterion);
        let mut potential = Potential::new(system, criterion, &system.gain);
        let mut best = Certified {
            values: potential.values().to_vec(),
            error: f64::INFINITY,
            policy: self.search.policy.clone(),
        };
        let scales = Scales::of(system, criterion);
        let mut fraction = match (self.search.factors(), scales.every_choice_pays) {
            (Some(_), _) => 1e-18,
            (None, true) => 0.9 * target,
            (None, false) if criterion == Criterion::Average => 0.05 * target,
            (None, false) => 1e-4 * target,
        };
        for _ in 0..MOST_ATTEMPTS {
            self.by_elimination().into_iter().for_each(|eliminated| best.keep_better(eliminated));
            if best.error <= target {
                break;
            }
            let tolerance = |potential: &Potential, policy: &[ChoiceId]| {
                scales.tolerance(potential, policy, fraction)
            };
            let settled = self.search.settle(&mut potential, Some(self.direction), tolerance);
            let policy = self.search.policy.clone();
            let mut error = if scales.every_choice_pays {
                self.in_proportion(&potential)
            } else {
                f64::INFINITY
            };
            if error > target && settled {
                error = error.min(self.by_slack(&potential, tolerance(&potential, &policy)));
            }
            error += potential.rounding();
            let stalled = !settled || error > best.error / 2.0 && fraction < 1e-24;
            best.keep_better(Certified { values: potential.values().to_vec(), error, policy });
            if best.error <= target || stalled {
                break;
            }
            fraction = (fraction * (0.2 * target / error).max(1e-10)).max(1e-45);
            if fraction < 1e-18 {
                potential.restart();
            }
        }
        self.by_elimination()
            .filter(|_| best.error > target)
            .into_iter()
            .for_each(|eliminated| best.keep_better(eliminated));
        best
    }

    /// Without a choice, elimination needs no check.
    fn by_elimination(&mut self) -> Option<Certified> {
        let factors = self.search.factors().filter(|_| !self.system.graph.has_choice())?;
        let shift = factors.solve(&self.system.gain);
        let values =
            if self.criterion == Criterion::Total { shift.heights } else { vec![shift.level] };
        let error = factors.error(&values);
        values.iter().all(|value| value.is_finite()).then(|| Certified {
            values,
            error,
            policy: self.search.policy.clone(),
        })
    }

    /// The most by which a choice may be better than the solution says; for the policy's own
    /// choice, also the most by which it may be worse.
    fn doubt(&self, potential: &Potential, state: StateId, choice: ChoiceId) -> f64 {
        let surplus = potential.surplus[choice];
        potential.noise[choice]
            + if choice == self.search.policy[state] {
                surplus.abs()
            } else {
                self.direction.sign() * surplus
            }
    }

    /// If no choice is off by more than a fraction of what it pays, neither is the solution.
    fn in_proportion(&self, potential: &Potential) -> f64 {
        let mut fraction: f64 = 0.0;
        for state in self.system.graph.state_ids() {
            for choice in self.system.graph.of(state) {
                let pay = if self.criterion == Criterion::Total {
                    self.system.gain[choice]
                } else {
                    potential.values()[0].max(TINY)
                };
                let share = self.doubt(potential, state, choice) / pay;
                fraction = if share.is_nan() { f64::INFINITY } else { fraction.max(share) };
            }
        }
        if fraction < 0.5 {
            fraction / (1.0 - fraction) * (1.0 + 8.0 * ROUNDOFF)
        } else {
            f64::INFINITY
        }
    }

    fn by_slack(&mut self, potential: &Potential, slack: Vec<f64>) -> f64 {
        let (system, graph) = (self.system, &self.system.graph);
        let mut costs = Vec::with_capacity(graph.choices());
        for state in graph.state_ids() {
            let doubts = graph.of(state).map(|choice| self.doubt(potential, state, choice));
            costs.extend(doubts.map(|doubt| doubt + 4.0 * ROUNDOFF * doubt.abs() + slack[state]));
        }
        let mut errors = Potential::new(system, self.criterion, &costs);
        // A bound for every policy also holds for the one found, and so on both sides.
        self.search.settle(&mut errors, Some(Direction::Max), |_, _| {
            slack.iter().map(|slack| 0.7 * slack).collect()
        });
        let holds = |state| {
            graph
                .of(state)
                .all(|choice| errors.surplus[choice] + errors.noise[choice] <= 0.99 * slack[state])
        };
        if !graph.state_ids().all(holds) {
            return f64::INFINITY;
        }
        let relative = errors
            .values()
            .iter()
            .zip(potential.values())
            .map(|(error, value)| error / (value + TINY).max(f64::MIN_POSITIVE));
        relative.fold(0.0, f64::max) * (1.0 + errors.rounding())
    }
}

/// The sizes against which surpluses are measured.
struct Scales<'a> {
    system: &'a System<'a>,
    criterion: Criterion,
    /// Every choice has a gain, or for an average takes time.
    every_choice_pays: bool,
    /// Of each choice, unless every one pays.
    exits: Vec<f64>,
    fastest: f64,
}

impl<'a> Scales<'a> {
    fn of(system: &'a System, criterion: Criterion) -> Self {
        let graph = &system.graph;
        let every_choice_pays = match criterion {
            Criterion::Total => system.gain.iter().all(|&gain| gain > 0.0),
            Criterion::Average => graph.state_ids().all(|state| graph.is_timed(state)),
        };
        let choices = (0..if every_choice_pays { 0 } else { graph.choices() }).map(ChoiceId::new);
        let exits: Vec<_> = choices.map(|choice| system.exit(choice)).collect();
        let timed = graph.state_ids().filter(|&state| !every_choice_pays && graph.is_timed(state));
        let fastest = timed.map(|state| exits[graph.first(state)]).fold(f64::MIN_POSITIVE, larger);
        Self { system, criterion, every_choice_pays, exits, fastest }
    }

    fn tolerance(&self, potential: &Potential, policy: &[ChoiceId], fraction: f64) -> Vec<f64> {
        let (system, graph, values) = (self.system, &self.system.graph, potential.values());
        let scale = |state: StateId, choice: ChoiceId| match self.criterion {
            Criterion::Average if graph.is_timed(state) => values[0].abs() + TINY,
            Criterion::Average => (values[0].abs() + TINY) / self.fastest,
            Criterion::Total if self.every_choice_pays => system.gain[choice],
            Criterion::Total => {
                larger(system.gain[choice], self.exits[choice] * (values[state].abs() + TINY))
            }
        };
        let noise = |state: StateId| potential.noise[policy[state]];
        graph
            .state_ids()
            .map(|state| {
                let wanted = larger(f64::MIN_POSITIVE, fraction * scale(state, policy[state]));
                larger(wanted, 2.0 * noise(state))
            })
            .collect()
    }
}
