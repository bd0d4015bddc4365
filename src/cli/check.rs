//! `imcl check`.

use std::time::Instant;

use serde_json::{Value as Json, json};

use super::arguments::{Check, Minimisation};
use super::console::{Console, Outcome, Status};
use super::input::{self, Built, Input};
use super::named::{self, NAMED_STATES, Named};
use super::output::Output;
use super::report::{self, Finding, Sizes};
use crate::analyse::{Answer, Failure, Minimise, Needs, Observed, Settings, observe};
use crate::diagnostic::Diagnostic;
use crate::resolve::query::Property;
use crate::resolve::{Expr, Program};

pub fn run(arguments: &Check, console: &mut Console) -> Outcome<Status> {
    let (start, settings) = (Instant::now(), arguments.settings()?);
    let (constants, phases) = (arguments.building.constants()?, arguments.building.phases());
    let input = &phases.run("reading", || {
        input::load_with_properties(
            &arguments.model,
            &constants,
            arguments.property_file.as_deref(),
            console,
        )
    })?;
    let program = &input.program;
    let properties = &properties(program, &arguments.properties, console)?;
    let scheduler =
        arguments.scheduler.as_deref().map(|path| Output::new(path, &input.paths)).transpose()?;
    if scheduler.is_some() && properties.len() > 1 {
        let title = format!("--scheduler is for one property, but there are {}", properties.len());
        return Err(Diagnostic::error(title).help("Pick one with -p.").into());
    }
    let mut checker = Checker {
        arguments,
        input,
        properties,
        settings,
        leaders: leaders(input, properties),
        observed: properties.iter().map(|_| None).collect(),
        largest: None,
        peak_states: 0,
        building_seconds: start.elapsed().as_secs_f64(),
    };

    let width = properties.iter().map(|property| report::title(property).chars().count()).max();
    let (mut status, mut results, mut told) = (Status::Success, Vec::new(), Vec::new());
    for (position, property) in properties.iter().enumerate() {
        let finding = checker.find(position);
        if arguments.json {
            results.push(finding.json(property));
        } else if let Ok(answer) = finding.answer {
            console.print(&report::line(property, width.unwrap_or(0), answer))?;
        }
        if finding.answer.is_ok() && (arguments.all_states || scheduler.is_some()) {
            match checker.details(property, scheduler.as_ref(), console) {
                Ok((states, shortfall)) => {
                    status = status.max(shortfall);
                    report_states(&states, results.last_mut(), console)?;
                }
                Err(failure) => status = status.max(console.report(failure.into())),
            }
        }
        status = status.max(match finding.answer {
            Ok(answer) => judge(property, answer, console),
            // A model that cannot be built fails all its properties in the same way.
            Err(failure) if told.contains(&failure) => status,
            Err(failure) => {
                told.push(failure.clone());
                console.report(failure.into())
            }
        });
        if console.is_unread {
            break;
        }
    }
    if let Some(largest) = checker.largest.filter(|_| arguments.json) {
        let sizes = Sizes {
            peak_states: checker.peak_states,
            seconds: checker.building_seconds,
            ..largest
        };
        console.print(&report::json(program, &sizes, &results))?;
    }
    Ok(status)
}

/// Adds the answers in single states to the JSON `result`, or without one prints them.
fn report_states(
    states: &[(String, Answer)],
    result: Option<&mut Json>,
    console: &mut Console,
) -> Outcome<()> {
    let object = |(name, answer): &(String, Answer)| {
        let mut object = json!({"state": name});
        report::add_answer(&mut object, Some(*answer));
        object
    };
    let row =
        |(name, answer): &(String, Answer)| vec![format!("  {name}"), report::result(*answer)];
    match result {
        _ if states.is_empty() => {}
        Some(result) => result["states"] = states.iter().map(object).collect(),
        None => console.print(&report::columns(&states.iter().map(row).collect::<Vec<_>>()))?,
    }
    Ok(())
}

