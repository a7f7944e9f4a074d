//! The list of commands. Each has a file with its `Arguments` and a `run`.

mod completions;

use clap::Subcommand;

use crate::failure::Outcome;

#[derive(Subcommand)]
pub enum Command {
    /// Print a script that completes cairn's commands and flags in a shell
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Completions(arguments) => completions::run(arguments),
        }
    }
}
