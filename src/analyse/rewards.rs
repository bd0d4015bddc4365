//! What each choice earns.

use super::answer::Failure;
use super::formula::Checker;
use crate::diagnostic::{Diagnostic, Span};
use crate::resolve::query::Reward;

impl Checker<'_> {
    /// What each state earns in time, raised so that none is negative, and the least that a timed
    /// state earned before, if that was negative.
    pub fn raised_rewards(&self, reward: &Reward) -> (Vec<f64>, f64) {
        let graph = &self.observed.graph;
        let Some(atom) = reward.per_time else { return (vec![0.0; graph.states()], 0.0) };
        let (mut values, mut lowest): (Vec<_>, _) = (self.atom(atom).collect(), 0.0);
        if values.iter().any(|&value| value < 0.0) {
            let timed = graph.state_ids().filter(|&state| graph.is_timed(state));
            lowest = timed.map(|state| values[state]).fold(0.0, f64::min);
            values.iter_mut().for_each(|value| *value = (*value - lowest).max(0.0));
        }
        (values, lowest)
    }

    pub fn gains(
        &self,
        reward: &Reward,
        per_time: &[f64],
        span: Span,
    ) -> Result<Vec<f64>, Failure> {
        let tallies = &self.observed.model.tallies;
        let counter =
            tallies.counters().iter().position(|name| Some(name) == reward.counter.as_ref());
        let amount = |tally| {
            f64::from(reward.steps) + counter.map_or(0.0, |counter| tallies.amounts(tally)[counter])
        };
        let amounts: Vec<_> = tallies.ids().map(amount).collect();
        if let Some(negative) = amounts.iter().find(|&&amount| amount < 0.0) {
            let error =
                Diagnostic::error(format!("the reward `{}` is negative for a step", reward.name))
                    .at(span, format!("a step earns {negative}"));
            return Err(error
                .help("Split it into two rewards that are never negative, and ask for each.")
                .into());
        }
        let (model, graph) = (&self.observed.model, &self.observed.graph);
        let mut gains = graph.per_time(|state| per_time[state]);
        if amounts.iter().any(|&amount| amount > 0.0) {
            for state in model.state_ids() {
                for (choice, step) in graph.of(state).zip(model.moves_of(state)) {
                    gains[choice] = amounts[model.labels[step.label].tally];
                }
                for delay in model.delays_of(state) {
                    gains[graph.first(state)] += delay.rate * amounts[delay.tally];
                }
            }
        }
        Ok(gains)
    }
}

pub fn negative_reward(reward: &Reward, lowest: f64, span: Span) -> Diagnostic {
    Diagnostic::error(format!("the reward `{}` is negative in some state", reward.name))
        .at(span, format!("it falls to {lowest}"))
        .note("negative rewards work with `C<=t`, `I=t` and `S`, but not until a goal")
        .help("Split it into a gain and a loss, `max(r, 0)` and `max(-r, 0)`, and ask for each.")
}

pub fn counter_at_an_instant(reward: &Reward, span: Span) -> Diagnostic {
    Diagnostic::error(format!(
        "`{}` is earned by steps, and has no value at an instant",
        reward.name
    ))
    .at(span, "`I=t` needs a reward, a signal or a label")
    .help("Use `C<=t` for the count up to that time.")
}
