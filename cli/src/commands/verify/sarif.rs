//! `plumbline verify --format sarif`: the answers of a batch as one SARIF 2.1.0 log.

use std::cell::Cell;
use std::collections::HashMap;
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

/// The rules that are not failures: each with what it means, and what to do about it.
const REMARKS: [[&str; 3]; 5] = [
    [
        UNDECIDED,
        "The program was neither proved safe nor refuted.",
        "Give a longer `--timeout`, or verify a smaller part of the program.",
    ],
    [
        "no-main",
        "No function gets inputs, so the verdict covers only the top level.",
        "Define `main`, or name the function with `--entry`.",
    ],
    [
        "unreached-assertion",
        "No run reaches an assertion, so the verdict says nothing of it.",
        "Call the code around the assertion from `main`, or remove it.",
    ],
    [
        "empty-precondition",
        "No input satisfies the precondition, so the verdict covers no call.",
        "Weaken the precondition.",
    ],
    [
        "overflow",
        "A run fails under OCaml, whose integers wrap. The verdict is for unbounded integers.",
        "Bound the inputs with a precondition or a test.",
    ],
];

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
    mut answer: impl FnMut(&Source) -> Result<Answer, Error>,
) -> Status {
    let format = match format {
        Format::Text => output::Format::Text,
        Format::Json => output::Format::Json,
        Format::Sarif => {
            let (mut log, text) = (Log::default(), Cell::default());
            let answer = |source: &Source| {
                text.set(source.text.clone());
                answer(source)
            };
            let status = batch::gather(paths, answer, |path, result| log.add(path, &text.take(), result));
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
    fn add(&mut self, path: &Path, text: &str, result: Result<Answer, Error>) -> Status {
        let uri = uri(path);
        match result {
            Ok(Answer { status, json, .. }) => {
                // The artifacts of a run are a set, and a file may be named twice.
                if self.artifacts.iter().all(|artifact| artifact["location"]["uri"] != uri) {
                    let properties = json!({ "verdict": json["verdict"] });
                    self.artifacts.push(json!({ "location": { "uri": uri }, "properties": properties }));
                    self.results.extend(results(&uri, text, &json));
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
        let failures = KINDS.map(|kind| {
            let help = "An error has inputs on which the program fails: replay them with `plumbline run`. \
                        A warning has none, and may be false: it shows what was inferred at that place.";
            rule(kind.name(), &format!("A run fails if {}.", describe(kind)), help)
        });
        let remarks = REMARKS.map(|[id, meaning, help]| rule(id, meaning, help));
        let rules: Vec<_> = failures.into_iter().chain(remarks).collect();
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

fn rule(id: &str, meaning: &str, help: &str) -> Value {
    json!({
        "id": id,
        "shortDescription": message(meaning),
        "fullDescription": message(&format!("{meaning} {help}")),
        "help": message(help),
    })
}

/// The results for one file, from its text and its answer in JSON.
fn results(uri: &str, text: &str, answer: &Value) -> Vec<Value> {
    let items = |key: &str| answer[key].as_array().into_iter().flatten();
    let mut found: Vec<_> =
        items("alarms").map(|alarm| (finding(alarm, answer.get("witness")), alarm)).collect();
    if found.is_empty() && answer["verdict"] != "safe" {
        let reason = answer["reason"].as_str().unwrap_or("no reason");
        found
            .push((warning(UNDECIDED, &format!("Neither proved safe nor refuted: {reason}.")), &Value::Null));
    }
    for item in items("warnings") {
        let [kind, text] = ["kind", "message"].map(|key| item[key].as_str().unwrap_or_default());
        found.push((warning(kind, text), item));
    }
    let lines: Vec<_> = text.lines().map(|line| (line.chars().count(), hash(line))).collect();
    let mut seen = HashMap::new();
    let place = |(mut result, at): (Value, &Value)| {
        // What has no place of its own gets the first line.
        let number = |key: &str, otherwise| at[key].as_u64().map_or(otherwise, |number| number as usize);
        let line = number("line", 1);
        let (width, hash) = lines.get(line - 1).copied().unwrap_or_default();
        let region = json!({
            "startLine": line,
            "startColumn": number("column", 1),
            "endLine": number("end_line", line),
            "endColumn": number("end_column", width + 1),
        });
        let occurrence = seen.entry((result["ruleId"].to_string(), hash)).or_insert(0);
        *occurrence += 1;
        result["partialFingerprints"] =
            json!({ "primaryLocationLineHash": format!("{hash:x}:{occurrence}") });
        result["locations"] = locations(uri, Some(region));
        result
    };
    found.into_iter().map(place).collect()
}

/// Tells a line from others wherever it moves, and however it is indented. Code scanning stores it, so
/// it must be the same in every release.
fn hash(line: &str) -> u64 {
    let visible = line.chars().filter(|character| !character.is_whitespace());
    visible.fold(0, |hash, character| hash.wrapping_mul(1_000_003).wrapping_add(character.into()))
}

/// An error if the alarm has a witness, and otherwise a warning.
fn finding(alarm: &Value, witness: Option<&Value>) -> Value {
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
    let mut result = json!({ "ruleId": alarm["kind"], "level": level, "message": message(&text) });
    if let Some(witness) = witness {
        result["properties"] = json!({ "witness": witness });
    }
    result
}

fn warning(rule: &str, text: &str) -> Value {
    json!({ "ruleId": rule, "level": "warning", "message": message(text) })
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
