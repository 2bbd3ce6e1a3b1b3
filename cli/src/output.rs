//! Standard output and standard error. Use these functions: `println!` panics on a closed pipe, and
//! lets the name of a file or the output of a tool give orders to a terminal.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::{env, process};

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};

/// What a shell reports for a program that wrote to a closed pipe. It is none of our own statuses,
/// so a batch that was cut short does not pass for one that holds.
const CLOSED_PIPE: i32 = 128 + 13;

/// The escape sequences of excerpts in colour.
const STYLES: [&str; 8] =
    ["\x1b[0m", "\x1b[1m", "\x1b[33m", "\x1b[91m", "\x1b[92m", "\x1b[93m", "\x1b[94m", "\x1b[96m"];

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
    let text = escaped(&text.to_string(), || has_colour(&io::stdout()));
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
    let text = escaped(&text.to_string(), || has_colour(&io::stderr()));
    let _ = writeln!(io::stderr().lock(), "{text}");
}

/// Writes a warning to standard error.
pub fn warning(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// The text with each control character but tabs and line breaks written as `\u001b`, which is also
/// right inside a JSON string. Our own styles stay if the stream has colour.
fn escaped(text: &str, has_colour: impl Fn() -> bool) -> String {
    let mut safe = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let is_style = || STYLES.iter().any(|style| text[at..].starts_with(style)) && has_colour();
        if !c.is_control() || c == '\n' || c == '\t' || is_style() {
            safe.push(c);
        } else {
            safe += &format!("\\u{:04x}", u32::from(c));
        }
    }
    safe
}

/// A bar for a batch of this many items. It draws itself only if standard error is a terminal.
pub fn progress(items: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{bar:30} {pos}/{len}  {wide_msg}").expect("the template is valid");
    if items > 1 { ProgressBar::new(items as u64).with_style(style) } else { ProgressBar::hidden() }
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

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn a_terminal_gets_no_control_character_but_our_styles() {
        let text = "\x1b[91ma\x1b[0m\t\x1b[2J\x1b]0;b\x07\r\u{9b}\n";
        assert_eq!(escaped(text, || true), "\x1b[91ma\x1b[0m\t\\u001b[2J\\u001b]0;b\\u0007\\u000d\\u009b\n");
        assert!(!escaped(text, || false).contains('\x1b'));
    }
}
