//! The front end and the machine agree with real OCaml: on how each run ends, on what it prints, and on how a text is read.

mod layout;
mod runs;
mod script;
mod session;

use std::fmt::Write;

use plumbline_semantics::program::Program;
use plumbline_semantics::syntax::tree::parse;
use plumbline_semantics::{Options, Order, load_entry};

use super::surface::Cores;
use super::{Layer, LayerReport, Settings, Subject, Violation, reason};
use crate::generate::respell::{self, Loose};
pub use session::Unavailable;

const RULES: [&str; 11] = [
    "value",
    "exit",
    "output",
    "assertion",
    "missing-case",
    "division-by-zero",
    "index-out-of-bounds",
    "negative-length",
    "raise",
    "reading",
    "respelt-run",
];

/// How many other spellings of a program are run as well as read.
const RESPELT_RUNS: usize = 2;

/// Whether the programs that these layers need can be started.
///
/// # Errors
/// One of them is `ocaml`, and OCaml is not installed.
pub fn require(layers: impl IntoIterator<Item = Layer>) -> Result<(), Unavailable> {
    if layers.into_iter().any(|layer| layer == Layer::Ocaml) { session::run("").map(drop) } else { Ok(()) }
}

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    let mut report = compare(subject, &Cores::of(&subject.text, &subject.program), settings);
    if report.violation().is_none()
        && is_ocaml(&subject.program).is_ok()
        && let Err(cause) = compare_spellings(subject, settings, &mut report)
    {
        report.give_up(cause.to_string());
    }
    vec![report]
}

/// Compares OCaml's runs of the subject's text with the machine's runs of its cores.
pub(crate) fn compare(subject: &Subject, cores: &Cores, settings: &Settings) -> LayerReport {
    let mut report = LayerReport::new(Layer::Ocaml, RULES);
    if let Err(reason) = is_ocaml(&subject.program) {
        report.give_up(reason);
    } else if let Err(cause) =
        runs::compare(&source(subject), cores, &subject.stimuli, settings.fuel, &mut report)
    {
        report.give_up(cause.to_string());
    }
    report
}

fn is_ocaml(program: &Program) -> Result<(), &'static str> {
    match (program.is_typed(), program.annex().order) {
        (false, _) => Err(reason::UNTYPED),
        (true, Order::Papers) => Err("OCaml has another order of evaluation"),
        (true, Order::Ocaml) => Ok(()),
    }
}

/// The text, with blanks for what OCaml skips only at the start of a file. The lexer's own rule is not
/// used: if that skipped too much, OCaml would miss the same code and agree.
fn source(subject: &Subject) -> String {
    let text = subject.text.trim_start_matches('\u{FEFF}');
    let code = if text.starts_with("#!") { text.trim_start_matches(|c| c != '\n') } else { text };
    " ".repeat(subject.text.len() - code.len()) + code
}

fn compare_spellings(
    subject: &Subject,
    settings: &Settings,
    report: &mut LayerReport,
) -> Result<(), Unavailable> {
    let text = source(subject);
    let faithful = parse(&text).ok().and_then(|mut file| respell::faithful(&text, &mut file));
    let printed = parse(&text).ok().and_then(|file| respell::printed(&text, &file)).filter(|it| *it != text);
    let mut spellings = respell::loose(&text);
    spellings.extend(
        [text].into_iter().chain(printed).chain(faithful).map(|text| Loose { text, has_attribute: false }),
    );
    let pairs =
        Vec::from_iter(spellings.iter().rev().filter_map(|it| Some((it, respell::explicit(&it.text)?))));
    let mut script = "let () = List.iter (fun (a, b) -> Plumbline.compare_readings a b) [".to_owned();
    for (loose, explicit) in &pairs {
        let _ = write!(script, "{}, {};", quoted(loose.text.as_bytes()), quoted(explicit.as_bytes()));
    }
    let reply = session::run(&(script + "]"))?;
    if reply.answers.len() != pairs.len() {
        return Err(Unavailable::Stopped);
    }
    let mut runs = 0;
    for ((loose, explicit), answer) in pairs.iter().zip(&reply.answers) {
        let message = match answer.as_str() {
            "alike" => None,
            "refused" if loose.has_attribute => continue,
            "refused" => Some("OCaml refuses a spelling that the parser accepts"),
            _ => Some("OCaml reads a spelling as another program"),
        };
        report.rules.add("reading", 1);
        report.facts += 1;
        if let Some(message) = message {
            report.violate(in_spelling(
                Violation::new(Layer::Ocaml, message).values(answer, explicit),
                &loose.text,
            ));
        } else if runs < RESPELT_RUNS && loose.text != subject.text {
            runs += usize::from(run_spelling(subject, &loose.text, settings, report)?);
        }
    }
    Ok(())
}

/// An attribute leaves the tree alone, but may change how OCaml compiles it. Tells whether the text was run.
fn run_spelling(
    subject: &Subject,
    text: &str,
    settings: &Settings,
    report: &mut LayerReport,
) -> Result<bool, Unavailable> {
    let sorts = |program: &Program| Vec::from_iter(program.inputs().iter().map(|input| input.sort.clone()));
    let program = load_entry(text, &Options::default(), &subject.program.annex().entry);
    let Some(program) = program.ok().filter(|it| sorts(it) == sorts(&subject.program)) else {
        return Ok(false);
    };
    let mut own = LayerReport::new(Layer::Ocaml, []);
    runs::compare(text, &Cores::of(text, &program), &subject.stimuli, settings.fuel, &mut own)?;
    report.rules.add("respelt-run", own.facts);
    report.facts += own.facts;
    if let Some(violation) = own.violation() {
        report.violate(in_spelling(Violation { span: None, ..violation.clone() }, text));
    }
    Ok(true)
}

fn in_spelling(violation: Violation, text: &str) -> Violation {
    violation.in_scope([("spelling".to_owned(), quoted(text.as_bytes()))])
}

/// A string literal of OCaml.
fn quoted(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.escape_ascii())
}
