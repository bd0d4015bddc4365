//! The answer to a property, in the initial states.

use super::formula::{Checker, direction};
use super::observe::Observed;
use super::operator::Operator;
use crate::diagnostic::Diagnostic;
use crate::model::StateId;
use crate::numeric::{Accuracy, Bounds, Direction, Method};
use crate::resolve::query::{Formula, Measure, Quantity, Query};

#[derive(Clone, Debug)]
pub struct Settings {
    /// Half the width that a result's bounds may have.
    pub precision: f64,
    pub absolute: bool,
    pub method: Method,
}

impl Default for Settings {
    fn default() -> Self {
        Self { precision: 1e-6, absolute: false, method: Method::Auto }
    }
}

impl Settings {
    fn accuracy(&self) -> Accuracy {
        if self.absolute {
            Accuracy { relative: 0.0, absolute: self.precision }
        } else {
            Accuracy { relative: self.precision, absolute: 0.0 }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    /// The bounds hold even if they are not `precise`, that is, as narrow as asked.
    Number { value: f64, lower: f64, upper: f64, precise: bool },
    /// `None` is undecided. A single threshold comes with the bounds of its value.
    Truth(Option<bool>, Option<(f64, f64)>),
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    /// The trace is in the source's terms only if the model has names.
    #[error(transparent)]
    Zeno(Diagnostic),
    #[error(transparent)]
    Other(#[from] Diagnostic),
}

impl Observed {
    /// `property` is a position in the list that the model was observed for.
    pub fn check(&self, property: usize, settings: &Settings) -> Result<Answer, Failure> {
        let (query, first_atom) = &self.queries[property];
        let checker = Checker { observed: self, first_atom: *first_atom, settings };
        let initial = &self.model.initial;
        let (truth, bounds) = match query {
            Query::Value(measure) => {
                let bounds = checker.value(measure, initial)?;
                let precise = settings.accuracy().excess(bounds) <= 1.0;
                return Ok(Answer::Number {
                    value: bounds.middle(),
                    lower: bounds.lower,
                    upper: bounds.upper,
                    precise,
                });
            }
            Query::Holds(Formula::Threshold(measure, comparison, threshold)) => {
                let (truth, bounds) =
                    checker.threshold(measure, *comparison, *threshold, initial)?;
                (truth, Some(hull(best(&bounds, Direction::Min), best(&bounds, Direction::Max))))
            }
            Query::Holds(formula) => (checker.truth(formula, initial)?, None),
        };
        let (sure, possible) = (
            initial.iter().all(|&state| truth.sure[state]),
            initial.iter().all(|&state| truth.possible[state]),
        );
        Ok(Answer::Truth(
            (sure == possible).then_some(sure),
            bounds.map(|bounds| (bounds.lower, bounds.upper)),
        ))
    }
}

/// Encloses the least or the greatest of some values.
fn best(values: &[Bounds], direction: Direction) -> Bounds {
    let best = |left: Bounds, right: Bounds| Bounds {
        lower: direction.best(left.lower, right.lower),
        upper: direction.best(left.upper, right.upper),
    };
    values.iter().copied().reduce(best).unwrap_or(Bounds::up_to(f64::INFINITY))
}

fn hull(least: Bounds, greatest: Bounds) -> Bounds {
    Bounds { lower: least.lower, upper: greatest.upper }
}

impl Checker<'_> {
    /// The best value among the `initial` states.
    fn value(&self, measure: &Measure, initial: &[StateId]) -> Result<Bounds, Failure> {
        let (operator, accuracy) = (Operator::new(self, measure)?, self.settings.accuracy());
        let solve = |direction, accuracy| {
            Ok::<_, Failure>(operator.readings(initial, direction, Some(accuracy))?.hull())
        };
        if let Some(direction) = measure.optimum.map(direction) {
            return Ok(best(&solve(direction, accuracy)?, direction));
        }
        let alone = !self.observed.graph.has_choice();
        let extremes = |accuracy| {
            let least = solve(Direction::Min, accuracy)?;
            let greatest = if alone { least.clone() } else { solve(Direction::Max, accuracy)? };
            Ok::<_, Failure>((best(&least, Direction::Min), best(&greatest, Direction::Max)))
        };
        let (mut least, mut greatest) =
            extremes(if alone && initial.len() == 1 { accuracy } else { accuracy.scaled(0.45) })?;
        let differ = |least: Bounds, greatest: Bounds| {
            least.upper < greatest.lower
                && accuracy.excess(Bounds { lower: least.upper, upper: greatest.lower }) > 1.0
        };
        let narrow = accuracy.excess(least).max(accuracy.excess(greatest)) <= 1.0;
        if narrow && !differ(least, greatest) && accuracy.excess(hull(least, greatest)) > 1.0 {
            (least, greatest) = extremes(accuracy.scaled(0.01))?;
        }
        if differ(least, greatest) {
            return Err(disagreement(measure, least, greatest, alone).into());
        }
        Ok(hull(least, greatest))
    }
}

fn disagreement(
    measure: &Measure,
    least: Bounds,
    greatest: Bounds,
    only_by_initial_state: bool,
) -> Diagnostic {
    let operator = match &measure.quantity {
        Quantity::Probability(_) => "P".to_owned(),
        Quantity::LongRun(_) => "S".to_owned(),
        Quantity::Time(_) => "T".to_owned(),
        Quantity::Reward(reward, _) => format!("R{{\"{}\"}}", reward.name),
    };
    // Enough digits to tell the two apart.
    let digits = (2.0 - ((greatest.middle() - least.middle()) / least.middle()).abs().log10())
        .clamp(5.0, 14.0) as usize;
    let [least, greatest] = [least, greatest]
        .map(|bounds| format!("{:.digits$e}", bounds.middle()).parse().unwrap_or(f64::NAN));
    let cause = if only_by_initial_state { "initial state" } else { "scheduler" };
    Diagnostic::error(format!("the value depends on the {cause}"))
        .at(measure.span, format!("this lies between {least:?} and {greatest:?}"))
        .help(format!(
            "Write `{operator}min=?` for the least value, or `{operator}max=?` for the greatest."
        ))
}