/// Those `asked` for, or else those that the model declares.
fn properties(
    program: &Program,
    asked: &[String],
    console: &mut Console,
) -> Outcome<Vec<Property<Expr>>> {
    let mut properties = if asked.is_empty() { program.declared_properties()? } else { Vec::new() };
    let mut faults = Vec::new();
    for text in asked {
        match program.property(&mut console.sources, text) {
            Ok(property) => properties.push(property),
            Err(more) => faults.extend(more),
        }
    }
    if faults.is_empty() && properties.is_empty() {
        let help = "Give one, as in --property 'T=? [ F \"deadlock\" ]'.";
        faults.push(Diagnostic::error("there is no property to check").help(help));
    }
    if faults.is_empty() { Ok(properties) } else { Err(faults.into()) }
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

/// The status that `answer` leads to. Warns if it falls short.
fn judge(property: &Property<Expr>, answer: Answer, console: &Console) -> Status {
    let (title, help) = match answer {
        Answer::Number { precise: true, .. } | Answer::Truth(Some(true), _) => {
            return Status::Success;
        }
        Answer::Truth(Some(false), _) => return Status::No,
        Answer::Number { .. } => ("is less precise than asked", "Its bounds hold all the same."),
        Answer::Truth(None, _) => {
            ("is undecided", "A threshold lies between the bounds of a value. Move it a little.")
        }
    };
    console.show(&Diagnostic::warning(format!("`{}` {title}", report::title(property))).help(help));
    Status::Limit
}

struct Checker<'a> {
    arguments: &'a Check,
    input: &'a Input,
    properties: &'a [Property<Expr>],
    settings: Settings,
    leaders: Vec<usize>,
    /// The model of each leader, from its first use to its last.
    observed: Vec<Option<Result<Observed, Diagnostic>>>,
    largest: Option<Sizes>,
    peak_states: usize,
    building_seconds: f64,
}

impl Checker<'_> {
    fn find(&mut self, position: usize) -> Finding {
        let (start, built_before) = (Instant::now(), self.building_seconds);
        let leader = self.leaders[position];
        let observed = self.observed[leader].take().unwrap_or_else(|| self.build(leader));
        let rank = self.leaders[..position].iter().filter(|&&other| other == leader).count();
        let answer = observed.as_ref().map_err(Clone::clone).and_then(|observed| {
            let activity = format!("checking {}", report::title(&self.properties[position]));
            let check = || observed.check(rank, &self.settings);
            self.arguments.building.phases().run(&activity, check).map_err(
                |failure| match failure {
                    Failure::Zeno(plain) => {
                        self.named_zeno(&self.properties[position]).unwrap_or(plain)
                    }
                    Failure::Other(diagnostic) => diagnostic,
                },
            )
        });
        self.observed[leader] = self.leaders[position + 1..].contains(&leader).then_some(observed);
        let seconds = start.elapsed().as_secs_f64() - (self.building_seconds - built_before);
        Finding { answer, seconds }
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
        let phases = self.arguments.building.phases();
        let Built { model, peak_states, seconds } = self.input.build(
            named::options(self.input, &self.arguments.building, &members, minimise),
            phases,
        )?;
        self.building_seconds += seconds;
        self.peak_states = self.peak_states.max(peak_states);
        let observed = phases.minimise(
            model.states(),
            || observe(model, &self.input.program, &members, minimise),
            |observed| Some(observed.as_ref().ok()?.model().states()),
        )?;
        if self.largest.is_none_or(|largest| largest.states < observed.model().states()) {
            self.largest = Some(Sizes::of(observed.model(), peak_states, 0.0));
        }
        Ok(observed)
    }

    /// Meets a Zeno cycle again, in a model that has the names and every step of the source.
    fn named_zeno(&self, property: &Property<Expr>) -> Option<Diagnostic> {
        let named =
            Named::build(self.input, &self.arguments.building, property, Some(NAMED_STATES))
                .ok()?;
        match named.observed.check(0, &self.settings) {
            Err(Failure::Zeno(named)) => Some(named),
            _ => None,
        }
    }

    /// Writes the scheduler and finds the values of all states, as far as they are asked for.
    fn details(
        &self,
        property: &Property<Expr>,
        scheduler: Option<&Output>,
        console: &Console,
    ) -> Result<(Vec<(String, Answer)>, Status), Diagnostic> {
        let named = Named::build(self.input, &self.arguments.building, property, None)?;
        let states =
            if self.arguments.all_states { named.everywhere(&self.settings)? } else { Vec::new() };
        if named.is_lumped && self.arguments.all_states {
            console.show(&Diagnostic::warning(
                "each state also stands for those that behave exactly like it",
            ));
        }
        let paths = self.arguments.scheduler.as_deref().zip(scheduler);
        let reached = paths
            .map(|(path, output)| named.write_scheduler(&self.settings, path, output))
            .transpose()?;
        let falls_short = |answer: &Answer| {
            matches!(answer, Answer::Number { precise: false, .. } | Answer::Truth(None, _))
        };
        let short = states
            .iter()
            .map(|(_, answer)| ("the value of some state", answer))
            .chain(reached.iter().map(|answer| ("the scheduler", answer)))
            .find(|(_, answer)| falls_short(answer));
        short.iter().for_each(|(what, _)| {
            console.show(
                &Diagnostic::warning(format!("{what} is less precise than asked"))
                    .help("Its bounds hold all the same."),
            )
        });
        let status = if short.is_some() { Status::Limit } else { Status::Success };
        Ok((states, status))
    }
}
