//! `plumbline check`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;
use plumbline_proptests::campaign::{Replay, Run};
use plumbline_proptests::check::{self, Layer, LayerReport, Outcome, Subject, Violation};
use plumbline_proptests::generate;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational;
use plumbline_semantics::program::Program;
use serde_json::{Map, Value, json};

use crate::batch::{self, Answer};
use crate::diagnostic::{self, Error};
use crate::flags::{Checking, Recorded, stimulus};
use crate::output::{Output, counted};
use crate::source::Source;
use crate::status::Status;

/// How many runs a program without `--input` gets.
const PICKED_RUNS: usize = 6;

/// Check every layer against concrete runs of programs
///
/// Without --layer, all layers but `verify` and `liquid` are checked. A finding that `fuzz` saved is
/// checked with its own inputs and flags, except for those given here.
#[derive(Args)]
#[command(after_help = "Examples:
  plumbline check examples/pitfalls/mod-sign.ml --input '(-4)' --input 7
  plumbline check findings")]
pub struct Arguments {
    /// Programs, folders of them, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The arguments of `main` for one run, as OCaml text; without any, some are picked
    #[arg(long, value_name = "ARGS", allow_hyphen_values = true)]
    input: Vec<String>,
    /// What each run draws, in order; 0 after the last
    #[arg(long, value_name = "INTEGERS", allow_hyphen_values = true)]
    draws: Option<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    checking: Recorded<Checking>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    Ok(batch::each_file(&arguments.files, arguments.output, |source| answer(arguments, source)))
}

/// A file that has been checked.
pub struct Checked {
    pub subject: Subject,
    pub settings: check::Settings,
    /// The name of the seeded fault that was put in.
    pub mutant: Option<&'static str>,
    pub report: check::Report,
}

/// Checks a program or replays a finding. Without `--layer`, it checks the `usual` layers.
pub(super) fn checked(
    source: &Source,
    given: &Recorded<Checking>,
    usual: impl IntoIterator<Item = Layer>,
    inputs: &[String],
    draws: Option<&str>,
) -> Result<Checked, Error> {
    let replay = Replay::from_source(&source.text)?;
    let checking = match &replay {
        Some(replay) => flags_to_replay(given, replay)?,
        None => given.clone(),
    };
    let settings = checking.settings(usual);
    let program = source.load(&checking.language)?;
    let (text, stored) = replay.map_or((source.text.clone(), Vec::new()), |it| (it.program, it.runs));
    let stimuli = stimuli(inputs, draws, &program, stored, settings.fuel)?;
    let subject = Subject::new(text, program, stimuli);
    let report = match &checking.mutant {
        Some(mutant) => mutant.check(&subject, &settings),
        None => check::check(&subject, &settings),
    };
    Ok(Checked { subject, settings, mutant: checking.mutant.as_ref().map(|mutant| mutant.name), report })
}

fn answer(arguments: &Arguments, source: &Source) -> Result<Answer, Error> {
    let Arguments { checking, input, draws, .. } = arguments;
    let Checked { subject, report, .. } =
        checked(source, checking, Layer::without_provers(), input, draws.as_deref())?;
    let result = report.outcome().name();
    let runs = subject.stimuli.len();
    let mut text = format!("{}: {result} on {}", source.name, counted(runs as u64, "run"));
    for layer in &report.layers {
        let _ = write!(
            text,
            "\n  {:<13} {:<13} {}",
            layer.layer,
            layer.outcome.name(),
            counted(layer.facts, "fact")
        );
        if let Outcome::Inconclusive(reason) = &layer.outcome {
            let _ = write!(text, " ({reason})");
        }
    }
    for violation in report.violations() {
        let heading = format!("violation in {}", violation.layer);
        let notes = violation.evidence(&subject.program);
        let excerpt = diagnostic::excerpt(source, violation.span, &heading, &violation.message, &notes);
        let _ = write!(text, "\n\n{excerpt}");
    }
    let layers =
        report.layers.iter().map(|it| (it.layer.to_string(), layer_json(it, source, &subject.program)));
    let layers: Map<_, _> = layers.collect();
    let json = json!({ "result": result, "runs": runs, "facts": report.facts(), "layers": layers });
    Ok(Answer { status: report.outcome().into(), json, text })
}

/// The flags given here, and for the rest those of the finding.
fn flags_to_replay(given: &Recorded<Checking>, replay: &Replay) -> Result<Recorded<Checking>, Error> {
    let stored = match replay.command.as_slice() {
        [program, command, _file, flags @ ..] if program == "plumbline" && command == "check" => {
            Recorded::parse(flags.iter().cloned()).and_then(|stored| given.or(&stored)).map_err(|error| {
                let text = error.to_string();
                text.lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
            })
        }
        _ => Err("it needs the command in its `replay` line".to_owned()),
    };
    stored.or_else(|cause| {
        if given.names_layers() {
            return Ok(given.clone());
        }
        Err(Error::new(format!(
            "cannot replay this finding: {cause}; with --layer, it is checked like any program"
        )))
    })
}

/// The runs given here, or else those of the finding, or else some that are picked.
fn stimuli(
    inputs: &[String],
    draws: Option<&str>,
    program: &Program,
    stored: Vec<Run>,
    fuel: u64,
) -> Result<Vec<Stimulus>, Error> {
    let given = inputs.iter().map(|input| Run { input: input.clone(), draws: String::new() });
    let runs = if inputs.is_empty() { stored } else { given.collect() };
    let parsed = runs.iter().map(|run| stimulus::parse(program, Some(&run.input), &run.draws));
    let mut stimuli = parsed.collect::<Result<Vec<_>, _>>()?;
    if runs.is_empty() {
        stimuli = generate::stimuli(program, PICKED_RUNS, 0);
    }
    if let Some(text) = draws {
        let draws = stimulus::draws(text)?;
        stimuli.iter_mut().for_each(|stimulus| stimulus.draws.clone_from(&draws));
        stimuli.dedup();
    }
    // A rejected run tests nothing of `main`, so it must not pass for a sound one.
    let is_rejected = |it: &&Stimulus| operational::run(program, it, fuel) == operational::Outcome::Rejected;
    match stimuli.iter().find(is_rejected) {
        Some(rejected) if !inputs.is_empty() => Err(stimulus::rejected(program, rejected)),
        Some(_) if runs.is_empty() && stimuli.iter().all(|it| is_rejected(&it)) => {
            Err(Error::new("found no input that meets the preconditions of `main`: give one with --input"))
        }
        _ => Ok(stimuli),
    }
}

fn layer_json(layer: &LayerReport, source: &Source, program: &Program) -> Value {
    let mut json = json!({ "result": layer.outcome.name(), "facts": layer.facts });
    match &layer.outcome {
        Outcome::Sound => {}
        Outcome::Inconclusive(reason) => json["reason"] = json!(reason),
        Outcome::Violation(violation) => json["violation"] = violation_json(violation, source, program),
    }
    json
}

fn violation_json(violation: &Violation, source: &Source, program: &Program) -> Value {
    let at = violation.span.map(|span| source.position(span));
    json!({
        "message": violation.message,
        "line": at.map(|at| at.line),
        "column": at.map(|at| at.column),
        "concrete": violation.concrete,
        "scope": violation.scope,
        "abstract": violation.abstraction,
        "run": violation.stimulus.as_ref().map(|stimulus| Run::new(program, stimulus)),
    })
}
