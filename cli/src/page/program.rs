//! The page of a program: one run, and the three abstract layers beside it.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use plumbline_abstract::layers;
use plumbline_abstract::transformer::{self, Analysis, Detail, Exhausted};
use plumbline_abstract::verify::Configuration;
use plumbline_proptests::check::{self, catch_panic};
use plumbline_semantics::dataflow::{self, ExecutionMap};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::operational::{self, Outcome, Trace};
use plumbline_semantics::program::{Label, Program, Span};
use serde_json::{Value, json};

use super::places::places;
use super::values::{VALUE, Writer};
use super::{Page, shorten};
use crate::commands::{Checked, describe};
use crate::output::counted;
use crate::source::Source;

const SCRIPT: &str =
    concat!(include_str!("web/source.js"), include_str!("web/table.js"), include_str!("web/program.js"));

/// The most bytes of source, selectable places, iterates, and items in a list.
const SOURCE: usize = 200_000;
const PLACES: usize = 5_000;
const ITERATES: usize = 500;
const ITEMS: usize = 200;
/// The most steps of the run that is shown, and the budgets of the other semantics for it.
const FUEL: u64 = 10_000;
const WORK: u64 = 80_000;
const WORK_OF_PASSES: u64 = 500_000;
const WORK_OF_EXACT_LAYERS: u64 = 400_000;
const VECTORS: usize = 100;
/// The most expressions for full detail, in which every node relates to every variable.
const FULL_DETAIL: usize = 1_000;
/// A run of up to this many steps is easy to follow.
const SHORT_RUN: u64 = 300;

/// The page for a program that has been checked. `timeout` is the time for its types.
pub fn program(source: &Source, checked: &Checked, timeout: Duration) -> Page {
    let Checked { subject, report, .. } = checked;
    let program = &subject.program;
    let mut notes = Vec::from_iter(checked.mutant.map(|name| {
        format!("The check ran with the seeded fault `{name}`. The table shows the layers without it.")
    }));

    let fuel = checked.settings.fuel.min(FUEL);
    let stimulus = run_to_show(checked, fuel);
    let trace = operational::trace(program, &stimulus, fuel);
    let run = dataflow::evaluate(program, &trace, &dataflow::Settings::new(Engine::Incremental, WORK));
    let iterates = iterates(program, &trace, &run, &mut notes);

    let deadline = Instant::now().checked_add(timeout);
    let (settings, types) = types(checked, timeout, &mut notes);
    let signatures = signatures(program, types.as_ref().ok(), deadline, &mut notes);
    let mut exact = settings.clone();
    exact.work = WORK_OF_EXACT_LAYERS;
    let relational = match trace.outcome {
        Outcome::OutOfFuel => Err("the run does not end within its fuel".to_owned()),
        _ => attempt(|| layers::relational(program, &trace, &exact, VECTORS)),
    };
    let collapsed = attempt(|| layers::collapsed(program, &trace, &exact, VECTORS));
    let layers = [
        ("relational", relational.as_deref()),
        ("collapsed", collapsed.as_deref()),
        ("type", types.as_ref()),
    ];
    for (name, layer) in layers {
        notes.extend(layer.err().map(|reason| format!("The {name} layer has no result: {reason}.")));
    }

    let names = vec![OnceCell::new(); program.labels().len()];
    let name = |label: Label| {
        names[label.index()].get_or_init(|| source.position(program.span(label)).to_string()).clone()
    };
    let text = &source.text[..source.text.floor_char_boundary(SOURCE)];
    if text.len() < source.text.len() {
        notes.push(format!("Only the first {SOURCE} bytes of the source are shown."));
    }
    let mut writer = Writer::new(program, &name, &trace, &run, &iterates, &layers.map(|layer| layer.1.ok()));
    let places: Vec<_> = first(PLACES, "expressions", places(program, text), &mut notes)
        .map(
            |(span, location)| json!({ "start": span.start, "end": span.end, "values": writer.at(location) }),
        )
        .collect();
    notes.extend(writer.notes);

    let analysis = types.as_ref().ok();
    let content = json!({
        "text": text,
        "summary": summary(checked, &stimulus, &trace, settings),
        "checks": report.layers.iter().map(layer_check).collect::<Value>(),
        "marks": marks(source, checked, &trace, analysis, &mut notes),
        "signatures": signatures,
        "computed": layers.map(|layer| layer.1.is_ok()),
        "iterates": iterates.len(),
        "complete": run.is_complete(),
        "places": places,
    });
    let (status, file) = (report.outcome().into(), source.name.clone());
    Page { status, notes, file, script: SCRIPT, content }
}

/// The run of a violation. Otherwise one that fails, or the longest short one, or else the shortest.
fn run_to_show(Checked { subject, report, .. }: &Checked, fuel: u64) -> Stimulus {
    let interest = |stimulus: &&Stimulus| {
        let (outcome, steps) = operational::run_counting(&subject.program, stimulus, fuel);
        let length = if steps <= SHORT_RUN { i128::from(steps) } else { -i128::from(steps) };
        (outcome != Outcome::Rejected, matches!(outcome, Outcome::Failure(_)), length)
    };
    let violating = report.violations().find_map(|violation| violation.stimulus.as_ref());
    violating.or_else(|| subject.stimuli.iter().rev().max_by_key(interest)).cloned().unwrap_or_default()
}

