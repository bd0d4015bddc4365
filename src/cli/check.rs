//! `imcl check`.

use std::time::Instant;

use serde_json::{Value as Json, json};

use super::arguments::Check;
use super::checker::{Checker, Models};
use super::console::{Console, Outcome, Status};
use super::input::{self, Input};
use super::named::Named;
use super::output::Output;
use super::plots::Plot;
use super::report;
use super::sweep::{self, Grid};
use crate::analyse::{Answer, Settings};
use crate::diagnostic::Diagnostic;
use crate::resolve::query::Property;
use crate::resolve::{Expr, Program};

pub fn run(arguments: &Check, console: &mut Console) -> Outcome<Status> {
    let (start, settings) = (Instant::now(), &arguments.settings()?);
    let grid = Grid::new(arguments.building.constants()?)?;
    if !grid.axes.is_empty() || arguments.csv.is_some() || arguments.shard.is_some() {
        return sweep::run(arguments, settings, &grid, console);
    }
    let (input, properties) = &load(arguments, &grid.constants(&[]), console)?;
    super::lint::warn(input, console);
    let details = Details::new(arguments, input, properties.len())?;
    let mut models = Models::new(false, start.elapsed().as_secs_f64());
    let mut checker = Checker::new(arguments, settings, input, properties, &mut models);

    let width = properties.iter().map(|property| report::title(property).chars().count()).max();
    let (mut status, mut results, mut told) = (Status::Success, Vec::new(), Vec::new());
    for (position, property) in properties.iter().enumerate() {
        let finding = checker.find(position, &[&property.query]).remove(0);
        if arguments.json {
            results.push(finding.json(property));
        } else if let Ok(answer) = finding.answer {
            console.print(&report::line(property, width.unwrap_or(0), answer))?;
        }
        if let Some(details) = details.as_ref().filter(|_| finding.answer.is_ok()) {
            let named =
                Named::build(input, &arguments.building, property, None).map_err(Into::into);
            let reported = named
                .and_then(|named| details.report(&named, settings, results.last_mut(), console));
            status = status.max(reported.unwrap_or_else(|stop| console.report(stop)));
        }
        status = status.max(match finding.answer {
            Ok(answer) => {
                let (status, warning) = judge(property, answer);
                warning.iter().for_each(|warning| console.show(warning));
                status
            }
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
    if let Some(sizes) = models.sizes().filter(|_| arguments.json) {
        console.print(&report::json(&input.program, &sizes, &results))?;
    }
    Ok(status)
}

pub fn load(
    arguments: &Check,
    constants: &[(String, String)],
    console: &mut Console,
) -> Outcome<(Input, Vec<Property<Expr>>)> {
    let read = || {
        input::load_with_properties(
            &arguments.model,
            constants,
            arguments.property_file.as_deref(),
            console,
        )
    };
    let input = arguments.building.phases().run("reading", read)?;
    let properties = properties(&input.program, &arguments.properties, console)?;
    Ok((input, properties))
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
pub fn properties(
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

/// The status that `answer` leads to, and a warning if it falls short.
pub fn judge(property: &Property<Expr>, answer: Answer) -> (Status, Option<Diagnostic>) {
    let (title, help) = match answer {
        Answer::Number { precise: true, .. } | Answer::Truth(Some(true), _) => {
            return (Status::Success, None);
        }
        Answer::Truth(Some(false), _) => return (Status::No, None),
        Answer::Number { .. } => ("is less precise than asked", "Its bounds hold all the same."),
        Answer::Truth(None, _) => {
            ("is undecided", "A threshold lies between the bounds of a value. Move it a little.")
        }
    };
    (
        Status::Limit,
        Some(Diagnostic::warning(format!("`{}` {title}", report::title(property))).help(help)),
    )
}

/// What is asked for besides the value: the values of all states, the scheduler and its picture.
struct Details<'a> {
    arguments: &'a Check,
    scheduler: Option<Output<'a>>,
    plot: Option<Plot<'a>>,
}

impl<'a> Details<'a> {
    fn new(
        arguments: &'a Check,
        input: &Input,
        properties: usize,
    ) -> Result<Option<Self>, Diagnostic> {
        let scheduler = arguments
            .scheduler
            .as_deref()
            .map(|path| Output::new(path, &input.paths))
            .transpose()?;
        let plot = arguments.plotting.plot(&input.paths)?;
        let wants_scheduler = scheduler.is_some() || plot.is_some();
        if wants_scheduler && properties > 1 {
            let error = Diagnostic::error(format!(
                "a scheduler is for one property, but there are {properties}"
            ));
            return Err(
                error.help("Pick one with -p. To plot values, give a range, as in --const N=1..8.")
            );
        }
        Ok((wants_scheduler || arguments.all_states).then_some(Self { arguments, scheduler, plot }))
    }

    fn report(
        &self,
        named: &Named,
        settings: &Settings,
        result: Option<&mut Json>,
        console: &mut Console,
    ) -> Outcome<Status> {
        let states =
            if self.arguments.all_states { named.everywhere(settings)? } else { Vec::new() };
        if named.is_lumped && self.arguments.all_states {
            console.show(&Diagnostic::warning(
                "each state also stands for those that behave exactly like it",
            ));
        }
        report_states(&states, result, console)?;
        let mut answers: Vec<_> =
            states.iter().map(|&(_, answer)| ("the value of some state", answer)).collect();
        if self.scheduler.is_some() || self.plot.is_some() {
            let scheduler = named.scheduler(settings)?;
            let described = named.described(&scheduler);
            if let Some((path, output)) =
                self.arguments.scheduler.as_deref().zip(self.scheduler.as_ref())
            {
                output.write(|out| {
                    if input::extension(path) == "json" {
                        described.write_json(out)
                    } else {
                        described.write_table(out)
                    }
                })?;
            }
            self.plot.iter().try_for_each(|plot| plot.write(described.svg()))?;
            answers.push(("the scheduler", scheduler.value));
        }
        let short = answers.iter().find(|(_, answer)| {
            matches!(answer, Answer::Number { precise: false, .. } | Answer::Truth(None, _))
        });
        let Some((what, _)) = short else { return Ok(Status::Success) };
        console.show(
            &Diagnostic::warning(format!("{what} is less precise than asked"))
                .help("Its bounds hold all the same."),
        );
        Ok(Status::Limit)
    }
}
