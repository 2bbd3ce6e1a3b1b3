//! The clauses of AT Fig. 4, read as instructions to add values.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use plumbline_semantics::program::{Operator, Var};

use super::{Solver, Watcher};
use crate::flows::term::{Match, Term, signature};
use crate::flows::{Node, Place, Point, Policy, Value};

impl<P: Policy> Solver<'_, P> {
    /// Sets up the flows of a node that has just become analysed.
    pub(super) fn visit(&mut self, node: Node) {
        let (term, here) = (self.program.term(node.point), self.result(node));
        for part in term.parts().into_iter().rev() {
            self.result(node.at(part));
        }
        match term {
            Term::Variable(variable) => {
                self.flow(
                    Place::of(*variable, node.context, self.program, &self.contexts),
                    Place::Result(node),
                );
            }
            Term::Function { .. } => self.add(here, Value::Closure(node)),
            Term::Apply { function, .. } => self.await_operand(node, *function),
            Term::Constant(constant) => self.add(here, Value::Base(constant.sort())),
            Term::Input(_, sort) => self.add(here, Value::Base(*sort)),
            Term::Primitive { operator, operands } => self.primitive(node, *operator, operands),
            Term::If(_, cases) => {
                cases.branches.iter().for_each(|branch| self.return_from(node, branch.body))
            }
            Term::Let { variable, bound, body } => self.define(node, &[(*variable, *bound)], *body),
            Term::LetRec { bindings, body } => self.define(node, bindings, *body),
            Term::Construct { .. } => self.add(here, Value::Data(node)),
            Term::Case(cases) => self.await_operand(node, cases.scrutinee),
            Term::OneOf(forms) => forms.iter().for_each(|&form| self.return_from(node, form)),
            Term::Stop(_) => {}
        }
    }

    pub(super) fn deliver(&mut self, watcher: Watcher, value: Value) {
        match watcher {
            Watcher::Copy(cell) => self.add(cell, value),
            Watcher::Pass(site, closure) => self.pass(site, closure, value),
            Watcher::Operate(node) => match (self.program.term(node.point), value) {
                (Term::Apply { argument, .. }, Value::Closure(closure)) => {
                    self.apply(node, closure, *argument)
                }
                (Term::Case(cases), _) => self.select(node, cases, value),
                (Term::Primitive { operator: Operator::ArrayGet, .. }, Value::Array(array)) => {
                    self.flow(Place::Elements(array), Place::Result(node));
                }
                (Term::Primitive { operator: Operator::ArraySet, operands }, Value::Array(array)) => {
                    self.flow(Place::Result(node.at(operands[2])), Place::Elements(array));
                }
                // A value of the wrong sort goes nowhere. The safety check reports it.
                _ => {}
            },
        }
    }

    // ANCHOR: apply
    /// A closure has reached an application.
    fn apply(&mut self, site: Node, closure: Node, argument: Point) {
        self.covers.entry((site, closure)).or_default();
        match self.policy.memento_of_call(&self.call(site, closure)) {
            Some(memento) => {
                if let Some(parameter) = self.enter(site, closure, memento) {
                    self.flow(Place::Result(site.at(argument)), parameter);
                }
            }
            None => {
                let argument = self.result(site.at(argument));
                self.watch(argument, Watcher::Pass(site, closure));
            }
        }
    }

    /// Analyses the closure's body in a memento, and gives the place of its parameter.
    fn enter(&mut self, site: Node, closure: Node, memento: P::Memento) -> Option<Place> {
        let (parameter, body) = self.program.function(closure.point)?;
        let memento = self.number(memento);
        self.covers.entry((site, closure)).or_default().push(memento);
        let body = Node { point: body, context: self.contexts.extend(closure.context, memento) };
        self.flow(Place::Result(body), Place::Result(site));
        Some(Place::Parameter(parameter, memento))
    }
    // ANCHOR_END: apply

    /// One value of the argument goes to the memento that the policy chooses for it.
    fn pass(&mut self, site: Node, closure: Node, value: Value) {
        let memento = self.policy.memento(&self.call(site, closure), value);
        let entered = self.enter(site, closure, memento).zip(self.program.application(site.point));
        if let Some((parameter, (_, argument))) = entered {
            let (from, to) = (self.result(site.at(argument)), self.cell(parameter));
            self.edges.insert((from, to, Some(value)));
            self.add(to, value);
        }
    }

    fn primitive(&mut self, node: Node, operator: Operator, operands: &[Point]) {
        use Operator::*;
        let here = self.result(node);
        if let Some(sort) = signature(operator).1 {
            self.add(here, Value::Base(sort));
        }
        match operator {
            ArrayMake => {
                self.add(here, Value::Array(node));
                self.flow(Place::Result(node.at(operands[1])), Place::Elements(node));
            }
            ArrayGet | ArraySet => self.await_operand(node, operands[0]),
            Add | Subtract | Multiply | Divide | Modulo | Negate | Not | Compare(_) => {}
            ListLength | ArrayLength | RandomInt | RandomBool => {}
        }
    }

    fn define(&mut self, node: Node, bindings: &[(Var, Point)], body: Point) {
        for &(variable, bound) in bindings {
            self.flow(Place::Result(node.at(bound)), Place::Local(variable, node.context));
        }
        self.return_from(node, body);
    }

    fn select(&mut self, node: Node, cases: &Match, value: Value) {
        let fields = value.data(self.program).map(|data| data.1).unwrap_or_default();
        for constructor in value.constructors(self.program) {
            let Some(branch) = cases.branch(constructor) else { continue };
            for (&variable, &field) in branch.fields.iter().zip(&fields) {
                self.flow(Place::Result(field), Place::Local(variable, node.context));
            }
            self.return_from(node, branch.body);
        }
    }

    fn return_from(&mut self, node: Node, part: Point) {
        self.flow(Place::Result(node.at(part)), Place::Result(node));
    }

    fn await_operand(&mut self, node: Node, operand: Point) {
        let operand = self.result(node.at(operand));
        self.watch(operand, Watcher::Operate(node));
    }
}
