//! `plumbline verify`.

mod methods;
mod sarif;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Args;
use methods::Refining;
use plumbline_abstract::liquid::Solver;
use plumbline_abstract::transformer::Exhausted;
use plumbline_abstract::verify::{self, Doubt, Plan, Reached, Verdict, Warning, Witness};
use plumbline_proptests::shell;
use plumbline_semantics::program::{Failure, Program};
use serde_json::{Value, json};

use super::certify;
use super::run::describe;
use crate::batch::Answer;
use crate::deadline;
use crate::destination;
use crate::diagnostic::{self, Error};
use crate::flags::{Analysis, Language, Method, Recorded, Strict};
use crate::output::counted;
use crate::source::Source;
use crate::status::Status;
use crate::warnings;

/// Prove that a program cannot fail, or find inputs on which it does
///
/// Without analysis flags it tries configurations from cheap to precise, and then refinement if z3
/// is installed. With any, it runs that one.
#[derive(Args, Clone)]
#[command(after_help = "Example:\n  plumbline verify examples/fib.ml")]
pub struct Arguments {
    /// The programs, folders of them, or `-` for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The time for each program
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Save the typing of a safe program, for `plumbline certify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    refining: Refining,
    /// How to write the results
    #[arg(long, value_enum, default_value_t = sarif::Format::Text)]
    format: sarif::Format,
    #[command(flatten)]
    strict: Strict,
    #[command(flatten)]
    analysis: Recorded<Analysis>,
    #[command(flatten)]
    language: Language,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 2.5")
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    if let Some(destination) = &arguments.certificate {
        if matches!(arguments.analysis.method, Some(Method::Liquid | Method::Cegar)) {
            return Err(Error::new(
                "`--certificate` needs the type layer, which this `--method` does not use",
            ));
        }
        if !matches!(&arguments.files[..], [program] if !program.is_dir()) {
            return Err(Error::new("`--certificate` takes one program"));
        }
        let others = Vec::from_iter(arguments.analysis.files().into_iter().map(PathBuf::from));
        destination::check(
            destination,
            arguments.files.iter().chain(&others).chain(&arguments.refining.solver),
        )?;
    }
    if matches!(arguments.analysis.method, Some(Method::Liquid | Method::Cegar))
        && arguments.analysis.configures()
        && arguments.analysis.qualifiers.is_none()
    {
        crate::output::note(
            "warning: this `--method` does not use the type layer, so its flags have no effect",
        );
    }
    arguments.analysis.start()?;
    let find_solver = || arguments.refining.solver(arguments.analysis.method == Some(Method::Cegar));
    let (mut solver, shared) = (find_solver()?, Arc::new(arguments.clone()));
    Ok(sarif::each_file(&arguments.files, arguments.format, |source| {
        let (own, copy) = (shared.clone(), source.clone());
        // Work that overruns or panics keeps its solver.
        let mut lent = solver.take().map_or_else(find_solver, |solver| Ok(Some(solver)))?;
        let work = move || (answer(&own, &copy, lent.as_mut()), lent);
        let Some((answer, lent)) = deadline::within(arguments.timeout, work)? else {
            return Ok(out_of_time(source));
        };
        solver = lent;
        answer
    }))
}

fn out_of_time(source: &Source) -> Answer {
    let reason = Exhausted::Time.to_string();
    Answer {
        status: Status::Inconclusive,
        json: json!({ "verdict": "unknown", "alarms": [], "reason": reason, "integers": "unbounded", "warnings": [] }),
        text: format!("{}: unknown: {reason}", source.name),
    }
}

fn answer(arguments: &Arguments, source: &Source, solver: Option<&mut Solver>) -> Result<Answer, Error> {
    let start = Instant::now();
    let deadline = start.checked_add(arguments.timeout);
    let program = source.load(&arguments.language)?;
    let (mut answer, reached) =
        decide(arguments, source, &program, solver, arguments.timeout.saturating_sub(start.elapsed()))?;
    let reached =
        reached.or_else(|| (answer.status == Status::Holds).then(|| Reached::find(&program, deadline))?);
    let mut found = Warning::of_dead_code(&program, reached.as_ref());
    if answer.status != Status::Refuted {
        found.extend(Warning::of_overflow(&program, deadline));
    }
    answer.json["integers"] = "unbounded".into();
    warnings::add(&mut answer, &found, source, &program, arguments.strict);
    Ok(answer)
}

/// The verdict, and what the type layer has reached if it has run.
fn decide(
    arguments: &Arguments,
    source: &Source,
    program: &Program,
    solver: Option<&mut Solver>,
    timeout: Duration,
) -> Result<(Answer, Option<Reached>), Error> {
    let mut plan = if arguments.analysis.configures() {
        Plan::only(arguments.analysis.configuration())
    } else {
        Plan::default()
    };
    plan.timeout = Some(timeout);
    let Arguments { analysis, refining, language, .. } = arguments;
    let (verdict, refinement) = match (analysis.method, solver) {
        (Some(Method::Liquid), _) => {
            let qualifiers = analysis.qualifiers.clone().unwrap_or_default();
            return Ok((refining.liquid(source, language, program, &qualifiers, timeout), None));
        }
        (Some(Method::Cegar), Some(solver)) => {
            return Ok((refining.cegar(source, language, program, solver, timeout), None));
        }
        (None, Some(solver)) if !analysis.configures() => verify::verify_with_solver(program, &plan, solver),
        _ => (verify::verify(program, &plan), None),
    };
    if let (Verdict::Safe(proof), Some(destination)) = (&verdict, &arguments.certificate) {
        certify::save(&proof.certificate, destination)?;
    }
    let (mut answer, reached) = match verdict {
        Verdict::Safe(proof) => {
            let mut answer = proved(source, &analysis.spell(&proof.configuration));
            answer.json["configuration"] = analysis.spell(&proof.configuration).into();
            (answer, Some(proof.reached))
        }
        Verdict::Unsafe(witness) => (refuted(source, language, program, &witness), None),
        Verdict::Unknown(doubt) => (undecided(source, program, analysis, &doubt), doubt.reached),
    };
    refinement.iter().for_each(|refinement| refining.annotate(&mut answer, refinement));
    Ok((answer, reached))
}

fn proved(source: &Source, flags: &str) -> Answer {
    Answer {
        status: Status::Holds,
        json: json!({ "verdict": "safe", "alarms": [] }),
        text: format!("{}: safe, by {flags}, for unbounded integers", source.name),
    }
}

fn located(source: &Source, program: &Program, failure: Failure) -> Value {
    let span = program.span(failure.label);
    let (at, end) = (source.position(span), source.position_of(span.end));
    json!({ "kind": failure.kind.name(), "line": at.line, "column": at.column, "end_line": end.line, "end_column": end.column })
}

fn refuted(source: &Source, language: &Language, program: &Program, witness: &Witness) -> Answer {
    let (input, draws) = (witness.stimulus.show_inputs(program), witness.stimulus.show_draws());
    let flags = [("--input", &input), ("--draws", &draws)].into_iter().filter(|flag| !flag.1.is_empty());
    let words =
        language.words().into_iter().chain(flags.flat_map(|(flag, value)| [flag.to_owned(), value.clone()]));
    let replay = words.fold(format!("plumbline run {}", shell::file(&source.path)), |command, word| {
        format!("{command} {}", shell::word(word))
    });
    let (span, message) = (program.span(witness.failure.label), describe(witness.failure.kind));
    Answer {
        status: Status::Refuted,
        json: json!({
            "verdict": "unsafe",
            "witness": { "input": input, "draws": draws },
            "alarms": [located(source, program, witness.failure)],
        }),
        text: format!(
            "{}: unsafe\n{}",
            source.name,
            diagnostic::excerpt(source, Some(span), "failure", message, &[("replay".to_owned(), replay)])
        ),
    }
}

fn undecided(source: &Source, program: &Program, analysis: &Analysis, doubt: &Doubt) -> Answer {
    let reason = match (&doubt.configuration, doubt.exhausted) {
        (Some(configuration), _) => {
            let alarms = counted(doubt.alarms.len() as u64, "alarm");
            format!("{alarms} by {}, and no witness", analysis.spell(configuration))
        }
        (None, reason) => reason.map_or("no analysis was run".to_owned(), |reason| reason.to_string()),
    };
    let reason = match (doubt.rejections.first(), &doubt.configuration) {
        (None, _) => reason,
        (Some(rejection), None) => format!("the checker rejects the typing: {rejection}"),
        (Some(rejection), Some(_)) => format!("{reason}; the checker rejects another typing: {rejection}"),
    };
    let reason = match doubt.unbounded_only {
        Some(failure) => {
            let at = source.position(program.span(failure.label));
            format!("{reason}; a run fails at {at} on unbounded integers, but not on OCaml's")
        }
        None => reason,
    };
    let (mut text, mut alarms) = (format!("{}: unknown: {reason}", source.name), Vec::new());
    for alarm in &doubt.alarms {
        let message = format!("cannot rule out that {}", describe(alarm.failure.kind));
        let notes = [("inferred here".to_owned(), alarm.inferred.clone())];
        text = format!(
            "{text}\n{}",
            diagnostic::excerpt(source, Some(program.span(alarm.failure.label)), "alarm", &message, &notes)
        );
        let mut fields = located(source, program, alarm.failure);
        fields["inferred"] = alarm.inferred.as_str().into();
        alarms.push(fields);
    }
    Answer {
        status: Status::Inconclusive,
        json: json!({ "verdict": "unknown", "alarms": alarms, "reason": reason }),
        text,
    }
}
