//! `plumbline completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::diagnostic::Error;
use crate::status::Status;
use crate::{Cli, output};

/// Print a script that lets a shell complete commands and flags
#[derive(Args)]
#[command(after_help = "Example:\n  source <(plumbline completions bash)")]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "plumbline", &mut script);
    output::line(String::from_utf8(script)?.trim_end());
    Ok(Status::Holds)
}
