//! The commands and their options.

use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use super::completions::{self, Completions};
use super::dist::{self, Dist};
use super::fit::{self, Fit};
use super::lint::{self, Lint};
use super::lsp::{self, Lsp};
use super::phases::Phases;
use super::simulate::{self, Simulate};
use super::sweep::{self, Shard};
use crate::analyse::Settings;
use crate::diagnostic::Diagnostic;
use crate::minimise::Equivalence;
use crate::{generate, numeric};

const FINEST_PRECISION: f64 = 1e-11;

const HIGHEST_ORDER: i64 = 1000;

const EXAMPLES: &str = "\
Examples:
  imcl check examples/tmr.imcl
  imcl check examples/tmr.imcl -p 'P=? [ F<=100 down ]'
  imcl compile examples/tmr.imcl -o tmr.dot

Exit status:
  0  answered, and every yes-or-no property holds; the models are equivalent
  1  a yes-or-no property is false; the models differ; lint has found something
  2  the call, the model or a property is at fault
  3  a limit was reached, or a result is undecided or less precise than asked";

const CHECK_EXAMPLES: &str = "\
Examples:
  imcl check examples/tmr.imcl
  imcl check examples/tmr.imcl -p mttf -c N=5,mu=0.5
  imcl check examples/erlang_choice.imcl -p 'Pmax=? [ F<=4 goal ]' --precision 1e-8 --json
  imcl check examples/erlang_choice.imcl -p best --scheduler best.txt
  imcl check examples/tmr.imcl -p mttf -c N=3..6,mu=0.5:0.25:2 --csv mttf.csv --plot mttf.svg";

const COMPILE_EXAMPLES: &str = "\
Examples:
  imcl compile examples/ftwc.imcl -c N=8
  imcl compile examples/tmr.imcl --minimise strong -o tmr.dot
  imcl compile examples/buffer.aut -o small.aut";

const COMPARE_EXAMPLES: &str = "\
Examples:
  imcl compare examples/buffer.imcl examples/buffer.aut
  imcl compare examples/tmr.imcl examples/tmr.imcl --equivalence strong -c N=5";

const DISTRIBUTION_EXAMPLES: &str = "\
Examples:
  imcl distribution examples/tmr.imcl --steady --by up,down
  imcl distribution examples/tmr.imcl --at 10";

#[derive(Parser)]
#[command(version, about, after_help = EXAMPLES, max_term_width = 100)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Answer properties of a model, each with bounds that hold
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Warn of mistakes that give a plausible but wrong model, and find deadlocks
    #[command(after_help = lint::EXAMPLES)]
    Lint(Lint),
    /// Build and minimise a model's state space, and print its size or write it to a file
    #[command(after_help = COMPILE_EXAMPLES)]
    Compile(Compile),
    /// Decide whether two models are equivalent, and show a shortest trace to a difference
    #[command(after_help = COMPARE_EXAMPLES)]
    Compare(Compare),
    /// Print the probability of each state of a CTMC, at a time or in the long run
    #[command(after_help = DISTRIBUTION_EXAMPLES)]
    Distribution(Distribution),
    /// Run a model at random: print a trace, pick its steps, or estimate a property
    #[command(after_help = simulate::EXAMPLES)]
    Simulate(Simulate),
    /// Print the mean, the spread, the quantiles and the phases of a phase-type distribution
    #[command(after_help = dist::EXAMPLES)]
    Dist(Dist),
    /// Find a phase-type distribution for moments, for a named law or for measurements
    #[command(after_help = fit::EXAMPLES)]
    Fit(Fit),
    /// Serve an editor with diagnostics, hover, go to definition and completion
    #[command(after_help = lsp::EXAMPLES)]
    Lsp(Lsp),
    /// Print the script with which a shell completes imcl's commands and options
    #[command(after_help = completions::EXAMPLES)]
    Completions(Completions),
}

impl Command {
    pub fn building(&self) -> Option<&Building> {
        match self {
            Self::Check(Check { building, .. })
            | Self::Distribution(Distribution { building, .. })
            | Self::Lint(Lint { building, .. })
            | Self::Simulate(Simulate { building, .. })
            | Self::Dist(Dist { building, .. })
            | Self::Compile(Compile { building, .. })
            | Self::Compare(Compare { building, .. }) => Some(building),
            Self::Fit(_) | Self::Lsp(_) | Self::Completions(_) => None,
        }
    }
}

