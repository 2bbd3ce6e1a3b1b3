//! Warnings about a program, as a part of the answer for it.

use plumbline_abstract::verify::Warning;
use plumbline_semantics::program::{Program, Span};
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
    let mut fields = Vec::new();
    for (index, warning) in warnings.iter().enumerate() {
        let (span, message) = explain(warning, program);
        if index < SHOWN {
            answer.text += &format!("\n{}", diagnostic::excerpt(source, span, "warning", &message, &[]));
        }
        let span = span.unwrap_or_default();
        let [start, end] = [span.start, span.end].map(|offset| source.position_of(offset));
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
