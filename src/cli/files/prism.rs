//! The files that belong to a `.tra` file, and lie beside it.

use std::fs::File;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use super::decode::Decoded;
use super::output::Output;
use crate::diagnostic::Diagnostic;
use crate::formats::{Fault, RewardModel, tra};
use crate::model::Model;

/// `model.srew`, or with a number `model1.srew`.
fn beside(path: &Path, number: Option<usize>, extension: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("{}.{extension}", number.map_or(String::new(), |number| number.to_string())));
    path.with_file_name(name)
}

fn existing(path: &Path, number: Option<usize>, extension: &str) -> Option<PathBuf> {
    [extension.to_owned(), extension.to_uppercase()]
        .map(|extension| beside(path, number, &extension))
        .into_iter()
        .find(|path| path.is_file())
}

/// The reward files, each with its number and whether it is of steps. Several rewards are numbered
/// from 1, but `model1.srew` belongs to `model1.tra` if there is one.
fn reward_files(path: &Path) -> Vec<(PathBuf, Option<usize>, bool)> {
    let pair = |number| {
        [("srew", false), ("trew", true)].into_iter().filter_map(move |(extension, of_steps)| {
            Some((existing(path, number, extension)?, number, of_steps))
        })
    };
    let numbers = (1..).map(Some).take_while(|&number| {
        existing(path, number, "tra").is_none() && pair(number).next().is_some()
    });
    [None].into_iter().chain(numbers).flat_map(pair).collect()
}

/// A fault comes with the file that it is in.
pub fn read(path: &Path, transitions: impl BufRead) -> Result<Model, (PathBuf, Fault)> {
    let within = |path: &Path| {
        let path = path.to_owned();
        move |fault| (path, fault)
    };
    let open = |path: &Path| File::open(path).and_then(Decoded::new).map_err(Fault::from);
    let mut reader = tra::Reader::transitions(transitions).map_err(within(path))?;
    if let Some(labels) = existing(path, None, "lab") {
        open(&labels).and_then(|file| reader.labels(file)).map_err(within(&labels))?;
    }
    for (rewards, number, of_steps) in reward_files(path) {
        let unnamed = number.map_or("reward".to_owned(), |number| format!("reward{number}"));
        open(&rewards)
            .and_then(|file| reader.rewards(file, of_steps, &unnamed))
            .map_err(within(&rewards))?;
    }
    reader.finish().map_err(within(path))
}

/// The `.tra` file goes last, so that a run which fails on the way leaves the old one.
pub fn write(
    model: &Model,
    path: &Path,
    output: &Output,
    inputs: &[PathBuf],
) -> Result<(), Diagnostic> {
    let rewards = RewardModel::all(model);
    let mut files = Vec::new();
    for (&reward, number) in rewards.iter().zip(1..) {
        let number = (rewards.len() > 1).then_some(number);
        if let Some(other) = number.and_then(|_| existing(path, number, "tra")) {
            let title = format!(
                "the reward files of `{}` would pass for those of `{}`",
                path.display(),
                other.display()
            );
            return Err(Diagnostic::error(title).help("Give the output another name."));
        }
        files.extend(reward.signal.map(|_| (beside(path, number, "srew"), reward, false)));
        files.extend(reward.counter.map(|_| (beside(path, number, "trew"), reward, true)));
    }
    if let Some((stale, ..)) =
        reward_files(path).iter().find(|old| files.iter().all(|new| new.0 != old.0))
    {
        let title = format!("`{}` would pass for a reward of the new model", stale.display());
        return Err(Diagnostic::error(title).help("Remove it, or give the output another name."));
    }
    for (path, reward, of_steps) in &files {
        Output::new(path, inputs)?.write(|out| {
            if *of_steps {
                tra::write_transition_rewards(model, *reward, out)
            } else {
                tra::write_state_rewards(model, *reward, out)
            }
        })?;
    }
    Output::new(&beside(path, None, "lab"), inputs)?.write(|out| tra::write_labels(model, out))?;
    output.write(|out| tra::write_transitions(model, out))
}
