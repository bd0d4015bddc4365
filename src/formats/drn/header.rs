//! Reads the lines up to `@model`.

use std::io::BufRead;

use crate::diagnostic::Diagnostic;
use crate::formats::builder::MOST_STATES;
use crate::formats::fault::{Fault, Place};
use crate::formats::line::Line;
use crate::formats::scanner::Scanner;

pub struct Header {
    pub is_ctmc: bool,
    pub rewards: Vec<String>,
    pub states: (usize, Place),
    pub choices: Option<(usize, Place)>,
}

/// The keys whose value stands on the next line.
#[derive(Clone, Copy)]
enum Key {
    Parameters,
    Rewards,
    States,
    Choices,
}

impl Header {
    pub fn read(scanner: &mut Scanner<impl BufRead>) -> Result<Self, Fault> {
        let (mut is_ctmc, mut rewards, mut states, mut choices, mut pending) =
            (None, Vec::new(), None, None, None);
        while let Some(mut line) = scanner.line()? {
            if line.eat("//") {
                continue;
            }
            if let Some(key) = pending.take().filter(|_| !line.rest().starts_with('@')) {
                match key {
                    Key::Parameters => {
                        return Err(unsupported(
                            line,
                            "the model has parameters",
                            "Export it with a value for each.",
                        ));
                    }
                    Key::Rewards => rewards = reward_names(&mut line)?,
                    Key::States => {
                        states = Some((line.count("the number of states")?, line.place()))
                    }
                    Key::Choices => {
                        choices = Some((line.count("the number of choices")?, line.place()))
                    }
                }
            } else if line.eat("@type:") {
                is_ctmc = Some(
                    match line.rest().split_whitespace().collect::<String>().to_lowercase().as_str()
                    {
                        "ctmc" => true,
                        "markovautomaton" | "ma" => false,
                        _ => {
                            return Err(unsupported(
                                line,
                                "the model is not in continuous time",
                                "imcl reads a `CTMC` or a `Markov Automaton`.",
                            ));
                        }
                    },
                );
                continue;
            } else if line.eat("@value_type:") {
                if !["double", "rational", "exact"].iter().any(|name| line.eat(name)) {
                    return Err(unsupported(
                        line,
                        "the values are not plain numbers",
                        "Export the model with doubles or rationals.",
                    ));
                }
            } else if line.eat("@model") {
                let missing = |key| {
                    line.place().fault(
                        Diagnostic::error(format!("the header has no `{key}`")),
                        "it ends here",
                    )
                };
                let (is_ctmc, states) = (
                    is_ctmc.ok_or_else(|| missing("@type:"))?,
                    states.ok_or_else(|| missing("@nr_states"))?,
                );
                if states.0 > MOST_STATES {
                    return Err(states.1.fault(
                        Diagnostic::limit(format!("a file may have {MOST_STATES} states")),
                        "this is more",
                    ));
                }
                return line.expect_end().map(|()| Self { is_ctmc, rewards, states, choices });
            } else {
                let keys = [
                    ("@parameters", Key::Parameters),
                    ("@reward_models", Key::Rewards),
                    ("@nr_states", Key::States),
                    ("@nr_choices", Key::Choices),
                ];
                let key = keys.into_iter().find(|(name, _)| line.eat(name));
                pending = Some(
                    key.ok_or_else(|| line.expected("a key of the header, such as `@type:`"))?.1,
                );
            }
            line.expect_end()?;
        }
        Err(Diagnostic::error("the file ends before `@model`")
            .help("It may have been cut short.")
            .into())
    }
}

fn reward_names(line: &mut Line) -> Result<Vec<String>, Fault> {
    let mut names = indexmap::IndexSet::new();
    while !line.rest().is_empty() {
        if !names.insert(line.word().to_owned()) {
            return Err(line.place().fault(
                Diagnostic::error("two reward models have one name"),
                "this is the second",
            ));
        }
    }
    Ok(names.into_iter().collect())
}

fn unsupported(mut line: Line, title: &str, help: &str) -> Fault {
    line.take(line.rest().trim_end().len());
    line.place().fault(Diagnostic::error(title).help(help), "imcl cannot analyse this")
}
