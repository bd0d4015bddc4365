//! Writes a closed model.

use std::io::{self, Write};

use crate::decimal::exact;
use crate::formats::names::word;
use crate::formats::rewards::RewardModel;
use crate::model::Model;

/// `goal` is the position of a bool signal. What a rate counts is written as its state's reward,
/// which has the same expectation.
pub fn write(
    model: &Model,
    goal: Option<usize>,
    reward: Option<RewardModel>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "#INITIALS")?;
    model.initial.iter().try_for_each(|state| writeln!(out, "s{}", state.0))?;
    writeln!(out, "#GOALS")?;
    let mut goals = model
        .state_ids()
        .filter(|&state| goal.is_some_and(|goal| model.values_of(state)[goal] != 0.0));
    goals.try_for_each(|state| writeln!(out, "s{}", state.0))?;
    writeln!(out, "#TRANSITIONS")?;
    let field = |value: &dyn Fn(RewardModel) -> f64| {
        reward.map_or(String::new(), |reward| format!(" {}", exact(value(reward))))
    };
    for state in model.state_ids() {
        for step in model.moves_of(state) {
            let label = &model.labels[step.label];
            let name = if matches!(label.name.as_str(), "!" | "") {
                "tau".to_owned()
            } else {
                word(&label.name)
            };
            writeln!(out, "s{} {name}{}", state.0, field(&|reward| reward.of_step(label.tally)))?;
            model.branches(step.target).try_for_each(|branch| {
                writeln!(out, "* s{} {}", branch.target.0, exact(branch.probability))
            })?;
        }
        let delays = model.delays_of(state);
        let earned = |reward: RewardModel| {
            delays.iter().fold(reward.of_state(state), |sum, delay| {
                sum + delay.rate * reward.of_step(delay.tally)
            })
        };
        // A deadlock needs a line only to carry its reward, and a rate of 0 is no step.
        let is_idle = delays.is_empty()
            && model.moves_of(state).is_empty()
            && reward.is_some_and(|reward| earned(reward) != 0.0);
        if is_idle || !delays.is_empty() {
            writeln!(out, "s{} !{}", state.0, field(&earned))?;
        }
        let rates = delays
            .iter()
            .map(|delay| (delay.target, delay.rate))
            .chain(is_idle.then_some((state, 0.0)));
        rates
            .into_iter()
            .try_for_each(|(target, rate)| writeln!(out, "* s{} {}", target.0, exact(rate)))?;
    }
    Ok(())
}
