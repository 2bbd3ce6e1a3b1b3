//! `plumbline run`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use plumbline_semantics::operational::{self, Integers, Limit, Outcome};
use plumbline_semantics::program::{Expr, FailureKind, Program};
use serde_json::json;

use crate::batch::{self, Answer};
use crate::diagnostic::{self, Error};
use crate::execution_map;
use crate::flags::{Language, stimulus};
use crate::output::{Output, counted};
use crate::source::Source;
use crate::status::Status;

const FUEL: u64 = 20_000_000;

/// Evaluate a program and print its value
#[derive(Args)]
#[command(after_help = "Example:\n  plumbline run examples/pitfalls/mod-sign.ml --input '(-4)'")]
pub struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The arguments of `main`, as OCaml text
    #[arg(long, value_name = "ARGS", allow_hyphen_values = true)]
    input: Option<String>,
    /// What `read_int`, `Random.int` and `Random.bool` draw, in order; 0 after the last
    #[arg(long, value_name = "INTEGERS", allow_hyphen_values = true)]
    draws: Option<String>,
    /// The steps that the run may take
    #[arg(long, value_name = "STEPS", default_value_t = FUEL)]
    fuel: u64,
    /// The integers to compute with
    #[arg(long, value_enum, default_value_t = IntegersName::Unbounded)]
    integers: IntegersName,
    /// Also show what the program prints
    #[arg(long)]
    print: bool,
    /// Also print the execution map of the data flow semantics
    #[arg(long)]
    map: bool,
    /// With --map, print what each whole-program pass changes
    #[arg(long, requires = "map")]
    iterates: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    language: Language,
}

#[derive(ValueEnum, Clone, Copy)]
enum IntegersName {
    /// Of any size, as in the papers
    Unbounded,
    /// 63 bits that wrap, with OCaml's limits on `Random.int` and `Array.make`
    Ocaml,
}

