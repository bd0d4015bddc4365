//! Times strong and branching minimisation beside merc, on the same `.aut` files.

mod families;

use std::error::Error;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use clap::Parser;
use families::{FAMILIES, Transition};
use merc_lts::{LTS, read_aut};
use merc_reduction::{Equivalence, reduce_lts};
use merc_utilities::Timing;
use serde_json::Value;

type Outcome<T> = Result<T, Box<dyn Error>>;

const EQUIVALENCES: [(&str, Equivalence); 2] = [
    ("strong", Equivalence::StrongBisim),
    ("branching", Equivalence::BranchingBisimDivergencePreserving),
];

/// Prints a Markdown table. Fails if the quotients' sizes differ, or imcl is not twice as fast on
/// the geometric mean and at least as fast on every case.
#[derive(Parser)]
struct Arguments {
    /// Only these families
    #[arg(value_parser = FAMILIES.map(|family| family.name))]
    families: Vec<String>,
    /// The fastest of this many runs counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The binary to time [default: a release build of this checkout]
    #[arg(long)]
    imcl: Option<PathBuf>,
}

#[derive(Clone, Copy)]
struct Measurement {
    /// The states and transitions of the quotient.
    size: (u64, u64),
    reading: f64,
    minimising: f64,
}

fn main() -> Outcome<ExitCode> {
    let arguments = Arguments::parse();
    let binary = arguments.imcl.map_or_else(build_imcl, Ok)?;
    let folder = tempfile::tempdir()?;
    let file = &folder.path().join("family.aut");
    println!(
        "| Family | States | Transitions | Equivalence | Classes | merc | imcl, 1 thread | imcl | Ratio |"
    );
    println!("|---|--:|--:|---|--:|--:|--:|--:|--:|");
    let (mut ratios, mut lone_ratios) = (Vec::new(), Vec::new());
    let (mut megabytes, mut our_reading, mut their_reading) = (0.0, 0.0, 0.0);
    let is_asked = |name: &str| {
        arguments.families.is_empty() || arguments.families.iter().any(|own| own == name)
    };
    for family in FAMILIES.iter().filter(|family| is_asked(family.name)) {
        let (states, transitions) = write_aut(file, &(family.transitions)())?;
        for (name, equivalence) in EQUIVALENCES {
            let theirs = fastest(arguments.runs, || merc(file, equivalence))?;
            let lone = fastest(arguments.runs, || {
                imcl(&binary, file, &["--minimise", name, "--threads", "1"])
            })?;
            let ours = fastest(arguments.runs, || imcl(&binary, file, &["--minimise", name]))?;
            if ours.size != theirs.size || lone.size != theirs.size {
                let sizes =
                    format!("{:?} and {:?} against merc's {:?}", ours.size, lone.size, theirs.size);
                return Err(format!("{}, {name}: {sizes}", family.name).into());
            }
            let ratio = theirs.minimising / ours.minimising;
            println!(
                "| {} | {states} | {transitions} | {name} | {} | {:.2} s | {:.2} s | {:.2} s | {ratio:.1} |",
                family.name, ours.size.0, theirs.minimising, lone.minimising, ours.minimising
            );
            ratios.push(ratio);
            lone_ratios.push(theirs.minimising / lone.minimising);
            megabytes += file.metadata()?.len() as f64 / 1e6;
            our_reading += ours.reading;
            their_reading += theirs.reading;
        }
    }
    let [(mean, least), (lone_mean, lone_least)] =
        [ratios, lone_ratios].map(|ratios| summary(&ratios));
    println!("\nThe geometric mean of the ratios is {mean:.1}, and the least is {least:.1}.");
    println!("On one thread they are {lone_mean:.1} and {lone_least:.1}.");
    let [ours, theirs] = [our_reading, their_reading].map(|seconds| megabytes / seconds);
    println!("imcl reads the files at {ours:.0} MB/s, and merc at {theirs:.0} MB/s.");
    Ok(if mean >= 2.0 && least >= 1.0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The geometric mean and the least.
fn summary(ratios: &[f64]) -> (f64, f64) {
    let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
    (mean.exp(), ratios.iter().copied().fold(f64::INFINITY, f64::min))
}

fn fastest(runs: u32, measure: impl Fn() -> Outcome<Measurement>) -> Outcome<Measurement> {
    (1..runs).try_fold(measure()?, |best, _| {
        let Measurement { size, reading, minimising } = measure()?;
        Ok(Measurement {
            size,
            reading: reading.min(best.reading),
            minimising: minimising.min(best.minimising),
        })
    })
}

/// Returns the numbers of states and transitions.
fn write_aut(file: &Path, transitions: &[Transition]) -> Outcome<(usize, usize)> {
    let states =
        transitions.iter().map(|&(source, _, target)| source.max(target) + 1).max().unwrap_or(1);
    let mut out = BufWriter::new(File::create(file)?);
    writeln!(out, "des (0, {}, {states})", transitions.len())?;
    for (source, label, target) in transitions {
        writeln!(out, "({source}, \"{label}\", {target})")?;
    }
    out.flush()?;
    Ok((states, transitions.len()))
}

fn merc(file: &Path, equivalence: Equivalence) -> Outcome<Measurement> {
    let start = Instant::now();
    let system = read_aut(File::open(file)?).map_err(|error| error.to_string())?;
    let (reading, start) = (start.elapsed().as_secs_f64(), Instant::now());
    let quotient = reduce_lts(system, equivalence, true, &Timing::new());
    let minimising = start.elapsed().as_secs_f64();
    let size = (quotient.num_of_states() as u64, quotient.num_of_transitions() as u64);
    Ok(Measurement { size, reading, minimising })
}

fn imcl(binary: &Path, file: &Path, options: &[&str]) -> Outcome<Measurement> {
    let report = output(Command::new(binary).arg("compile").arg(file).arg("--json").args(options))?;
    let report: Value = serde_json::from_str(&report)?;
    let figure =
        |key| report["runs"][0]["model"][key].as_f64().ok_or(format!("imcl gave no `{key}`"));
    let size = (figure("states")? as u64, figure("transitions")? as u64);
    Ok(Measurement { size, reading: figure("seconds")?, minimising: figure("minimising_seconds")? })
}

fn build_imcl() -> Outcome<PathBuf> {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../Cargo.toml");
    let build =
        ["build", "--release", "--message-format=json-render-diagnostics", "--manifest-path"];
    let messages = output(Command::new(env!("CARGO")).args(build).arg(manifest))?;
    let executable =
        |line| Some(serde_json::from_str::<Value>(line).ok()?["executable"].as_str()?.into());
    Ok(messages.lines().find_map(executable).ok_or("cargo built no binary")?)
}

fn output(command: &mut Command) -> Outcome<String> {
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} failed").into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
