//! The options of `imcl check`.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};

use super::values::precision;
use super::{Building, Minimisation};
use crate::analyse::Settings;
use crate::cli::check::sweep::{self, Shard};
use crate::cli::plots::Plotting;
use crate::diagnostic::Diagnostic;
use crate::numeric;

const FINEST_PRECISION: f64 = 1e-11;

const HIGHEST_ORDER: i64 = 1000;

pub const EXAMPLES: &str = "\
Examples:
  imcl check examples/tmr.imcl
  imcl check examples/tmr.imcl -p mttf -c N=5,mu=0.5
  imcl check examples/erlang_choice.imcl -p 'Pmax=? [ F<=4 goal ]' --precision 1e-8 --json
  imcl check examples/erlang_choice.imcl -p best --scheduler best.txt
  imcl check examples/tmr.imcl -p mttf -c N=3..6,mu=0.5:0.25:2 --csv mttf.csv --plot mttf.svg";

#[derive(Args)]
pub struct Check {
    /// The model: an .imcl file, or an explicit one
    pub model: PathBuf,
    /// Other tools take a query without a flag, so one gets a message of its own.
    #[arg(hide = true)]
    stray: Vec<String>,
    /// A query, or the name of a declared property; may be repeated [default: all declared]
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
    #[command(flatten)]
    pub plotting: Plotting,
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
pub struct Precision {
    /// The largest error allowed, as a fraction of the value
    #[arg(long, value_name = "ERROR", default_value = "1e-6", value_parser = precision)]
    #[arg(allow_hyphen_values = true)]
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
            let help = "For nine digits, write 1e-9. \
                        For an error in the value's own unit, add --absolute.";
            return Err(Diagnostic::error("a relative precision must be below 1").help(help));
        }
        Ok(Settings { precision, absolute, ..Settings::default() })
    }
}
