//! `imcl completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::arguments::Arguments;
use super::console::{Console, Outcome, Status};

pub const EXAMPLES: &str = "\
Examples:
  imcl completions bash
  imcl completions fish

To use them:
  bash  add `source <(imcl completions bash)` to ~/.bashrc
  zsh   add `source <(imcl completions zsh)` to ~/.zshrc, after `compinit`
  fish  add `imcl completions fish | source` to ~/.config/fish/config.fish";

#[derive(Args)]
pub struct Completions {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(arguments: &Completions, console: &mut Console) -> Outcome<Status> {
    // The generator panics if it cannot write, so it does not get standard output.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Arguments::command(), "imcl", &mut script);
    console.print(String::from_utf8_lossy(&script).trim_end())?;
    Ok(Status::Success)
}