impl Arguments {
    fn integers(&self) -> Integers {
        match self.integers {
            IntegersName::Unbounded => Integers::Unbounded,
            IntegersName::Ocaml => Integers::Ocaml,
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    Ok(batch::one_file(&arguments.file, arguments.output, |source| answer(arguments, source)))
}

fn answer(arguments: &Arguments, source: &Source) -> Result<Answer, Error> {
    let program = if arguments.map {
        source.load_to_show(&arguments.language)
    } else {
        source.load(&arguments.language)
    }?;
    let draws = arguments.draws.as_deref().unwrap_or_default();
    let (program, stimulus) = match stimulus::parse(&program, arguments.input.as_deref(), draws) {
        Err(_) if let Some(script) = as_script(arguments, source, &arguments.language.with_strings()) => {
            let stimulus = stimulus::parse(&script, None, draws)?;
            (script, stimulus)
        }
        stimulus => (program, stimulus?),
    };
    if arguments.integers() == Integers::Ocaml {
        if arguments.map {
            return Err(Error::new("--map shows the papers' semantics, so it takes no `--integers ocaml`"));
        }
        if !stimulus.fits_ocaml() {
            return Err(Error::new("an input or a draw is outside OCaml's 63-bit integers"));
        }
    }
    let run = operational::execute(&program, &stimulus, arguments.fuel, arguments.integers());
    let mut answer = match run.outcome {
        Outcome::Value(value) => {
            let text = value.show(&program);
            Answer { status: Status::Holds, json: json!({ "outcome": "value", "value": text }), text }
        }
        Outcome::Failure(failure) => {
            let span = program.span(failure.label);
            let at = source.position(span);
            Answer {
                status: Status::Refuted,
                json: json!({
                    "outcome": "failure",
                    "failure": { "kind": failure.kind.name(), "line": at.line, "column": at.column },
                }),
                text: diagnostic::excerpt(source, Some(span), "failure", describe(failure.kind), &[]),
            }
        }
        Outcome::OutOfFuel => {
            let (limit, text) = cut_short(run.limit, arguments.fuel);
            Answer {
                status: Status::Inconclusive,
                json: json!({ "outcome": "out-of-fuel", "limit": limit }),
                text,
            }
        }
        Outcome::Rejected => return Err(stimulus::rejected(&program, &stimulus)),
    };
    if arguments.print || arguments.output.is_json() {
        let (printed, is_whole) = printed(arguments, source, &program, run.spent)?;
        answer.json["output"] = json!(printed);
        if !is_whole {
            answer.json["output_is_cut"] = json!(true);
            answer.text.insert_str(0, "[the output is cut short here]\n");
        }
        let line_end = if printed.is_empty() || printed.ends_with('\n') { "" } else { "\n" };
        answer.text = format!("{printed}{line_end}{}", answer.text);
    }
    if arguments.map {
        let (text, fields) =
            execution_map::show(source, &program, &stimulus, arguments.fuel, arguments.iterates);
        answer.text = format!("{text}\n{}", answer.text);
        fields.into_iter().for_each(|(name, value)| answer.json[name] = value);
    }
    Ok(answer)
}

/// The top level alone, as `ocaml` runs it, if that uses `main` itself and no flag asks for another call.
fn as_script(arguments: &Arguments, source: &Source, language: &Language) -> Option<Program> {
    if arguments.input.is_some() || language.entry.is_some() {
        return None;
    }
    let script = plumbline_semantics::load_definitions(&source.text, &language.options()).ok()?;
    let main = *script.definitions().iter().rfind(|&&it| script.name(it) == "main")?;
    let (_, bound) = script.labels().flat_map(|label| script[label].definitions()).find(|it| it.0 == main)?;
    let end = script.span(bound).end;
    let is_used =
        script.labels().any(|it| script[it] == Expr::Variable(main) && script.span(it).start >= end);
    is_used.then_some(script)
}

/// What a run that has spent so much fuel prints, and whether that is all. Printing takes another core, which
/// has the strings, and gets fuel of its own for them.
fn printed(
    arguments: &Arguments,
    source: &Source,
    plain: &Program,
    spent: u64,
) -> Result<(String, bool), Error> {
    if !plain.annex().may_print {
        return Ok((String::new(), true));
    }
    // An older program may print a string that is too long, or malformed, to be read.
    let language = arguments.language.with_output();
    let Some(program) = as_script(arguments, source, &language).or_else(|| language.load(&source.text).ok())
    else {
        return Ok((String::new(), false));
    };
    let stimulus = stimulus::parse(
        &program,
        arguments.input.as_deref(),
        arguments.draws.as_deref().unwrap_or_default(),
    )?;
    let fuel = if spent == arguments.fuel { spent } else { spent.saturating_add(arguments.fuel.max(FUEL)) };
    let run = operational::execute(&program, &stimulus, fuel, arguments.integers());
    let latin1 = |error: std::string::FromUtf8Error| error.into_bytes().into_iter().map(char::from).collect();
    let is_whole = run.outcome != Outcome::OutOfFuel || run.limit == Limit::ResultSize;
    Ok((String::from_utf8(run.output).unwrap_or_else(latin1), is_whole))
}

/// The name of a limit in JSON, and what a person is told of it.
fn cut_short(limit: Limit, fuel: u64) -> (&'static str, String) {
    let stopped = |cause| format!("stopped: {cause}, which no flag allows");
    match limit {
        Limit::ArrayLength(most) => {
            ("array-length", stopped(format!("an array has more than {most} elements")))
        }
        Limit::IntegerBits(most) => {
            ("integer-size", stopped(format!("an integer has more than {most} bits")))
        }
        Limit::ResultSize => {
            ("result-size", "the run ends without failure, but its value is too large to print".to_owned())
        }
        _ => ("fuel", format!("out of fuel after {}; --fuel gives more", counted(fuel, "step"))),
    }
}

/// A failure in words.
pub fn describe(kind: FailureKind) -> &'static str {
    match kind {
        FailureKind::Assertion => "the assertion is false",
        FailureKind::IndexOutOfBounds => "the index is out of bounds",
        FailureKind::NegativeLength => "the length is negative",
        FailureKind::DivisionByZero => "the divisor is zero",
        FailureKind::MissingCase => "no case matches",
        FailureKind::Raise => "an exception is raised",
        FailureKind::WrongSort => "the value is of the wrong sort",
        _ => kind.name(),
    }
}