#[derive(Args)]
pub struct Check {
    /// The model: an .imcl file, or an explicit one
    pub model: PathBuf,
    /// Other tools take a query without a flag, so one gets a message of its own.
    #[arg(hide = true)]
    stray: Vec<String>,
    /// A query, or the name of a declared property; may be repeated [default: all that are declared]
    #[arg(short, long = "property", value_name = "QUERY|NAME")]
    pub properties: Vec<String>,
    /// A file of properties as PRISM writes them, with names, constants and labels
    #[arg(long = "properties", value_name = "FILE")]
    pub property_file: Option<PathBuf>,
    #[command(flatten)]
    precision: Precision,
    /// How time bounds are solved
    #[arg(long, value_name = "HOW", default_value = "auto")]
    method: Method,
    /// The most jumps in one step of digitisation [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=HIGHEST_ORDER))]
    order: Option<u16>,
    /// Write the scheduler that reaches the value: as JSON to a .json file, else as a table
    #[arg(long, value_name = "FILE")]
    pub scheduler: Option<PathBuf>,
    /// Write a row for each point of the sweep, as soon as it is finished
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Run only one share of the sweep, such as 3/16
    #[arg(long, value_name = "K/N", value_parser = sweep::shard)]
    pub shard: Option<Shard>,
    /// Draw the values over a range of --const, or without one the scheduler over the time left
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Plot values on a logarithmic axis
    #[arg(long, requires = "plot")]
    pub log: bool,
    /// Also print the value in every state
    #[arg(long)]
    pub all_states: bool,
    /// The equivalence to minimise by [default: what pays, and preserves the properties]
    #[arg(long, alias = "minimize", value_name = "HOW")]
    pub minimise: Option<Minimisation>,
    /// Print the results as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub building: Building,
}

