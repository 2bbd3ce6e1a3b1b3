//! The parts of the source that a reader can select.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use plumbline_semantics::dataflow::{Location, binding_locations};
use plumbline_semantics::program::{Expr, Label, Program, Span};

/// Each expression and bound name with the location that holds its value, outer before inner.
///
/// Elaboration gives many expressions one span. The outermost has the value of the text, and it comes
/// last among the labels. A bound name wins over all of them.
pub fn places(program: &Program, text: &str) -> Vec<(Span, Location)> {
    let expressions = program.labels().filter(|&label| stands_for_its_text(program, label));
    let expressions = expressions.map(|label| (program.span(label), Location::Expression(label)));
    let names = program.variables().iter().zip(binding_locations(program)).filter(|(variable, _)| {
        let Span { start, end } = variable.span;
        variable.from_source && text.get(start as usize..end as usize) == Some(variable.name.as_str())
    });
    let all = expressions.chain(names.map(|(variable, location)| (variable.span, location)));
    let mut places = BTreeMap::new();
    for (span, location) in all.filter(|(span, _)| span.start < span.end && span.end as usize <= text.len()) {
        places.insert((span.start, Reverse(span.end)), (span, location));
    }
    nested(places.into_values())
}

/// Drops each place that ends inside a later one, as do the forms that wrap the top level.
fn nested(places: impl Iterator<Item = (Span, Location)>) -> Vec<(Span, Location)> {
    let (mut kept, mut open) = (Vec::new(), Vec::<(usize, u32)>::new());
    for (span, location) in places {
        while let Some((index, end)) = open.pop_if(|(_, end)| *end < span.end) {
            if span.start < end {
                kept[index] = None;
            }
        }
        open.push((kept.len(), span.end));
        kept.push(Some((span, location)));
    }
    kept.into_iter().flatten().collect()
}

/// A definition has the value of all that follows it. The `let`s that order operands are kept.
fn stands_for_its_text(program: &Program, label: Label) -> bool {
    match &program[label] {
        Expr::LetRec { .. } => false,
        Expr::Let { variable, body, .. } => {
            let (whole, body) = (program.span(label), program.span(*body));
            !program.variables()[variable.index()].from_source
                && whole.start <= body.start
                && body.end <= whole.end
        }
        _ => true,
    }
}
