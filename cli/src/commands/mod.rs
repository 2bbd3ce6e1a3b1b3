//! One module for each command, with its `Arguments` and its `run`.

mod certify;
mod check;
mod completions;
mod export;
mod flow;
mod frame;
mod fuzz;
mod generate;
mod merge;
mod mutants;
mod report;
mod run;
mod types;
mod validate;
mod verify;

pub use check::Checked;
use clap::Subcommand;
pub use run::describe;

use crate::diagnostic::Error;
use crate::status::Status;

/// The commands, in the order of `--help`. The help of each is on its `Arguments`.
#[derive(Subcommand)]
pub enum Command {
    Run(run::Arguments),
    Check(check::Arguments),
    Fuzz(Box<fuzz::Arguments>),
    Generate(generate::Arguments),
    Verify(verify::Arguments),
    Certify(certify::Arguments),
    Types(types::Arguments),
    Merge(merge::Arguments),
    Validate(validate::Arguments),
    Mutants(mutants::Arguments),
    Frame(frame::Arguments),
    Export(export::Arguments),
    Flow(flow::Arguments),
    Report(report::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    /// Does the command.
    pub fn run(self) -> Result<Status, Error> {
        match self {
            Self::Run(arguments) => run::run(&arguments),
            Self::Check(arguments) => check::run(&arguments),
            Self::Fuzz(arguments) => fuzz::run(&arguments),
            Self::Generate(arguments) => generate::run(&arguments),
            Self::Verify(arguments) => verify::run(&arguments),
            Self::Certify(arguments) => certify::run(&arguments),
            Self::Types(arguments) => types::run(&arguments),
            Self::Merge(arguments) => merge::run(&arguments),
            Self::Validate(arguments) => validate::run(&arguments),
            Self::Mutants(arguments) => mutants::run(&arguments),
            Self::Frame(arguments) => frame::run(&arguments),
            Self::Export(arguments) => export::run(&arguments),
            Self::Flow(arguments) => flow::run(&arguments),
            Self::Report(arguments) => report::run(&arguments),
            Self::Completions(arguments) => completions::run(&arguments),
        }
    }
}