/// The maps to step through. The last is always the one that the layers are set beside.
fn iterates(
    program: &Program,
    trace: &Trace,
    run: &ExecutionMap,
    notes: &mut Vec<String>,
) -> Vec<ExecutionMap> {
    let mut iterates = dataflow::iterates(program, trace, WORK_OF_PASSES);
    iterates.truncate(ITERATES);
    if !run.is_complete() {
        notes.push("The run is too long: the concrete values are a prefix of its map.".to_owned());
    }
    if !iterates.last().is_some_and(ExecutionMap::is_complete) {
        notes.push(format!(
            "Only the first {} iterates are kept. One more step skips the rest.",
            iterates.len()
        ));
        iterates.push(run.clone());
    }
    iterates
}

fn signatures(
    program: &Program,
    types: Option<&Analysis<'_>>,
    deadline: Option<Instant>,
    notes: &mut Vec<String>,
) -> Vec<(String, String)> {
    let definitions: Vec<_> = first(ITEMS, "definitions", program.definitions().to_vec(), notes).collect();
    let signatures = types.map_or(Ok(Vec::new()), |types| types.signatures(&definitions, deadline));
    notes.extend(signatures.as_ref().err().map(|reason| format!("There are no signatures: {reason}.")));
    signatures.into_iter().flatten().map(|(name, text)| (name, brief(text))).collect()
}

/// The type layer with its settings: in full detail, unless that costs too much or `--detail` decides.
fn types<'p>(
    Checked { subject, settings, .. }: &'p Checked,
    timeout: Duration,
    notes: &mut Vec<String>,
) -> (transformer::Settings, Result<Analysis<'p>, String>) {
    let compute = |detail, time| {
        let (mut analysis, deadline) = (settings.analysis.clone(), Instant::now().checked_add(time));
        analysis.detail = detail;
        let types = attempt(|| layers::types(&subject.program, (settings.domain)(), &analysis, deadline));
        (analysis, types)
    };
    let tries_full = settings.mixes_detail && subject.program.labels().len() <= FULL_DETAIL;
    let full = tries_full.then(|| compute(Detail::Full, timeout / 2)).filter(|full| full.1.is_ok());
    let result = full
        .unwrap_or_else(|| compute(settings.analysis.detail, if tries_full { timeout / 2 } else { timeout }));
    if result.0.detail != Detail::Full {
        notes.push(
            "The layers are in compact detail: variables and arithmetic have no types of their own.".into(),
        );
    }
    result
}

/// A layer that panics is what a finding's page may be about, so the page goes on without it.
fn attempt<T>(compute: impl FnOnce() -> Result<T, Exhausted>) -> Result<T, String> {
    catch_panic(compute)?.map_err(|reason| reason.to_string())
}

fn summary(checked: &Checked, stimulus: &Stimulus, trace: &Trace, settings: transformer::Settings) -> Value {
    let program = &checked.subject.program;
    let outcome = match &trace.outcome {
        Outcome::Value(value) => value.show(program),
        Outcome::Failure(failure) => format!("fails: {}", describe(failure.kind)),
        Outcome::Rejected => "breaks a precondition".to_owned(),
        Outcome::OutOfFuel => "out of fuel".to_owned(),
    };
    let lines = [
        ("Input", stimulus.show_inputs(program)),
        ("Draws", stimulus.show_draws()),
        ("Outcome", outcome),
        ("Analysis", checked.analysis.spell(&Configuration::new((checked.settings.domain)(), settings))),
        ("Checked on", counted(checked.subject.stimuli.len() as u64, "run")),
    ];
    lines
        .into_iter()
        .filter(|line| !line.1.is_empty())
        .map(|(label, text)| json!([label, brief(text)]))
        .collect()
}

fn layer_check(layer: &check::LayerReport) -> Value {
    let detail = match &layer.outcome {
        check::Outcome::Inconclusive(reason) => reason.clone(),
        _ => counted(layer.facts, "fact"),
    };
    json!({ "layer": layer.layer, "result": layer.outcome.name(), "detail": detail })
}

/// The violations, the failure of the run, and the alarms.
fn marks(
    source: &Source,
    Checked { subject, report, .. }: &Checked,
    trace: &Trace,
    types: Option<&Analysis<'_>>,
    notes: &mut Vec<String>,
) -> Vec<Value> {
    let program = &subject.program;
    let mark = |kind: &str, message: String, span: Option<Span>, details: Vec<(String, String)>| {
        let place =
            span.map(|it| json!({ "start": it.start, "end": it.end, "at": source.position(it).to_string() }));
        let details: Vec<_> = details.into_iter().map(|(label, text)| (label, brief(text))).collect();
        json!({ "kind": kind, "message": brief(message), "place": place, "details": details })
    };
    let mut marks: Vec<_> = report
        .violations()
        .map(|it| mark("violation", format!("{}: {}", it.layer, it.message), it.span, it.evidence(program)))
        .collect();
    if let Outcome::Failure(failure) = trace.outcome {
        let message = format!("in this run {}", describe(failure.kind));
        marks.push(mark("failure", message, Some(program.span(failure.label)), Vec::new()));
    }
    if let Some(types) = types {
        marks.extend(first(ITEMS, "alarms", types.alarms().collect(), notes).map(|alarm| {
            let message = format!("cannot rule out that {}", describe(alarm.kind));
            let details = vec![("inferred here".to_owned(), types.explain(alarm))];
            mark("alarm", message, Some(program.span(alarm.label)), details)
        }));
    }
    marks
}

/// The first `limit` items, with a note if there are more.
fn first<T>(limit: usize, what: &str, mut items: Vec<T>, notes: &mut Vec<String>) -> std::vec::IntoIter<T> {
    if items.len() > limit {
        notes.push(format!("Only the first {limit} of {} {what} are shown.", items.len()));
    }
    items.truncate(limit);
    items.into_iter()
}

fn brief(mut text: String) -> String {
    shorten(&mut text, VALUE);
    text
}
