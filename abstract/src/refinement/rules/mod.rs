//! The abstract transformer `step` (PSW Figs. 7 and 10, Su Fig. 2.4): variables, binding and branching.
//!
//! The rules stand in the order of the concrete ones. Each takes the path condition under which its
//! expression is reached. An operand that is still ⊥ ends a rule and is no error, as in Fig. 4.

mod comparison;
mod data;
mod functions;
mod inputs;
mod operators;
mod propagation;
mod recursive;
mod sharing;

use plumbline_semantics::program::{Constructor, Expr, Label, Var};

use crate::domain::Linear;
use crate::refinement::engine::interface::{Branch, Operand, Point, RESULT, Refinement, State, Step, Stop};
use crate::refinement::vocabulary::{Head, Root};

impl State<'_> {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    // ANCHOR: step
    pub(crate) fn step(&mut self, at: Point, path: Refinement) -> Step {
        let expr = &self.program[at.label];
        match expr {
            Expr::Integer(value) => self.produce(at, Head::Int, value.clone().into(), path),
            Expr::Variable(variable) => self.variable(at, *variable, path),
            Expr::Lambda { parameters, .. } => self.lambda(at, parameters.len() as u32, path),
            Expr::Apply { .. } => self.application(at, &expr.children(), path),
            Expr::Let { bound, body, .. } => self.binding_of(at, [*bound], *body, path),
            Expr::LetRec { bindings, body } => {
                self.binding_of(at, bindings.iter().map(|binding| binding.1), *body, path)
            }
            Expr::If { condition, consequent, alternative } => {
                self.conditional(at, *condition, [*consequent, *alternative], path)
            }
            Expr::Primitive { operator, operands } => self.primitive(at, *operator, operands, path),
            Expr::Construct { constructor: Constructor::Cons, fields } => self.cons(at, fields, path),
            Expr::Construct { constructor, fields } => {
                self.construct(at, Head::of(self.program, *constructor), fields, path)
            }
            Expr::Case { scrutinee, arms, default } => self.case(at, *scrutinee, arms, *default, path),
            Expr::Fail(kind) => {
                self.alarm(at, *kind, path);
                Err(Stop::Unreachable)
            }
            Expr::Input(index) => self.input(at, &self.program.inputs()[*index].sort, path),
            Expr::Reject => Err(Stop::Unreachable),
        }
    }
    // ANCHOR_END: step

    // ANCHOR: variable
    /// `x`: under `ν = x`, the value flows from the binding to this use, and calls made here flow back.
    fn variable(&mut self, at: Point, variable: Var, path: Refinement) -> Step {
        let (bound, used) = (self.binding(variable, at.frame)?, self.node(at, RESULT));
        self.copy(&Operand::Typed(bound), &used, path)
    }
    // ANCHOR_END: variable

    /// `let` and `let rec`: the body is reached where the bound expression returns, and knows its value.
    fn binding_of(
        &mut self,
        at: Point,
        bound: impl IntoIterator<Item = Label>,
        body: Label,
        mut path: Refinement,
    ) -> Step {
        for label in bound {
            self.evaluate(at.child(label), path)?;
            let value = self.node(at.child(label), Root::Expression(label));
            let returned = self.hull(&value)?;
            // A function has no measure, and its type may have a smaller scope than the path.
            if !matches!(self.program[label], Expr::Lambda { .. }) {
                path = returned;
            }
        }
        self.continue_with(at, body, path)
    }

    // ANCHOR: conditional
    /// `if`: the refinements for `true` and for `false` are the path conditions of the branches.
    fn conditional(
        &mut self,
        at: Point,
        condition: Label,
        [consequent, alternative]: [Label; 2],
        path: Refinement,
    ) -> Step {
        for (head, path) in self.scrutinee(at.child(condition), path)?.1 {
            match head {
                Head::Data(Constructor::Bool(taken)) => {
                    self.continue_with(at, if taken { consequent } else { alternative }, path)
                        .if_reached()?;
                }
                _ => self.wrong_sort(at, path),
            }
        }
        Ok(())
    }
    // ANCHOR_END: conditional

    /// The value of an expression is that of the subexpression which it ends in.
    fn continue_with(&mut self, at: Point, tail: Label, path: Refinement) -> Step {
        self.evaluate(at.child(tail), path)?;
        let (from, to) = (self.node(at.child(tail), RESULT), self.node(at, RESULT));
        // In the compact form the two may be one type.
        if from.ty != to.ty {
            self.propagate([&from, &to], Refinement::TOP)?;
        }
        Ok(())
    }

    /// The expression has a value without parts.
    fn produce(&mut self, at: Point, head: Head, measure: Linear, path: Refinement) -> Step {
        let result = self.node(at, RESULT);
        self.copy(&Operand::Term(head, measure), &result, path)
    }

    /// The expression has a value that is all in its head, such as `true`.
    fn produce_constant(&mut self, at: Point, head: Head, path: Refinement) -> Step {
        self.produce(at, head, head.fixed_measure().unwrap_or_default().into(), path)
    }
}
