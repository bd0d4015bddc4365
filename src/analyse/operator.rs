//! An operator with its operands evaluated: its bounds, as narrow as they are asked to be.

use std::cell::LazyCell;

use super::Observed;
use super::answer::Failure;
use super::formula::{Checker, Truth};
use super::question::{Question, Request, Solved, Until};
use super::rewards::{counter_at_an_instant, negative_reward};
use crate::diagnostic::Span;
use crate::model::StateId;
use crate::numeric::{Accuracy, Bounds, Direction};
use crate::resolve::query::{Horizon, Measure, Path, Quantity};

/// Covers what happens to rates before the solvers see them: their rounding, and their lumping.
const MODEL_MARGIN: f64 = 2e-12;
const MOST_RETRIES: usize = 3;

pub struct Operator<'a> {
    checker: &'a Checker<'a>,
    span: Span,
    /// With undecided operands taken so as to give the least value.
    pub least: Question,
    /// The same for the greatest value, if that is another question.
    greatest: Option<Question>,
    /// Added to every value, to undo the shift that made negative rewards positive.
    offset: f64,
}

/// The bounds of the least and of the greatest reading, for each wanted state.
pub struct Readings {
    pub least: Vec<Bounds>,
    pub greatest: Vec<Bounds>,
}

impl Readings {
    pub fn hull(&self) -> Vec<Bounds> {
        self.least.iter().zip(&self.greatest).map(|(least, greatest)| least.to(*greatest)).collect()
    }
}

/// The questions for the least value and, if an operand is undecided, for the greatest.
struct Extremes {
    least: Question,
    greatest: Option<Question>,
}

impl From<Question> for Extremes {
    fn from(least: Question) -> Self {
        Self { least, greatest: None }
    }
}

impl Extremes {
    /// `question` is told whether the `operands` hold where they are undecided.
    fn of(operands: &[&Truth], question: impl Fn(bool) -> Question) -> Self {
        let is_decided = operands.iter().all(|truth| truth.is_decided());
        Self { least: question(false), greatest: (!is_decided).then(|| question(true)) }
    }

    fn expected(gain: Vec<f64>, goal: &Truth, involves_time: bool) -> Self {
        let question =
            |gain, hopeful| Question::Expected { gain, goal: goal.side(hopeful), involves_time };
        let greatest = (!goal.is_decided()).then(|| question(gain.clone(), false));
        Self { least: question(gain, true), greatest }
    }
}

impl<'a> Operator<'a> {
    pub fn new(checker: &'a Checker<'a>, measure: &Measure) -> Result<Self, Failure> {
        let graph = &checker.observed.graph;
        let everywhere = LazyCell::new(|| graph.state_ids().collect::<Vec<_>>());
        let truth = |formula| checker.truth(formula, &everywhere);
        let constant = |value| Truth::exact(vec![value; graph.states()]);
        let until = |interval, before: &Truth, allowed: &Truth, goal: &Truth, weak| {
            Extremes::of(&[before, allowed, goal], |hopeful| {
                let path = Until { allowed: allowed.side(hopeful), goal: goal.side(hopeful), weak };
                Question::Until { interval, before: before.side(hopeful), path }
            })
        };
        let mut offset = 0.0;
        let Extremes { least, greatest } = match &measure.quantity {
            Quantity::Probability(Path::Next(interval, operand)) => {
                let target = truth(operand)?;
                Extremes::of(&[&target], |hopeful| Question::Next {
                    interval: *interval,
                    target: target.side(hopeful),
                })
            }
            Quantity::Probability(Path::Eventually(interval, goal)) => {
                until(*interval, &constant(true), &constant(true), &truth(goal)?, false)
            }
            Quantity::Probability(Path::Always(interval, operand)) => {
                until(*interval, &constant(true), &truth(operand)?, &constant(false), true)
            }
            Quantity::Probability(
                path
                @ (Path::Until(left, interval, right) | Path::WeakUntil(left, interval, right)),
            ) => {
                let left = truth(left)?;
                until(*interval, &left, &left, &truth(right)?, matches!(path, Path::WeakUntil(..)))
            }
            Quantity::LongRun(operand) => {
                let set = truth(operand)?;
                Extremes::of(&[&set], |hopeful| {
                    let set = set.side(hopeful);
                    let gain = graph.per_time(|state| f64::from(set[state]));
                    Question::LongRun { gain, fraction: true }
                })
            }
            Quantity::Time(goal) => {
                Extremes::expected(graph.per_time(|_| 1.0), &truth(goal)?, true)
            }
            Quantity::Reward(reward, horizon) => {
                let (values, lowest) = checker.raised_rewards(reward);
                let gain = || checker.gains(reward, &values, measure.span);
                offset = lowest * if let Horizon::UpTo(time) = horizon { *time } else { 1.0 };
                match *horizon {
                    Horizon::Until(_) if lowest < 0.0 => {
                        return Err(negative_reward(reward, lowest, measure.span).into());
                    }
                    Horizon::Until(ref goal) => {
                        Extremes::expected(gain()?, &truth(goal)?, reward.per_time.is_some())
                    }
                    Horizon::At(_) if reward.per_time.is_none() => {
                        return Err(counter_at_an_instant(reward, measure.span).into());
                    }
                    Horizon::At(time) => Question::Instantaneous { values, time }.into(),
                    Horizon::UpTo(time) => Question::Cumulative { gain: gain()?, time }.into(),
                    Horizon::LongRun => Question::LongRun { gain: gain()?, fraction: false }.into(),
                }
            }
        };
        Ok(Self { checker, span: measure.span, least, greatest, offset })
    }

