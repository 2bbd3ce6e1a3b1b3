//! `plumbline types`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use plumbline_abstract::layers;
use plumbline_abstract::transformer::{Exhausted, Scoping};
use serde_json::{Map, json};

use crate::batch::{self, Answer};
use crate::deadline;
use crate::diagnostic::Error;
use crate::flags::{Analysis, Language};
use crate::output::Output;
use crate::source::Source;
use crate::status::Status;

/// Print the refinement type of each top-level definition
///
/// A type describes the calls that this program makes, on any inputs.
#[derive(Args, Clone)]
#[command(after_help = "Example:\n  plumbline types examples/fib.ml")]
pub struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The time for reading, analysing and printing the program
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = super::verify::seconds)]
    timeout: Duration,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    analysis: Analysis,
    #[command(flatten)]
    language: Language,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    arguments.analysis.start()?;
    Ok(batch::one_file(&arguments.file, arguments.output, |source| {
        let (own, copy) = (arguments.clone(), source.clone());
        let answer = deadline::within(arguments.timeout, move || answer(&own, &copy))?;
        answer.unwrap_or_else(|| Ok(no_types(source, Exhausted::Time)))
    }))
}

fn answer(arguments: &Arguments, source: &Source) -> Result<Answer, Error> {
    let deadline = Instant::now().checked_add(arguments.timeout);
    let program = source.load_to_show(&arguments.language)?;
    let mut configuration = arguments.analysis.configuration();
    // A signature should mention only what is in scope where its function is defined.
    configuration.settings.scoping.get_or_insert(Scoping::Lexical);
    let types = layers::types(&program, configuration.domain, &configuration.settings, deadline).and_then(
        |analysis| {
            Ok((
                analysis.signatures(program.definitions(), deadline)?,
                analysis.raises(program.definitions()),
            ))
        },
    );
    let (types, raises) = match types {
        Ok(types) => types,
        Err(reason) => return Ok(no_types(source, reason)),
    };
    let (mut lines, mut exceptions) = (Vec::new(), Map::new());
    for ((name, text), raised) in types.iter().zip(raises) {
        lines.push(format!("{name} : {text}"));
        if !raised.is_empty() {
            exceptions.insert(name.clone(), json!(raised));
            lines.push(format!("    may raise {}", Vec::from_iter(raised).join(", ")));
        }
    }
    let types: Map<_, _> = types.into_iter().map(|(name, text)| (name, text.into())).collect();
    let text = if lines.is_empty() {
        "the program has no top-level definitions".to_owned()
    } else {
        lines.join("\n")
    };
    Ok(Answer { status: Status::Holds, json: json!({ "types": types, "raises": exceptions }), text })
}

fn no_types(source: &Source, reason: Exhausted) -> Answer {
    Answer {
        status: Status::Inconclusive,
        json: json!({ "types": {}, "reason": reason.to_string() }),
        text: format!("{}: no types: {reason}", source.name),
    }
}
