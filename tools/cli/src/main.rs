//! The `cairn` command: reads the arguments, runs one command, and gives its exit status.

mod commands;
mod failure;
mod interrupt;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;

const EXAMPLES: &str = "\
Examples:
  cairn load flights.db routes.csv
  cairn query flights.db '(BA|QF)+' --from SYD --to LIS --limit 10
  cairn explain '(a/a)*' --mode trail

Exit status:
  0    complete, or the limit was reached, or the reader closed the pipe
  1    I/O failure, damaged store, or a lock that another process holds
  2    bad usage, expression or input
  3    stopped by --timeout or --memory: what was printed is right, but not all
  130  interrupted; a cursor is saved first";

/// Streams the paths that match a regular path query, shortest first
#[derive(Parser)]
#[command(name = "cairn", version, after_help = EXAMPLES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    match interrupt::install().and_then(|()| arguments.command.run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
