//! Builds the models that some properties need, and checks the properties on them.

use std::time::Instant;

use super::named::{NAMED_STATES, Named};
use crate::analyse::{Failure, Minimise, Needs, Observed, Settings, observe};
use crate::cli::arguments::{Check, Minimisation};
use crate::cli::files::input::{Built, Input};
use crate::cli::report::{self, Finding, Sizes};
use crate::diagnostic::Diagnostic;
use crate::model::Model;
use crate::resolve::Expr;
use crate::resolve::query::{Property, Query};

/// What has been built for one set of constants.
pub struct Models {
    /// Only if other atoms will be looked at in the same models.
    kept: Option<Vec<(Needs, Model)>>,
    largest: Option<Sizes>,
    peak_states: usize,
    seconds: f64,
}

impl Models {
    pub fn new(keeps: bool, reading_seconds: f64) -> Self {
        Self { kept: keeps.then(Vec::new), largest: None, peak_states: 0, seconds: reading_seconds }
    }

    /// Nothing if no model could be built.
    pub fn sizes(&self) -> Option<Sizes> {
        self.largest.map(|largest| Sizes {
            peak_states: self.peak_states,
            seconds: self.seconds,
            ..largest
        })
    }
}

pub struct Checker<'a> {
    arguments: &'a Check,
    settings: &'a Settings,
    input: &'a Input,
    properties: &'a [Property<Expr>],
    models: &'a mut Models,
    leaders: Vec<usize>,
    /// The model of each leader, from its first use to its last.
    observed: Vec<Option<Result<Observed, Diagnostic>>>,
}

/// For each property, the one on whose model it is checked.
///
/// A property shares the model of another that needs at least as much. One model for all could be
/// exponentially larger than any of theirs, unless it is explicit.
fn leaders(input: &Input, properties: &[Property<Expr>]) -> Vec<usize> {
    let needs: Vec<Needs> =
        properties.iter().map(|property| Needs::of(&input.program, &[property])).collect();
    let covers = |more: &Needs, less: &Needs| {
        (more.equivalence, more.mark_initial) == (less.equivalence, less.mark_initial)
            && (input.explicit.is_some()
                || less
                    .signal_slots
                    .iter()
                    .all(|slot| more.signal_slots.binary_search(slot).is_ok())
                    && less.counters.iter().all(|counter| more.counters.contains(counter)))
    };
    let leader = |own: usize| {
        let covering = (0..needs.len()).filter(|&other| covers(&needs[other], &needs[own]));
        covering
            .max_by_key(|&other| needs[other].signal_slots.len() + needs[other].counters.len())
            .unwrap_or(own)
    };
    (0..needs.len()).map(leader).collect()
}

impl<'a> Checker<'a> {
    pub fn new(
        arguments: &'a Check,
        settings: &'a Settings,
        input: &'a Input,
        properties: &'a [Property<Expr>],
        models: &'a mut Models,
    ) -> Self {
        let (leaders, observed) =
            (leaders(input, properties), properties.iter().map(|_| None).collect());
        Self { arguments, settings, input, properties, models, leaders, observed }
    }

    /// Answers `queries`, which differ from the property at `position` only in their numbers, and
    /// share the time that it took. Properties are taken in order.
    pub fn find(&mut self, position: usize, queries: &[&Query]) -> Vec<Finding> {
        let (start, built_before) = (Instant::now(), self.models.seconds);
        let (leader, property) = (self.leaders[position], &self.properties[position]);
        let observed = self.observed[leader].take().unwrap_or_else(|| self.build(leader));
        let rank = self.leaders[..position].iter().filter(|&&other| other == leader).count();
        let answers = match &observed {
            Ok(observed) => {
                let activity = format!("checking {}", report::title(property));
                self.arguments
                    .building
                    .phases()
                    .run(&activity, || observed.check_each(rank, queries, self.settings))
            }
            Err(failure) => vec![Err(failure.clone().into()); queries.len()],
        };
        self.observed[leader] = self.leaders[position + 1..].contains(&leader).then_some(observed);
        let named = std::cell::LazyCell::new(|| self.named_zeno(property));
        let explain = |failure| match failure {
            Failure::Zeno(plain) => named.clone().unwrap_or(plain),
            Failure::Other(diagnostic) => diagnostic,
        };
        let seconds = (start.elapsed().as_secs_f64() - (self.models.seconds - built_before))
            / queries.len() as f64;
        answers
            .into_iter()
            .map(|answer| Finding { answer: answer.map_err(explain), seconds })
            .collect()
    }

    fn build(&mut self, leader: usize) -> Result<Observed, Diagnostic> {
        let members = self.properties.iter().zip(&self.leaders).filter(|&(_, &own)| own == leader);
        let members: Vec<_> = members.map(|(property, _)| property).collect();
        let minimise = match self.arguments.minimise.map(Minimisation::equivalence) {
            None if self.input.explicit.is_some() => Minimise::Lightly,
            None => Minimise::Auto,
            Some(None) => Minimise::Never,
            Some(Some(equivalence)) => Minimise::Modulo(equivalence),
        };
        let (building, models) = (&self.arguments.building, &mut *self.models);
        let needs = Needs::of(&self.input.program, &members);
        let model = match models.kept.iter().flatten().find(|(kept, _)| *kept == needs) {
            Some((_, model)) => model.clone(),
            None => {
                let Built { model, peak_states, seconds } = self.input.build(
                    needs.clone().options(minimise, building.options()),
                    building.phases(),
                )?;
                (models.seconds, models.peak_states) =
                    (models.seconds + seconds, models.peak_states.max(peak_states));
                if let Some(kept) = &mut models.kept {
                    kept.push((needs, model.clone()));
                }
                model
            }
        };
        let observed = building.phases().minimise(
            model.states(),
            || observe(model, &self.input.program, &members, minimise),
            |observed| Some(observed.as_ref().ok()?.model().states()),
        )?;
        if models.largest.is_none_or(|largest| largest.states < observed.model().states()) {
            models.largest = Some(Sizes::of(observed.model(), 0, 0.0));
        }
        Ok(observed)
    }

    /// Meets a Zeno cycle again, in a model that has the names and every step of the source.
    fn named_zeno(&self, property: &Property<Expr>) -> Option<Diagnostic> {
        let named =
            Named::build(self.input, &self.arguments.building, property, Some(NAMED_STATES))
                .ok()?;
        match named.observed.check(0, self.settings) {
            Err(Failure::Zeno(named)) => Some(named),
            _ => None,
        }
    }
}
