//! The record of a run that the data flow semantics needs as input, and is compared with.

use rustc_hash::FxHashMap;

use super::machine::Machine;
use super::{Call, Observer, Outcome, View};
use crate::datum::{Datum, Stimulus};
use crate::program::{Expr, Label, Operator, Program};
use crate::stack::{Stack, Stacks};

/// Arguments, results and elements with more constructors than this are not copied into a trace.
const RECORDED_SIZE: usize = 4096;

/// A run of the machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// How it ended.
    pub outcome: Outcome,
    /// What its stacks stand for.
    pub stacks: Stacks,
    /// Its calls.
    pub calls: FxHashMap<Stack, TracedCall>,
    /// The values that do not follow from the flow of data: inputs, draws, array reads, and
    /// comparisons, which may look into arrays. Where a read finds arrays, each of their cells has `()` here.
    pub observations: FxHashMap<(Label, Stack), Datum>,
}

/// One call in a [`Trace`]. A value that was too large to copy is `None`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TracedCall {
    /// The function.
    pub lambda: Label,
    /// Its arguments.
    pub arguments: Vec<Option<Datum>>,
    /// Its result, if it returned.
    pub result: Option<Option<Datum>>,
}

struct Recorder<'a> {
    program: &'a Program,
    calls: FxHashMap<Stack, TracedCall>,
    observations: FxHashMap<(Label, Stack), Datum>,
}

impl Observer for Recorder<'_> {
    fn call(&mut self, call: &Call<'_>) {
        let arguments =
            call.arguments.iter().map(|argument| argument.to_datum_within(RECORDED_SIZE)).collect();
        self.calls.insert(call.stack, TracedCall { lambda: call.lambda, arguments, result: None });
    }

    fn value(&mut self, label: Label, stack: Stack, value: View<'_>) {
        use Operator::{ArrayGet, Compare, RandomBool, RandomInt};
        let observed = match self.program[label] {
            Expr::Primitive { operator: ArrayGet, .. } => value.outline(RECORDED_SIZE),
            Expr::Input(_) | Expr::Primitive { operator: RandomInt | RandomBool | Compare(_), .. } => {
                value.to_datum()
            }
            _ => None,
        };
        self.observations.extend(observed.map(|datum| ((label, stack), datum)));
        if let Some(call) = self.calls.get_mut(&stack)
            && self.program.lambda(call.lambda).1 == label
        {
            call.result = Some(value.to_datum_within(RECORDED_SIZE));
        }
    }
}

/// As [`super::run`], and keeps a record.
pub fn trace(program: &Program, stimulus: &Stimulus, fuel: u64) -> Trace {
    let mut recorder = Recorder { program, calls: FxHashMap::default(), observations: FxHashMap::default() };
    let mut machine = Machine::new(program, stimulus, fuel);
    let outcome = machine.run(&mut recorder);
    Trace { outcome, stacks: machine.stacks, calls: recorder.calls, observations: recorder.observations }
}
