//! Validity (AT Fig. 4 and Def. 4.1).
//!
//! `F ⊨ e` is a greatest fixed point, and a valid analysis has `F ⊨ e` exactly where `C` is not `⊥`.
//! So by coinduction it is enough to check one clause at each such node, reading every `F ⊨ e'` in
//! it as "`e'` is analysed".

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use plumbline_semantics::program::{Operator, Var};

use crate::flows::term::{Match, Term, signature};
use crate::flows::{Analysis, Context, Curried, FlowSet, Mementoes, Node, Place, Point, Rejection, Value};

type Checked = Result<(), Rejection>;

/// Checks that an analysis is valid: that it describes every run of the program.
pub fn validate(program: &Curried<'_>, analysis: &Analysis) -> Result<(), Rejection> {
    let logic = Logic { program, analysis };
    let root = Node { point: program.root(), context: Context::TOP };
    root.rule("prg")(analysis.result(root).is_some(), "the program is analysed")?;
    for (&place, set) in &analysis.flows {
        logic.well_formed(place, set, root)?;
    }
    analysis.nodes().try_for_each(|node| logic.clause(node.point, node))
}

pub(in crate::flows) struct Logic<'a> {
    pub(in crate::flows) program: &'a Curried<'a>,
    pub(in crate::flows) analysis: &'a Analysis,
}

