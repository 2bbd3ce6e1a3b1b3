//! `plumbline frame`.

mod denotation;

use std::path::PathBuf;

use clap::Args;
use plumbline_abstract::correlations::frame;
use plumbline_abstract::names::Names;
use serde_json::{Map, json};

use crate::batch::{self, Answer};
use crate::diagnostic::Error;
use crate::flags::Language;
use crate::output::Output;
use crate::source::Source;
use crate::status::Status;

/// Show which parts of each definition's result equal which parts of its arguments
#[derive(Args)]
#[command(after_help = "Example:\n  plumbline frame examples/stable/records.ml")]
pub struct Arguments {
    /// The programs, folders of them, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Show the exact relation of the whole program instead, and check its derivation
    #[arg(long)]
    denotation: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    language: Language,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let several = arguments.files.len() > 1 || arguments.files.iter().any(|path| path.is_dir());
    Ok(batch::each_file(&arguments.files, arguments.output, |source| answer(arguments, source, several)))
}

fn answer(arguments: &Arguments, source: &Source, several: bool) -> Result<Answer, Error> {
    let program = source.load(&arguments.language)?;
    let heading = several.then(|| format!("{}:", source.name));
    if arguments.denotation {
        let answer = denotation::answer(&program)?;
        let lines: Vec<_> = heading.into_iter().chain([answer.text]).collect();
        return Ok(Answer { text: lines.join("\n"), ..answer });
    }
    let definitions = frame(&program).map_err(|error| Error::new(error.to_string()))?;
    let (names, mut correlations, mut equalities) = (Names::of(&program), Map::new(), Map::new());
    let (mut lines, mut unchanged) = (Vec::from_iter(heading), Map::new());
    for definition in &definitions {
        let name = names.definition(definition.variable);
        correlations.insert(name.clone(), json!(definition.correlation));
        equalities.insert(name.clone(), json!(definition.equalities));
        lines.push(format!("{name} : {}", definition.correlation));
        lines.extend(definition.equalities.iter().map(|equality| format!("    {equality}")));
        lines.extend(definition.unchanged.iter().map(|field| format!("    {field} is unchanged")));
        unchanged.extend((!definition.unchanged.is_empty()).then(|| (name, json!(definition.unchanged))));
    }
    if definitions.is_empty() {
        lines.push("no top-level definitions; --denotation shows the relation of the whole term".into());
    }
    let json = json!({ "correlations": correlations, "equalities": equalities, "unchanged": unchanged });
    Ok(Answer { status: Status::Holds, json, text: lines.join("\n") })
}
