//! A finding, and the `.ml` file that keeps it.
//!
//! The file is the program, then a comment with a version and one `key: JSON` line for each field. The
//! comment comes last so that lines and columns are those of the program. OCaml skips string literals
//! inside comments, so no text in a field can end the comment.

use std::collections::BTreeMap;
use std::fmt::Write;

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::program::Program;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Error;

const OPENING: &str = "(* plumbline finding, version ";
const VERSION: &str = "1";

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
        }
    }

    /// The name of its file. Duplicates, which have the same layer, program and command, share it.
    pub fn file_name(&self) -> String {
        // FNV-1a, because the hashers of `std` may change between releases.
        let bytes = [&self.layer, &self.program, &self.replay].into_iter().flat_map(|s| s.bytes().chain([0]));
        let hash =
            bytes.fold(0xcbf2_9ce4_8422_2325_u64, |h, b| (h ^ u64::from(b)).wrapping_mul(0x100_0000_01b3));
        let layer = self.layer.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
        format!("{}-{hash:016x}.ml", layer.take(32).collect::<String>())
    }

    /// The shell command that replays the finding from a file at this path.
    pub fn command(&self, path: &str) -> String {
        self.replay.replace("{}", &shlex::try_quote(path).unwrap_or(path.into()))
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
    /// The text that was checked: the file without its final comment. A checker may draw lots from the
    /// text, so a finding is only sure to show again on exactly this.
    pub program: String,
    /// The runs that showed the fault.
    pub runs: Vec<Run>,
    /// The words of the command that replays it. It comes from a file: read it, but never execute it.
    pub command: Vec<String>,
}

impl Replay {
    /// Reads the comment that ends a finding's file. Other programs give `None`.
    pub fn from_source(text: &str) -> Result<Option<Self>, Error> {
        let Some((program, comment)) = text.rsplit_once(&format!("\n{OPENING}")) else { return Ok(None) };
        let mut lines = comment.lines().map(str::trim);
        let version = lines.next().unwrap_or_default();
        if version != VERSION {
            return Err(Error::Version { what: "finding", found: version.to_owned() });
        }
        let fields =
            lines.by_ref().take_while(|line| *line != "*)").filter_map(|line| line.split_once(':')).collect();
        let command = shlex::split(&field::<String>(&fields, "replay")?);
        let command = command.ok_or_else(|| damaged("its `replay` line has an open quote".to_owned()))?;
        // Someone may have written more of the program after the comment.
        let program = if lines.all(str::is_empty) { program } else { text }.to_owned();
        Ok(Some(Self { program, runs: field(&fields, "runs")?, command }))
    }
}

fn field<T: DeserializeOwned>(fields: &BTreeMap<&str, &str>, key: &str) -> Result<T, Error> {
    let value = fields.get(key).ok_or_else(|| damaged(format!("it has no `{key}` line")))?;
    serde_json::from_str(value).map_err(|error| damaged(format!("in its `{key}` line, {error}")))
}

fn damaged(cause: String) -> Error {
    Error::Malformed { what: "finding", cause }
}
