//! Subject reduction for flows (AT Theorem 4.2) and for types (Theorem 3.2): the rules `[bind]` and
//! `[clos]` of Figs. 4 and 1, which judge the expressions that reduction makes.

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::program::Var;

use super::reduction::{Reduced, reduce};
use crate::flows::context::Bodies;
use crate::flows::logic::Logic;
use crate::flows::types::{Member, Rules, Typing, Union, Witness};
use crate::flows::{Analysis, Context, Curried, Node, Place, Point, Rejection, Value};

/// Reduces the program, and checks after each step that the analysis still analyses it correctly.
/// `None` if the program is not in the calculus.
pub fn reduce_with_flows(
    program: &Curried<'_>,
    analysis: &Analysis,
    stimulus: &Stimulus,
    fuel: u64,
) -> Option<Result<Reduced, Rejection>> {
    program.in_calculus().ok().map(|()| reduce(program, Logic { program, analysis }, stimulus, fuel))
}

/// Reduces the program, and checks after each step that it still has its type.
/// `None` if the program is not in the calculus.
pub fn reduce_with_types(
    program: &Curried<'_>,
    typing: &Typing,
    stimulus: &Stimulus,
    fuel: u64,
) -> Option<Result<Reduced, Rejection>> {
    program.in_calculus().ok().map(|()| reduce(program, Rules::new(program, typing), stimulus, fuel))
}

// ANCHOR: judge
/// A static judgement about the expressions of a run. A closure comes with the context in which its
/// environment has been justified, one binding at a time.
pub(super) trait Judge {
    /// `[con]` and `[clos]`: a value may stand at a label.
    fn value(&mut self, value: Value, at: Node) -> bool;
    /// `se R me` or `se ⋈ A`, for one variable.
    fn binding(&mut self, value: Value, variable: Var, context: Context) -> bool;
    /// `[bind]`, once its environment is justified.
    fn body(&mut self, body: Node, at: Node) -> bool;
    /// A term of the program may stand at another label.
    fn term(&mut self, term: Point, at: Node) -> bool;
    /// The judged bodies of each closure, among which `[bind]` looks for its context.
    fn bodies(&self, program: &Curried<'_>) -> Bodies;
}
// ANCHOR_END: judge

impl Judge for Logic<'_> {
    fn value(&mut self, value: Value, at: Node) -> bool {
        self.analysis.result(at).is_some_and(|set| set.contains(value))
    }

    fn binding(&mut self, value: Value, variable: Var, context: Context) -> bool {
        let place = Place::of(variable, context, self.program, &self.analysis.contexts);
        self.analysis.flows.get(&place).is_some_and(|set| set.contains(value))
    }

    fn body(&mut self, body: Node, at: Node) -> bool {
        self.analysis.flows_into(Place::Result(body), Place::Result(at)) && self.term(body.point, body)
    }

    fn term(&mut self, term: Point, at: Node) -> bool {
        self.clause(term, at).is_ok()
    }

    fn bodies(&self, program: &Curried<'_>) -> Bodies {
        self.analysis.analysed_bodies(program)
    }
}

impl Rules<'_> {
    /// `[] ⊢ sv : u`. A closure is typed by the judgement for its function.
    fn has_type(&mut self, value: Value, union: Option<Union>) -> bool {
        let member = match value {
            Value::Base(sort) => Some(Member::Base(sort)),
            Value::Closure(closure) => self.typing.judgements.get(&closure).and_then(|judgement| {
                let Witness::Function(q, t) = judgement.witness else { return None };
                Some(Member::Function(q, t))
            }),
            Value::Data(_) | Value::Array(_) => None,
        };
        member.zip(union).is_some_and(|(member, union)| self.subtyping.member(member, union))
    }
}

impl Judge for Rules<'_> {
    fn value(&mut self, value: Value, at: Node) -> bool {
        self.has_type(value, self.typing.type_of(at))
    }

    fn binding(&mut self, value: Value, variable: Var, context: Context) -> bool {
        self.has_type(value, self.assumption(variable, context))
    }

    fn body(&mut self, body: Node, at: Node) -> bool {
        let types = self.typing.type_of(body).zip(self.typing.type_of(at));
        types.is_some_and(|(body, whole)| self.subtyping.unions(body, whole)) && self.term(body.point, body)
    }

    fn term(&mut self, term: Point, at: Node) -> bool {
        self.derive(term, at).is_ok()
    }

    fn bodies(&self, program: &Curried<'_>) -> Bodies {
        Bodies::among(self.typing.judgements.keys().copied(), program, &self.typing.contexts)
    }
}
