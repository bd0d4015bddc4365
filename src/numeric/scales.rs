//! How small each surplus must be made.

use super::linear::Criterion;
use super::potential::Potential;
use super::{System, TINY, larger};
use crate::model::{ChoiceId, StateId};

/// The sizes against which surpluses are measured.
pub struct Scales<'a> {
    system: &'a System<'a>,
    criterion: Criterion,
    /// Every choice has a gain, or for an average takes time.
    pub every_choice_pays: bool,
    /// Of each choice, unless every one pays.
    exits: Vec<f64>,
    fastest: f64,
}

impl<'a> Scales<'a> {
    pub fn of(system: &'a System, criterion: Criterion) -> Self {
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

    pub fn tolerance(&self, potential: &Potential, policy: &[ChoiceId], fraction: f64) -> Vec<f64> {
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
