//! Warnings about a program, as a part of the answer for it.

use std::collections::{BTreeMap, BTreeSet};

use plumbline_abstract::verify::Warning;
use plumbline_semantics::program::{Program, Span};
use plumbline_semantics::source::{Position, position};
use serde_json::json;

use crate::batch::Answer;
use crate::commands::describe;
use crate::diagnostic;
use crate::flags::Strict;
use crate::source::Source;

/// The text shows this many, and counts the rest.
const SHOWN: usize = 20;

/// Adds the warnings to an answer's text, to its JSON, and with `--strict` to its status.
pub fn add(answer: &mut Answer, warnings: &[Warning], source: &Source, program: &Program, strict: Strict) {
    let explained: Vec<_> = warnings.iter().map(|warning| explain(warning, program)).collect();
    let spans = explained.iter().map(|it| it.0.unwrap_or_default());
    let positions = positions(&source.text, spans.flat_map(|span| [span.start, span.end]).collect());
    let mut fields = Vec::new();
    for (index, (warning, (span, message))) in warnings.iter().zip(explained).enumerate() {
        if index < SHOWN {
            answer.text += &format!("\n{}", diagnostic::excerpt(source, span, "warning", &message, &[]));
        }
        let span = span.unwrap_or_default();
        let [start, end] = [span.start, span.end].map(|offset| positions[&offset]);
        fields.push(json!({
            "kind": warning.kind(),
            "message": message,
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
        }));
    }
    if warnings.len() > SHOWN {
        answer.text += &format!("\nand {} more, which --format json lists", warnings.len() - SHOWN);
    }
    answer.json["warnings"] = fields.into();
    answer.status = strict.status(answer.status, !warnings.is_empty());
}

/// The position of each offset, from one pass over the text.
fn positions(text: &str, offsets: BTreeSet<u32>) -> BTreeMap<u32, Position> {
    let (mut done, mut at) = (0, Position { line: 1, column: 1 });
    let advance = |offset: u32| {
        let step = position(&text[done..], offset - done as u32);
        let column = if step.line == 1 { at.column + step.column - 1 } else { step.column };
        (done, at) =
            (text.floor_char_boundary(offset as usize), Position { line: at.line + step.line - 1, column });
        (offset, at)
    };
    offsets.into_iter().map(advance).collect()
}

/// The place and the words of a warning.
pub fn explain(warning: &Warning, program: &Program) -> (Option<Span>, String) {
    match warning {
        Warning::NoMain => (
            None,
            "there is no `main`, so only the top level runs; --entry names another function".to_owned(),
        ),
        Warning::UnreachedAssertion(span) => (Some(*span), "no run reaches this assertion".to_owned()),
        Warning::EmptyPrecondition(span) => {
            (Some(*span), "no input satisfies this precondition, so the entry is never called".to_owned())
        }
        Warning::Overflow(witness) => {
            let given =
                [("input", witness.stimulus.show_inputs(program)), ("draws", witness.stimulus.show_draws())];
            let given =
                given.iter().filter(|it| !it.1.is_empty()).map(|(name, text)| format!("{name} `{text}`"));
            let given = given.collect::<Vec<_>>().join(" and ");
            let run = if given.is_empty() { "the run".to_owned() } else { format!("the run with {given}") };
            let failure = describe(witness.failure.kind);
            (
                Some(program.span(witness.failure.label)),
                format!("on OCaml's 63-bit integers {run} fails: {failure}"),
            )
        }
    }
}
