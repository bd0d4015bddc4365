//! `imcl compile`.

use std::path::Path;
use std::time::Instant;

use super::arguments::Compile;
use super::console::{Console, Outcome, Status};
use super::input;
use super::output::Output;
use super::report::{self, Sizes};
use crate::diagnostic::Diagnostic;
use crate::formats::dot;
use crate::generate::{Generated, Options};
use crate::minimise::minimise;

/// Beyond this many transitions, Graphviz takes minutes and its drawing shows nothing.
const DRAWABLE: usize = 2000;

pub fn run(arguments: &Compile, console: &mut Console) -> Outcome<Status> {
    let start = Instant::now();
    let (constants, phases) = (arguments.building.constants()?, arguments.building.phases());
    let input = phases.run("reading", || input::load(&arguments.model, &constants, console))?;
    let output = arguments.output.as_deref().map(|path| {
        let output = Output::new(path, &input.paths)?;
        check_format(path).map(|()| output)
    });
    let output = output.transpose()?;

    let equivalence = arguments.minimise.equivalence();
    let options = Options {
        signal_slots: (0..input.program.signal_slots().len()).collect(),
        counters: input.program.counters().to_vec(),
        parts: equivalence,
        closed: arguments.closed,
        names: output.is_some(),
        ..arguments.building.options()
    };
    let Generated { mut model, peak_states, .. } = phases.generate(&input.program, options)?;
    if let Some(equivalence) = equivalence {
        let quotient = || minimise(&model, equivalence).model;
        model = phases.minimise(model.states(), quotient, |model| Some(model.states()));
    }
    let sizes = Sizes::of(&model, peak_states, start.elapsed().as_secs_f64());

    if let Some(output) = &output {
        if sizes.transitions > DRAWABLE {
            let title =
                format!("a drawing of {} transitions will be hard to read", sizes.transitions);
            console
                .show(&Diagnostic::warning(title).help("Draw a smaller instance, with --const."));
        }
        phases.run("writing", || output.write(|out| dot::write(&model, out)))?;
    }
    if arguments.json {
        console.print(&report::json(&input.program, &sizes, &[]))?;
    } else if output.is_none() {
        console.print(&table(&sizes))?;
    }
    Ok(Status::Success)
}

fn check_format(path: &Path) -> Result<(), Diagnostic> {
    if input::extension(path) == "dot" {
        return Ok(());
    }
    let title = format!("cannot tell the format of `{}` from its extension", path.display());
    Err(Diagnostic::error(title).help("The name of the output ends in .dot."))
}

fn table(sizes: &Sizes) -> String {
    let Sizes { kind, states, timed_states, transitions, peak_states, .. } = sizes;
    format!(
        "kind          {kind}\n\
         states        {states}\n\
         timed states  {timed_states}\n\
         transitions   {transitions}\n\
         peak states   {peak_states}"
    )
}
