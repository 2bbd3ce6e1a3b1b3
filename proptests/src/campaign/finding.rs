//! A finding, and the `.ml` file that keeps it.
//!
//! The file is the program, then a comment with a version and one `key: JSON` line for each field. The
//! comment comes last so that lines and columns are those of the program. OCaml skips string literals
//! inside comments, so no text in a field can end the comment.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::program::Program;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Error;
use crate::generate::series::digest;
use crate::shell;

const OPENING: &str = "(* plumbline finding, version ";
const VERSION: &str = "1";

/// The label of the detail that holds the qualifiers, so that a finding needs no other file.
pub(super) const QUALIFIERS: &str = "qualifiers";

/// The label of the detail that holds a sequence of operations on a domain, as JSON.
pub(crate) const SEQUENCE: &str = "sequence";

/// A program that shows a fault.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The name of the layer, or of whatever else is at fault.
    pub layer: String,
    /// The source text of the shrunk program.
    pub program: String,
    /// What went wrong.
    pub message: String,
    /// The evidence, as labelled lines: the place, the values and the scope.
    pub details: Vec<(String, String)>,
    /// The runs that show it.
    pub runs: Vec<Run>,
    /// The shell command that replays it, with `{}` for the finding's file.
    pub replay: String,
    /// The seed of the campaign that met it first.
    pub seed: u64,
    /// The number of the program in that campaign.
    pub index: u64,
    /// [`Finding::file_name`], for readers of a report's JSON.
    #[serde(skip_deserializing)]
    pub(super) file: String,
    /// The name of its file for as long as it is being shrunk, without the layer and the extension.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) unshrunk: Option<String>,
}

/// The text of a [`Stimulus`], as `plumbline run` takes it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// The arguments of `main`: `(-4) 0`.
    pub input: String,
    /// The draws: `1 0 7`.
    pub draws: String,
}

impl Run {
    /// The text of a stimulus of this program.
    pub fn new(program: &Program, stimulus: &Stimulus) -> Self {
        Self { input: stimulus.show_inputs(program), draws: stimulus.show_draws() }
    }
}

impl Finding {
    /// What stands for the layer in the file of an inconclusive program.
    pub(crate) const INCONCLUSIVE: &str = "inconclusive";

    /// A finding without details or runs yet. The campaign fills in its seed and number.
    pub fn new(layer: &str, program: &str, message: &str, replay: &str) -> Self {
        Self {
            layer: layer.to_owned(),
            program: program.to_owned(),
            message: message.to_owned(),
            details: Vec::new(),
            runs: Vec::new(),
            replay: replay.to_owned(),
            seed: 0,
            index: 0,
            file: String::new(),
            unshrunk: None,
        }
    }

    /// The name of its file. Duplicates, which have the same layer, program and command, share it.
    pub fn file_name(&self) -> String {
        let safe = |text: &str, length| -> String {
            text.chars().take(length).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
        };
        match &self.unshrunk {
            Some(name) => format!("{}-unshrunk-{}.ml", safe(&self.layer, 32), safe(name, 64)),
            None => format!("{}-{}.ml", safe(&self.layer, 32), self.hash()),
        }
    }

    pub(super) fn hash(&self) -> String {
        format!("{:016x}", digest([&self.layer, &self.program, &self.replay]))
    }

    /// The shell command that replays the finding from a file at this path.
    pub fn command(&self, path: &str) -> String {
        self.command_for(Path::new(path))
    }

    /// As [`Finding::command`], for a path that need not be Unicode.
    #[doc(hidden)]
    pub fn command_for(&self, path: &Path) -> String {
        // The command of an outside domain may have braces of its own.
        let starts = |start| self.replay.starts_with(start);
        let files = match starts("plumbline check {}") || starts("plumbline validate --replay {}") {
            true => 1,
            false if starts("plumbline validate ") => 0,
            false => usize::MAX,
        };
        self.replay.replacen("{}", &shell::file(path), files)
    }

    /// The details that are for people.
    #[doc(hidden)]
    pub fn evidence(&self) -> impl Iterator<Item = &(String, String)> {
        self.details.iter().filter(|(label, _)| label != SEQUENCE)
    }

    /// The contents of its file.
    pub fn to_source(&self) -> String {
        let mut text = format!("{}\n{OPENING}{VERSION}\n", self.program);
        let fields = [("layer", json!(self.layer)), ("message", json!(self.message))]
            .into_iter()
            .chain(self.details.iter().map(|(label, value)| (label.as_str(), json!(value))))
            .chain([("runs", json!(self.runs)), ("replay", json!(self.command(&self.file_name())))]);
        for (key, value) in fields {
            let key = key.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
            let _ = writeln!(text, "   {key}: {value}");
        }
        text + "*)\n"
    }
}

/// What a finding's file says about replaying it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replay {
    /// The text that was checked: the file without its final comment.
    pub program: String,
    /// The runs that showed the fault.
    pub runs: Vec<Run>,
    /// The words of the command that replays it. It comes from a file: read it, but never execute it.
    pub command: Vec<String>,
    /// The qualifiers that it was found with, one a line.
    pub qualifiers: Option<String>,
    pub(crate) sequence: Option<String>,
}

impl Replay {
    /// Reads the comment that ends a finding's file. Other programs give `None`.
    pub fn from_source(text: &str) -> Result<Option<Self>, Error> {
        let Some((program, comment)) = split(text) else { return Ok(None) };
        let mut lines = comment.lines().map(str::trim);
        let version = lines.next().unwrap_or_default();
        if version != VERSION {
            return Err(Error::Version { what: "finding", found: version.to_owned() });
        }
        let mut fields = BTreeMap::new();
        for line in lines.by_ref() {
            // A formatter may move the end of the comment up to the last field.
            let last = line.strip_suffix("*)");
            fields.extend(last.unwrap_or(line).split_once(':'));
            if last.is_some() {
                break;
            }
        }
        let command = shlex::split(&field::<String>(&fields, "replay")?);
        let command = command.ok_or_else(|| damaged("its `replay` line has an open quote".to_owned()))?;
        // Someone may have written more of the program after the comment.
        let program = if lines.all(str::is_empty) { program } else { text }.to_owned();
        let optional = |key| fields.contains_key(key).then(|| field(&fields, key)).transpose();
        let (qualifiers, sequence) = (optional(QUALIFIERS)?, optional(SEQUENCE)?);
        Ok(Some(Self { program, runs: field(&fields, "runs")?, command, qualifiers, sequence }))
    }
}

/// The text before the comment, and from its version on. The comment's first line ends with the
/// version, so a field that quotes the opening is not taken for it.
fn split(text: &str) -> Option<(&str, &str)> {
    let mut splits = text.rmatch_indices(OPENING).map(|(at, _)| (&text[..at], &text[at + OPENING.len()..]));
    let (program, comment) =
        splits.find(|(_, rest)| !rest.lines().next().unwrap_or_default().contains('"'))?;
    Some((program.strip_suffix('\n').unwrap_or(program), comment))
}

fn field<T: DeserializeOwned>(fields: &BTreeMap<&str, &str>, key: &str) -> Result<T, Error> {
    let value = fields.get(key).ok_or_else(|| damaged(format!("it has no `{key}` line")))?;
    serde_json::from_str(value).map_err(|error| damaged(format!("in its `{key}` line, {error}")))
}

fn damaged(cause: String) -> Error {
    Error::Malformed { what: "finding", cause }
}
