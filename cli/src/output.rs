//! Standard output and standard error. Use these functions: `println!` panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::{env, process};

use clap::{Args, ValueEnum};

/// What a shell reports for a program that wrote to a closed pipe. It is none of our own statuses,
/// so a batch that was cut short does not pass for one that holds.
const CLOSED_PIPE: i32 = 128 + 13;

/// The `--format` flag.
#[derive(Args, Clone, Copy, Debug)]
pub struct Output {
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
}

/// A form of output.
#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// For people
    Text,
    /// One JSON object a line
    Json,
}

impl Output {
    /// Whether the output is JSON.
    pub fn is_json(self) -> bool {
        self.format == Format::Json
    }
}

/// Writes text and a line break to standard output. If that fails, the process ends.
pub fn line(text: impl Display) {
    match writeln!(io::stdout().lock(), "{text}") {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::BrokenPipe => process::exit(CLOSED_PIPE),
        Err(error) => {
            note(format_args!("error: cannot write the output: {error}"));
            process::exit(2)
        }
    }
}

/// Writes text and a line break to standard error, if it is open.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{text}");
}

/// Whether to write colours to a stream: on a terminal, unless `NO_COLOR` is set.
pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// `1 program`, `2 programs`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
