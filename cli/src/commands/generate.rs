//! `plumbline generate`.

use clap::Args;
use clap::builder::ArgPredicate;
use plumbline_proptests::campaign::{Run, program_seed};
use serde_json::json;

use crate::campaign::ALL_PROGRAMS;
use crate::diagnostic::Error;
use crate::flags::Programs;
use crate::output::{self, Output};
use crate::status::Status;

/// Print the random programs that `fuzz` checks with the same seed and flags
#[derive(Args)]
#[command(after_help = "Examples:
  plumbline generate --seed 7 --features recursion,lists
  plumbline generate --lines 1000 > long.ml
  plumbline generate --enumerate 3 --features none
  plumbline generate --programs 500 --format json")]
pub struct Arguments {
    /// Decides the programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many programs to print; with --enumerate, by default all
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(default_value_if("enumerate", ArgPredicate::IsPresent, ALL_PROGRAMS))]
    programs: u64,
    /// The number of the first, as in a finding's `index`
    #[arg(long, value_name = "N", default_value_t = 0)]
    index: u64,
    /// Make terms of the untyped calculus
    #[arg(long)]
    untyped: bool,
    #[command(flatten)]
    kind: Programs,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let settings = arguments.kind.settings(arguments.untyped);
    let mut warnings = Vec::new();
    let origin = arguments.kind.origin(arguments.untyped, &mut warnings)?;
    warnings.iter().for_each(output::warning);
    let end = arguments.index.saturating_add(arguments.programs).min(origin.programs().unwrap_or(u64::MAX));
    for index in arguments.index..end {
        let case = origin.case(index, program_seed(arguments.seed, index), &settings);
        let program = case.load()?;
        let runs: Vec<Run> = case.stimuli.iter().map(|stimulus| Run::new(&program, stimulus)).collect();
        if arguments.output.is_json() {
            output::line(json!({ "index": index, "program": case.text, "runs": runs }));
            continue;
        }
        output::line(format_args!(
            "{}{}",
            if index > arguments.index { "\n" } else { "" },
            case.text.trim_end()
        ));
        for Run { input, draws } in runs {
            let flags = [("input", input), ("draws", draws)].into_iter().filter(|flag| !flag.1.is_empty());
            let flags: String = flags.map(|(name, text)| format!(" --{name} '{text}'")).collect();
            let language = if arguments.untyped { " --untyped" } else { "" };
            output::line(format_args!("(* run{language}{flags} *)"));
        }
    }
    Ok(Status::Holds)
}
