//! Faults in reading the language: the data flow semantics gets another program than the machine does.

use std::collections::BTreeSet;

use plumbline_semantics::dataflow::{self, Location, Node};
use plumbline_semantics::datum::Datum;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::operational::{self, Outcome, Trace};
use plumbline_semantics::program::{Constructor, Program};
use plumbline_semantics::stack::Stack;
use plumbline_semantics::syntax::tree::{self, Term, TermKind};
use plumbline_semantics::{Options, Order, load};

use crate::check::{Layer, LayerReport, Settings, Subject, Violation};
use crate::mutants::Mutant;
use crate::shrink::walk;

pub(super) fn all() -> Vec<Mutant> {
    let mutant = |name, description, misread: fn(&str) -> Option<Program>| {
        Mutant::new(name, description, Layer::Dataflow, move |subject, settings| {
            compare(subject, settings, misread(&subject.text))
        })
    };
    vec![
        mutant(
            "dataflow-left-operand-first",
            "operands are evaluated from left to right (right-operand-first)",
            left_to_right,
        ),
        mutant(
            "dataflow-or-binds-tighter",
            "`a || b && c` is read as `(a || b) && c` (and-binds-tighter)",
            or_first,
        ),
    ]
}

fn left_to_right(text: &str) -> Option<Program> {
    let options = Options::default().with_order(Order::Papers);
    load(text, &options).ok()
}

fn or_first(text: &str) -> Option<Program> {
    let mut file = tree::parse(text).ok()?;
    walk::each_term(file.terms_mut(), |term| {
        if let TermKind::Infix(or, a, rest) = &term.kind
            && let TermKind::Infix(and, b, c) = &rest.kind
            && (or.as_str(), and.as_str()) == ("||", "&&")
        {
            let first = Term::from(TermKind::Infix(or.clone(), a.clone(), b.clone()));
            term.kind = TermKind::Infix(and.clone(), Box::new(first), c.clone());
        }
    });
    load(&file.to_string(), &Options::default()).ok()
}

/// Whether two runs that end make calls with the same integer and boolean results.
fn same_calls(right: &Trace, misread: &Trace) -> bool {
    let results = |trace: &Trace| -> BTreeSet<Datum> {
        let results = trace.calls.values().filter_map(|call| call.result.clone().flatten());
        results
            .filter(|result| matches!(result, Datum::Int(_) | Datum::Data(Constructor::Bool(_), _)))
            .collect()
    };
    !matches!(right.outcome, Outcome::Value(_)) || results(right) == results(misread)
}

/// The two programs have different labels, so their runs are compared by their results.
fn compare(subject: &Subject, settings: &Settings, misread: Option<Program>) -> LayerReport {
    let mut report = LayerReport::new(Layer::Dataflow, []);
    for (program, stimulus) in
        misread.iter().flat_map(|program| subject.stimuli.iter().map(move |stimulus| (program, stimulus)))
    {
        let trace = operational::trace(program, stimulus, settings.fuel);
        let map =
            dataflow::evaluate(program, &trace, &dataflow::Settings::new(Engine::Incremental, settings.fuel));
        let value = map.get(Node { stack: Stack::EMPTY, location: Location::Expression(program.root()) });
        let agrees = match operational::run(&subject.program, stimulus, settings.fuel) {
            Outcome::Value(expected) => value.agrees_with(&expected),
            Outcome::Failure(expected) => map.failure().is_some_and(|failure| failure.kind == expected.kind),
            Outcome::Rejected | Outcome::OutOfFuel => true,
        };
        report.facts += 1;
        if map.is_complete()
            && !(agrees && same_calls(&operational::trace(&subject.program, stimulus, settings.fuel), &trace))
        {
            report.violate(
                Violation::new(Layer::Dataflow, "the map and the machine do not end alike").on(stimulus),
            );
        }
    }
    report
}
