//! `plumbline flow`.

mod alarms;
mod dot;
mod names;
mod sites;
mod typing;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use plumbline_abstract::flows::{self, Curried, NamedPolicy, OverBudget, Settings, Sinks};
use plumbline_semantics::ErrorKind;
use plumbline_semantics::program::Program;
use serde_json::json;

use crate::batch::{self, Answer};
use crate::diagnostic::Error;
use crate::flags::Language;
use crate::output::{self, Output, counted};
use crate::source::Source;
use crate::status::Status;
use names::Names;
use sites::Sites;

/// Find the functions that each call may reach, and their union and intersection types
///
/// It also tells whether an operation can get a value of the wrong sort. It says nothing about
/// assertions or other failures: `verify` does. A program that Hindley–Milner inference rejects is read as with --untyped.
#[derive(Args)]
#[command(after_help = "Examples:
  plumbline flow examples/flows/p1.ml --policy 1cfa --types
  plumbline flow examples/flows/handlers.ml --format dot | dot -Tsvg > flows.svg")]
pub struct Arguments {
    /// Programs, folders of them, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// What tells calls apart: the last K call sites (0cfa, 1cfa, 2cfa, …) or the argument (cpa, cpa:DEPTH)
    #[arg(long, default_value = "1cfa")]
    policy: NamedPolicy,
    /// Also print the typing that the analysis translates to
    #[arg(long)]
    types: bool,
    /// Give each function all its arrows wherever it flows, and not only those that it goes on to use
    #[arg(long, requires = "types")]
    all_sinks: bool,
    /// The steps that the solver may take
    #[arg(long, value_name = "STEPS", default_value_t = Settings::default().budget)]
    budget: u64,
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    language: Language,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    /// For people
    Text,
    /// One JSON object a line
    Json,
    /// A graph for Graphviz
    Dot,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let format = match arguments.format {
        Format::Dot if arguments.types => {
            return Err(Error::new("--types cannot be drawn: use text or json"));
        }
        Format::Json => output::Format::Json,
        Format::Text | Format::Dot => output::Format::Text,
    };
    Ok(batch::each_file(&arguments.files, Output { format }, |source| answer(arguments, source)))
}

/// The program, and why it is untyped if the user did not ask for that.
fn load(source: &Source, language: &Language) -> Result<(Program, Option<String>), Error> {
    match language.load(&source.text) {
        Ok(program) => Ok((program, None)),
        Err(error) if error.kind == ErrorKind::Type && !language.untyped => {
            let untyped = language.without_types().load(&source.text);
            let note =
                format!("read as untyped: Hindley–Milner inference fails at {}", source.position(error.span));
            Ok((untyped.map_err(|error| source.refusal(error))?, Some(note)))
        }
        Err(error) => Err(source.refusal(error)),
    }
}

fn answer(arguments: &Arguments, source: &Source) -> Result<Answer, Error> {
    let (core, untyped) = load(source, &arguments.language)?;
    let (program, policy) = (Curried::new(&core), arguments.policy);
    let mut settings = Settings::default();
    settings.budget = arguments.budget;
    // Sinks matter only to types, and all of them cost nothing to compute.
    settings.sinks = if arguments.types && !arguments.all_sinks { Sinks::Needed } else { Sinks::All };
    let analysis = match policy.solve(&program, settings) {
        Ok(analysis) => analysis,
        Err(over) => return Ok(stopped(arguments, source, over)),
    };
    let names = Names::new(source, &program);
    if let Err(rejection) = flows::validate(&program, &analysis) {
        let at = names.position(program.origin(rejection.node.point));
        let text = format!("{}: not valid, which is a bug in Plumbline: at {at}, {rejection}", source.name);
        return Ok(Answer { status: Status::Refuted, json: json!({ "valid": false, "safe": false }), text });
    }
    let (sites, alarms) = (Sites::new(&names, &analysis), alarms::find(&names, &analysis));
    let (safe, contexts) = (alarms.is_empty(), analysis.contexts.all().len() as u64);
    let mut json = json!({
        "policy": policy.to_string(),
        "typed": core.is_typed(),
        "valid": true,
        "safe": safe,
        "mementoes": analysis.mementoes,
        "contexts": contexts,
        "calls": sites.calls_json(),
        "never_called": sites.never_called_json(),
        "alarms": alarms.iter().map(alarms::Alarm::json).collect::<Vec<_>>(),
    });
    let finding = if safe { "no sort error" } else { "a sort error is not ruled out" };
    let verdict = format!("{}: {finding} under {policy}", source.name);
    let mut paragraphs = sites.paragraphs();
    if arguments.types {
        let typing = typing::show(&names, &analysis, safe)?;
        json["types"] = typing.json;
        paragraphs.push(typing.text);
    }
    paragraphs.extend(alarms.iter().map(|alarm| alarm.text(source)));
    let typed = (!safe && core.is_typed())
        .then_some("Hindley–Milner inference rules out sort errors here; a finer --policy may too");
    let note = untyped.as_deref().or(typed).map(|note| format!("note: {note}\n")).unwrap_or_default();
    let caveat = if safe { "; other failures are not checked" } else { "" };
    paragraphs.push(format!("{note}{verdict}, in {}{caveat}", counted(contexts, "context")));
    let text = match arguments.format {
        Format::Dot => dot::graph(&sites, &alarms, &verdict),
        Format::Text | Format::Json => paragraphs.join("\n\n"),
    };
    Ok(Answer { status: if safe { Status::Holds } else { Status::Refuted }, json, text })
}

fn stopped(arguments: &Arguments, source: &Source, over: OverBudget) -> Answer {
    let policy = arguments.policy;
    let mut text = format!(
        "{}: inconclusive under {policy}: {over}; try a coarser --policy or a larger --budget",
        source.name
    );
    if arguments.format == Format::Dot {
        output::note(&text);
        text = dot::graph(&Sites::default(), &[], &text);
    }
    let json =
        json!({ "policy": policy.to_string(), "valid": null, "safe": null, "stopped": over.to_string() });
    Answer { status: Status::Inconclusive, json, text }
}