impl Check {
    pub fn settings(&self) -> Result<Settings, Diagnostic> {
        if let Some(stray) = self.stray.first() {
            let help = "Give one model, and each query in quotes after -p, as in -p 'S=? [ up ]'.";
            return Err(Diagnostic::error(format!("unexpected argument `{stray}`")).help(help));
        }
        let method = match (self.method, self.order) {
            (Method::Digitise, order) => {
                numeric::Method::Digitise { order: order.unwrap_or(1).into() }
            }
            (Method::Auto, None) => numeric::Method::Auto,
            (Method::Auto, Some(_)) => {
                return Err(Diagnostic::error("--order is only for digitisation")
                    .help("Add --method digitise, or leave --order out."));
            }
        };
        Ok(Settings { method, ..self.precision.settings()? })
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Auto,
    #[value(alias = "digitize")]
    Digitise,
}

#[derive(Args)]
pub struct Distribution {
    /// The model: an .imcl file, or an explicit one
    pub model: PathBuf,
    /// The distribution at this time
    #[arg(long, value_name = "TIME", value_parser = time, allow_hyphen_values = true, required_unless_present = "steady")]
    pub at: Option<f64>,
    /// The distribution in the long run
    #[arg(long, conflicts_with = "at")]
    steady: bool,
    /// Sum the states that agree on these signals, labels or expressions
    #[arg(long, value_name = "NAME,...")]
    pub by: Vec<String>,
    #[command(flatten)]
    pub precision: Precision,
    /// Print the distribution as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub building: Building,
}

#[derive(Args)]
pub struct Precision {
    /// The largest error allowed, as a fraction of the value
    #[arg(long, value_name = "ERROR", default_value = "1e-6", value_parser = precision, allow_hyphen_values = true)]
    precision: f64,
    /// Take the precision as an absolute error
    #[arg(long)]
    absolute: bool,
}

impl Precision {
    pub fn settings(&self) -> Result<Settings, Diagnostic> {
        let Self { precision, absolute } = *self;
        if !absolute && precision < FINEST_PRECISION {
            let title = format!("a precision of {precision:e} is finer than rounding allows");
            return Err(
                Diagnostic::error(title).help(format!("Ask for {FINEST_PRECISION:e} or more."))
            );
        }
        if !absolute && precision >= 1.0 {
            let help = "For nine digits, write 1e-9. For an error in the value's own unit, add --absolute.";
            return Err(Diagnostic::error("a relative precision must be below 1").help(help));
        }
        Ok(Settings { precision, absolute, ..Settings::default() })
    }
}

#[derive(Args)]
pub struct Compile {
    /// The model: an .imcl file, or an explicit one
    pub model: PathBuf,
    /// Write the state space to a .drn, .ma, .mrm, .tra, .aut or .dot file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The equivalence to minimise by
    #[arg(long, alias = "minimize", value_name = "HOW", default_value = "branching")]
    pub minimise: Minimisation,
    /// Hide every action, as analysis does, so that none waits for a partner
    #[arg(long)]
    pub closed: bool,
    /// In an .aut file, give each state in which a bool signal holds a loop `signal; rate 1`
    #[arg(long, requires = "output")]
    pub signal_loops: bool,
    /// The label whose states are the goals of an .ma or .mrm file [default: `goal`, or the only one]
    #[arg(long, value_name = "LABEL", requires = "output")]
    pub goal: Option<String>,
    /// The reward of an .mrm file [default: the only one]
    #[arg(long, value_name = "NAME", requires = "output")]
    pub reward: Option<String>,
    /// Print the sizes as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub building: Building,
}

#[derive(Args)]
pub struct Compare {
    /// The two models, in any format that imcl reads
    #[arg(num_args = 2, required = true, value_names = ["MODEL", "MODEL"], action = clap::ArgAction::Set)]
    pub models: Vec<PathBuf>,
    /// The equivalence to decide
    #[arg(long, value_name = "WHICH", default_value = "branching")]
    pub equivalence: Equivalence,
    #[command(flatten)]
    pub building: Building,
}

impl ValueEnum for Equivalence {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Strong, Self::Branching]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

#[derive(Args, Default)]
#[command(next_help_heading = "Building the model")]
pub struct Building {
    /// Set constants; may be repeated. `check` also takes ranges: N=1..8, mu=0.5:0.25:2
    #[arg(short, long = "const", value_name = "NAME=VALUE,...", value_parser = assignments)]
    constants: Vec<Assignments>,
    /// How the parts of the system are put together
    #[arg(long, value_name = "HOW", default_value = "auto")]
    strategy: Strategy,
    /// Print the tree of composition and the time of each phase, on standard error
    #[arg(long)]
    explain: bool,
    /// Stop when one state space grows beyond this many states [default: 20 million]
    #[arg(long, value_name = "N", value_parser = count)]
    pub max_states: Option<usize>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl Building {
    /// Each name that `--const` sets, with the text of its value.
    pub fn constants(&self) -> Result<Vec<(String, String)>, Diagnostic> {
        let pairs: Vec<_> = self.constants.iter().flat_map(|list| list.0.iter().cloned()).collect();
        for (position, (name, value)) in pairs.iter().enumerate() {
            if let Some((_, earlier)) = pairs[..position].iter().find(|(other, _)| other == name) {
                let title = format!("--const sets `{name}` twice, to {earlier} and to {value}");
                return Err(Diagnostic::error(title).help("Keep one of the two values."));
            }
        }
        Ok(pairs)
    }

    pub fn phases(&self) -> Phases {
        Phases { explains: self.explain }
    }

    /// The options that every command shares; the rest have their defaults.
    pub fn options(&self) -> generate::Options {
        let strategy = match self.strategy {
            Strategy::Auto => generate::Strategy::Auto,
            Strategy::Compositional => generate::Strategy::Compositional,
            Strategy::Flat => generate::Strategy::Flat,
        };
        generate::Options { strategy, max_states: self.max_states, ..Default::default() }
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Strategy {
    #[default]
    Auto,
    Compositional,
    Flat,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Minimisation {
    None,
    Strong,
    Branching,
}

impl Minimisation {
    pub fn equivalence(self) -> Option<Equivalence> {
        match self {
            Self::None => None,
            Self::Strong => Some(Equivalence::Strong),
            Self::Branching => Some(Equivalence::Branching),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Assignments(Vec<(String, String)>);

/// Splits at the commas outside brackets, since a value may be a list or a call.
pub fn split_outside_brackets(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let pieces = text.split(move |character| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        character == ',' && depth <= 0
    });
    pieces.map(str::trim).filter(|piece| !piece.is_empty())
}

fn assignments(text: &str) -> Result<Assignments, String> {
    let mut pairs = Vec::new();
    for piece in split_outside_brackets(text) {
        match (piece.split_once('='), pairs.last()) {
            (Some((name, value)), _) if !name.is_empty() && !value.is_empty() => {
                pairs.push((name.trim().to_owned(), value.trim().to_owned()));
            }
            (None, Some((name, whole)))
                if piece.starts_with(|first: char| first.is_ascii_digit()) =>
            {
                return Err(format!(
                    "a comma separates constants; for a fraction write {name}={whole}.{piece}"
                ));
            }
            _ => return Err(format!("`{piece}` needs a name and a value, as in N=4")),
        }
    }
    Ok(Assignments(pairs))
}

fn precision(text: &str) -> Result<f64, &'static str> {
    let error = text.parse().ok().filter(|error: &f64| error.is_finite() && *error > 0.0);
    error.ok_or("expected a positive number, such as 1e-9 or 0.001")
}

pub fn time(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|time: &f64| time.is_finite() && *time >= 0.0)
        .ok_or("expected a time of 0 or more, such as 2.5")
}

pub fn count(text: &str) -> Result<usize, &'static str> {
    let number = text.replace('_', "").parse().ok();
    let whole = number.filter(|number: &f64| *number >= 1.0 && number.fract() == 0.0);
    whole
        .map(|number| number as usize)
        .ok_or("expected a positive whole number, such as 100000 or 1e7")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_split_only_outside_brackets() {
        let pairs = [("N", "4"), ("xs", "[1,2]"), ("d", "Erlang(2, 1.0)")];
        let expected = pairs.map(|(name, value)| (name.to_owned(), value.to_owned()));
        assert_eq!(assignments("N=4, xs = [1,2],d=Erlang(2, 1.0),").unwrap().0, expected);
    }

    #[test]
    fn a_decimal_comma_is_named() {
        assert!(assignments("mu=0,5").unwrap_err().contains("mu=0.5"));
        assert!(assignments("N").unwrap_err().contains("N=4"));
    }
}
