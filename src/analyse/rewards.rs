//! What each choice earns.

use super::answer::Failure;
use super::formula::Checker;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{StateId, TallyId};
use crate::resolve::query::Reward;

impl Checker<'_> {
    /// The gain of each choice, from what its state earns in time and what its steps earn.
    pub fn per_choice(
        &self,
        per_time: impl Fn(StateId) -> f64,
        per_step: impl Fn(TallyId) -> f64,
    ) -> Vec<f64> {
        let model = &self.observed.model;
        let mut gains = Vec::with_capacity(self.observed.graph.choices());
        for state in model.state_ids() {
            gains.extend(
                model.moves_of(state).iter().map(|step| per_step(model.labels[step.label].tally)),
            );
            if model.moves_of(state).is_empty() {
                gains.push(
                    model.delays_of(state).iter().fold(per_time(state), |sum, delay| {
                        sum + delay.rate * per_step(delay.tally)
                    }),
                );
            }
        }
        gains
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
        Ok(self.per_choice(|state| per_time[state], |tally| amounts[tally]))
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