impl Logic<'_> {
    // ANCHOR: clause
    /// `F ⊨ ue^l`, where `ue` is the term at `term` and `at` has `l` and `me`. The two points differ
    /// only after a reduction step has moved a term to another label.
    pub(in crate::flows) fn clause(&self, term: Point, at: Node) -> Checked {
        let term_node = at.at(term);
        let term = self.program.term(term);
        let analysed = |part: &Point| self.analysis.result(at.at(*part)).is_some();
        at.rule("sub")(term.parts().iter().all(analysed), "each subexpression is analysed")?;
        match term {
            Term::Variable(variable) => at.rule("var")(
                self.analysis.flows_into(self.place_of(*variable, at.context), Place::Result(at)),
                "the variable's values flow to its use",
            ),
            Term::Function { .. } => self.makes("fun", at, Value::Closure(term_node)),
            Term::Apply { function, argument } => self.application(at, at.at(*function), at.at(*argument)),
            Term::Constant(constant) => self.makes("con", at, Value::Base(constant.sort())),
            Term::Input(_, sort) => self.makes("con", at, Value::Base(*sort)),
            Term::Primitive { operator, operands } => self.primitive(at, term_node, *operator, operands),
            Term::If(_, cases) => {
                cases.branches.iter().try_for_each(|branch| self.returns("if", at, branch.body))
            }
            Term::Let { variable, bound, body } => self.definitions(at, &[(*variable, *bound)], *body),
            Term::LetRec { bindings, body } => self.definitions(at, bindings, *body),
            Term::Construct { .. } => self.makes("data", at, Value::Data(term_node)),
            Term::Case(cases) => self.case(at, cases),
            Term::OneOf(forms) => forms.iter().try_for_each(|&form| self.returns("input", at, form)),
            Term::Stop(_) => Ok(()),
        }
    }
    // ANCHOR_END: clause

    // ANCHOR: application
    /// `[app]`: for each closure, `Φ` gives mementoes that between them cover the argument.
    fn application(&self, at: Node, function: Node, argument: Node) -> Checked {
        let (require, analysis) = (at.rule("app"), self.analysis);
        for (closure, sinks) in self.set(function).flat_map(FlowSet::closures) {
            let (Some(cover), Some((x, body))) =
                (analysis.covers.get(&(argument, closure)), self.program.function(closure.point))
            else {
                return require(false, "Φ is defined for each closure");
            };
            require(cover.is_subset(sinks), "the closure is applied only in its sinks")?;
            let parameter = |m| analysis.flows.get(&Place::Parameter(x, m));
            let covered = |(value, sinks): (Value, &Mementoes)| {
                cover.iter().filter_map(parameter).any(|set| set.admits(value, sinks))
            };
            require(self.set(argument).flat_map(FlowSet::iter).all(covered), "each argument is covered")?;
            for m in cover.iter() {
                let body =
                    analysis.contexts.find(closure.context, m).map(|context| Node { point: body, context });
                let returns = |body| analysis.flows_into(Place::Result(body), Place::Result(at));
                require(body.is_some_and(returns), "the body is analysed, and its values flow to the call")?;
                require(parameter(m).is_some(), "the parameter is analysed")?;
            }
        }
        Ok(())
    }
    // ANCHOR_END: application

    /// `[suc]`, for every operator.
    fn primitive(&self, at: Node, term: Node, operator: Operator, operands: &[Point]) -> Checked {
        use Operator::*;
        let operand = |index: usize| Place::Result(at.at(operands[index]));
        let flow = |from, to, premise| at.rule("array")(self.analysis.flows_into(from, to), premise);
        let elements = || {
            self.set(at.at(operands[0])).flat_map(FlowSet::values).filter_map(|value| match value {
                Value::Array(array) => Some(Place::Elements(array)),
                Value::Base(_) | Value::Closure(_) | Value::Data(_) => None,
            })
        };
        match operator {
            ArrayMake => {
                self.makes("array", at, Value::Array(term))?;
                flow(operand(1), Place::Elements(term), "the initial value flows to the elements")?;
            }
            ArrayGet => {
                elements()
                    .try_for_each(|from| flow(from, Place::Result(at), "the elements flow to the read"))?;
            }
            ArraySet => {
                elements()
                    .try_for_each(|to| flow(operand(2), to, "the written value flows to the elements"))?;
            }
            Add | Subtract | Multiply | Divide | Modulo | Negate | Not | Compare(_) => {}
            ListLength | ArrayLength | RandomInt | RandomBool => {}
        }
        signature(operator).1.map_or(Ok(()), |sort| self.makes("suc", at, Value::Base(sort)))
    }

    fn definitions(&self, at: Node, bindings: &[(Var, Point)], body: Point) -> Checked {
        for &(variable, bound) in bindings {
            self.binds("let", at, variable, at.at(bound))?;
        }
        self.returns("let", at, body)
    }

    fn case(&self, at: Node, cases: &Match) -> Checked {
        for value in self.set(at.at(cases.scrutinee)).flat_map(FlowSet::values) {
            for branch in value.constructors(self.program).into_iter().filter_map(|head| cases.branch(head)) {
                let fields = value.data(self.program).map(|data| data.1).unwrap_or_default();
                for (&variable, field) in branch.fields.iter().zip(fields) {
                    self.binds("case", at, variable, field)?;
                }
                self.returns("case", at, branch.body)?;
            }
        }
        Ok(())
    }

    fn makes(&self, rule: &'static str, at: Node, value: Value) -> Checked {
        at.rule(rule)(self.set(at).any(|set| set.contains(value)), "the value made here is in the flow set")
    }

    fn returns(&self, rule: &'static str, at: Node, part: Point) -> Checked {
        let flows = self.analysis.flows_into(Place::Result(at.at(part)), Place::Result(at));
        at.rule(rule)(flows, "the values of each branch or body flow to the whole")
    }

    fn binds(&self, rule: &'static str, at: Node, variable: Var, bound: Node) -> Checked {
        let flows = self.analysis.flows_into(Place::Result(bound), Place::Local(variable, at.context));
        at.rule(rule)(flows, "the bound values flow to the variable")
    }

    /// What the paper builds into its sets: contexts fit their terms, and sinks are mementoes.
    fn well_formed(&self, place: Place, set: &FlowSet, root: Node) -> Checked {
        let at = if let Place::Result(node) = place { node } else { root };
        let fits = |node: Node| self.analysis.contexts.depth(node.context) == self.program.depth(node.point);
        let made = |value: Value| match value {
            Value::Base(_) => true,
            Value::Closure(node) => fits(node) && self.program.function(node.point).is_some(),
            Value::Data(node) => fits(node) && value.data(self.program).is_some(),
            Value::Array(node) => fits(node),
        };
        let require = at.rule("form");
        require(fits(at), "a context has one memento for each enclosing function")?;
        require(set.values().all(made), "each value comes from a term of its kind, in a context that fits")?;
        require(set.iter().all(|entry| entry.1.all_below(self.analysis.mementoes)), "sinks are mementoes")
    }

    fn place_of(&self, variable: Var, context: Context) -> Place {
        Place::of(variable, context, self.program, &self.analysis.contexts)
    }

    fn set(&self, node: Node) -> impl Iterator<Item = &FlowSet> {
        self.analysis.result(node).into_iter()
    }
}