    pub fn readings(
        &self,
        wanted: &[StateId],
        direction: Direction,
        accuracy: Option<Accuracy>,
    ) -> Result<Readings, Failure> {
        let least = self.narrowed(&self.least, wanted, direction, accuracy)?;
        let greatest = self.greatest.as_ref().map_or_else(
            || Ok(least.clone()),
            |question| self.narrowed(question, wanted, direction, accuracy),
        )?;
        Ok(Readings { least, greatest })
    }

    /// Asks again where the solvers' measure of accuracy is not the one that counts here.
    fn narrowed(
        &self,
        question: &Question,
        wanted: &[StateId],
        direction: Direction,
        accuracy: Option<Accuracy>,
    ) -> Result<Vec<Bounds>, Failure> {
        let request = self.request(wanted, direction, None);
        let Some(accuracy) = accuracy else { return self.wanted_bounds(question, request) };
        let relative = (0.98 * accuracy.relative - MODEL_MARGIN).max(0.1 * accuracy.relative);
        let mut asked = Accuracy { relative, absolute: 0.9 * accuracy.absolute };
        let mut bounds =
            self.wanted_bounds(question, Request { accuracy: Some(asked), ..request })?;
        let excess = |bounds: &[Bounds]| {
            bounds.iter().map(|&bounds| accuracy.excess(bounds)).fold(0.0, f64::max)
        };
        let mut previous = f64::INFINITY;
        for _ in (0..MOST_RETRIES).filter(|_| self.offset != 0.0 || accuracy.relative == 0.0) {
            let current = excess(&bounds).min(1e4);
            if current <= 1.0 || current > 0.5 * previous {
                break;
            }
            (previous, asked) = (current, asked.scaled(0.3 / current));
            bounds = self.wanted_bounds(question, Request { accuracy: Some(asked), ..request })?;
        }
        Ok(bounds)
    }

    fn wanted_bounds(&self, question: &Question, request: Request) -> Result<Vec<Bounds>, Failure> {
        let solved = self.solve(question, request)?;
        Ok(request.wanted.iter().map(|&state| self.finish(solved.values[state])).collect())
    }

    /// The bounds of the wanted states at each of the `earlier` times, and last at the operator's
    /// own. `None` if they cannot be had in one pass.
    pub fn curve(
        &self,
        wanted: &[StateId],
        direction: Direction,
        accuracy: Accuracy,
        earlier: &[f64],
    ) -> Option<Vec<Vec<Bounds>>> {
        let request = Request { earlier, ..self.request(wanted, direction, Some(accuracy)) };
        let solved = (self.greatest.is_none() && self.offset == 0.0)
            .then(|| self.solve(&self.least, request))?
            .ok()?;
        let rows = solved.curve(wanted, earlier.len());
        Some(
            rows.into_iter()
                .map(|row| row.into_iter().map(|bounds| self.finish(bounds)).collect())
                .collect(),
        )
    }

    fn request<'b>(
        &self,
        wanted: &'b [StateId],
        direction: Direction,
        accuracy: Option<Accuracy>,
    ) -> Request<'b> {
        let Checker { observed, settings, .. } = self.checker;
        Request {
            method: settings.method,
            may_lump: observed.may_lump,
            ..Request::new(wanted, direction, accuracy)
        }
    }

    /// The reading of undecided operands under which a scheduler is sure to get its value.
    pub fn question(&self, direction: Direction) -> &Question {
        self.greatest.as_ref().filter(|_| direction == Direction::Min).unwrap_or(&self.least)
    }

    pub fn solve(&self, question: &Question, request: Request) -> Result<Solved, Failure> {
        let Observed { model, graph, .. } = self.checker.observed;
        question
            .solve(graph, request)
            .map_err(|refusal| refusal.explain(model, graph, Some(self.span)))
    }

    /// From the bounds of a question to those of the operator.
    pub fn finish(&self, bounds: Bounds) -> Bounds {
        let Bounds { lower, upper } =
            with_margin(bounds, if self.least.is_probability() { 1.0 } else { f64::INFINITY });
        let slip = -self.offset * 4.0 * f64::EPSILON;
        Bounds { lower: lower + self.offset - slip, upper: upper + self.offset + slip }
    }
}

/// Leaves alone what the graph has decided.
pub fn with_margin(bounds: Bounds, ceiling: f64) -> Bounds {
    if bounds.upper == 0.0 || bounds.lower == ceiling {
        bounds
    } else {
        bounds.widened(MODEL_MARGIN).capped(ceiling)
    }
}
