//! `imcl dist`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value as Json, json};

use super::arguments::Building;
use super::console::{Console, Outcome, Status};
use super::digits::enclosure;
use super::files::input::{self, Input};
use super::plots::{Function, Plot, Plotting, STEPS};
use super::report;
use crate::analyse::{Moments, Timing};
use crate::diagnostic::Diagnostic;
use crate::generate::Options;
use crate::minimise::{Equivalence, minimise};
use crate::model::Model;
use crate::numeric::Bounds;

pub const EXAMPLES: &str = "\
Examples:
  imcl dist 'Erlang(3, 2.0)'
  imcl dist 'Max(Exp(1), Moments(2, 0.4))' --json";

const QUANTILES: [(&str, f64); 6] =
    [("1%", 0.01), ("10%", 0.1), ("median", 0.5), ("90%", 0.9), ("99%", 0.99), ("99.9%", 0.999)];

/// Runs the delay once. The names are unlike any that a user's file would declare.
const WRAPPER: &str = "import std.phase
const the_dist: dist
signal the_dist_is_over: bool
process TheDistIsOver shows the_dist_is_over := stop endproc
system := delay the_dist; TheDistIsOver endsys
";

#[derive(Args)]
pub struct Dist {
    /// A `dist` expression; std.phase is imported
    expression: String,
    /// A model whose processes, functions and constants the expression may use
    #[arg(long, value_name = "FILE")]
    import: Option<PathBuf>,
    #[command(flatten)]
    plotting: Plotting,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub building: Building,
}

/// The minimised model of a delay, whose only signal says that it is over, and the files read.
pub fn build(
    expression: &str,
    import: Option<&Path>,
    building: &Building,
    console: &mut Console,
) -> Outcome<(Model, Vec<PathBuf>)> {
    if let Some(path) = import.filter(|path| path.to_string_lossy().contains(['"', '\n'])) {
        let title =
            format!("cannot import `{}`: its name holds a quote or a line end", path.display());
        return Err(Diagnostic::error(title).help("Rename the file.").into());
    }
    let import = import.map_or(String::new(), |path| format!("import \"{}\"", path.display()));
    let mut constants = building.constants()?;
    constants.push(("the_dist".to_owned(), expression.to_owned()));
    let loaded = input::load_text("imcl dist", WRAPPER.to_owned() + &import, &constants, console);
    console.sources.rename("--const the_dist", "dist");
    let input: Input = loaded?;
    let over = input.program.signal_slots().iter().position(|slot| slot.name == "the_dist_is_over");
    let options = Options {
        signal_slots: Vec::from_iter(over),
        parts: Some(Equivalence::Branching),
        closed: true,
        ..building.options()
    };
    let model = input.build(options, building.phases())?.model;
    Ok((minimise(&model, Equivalence::Branching).model, input.paths))
}

pub fn moments(timing: &Timing) -> Result<Moments, Diagnostic> {
    let moments = timing.moments()?;
    // The square of the time may leave the range of numbers, at either end.
    let is_too_short = moments.mean.upper > 0.0 && moments.mean.upper < 1e-100;
    if is_too_short || !moments.scv.upper.is_finite() {
        return Err(Diagnostic::limit("the times reach beyond 1e-100 or 1e150")
            .help("Take another unit of time."));
    }
    Ok(moments)
}

pub fn draw(
    plot: &Plot,
    title: &str,
    timing: &Timing,
    moments: &Moments,
) -> Result<(), Diagnostic> {
    let end = Some(timing.quantile(0.995, moments)?.upper).filter(|&end| end > 0.0).unwrap_or(1.0);
    let times: Vec<_> = (0..=STEPS).map(|step| end * step as f64 / STEPS as f64).collect();
    let chances =
        [vec![timing.chance_by(0.0)?], timing.chances_by(&times[1..STEPS], end)?].concat();
    let points = times.into_iter().zip(chances.into_iter().map(Bounds::middle)).collect();
    plot.distributions(title, vec![Function { name: "", points, bins: None }])
}

pub fn run(arguments: &Dist, console: &mut Console) -> Outcome<Status> {
    let (model, inputs) =
        build(&arguments.expression, arguments.import.as_deref(), &arguments.building, console)?;
    let plot = arguments.plotting.plot(&inputs, None)?;
    let timing = Timing::of(&model);
    let moments = moments(&timing)?;
    let quantiles = QUANTILES.map(|(_, chance)| timing.quantile(chance, &moments));
    let quantiles =
        quantiles.into_iter().collect::<Result<Vec<_>, _>>().map_err(Diagnostic::from)?;
    plot.iter().try_for_each(|plot| draw(plot, &arguments.expression, &timing, &moments))?;
    let Moments { mean, variance, scv } = moments;
    let named = [("mean", mean), ("variance", variance), ("scv", scv)];

    if arguments.json {
        let mut object = json!({"dist": arguments.expression});
        named.iter().for_each(|(name, bounds)| object[name] = bounds.middle().into());
        object["phases"] = timing.phases().into();
        let quantile = |((_, chance), bounds): (&(_, f64), &Bounds)| {
            let (value, Bounds { lower, upper }) = (bounds.middle(), bounds);
            json!({"probability": chance, "value": value, "lower": lower, "upper": upper})
        };
        object["quantiles"] = QUANTILES.iter().zip(&quantiles).map(quantile).collect();
        object["bounds"] = Json::Object(
            named
                .iter()
                .map(|&(name, bounds)| {
                    (name.to_owned(), json!({"lower": bounds.lower, "upper": bounds.upper}))
                })
                .collect(),
        );
        console.print(&format!("{object:#}"))?;
    } else {
        let row = |(name, bounds): (&str, Bounds)| {
            vec![name.to_owned(), enclosure(bounds.middle(), bounds.lower, bounds.upper)]
        };
        let rows = named
            .into_iter()
            .chain(QUANTILES.into_iter().map(|(name, _)| name).zip(quantiles))
            .map(row);
        console.print(&report::columns(
            &rows
                .chain([vec!["phases".to_owned(), timing.phases().to_string()]])
                .collect::<Vec<_>>(),
        ))?;
    }
    Ok(Status::Success)
}
