//! The command line: the only code that prints or writes.

mod output;
mod progress;
pub mod record;
mod run;

use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// Estimates a building's response, damage and repair cost from its earthquake records.
#[derive(Parser)]
#[command(name = "rtle", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scenario: how safe, where damaged, what cost.
    Run(run::Arguments),
    /// Find every fault in a scenario that can be found without computing.
    Check(run::CheckArguments),
    /// Show what a record file holds.
    Record(record::Arguments),
}

/// A fault in the input or a failed comparison: the text for standard error.
type Fault = String;

/// A fault that has no place in a scenario.
fn fault(message: impl std::fmt::Display, remedy: &str) -> Fault {
    crate::source::printable(&format!("error: {message}\n  help: {remedy}\n"))
}

/// The `rtle` program. Exits with 0 when done, 1 for a fault in the input or a failed comparison, 2 for a wrong call.
pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(arguments) => run::check(&arguments),
        Command::Record(arguments) => record::run(&arguments)
            .map_err(|message| crate::source::printable(&message))
            .and_then(|text| output::print(&crate::source::printable(&text))),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            output::complain(&fault);
            ExitCode::FAILURE
        }
    }
}
