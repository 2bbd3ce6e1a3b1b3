//! What `check` says of a file.

use std::fmt::Write;

use plumbline_abstract::transformer::Exhausted;
use plumbline_proptests::campaign::Run;
use plumbline_proptests::check::{Layer, LayerReport, Outcome, Violation, reason};
use plumbline_proptests::shell;
use plumbline_semantics::program::Program;
use serde_json::{Map, Value, json};

use super::Checked;
use crate::batch::Answer;
use crate::diagnostic;
use crate::output::counted;
use crate::source::Source;

pub fn answer(source: &Source, checked: &Checked) -> Answer {
    let Checked { subject, report, replaced, without_surface, warnings, .. } = checked;
    let (result, runs) = (report.outcome().name(), subject.stimuli.len());
    let mut text = format!("{}: {result} on {}", source.name, counted(runs as u64, "run"));
    for layer in &report.layers {
        let _ = write!(
            text,
            "\n  {:<13} {:<13} {}",
            layer.layer,
            layer.outcome.name(),
            counted(layer.facts, "fact")
        );
        if layer.top_facts > 0 {
            let _ = write!(text, ", {} against ⊤", layer.top_facts);
        }
        if let Outcome::Inconclusive(reason) = &layer.outcome {
            let _ = write!(text, " ({reason})");
        }
    }
    if *replaced > 0 {
        let _ = write!(
            text,
            "\nnote: {} did not fit the budgets and gave way to smaller ones",
            counted(*replaced as u64, "picked run")
        );
    }
    if let Some(reason) = without_surface {
        let _ = write!(text, "\nnote: the layer surface is left out: {reason}");
    }
    let mut helps: Vec<(String, Vec<_>)> = Vec::new();
    for (help, layer) in report.layers.iter().filter_map(|it| Some((help(it, checked)?, it.layer.name()))) {
        match helps.iter_mut().find(|it| it.0 == help) {
            Some((_, layers)) => layers.push(layer),
            None => helps.push((help, vec![layer])),
        }
    }
    text.extend(helps.iter().map(|(help, layers)| format!("\nhelp: {}: {help}", layers.join(", "))));
    text.extend(warnings.iter().map(|warning| format!("\nwarning: {warning}")));
    for violation in report.violations() {
        let heading = format!("violation in {}", violation.layer);
        let notes = violation.evidence(&subject.program);
        let excerpt = diagnostic::excerpt(source, violation.span, &heading, &violation.message, &notes);
        let _ = write!(text, "\n\n{excerpt}");
    }
    text.extend(checked.cause.iter().map(|cause| format!("\n\nthe cause is in the domain:\n{cause}")));
    let layers: Map<_, _> =
        report.layers.iter().map(|it| (it.layer.to_string(), layer_json(it, source, checked))).collect();
    let mut json = json!({
        "result": result,
        "runs": runs,
        "replaced_runs": replaced,
        "facts": report.facts(),
        "layers": layers,
        "notes": warnings,
    });
    if let Some(reason) = without_surface {
        json["left_out"] = json!({ "surface": reason });
    }
    if let Some(cause) = &checked.cause {
        json["cause"] = json!(cause);
    }
    Answer { status: report.outcome().into(), json, text }
}

/// For an inconclusive layer: the run that is too large, and the flag that would help.
fn help(layer: &LayerReport, Checked { subject, settings, .. }: &Checked) -> Option<String> {
    let Outcome::Inconclusive(why) = &layer.outcome else { return None };
    let fuel = format!("--fuel {}", settings.fuel.saturating_mul(10).max(10_000));
    if let Some(stimulus) = &layer.cut_run {
        let Run { input, draws } = Run::new(&subject.program, stimulus);
        let flags = [("--input", input), ("--draws", draws)].into_iter().filter(|flag| !flag.1.is_empty());
        let run: String = flags.map(|(flag, value)| format!(" {flag} {}", shell::word(value))).collect();
        let run = if run.is_empty() { "the program's only run".to_owned() } else { format!("the run{run}") };
        let remedy = match (subject.program.inputs().is_empty(), why == reason::TOO_DEEP) {
            (true, true) => "no flag lifts this limit, but --layer can leave the layer out".to_owned(),
            (true, false) => format!("try {fuel}"),
            (false, true) => "try a smaller --input".to_owned(),
            (false, false) => format!("try {fuel}, or a smaller --input"),
        };
        return Some(format!("{run} is too large; {remedy}"));
    }
    let is_out_of_work = *why == Exhausted::Work.to_string();
    Some(match layer.layer {
        Layer::Definition if why != reason::OUTSIDE_CALCULUS => {
            format!("try {fuel}, unless types or sets of vectors grow without end")
        }
        _ if why == reason::REJECTED => "try an --input that meets them".to_owned(),
        _ if why == reason::UNTYPED => "leave out --untyped".to_owned(),
        _ if why == reason::NO_FACT && !subject.program.inputs().is_empty() => {
            "try an --input on which the program does more".to_owned()
        }
        _ if why == reason::NO_FACT => "make the program call its functions".to_owned(),
        Layer::Types if is_out_of_work => "try -k 0, or --domain interval".to_owned(),
        Layer::Verify if is_out_of_work => format!("try {fuel}"),
        _ => "no input changes this; --layer can leave the layer out".to_owned(),
    })
}

fn layer_json(layer: &LayerReport, source: &Source, checked: &Checked) -> Value {
    let program = &checked.subject.program;
    let mut json =
        json!({ "result": layer.outcome.name(), "facts": layer.facts, "top_facts": layer.top_facts });
    match &layer.outcome {
        Outcome::Sound => {}
        Outcome::Inconclusive(reason) => {
            json["reason"] = json!(reason);
            json["run"] = json!(layer.cut_run.as_ref().map(|stimulus| Run::new(program, stimulus)));
            json["help"] = json!(help(layer, checked));
        }
        Outcome::Violation(violation) => json["violation"] = violation_json(violation, source, program),
    }
    json
}

fn violation_json(violation: &Violation, source: &Source, program: &Program) -> Value {
    let at = violation.span.map(|span| source.position(span));
    json!({
        "message": violation.message,
        "line": at.map(|at| at.line),
        "column": at.map(|at| at.column),
        "concrete": violation.concrete,
        "scope": violation.scope,
        "abstract": violation.abstraction,
        "run": violation.stimulus.as_ref().map(|stimulus| Run::new(program, stimulus)),
    })
}
