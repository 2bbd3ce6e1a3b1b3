//! The data flow semantics agrees with the machine: on every call's arguments and result, and on how
//! the run ends.

use plumbline_semantics::dataflow::{ExecutionMap, Location, Node, Notation};
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Outcome, Trace};
use plumbline_semantics::program::Label;
use plumbline_semantics::stack::Stack;

use super::{Layer, LayerReport, Subject, Violation, reason, tower};

pub(super) fn check(
    subject: &Subject,
    stimulus: &Stimulus,
    trace: &Trace,
    run: &ExecutionMap,
    report: &mut LayerReport,
) {
    let mut comparison =
        Comparison { subject, trace, run, ended: trace.outcome != Outcome::OutOfFuel, facts: 0 };
    if let Err(violation) = comparison.calls().and_then(|()| comparison.outcome()) {
        report.violate(violation.on(stimulus));
    }
    report.facts += comparison.facts;
    if !comparison.ended {
        report.give_up_on(stimulus, reason::OUT_OF_FUEL);
    } else if !run.is_complete() {
        report.give_up_on(stimulus, reason::PARTIAL_MAP);
    }
}

struct Comparison<'a> {
    subject: &'a Subject,
    trace: &'a Trace,
    run: &'a ExecutionMap,
    /// Whether the machine's run is whole. A prefix lacks calls and values, but has no wrong ones.
    ended: bool,
    facts: u64,
}

type Agreement = Result<(), Box<Violation>>;

impl Comparison<'_> {
    fn calls(&mut self) -> Agreement {
        let program = &self.subject.program;
        let mut calls: Vec<_> = self.trace.calls.iter().collect();
        calls.sort_unstable_by_key(|call| call.0);
        for (&stack, call) in calls {
            match self.run.activation(stack) {
                Some(activation) if activation.lambda == call.lambda => {}
                None if !self.run.is_complete() => continue,
                _ => return Err(self.differ(call.lambda, "a call of the machine is not in the map")),
            }
            let (parameters, body) = program.lambda(call.lambda);
            for (&parameter, argument) in parameters.iter().zip(&call.arguments) {
                self.value(
                    call.lambda,
                    Node { stack, location: Location::Variable(parameter) },
                    Some(argument.as_ref()),
                )?;
            }
            self.value(
                body,
                Node { stack, location: Location::Expression(body) },
                call.result.as_ref().map(Option::as_ref),
            )?;
        }
        match self.run.activations().find(|(stack, _)| self.ended && !self.trace.calls.contains_key(stack)) {
            Some((_, activation)) => {
                Err(self.differ(activation.lambda, "the map has a call that the machine did not make"))
            }
            None => Ok(()),
        }
    }

    fn outcome(&mut self) -> Agreement {
        let root = self.subject.program.root();
        let (value, failure) = match &self.trace.outcome {
            Outcome::Value(value) => (Some(Some(value)), None),
            Outcome::Failure(failure) => (None, Some(*failure)),
            Outcome::Rejected => (None, None),
            Outcome::OutOfFuel => return Ok(()),
        };
        if self.run.failure() != failure && (self.run.is_complete() || self.run.failure().is_some()) {
            let label = failure.or(self.run.failure()).map_or(root, |failure| failure.label);
            return Err(self.differ(label, "the map and the machine do not fail alike"));
        }
        self.facts += u64::from(self.run.failure().is_some());
        self.value(root, Node { stack: Stack::EMPTY, location: Location::Expression(root) }, value)
    }

    /// `expected` is `None` if the machine has no value there, and `Some(None)` if it was too large to record.
    fn value(&mut self, label: Label, node: Node, expected: Option<Option<&Datum>>) -> Agreement {
        let found = self.run.get(node);
        let agrees = match expected {
            None => found.is_bottom() || !self.ended,
            Some(_) if found.is_bottom() => !self.run.is_complete(),
            Some(None) => true,
            Some(Some(expected)) => {
                self.facts += u64::from(*expected != Datum::Function);
                found.agrees_with(expected)
            }
        };
        if agrees {
            return Ok(());
        }
        let program = &self.subject.program;
        let notation =
            Notation { program, stacks: self.run.stacks(), name: &|label| tower::place(self.subject, label) };
        let expected = expected.map_or("no value".to_owned(), |datum| {
            datum.map_or("a value".to_owned(), |datum| datum.show(program))
        });
        Err(Box::new(
            self.differ(label, "the map and the machine have different values")
                .values(expected, notation.value(found)),
        ))
    }

    fn differ(&self, label: Label, message: &str) -> Box<Violation> {
        Box::new(Violation::new(Layer::Dataflow, message).at(self.subject.program.span(label)))
    }
}
