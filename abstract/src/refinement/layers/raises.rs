//! What each top-level function may raise.

use std::collections::BTreeSet;

use plumbline_semantics::program::{
    Constructor, Declared, Expr, FailureKind, Label, MlType, RAISED, Span, Var,
};
use rustc_hash::FxHashMap;

use crate::mentions::reachable;
use crate::refinement::engine::Analysis;
use crate::refinement::engine::types::{Part, Type};
use crate::refinement::vocabulary::Head;

impl Analysis<'_> {
    /// For each of these definitions that is a function, the exceptions that its calls in this program may give to
    /// a handler, and those of the alarms in its code or in that of a function that it mentions. `_` is one that
    /// the source computes.
    #[doc(hidden)]
    pub fn raises(&self, definitions: &[Var]) -> Vec<BTreeSet<String>> {
        let (program, mut alarms) = (self.program, FxHashMap::<Span, Vec<String>>::default());
        for failure in self.alarms() {
            let span = program.span(failure.label);
            alarms.entry(span).or_default().extend(self.exceptions_of(failure.kind, span));
        }
        let may_fail = |label: Label| match program[label] {
            Expr::Construct { constructor: Constructor::Variant(it), .. } => {
                *program.declared(it) == Declared::Site
            }
            Expr::Primitive { operator, .. } => operator.signature().failure.is_some(),
            ref expr => matches!(expr, Expr::Fail(_)),
        };
        let at = |label| {
            alarms.get(&program.span(label)).filter(|_| may_fail(label)).into_iter().flatten().cloned()
        };
        let is_followed =
            |it| program.variable_type(it).map_or(!program.is_typed(), |ty| program.may_hold_function(ty));
        let uncaught = reachable(program, at, is_followed);
        let of = |&definition: &Var| {
            let ty = program.variable_type(definition).map(|ty| program.ml_type(ty));
            let mut all = uncaught
                .get(&definition)
                .filter(|_| matches!(ty, Some(MlType::Arrow(..))))
                .cloned()
                .unwrap_or_default();
            self.handled(&self.types_of(definition), &mut all);
            all
        };
        definitions.iter().map(of).collect()
    }

    fn exceptions_of(&self, kind: FailureKind, span: Span) -> Vec<String> {
        let named = self.program.annex().raised.iter().filter(|raise| raise.0 == span);
        let named = Vec::from_iter(named.map(|raise| raise.1.clone()));
        let name = match kind {
            FailureKind::Raise if !named.is_empty() => return named,
            FailureKind::Assertion => "Assert_failure",
            FailureKind::MissingCase => "Match_failure",
            FailureKind::DivisionByZero => "Division_by_zero",
            FailureKind::IndexOutOfBounds | FailureKind::NegativeLength => "Invalid_argument",
            _ => "_",
        };
        vec![name.to_owned()]
    }

    /// Adds the exceptions in the outcomes of these functions, and of the functions that they return.
    fn handled(&self, types: &[Type], all: &mut BTreeSet<String>) {
        for (ty, case) in types.iter().flat_map(|&ty| self.map.cases(ty).iter().map(move |case| (ty, case))) {
            let outputs = Vec::from_iter(
                case.calls.iter().filter_map(|&key| self.map.part(ty, case.head, Part::Output(key))),
            );
            self.handled(&outputs, all);
            if self.encoded(case.head) == Some(&Declared::Outcome) {
                let held = self.parts(&[ty], case.head, Part::Field(0));
                if case.head.fixed_measure() == Some(RAISED.into()) {
                    let exceptions = self.parts(&held, Head::Data(Constructor::Tuple(2)), Part::Field(1));
                    all.extend(self.heads(&exceptions).into_iter().map(|head| self.show_head(head)));
                } else {
                    self.handled(&held, all);
                }
            }
        }
    }
}
