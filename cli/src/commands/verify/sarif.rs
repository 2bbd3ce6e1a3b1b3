//! `plumbline verify --format sarif`: the answers of a batch as one SARIF 2.1.0 log.

use std::path::{Component, Path, PathBuf};

use clap::ValueEnum;
use plumbline_semantics::program::FailureKind;
use serde_json::{Value, json};

use crate::batch::{self, Answer};
use crate::commands::run::describe;
use crate::diagnostic::Error;
use crate::output::{self, Output};
use crate::source::Source;
use crate::status::Status;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const KINDS: [FailureKind; 7] = [
    FailureKind::Assertion,
    FailureKind::IndexOutOfBounds,
    FailureKind::NegativeLength,
    FailureKind::DivisionByZero,
    FailureKind::MissingCase,
    FailureKind::Raise,
    FailureKind::WrongSort,
];

/// The rule for an `unknown` without alarms. A file without any result would read as safe.
const UNDECIDED: &str = "undecided";

/// The forms of `verify`'s output.
#[derive(ValueEnum, Clone, Copy, Debug)]
pub enum Format {
    /// For people
    Text,
    /// One JSON object a line
    Json,
    /// One SARIF 2.1.0 log, for code scanning
    Sarif,
}

/// As [`batch::each_file`], in any of these forms.
pub fn each_file(
    paths: &[PathBuf],
    format: Format,
    answer: impl FnMut(&Source) -> Result<Answer, Error>,
) -> Status {
    let format = match format {
        Format::Text => output::Format::Text,
        Format::Json => output::Format::Json,
        Format::Sarif => {
            let mut log = Log::default();
            let status = batch::gather(paths, answer, |path, result| log.add(path, result));
            output::line(format_args!("{:#}", log.into_json()));
            return status;
        }
    };
    batch::each_file(paths, Output { format }, answer)
}

#[derive(Default)]
struct Log {
    artifacts: Vec<Value>,
    results: Vec<Value>,
    notifications: Vec<Value>,
}

impl Log {
    fn add(&mut self, path: &Path, result: Result<Answer, Error>) -> Status {
        let uri = uri(path);
        match result {
            Ok(Answer { status, json, .. }) => {
                // The artifacts of a run are a set, and a file may be named twice.
                if self.artifacts.iter().all(|artifact| artifact["location"]["uri"] != uri) {
                    let properties = json!({ "verdict": json["verdict"] });
                    self.artifacts.push(json!({ "location": { "uri": uri }, "properties": properties }));
                }
                let alarms = json["alarms"].as_array().map_or(&[][..], Vec::as_slice);
                self.results.extend(alarms.iter().map(|alarm| finding(&uri, alarm, json.get("witness"))));
                if alarms.is_empty() && status != Status::Holds {
                    self.results.push(undecided(&uri, json["reason"].as_str().unwrap_or("no reason")));
                }
                status
            }
            Err(error) => {
                let region =
                    error.position.map(|at| json!({ "startLine": at.line, "startColumn": at.column }));
                self.notifications.push(json!({
                    "level": "error",
                    "message": message(&error.message),
                    "locations": locations(&uri, region),
                }));
                error.report_in(&path.display().to_string())
            }
        }
    }

    fn into_json(self) -> Value {
        let rule = |id: &str, text: String| json!({ "id": id, "shortDescription": message(&text) });
        let failures = KINDS.map(|kind| rule(kind.name(), format!("A run fails if {}.", describe(kind))));
        let undecided = rule(UNDECIDED, "The program was neither proved safe nor refuted.".to_owned());
        let rules: Vec<_> = failures.into_iter().chain([undecided]).collect();
        json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": { "name": "Plumbline", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
                "columnKind": "unicodeCodePoints",
                "invocations": [{
                    "executionSuccessful": self.notifications.is_empty(),
                    "toolExecutionNotifications": self.notifications,
                }],
                "artifacts": self.artifacts,
                "results": self.results,
            }],
        })
    }
}

/// An error if the alarm has a witness, and otherwise a warning.
fn finding(uri: &str, alarm: &Value, witness: Option<&Value>) -> Value {
    let kind = KINDS.into_iter().find(|kind| alarm["kind"] == kind.name());
    let failure = kind.map_or("the program fails", describe);
    let quote = |label: &str, value: &Value| match value.as_str() {
        None | Some("") => String::new(),
        Some(text) => format!(" {label}: `{text}`."),
    };
    let (level, text) = match witness {
        Some(run) => {
            let (input, draws) = (quote("Input", &run["input"]), quote("Draws", &run["draws"]));
            ("error", format!("A run fails here: {failure}.{input}{draws}"))
        }
        None => (
            "warning",
            format!("Cannot rule out that {failure}.{}", quote("Inferred here", &alarm["inferred"])),
        ),
    };
    let region = json!({ "startLine": alarm["line"], "startColumn": alarm["column"] });
    let mut result = json!({
        "ruleId": alarm["kind"],
        "level": level,
        "message": message(&text),
        "locations": locations(uri, Some(region)),
    });
    if let Some(witness) = witness {
        result["properties"] = json!({ "witness": witness });
    }
    result
}

fn undecided(uri: &str, reason: &str) -> Value {
    json!({
        "ruleId": UNDECIDED,
        "level": "warning",
        "message": message(&format!("Neither proved safe nor refuted: {reason}.")),
        "locations": locations(uri, Some(json!({ "startLine": 1 }))),
    })
}

/// In SARIF a single brace starts a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn locations(uri: &str, region: Option<Value>) -> Value {
    let mut place = json!({ "artifactLocation": { "uri": uri } });
    if let Some(region) = region {
        place["region"] = region;
    }
    json!([{ "physicalLocation": place }])
}

/// A relative path stays relative, which is how code scanning finds a file in its repository.
fn uri(path: &Path) -> String {
    let escape = |&byte: &u8| match byte {
        b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let segments: Vec<String> = path
        .components()
        .filter(|part| !matches!(part, Component::RootDir | Component::CurDir))
        .map(|part| part.as_os_str().as_encoded_bytes().iter().map(escape).collect())
        .collect();
    format!("{}{}", if path.has_root() { "file:///" } else { "" }, segments.join("/"))
}
