//! The rules that build data and take it apart.
//!
//! A tuple has one refinement over the measures of all its fields. A list has its length, and one
//! type that holds each of its elements.

use plumbline_semantics::program::{Arm, Label, Var};

use crate::domain::{Constraint, Linear};
use crate::refinement::engine::interface::{
    ARGUMENTS, Branch, Operand, Part, Point, RESULT, Reference, Refinement, State, Step,
};
use crate::refinement::vocabulary::{Head, Place};

impl State<'_> {
    /// `C (e₁, …, eₙ)`: each operand flows into its field.
    pub(super) fn construct(&mut self, at: Point, head: Head, fields: &[Label], path: Refinement) -> Step {
        let (operands, path) = self.operands(at, fields, path)?;
        let result = self.node(at, RESULT);
        if head.summary().is_some() {
            return self.construct_node(&result, head, &operands, path);
        }
        let path = self.place_fields(&operands, RESULT, path)?;
        let path = self.assume(path, measure_facts(head, result.place))?;
        self.join_into(&result, head, path)?;
        for (index, operand) in (0..).zip(&operands) {
            let field = self.field(&result, head, index)?;
            self.pass(operand, None, &field, path)?;
        }
        Ok(())
    }

    // ANCHOR: cons
    /// `e₁ :: e₂`: one longer than the tail, with the head and the tail's elements as its elements.
    pub(super) fn cons(&mut self, at: Point, fields: &[Label], path: Refinement) -> Step {
        let (operands, path) = self.operands(at, fields, path)?;
        let (first, tail) = (&operands[0], &operands[1]);
        let result = self.node(at, RESULT);
        let longer = Constraint::equal(&result.place.measure(), &(&tail.measure() + &1.into()));
        let path = self.assume(path, vec![longer])?;
        for (head, path) in self.heads(tail, path) {
            if !head.is_list() {
                self.wrong_sort(at, path);
                continue;
            }
            self.join_into(&result, Head::CONS, path).if_reached()?;
            let element = self.descend(&result, Head::CONS, Part::Element, ARGUMENTS)?;
            self.copy(first, &element, path).if_reached()?;
            if let (Head::CONS, Operand::Typed(tail)) = (head, tail) {
                self.propagate_part([tail, &result], head, Part::Element, path)?;
            }
        }
        Ok(())
    }
    // ANCHOR_END: cons

    /// `match`: each case of the scrutinee's type is the path condition of its arm. The variables of
    /// a tuple or variant need no rule: they name its fields.
    pub(super) fn case(
        &mut self,
        at: Point,
        scrutinee: Label,
        arms: &[Arm],
        default: Option<Label>,
        path: Refinement,
    ) -> Step {
        let (value, alternatives) = self.scrutinee(at.child(scrutinee), path)?;
        let mut unmatched = Vec::new();
        for (head, path) in alternatives {
            match (arms.iter().find(|arm| Head::of(self.program, arm.constructor) == head), &value) {
                (Some(arm), Operand::Typed(list)) if head == Head::CONS => {
                    self.split_list(at, list, &arm.fields, path)
                        .and_then(|path| self.continue_with(at, arm.body, path))
                        .if_reached()?;
                }
                (Some(arm), Operand::Typed(tree)) if head.summary().is_some() => {
                    self.open_node(at, tree, head, arm.fields[0], path)
                        .and_then(|path| self.continue_with(at, arm.body, path))
                        .if_reached()?;
                }
                (Some(arm), _) => self.continue_with(at, arm.body, path).if_reached()?,
                (None, _) => unmatched.push(path),
            }
        }
        let path = self.refinements.join_all(unmatched)?;
        match default {
            Some(default) => self.continue_with(at, default, path)?,
            None => self.wrong_sort(at, path),
        }
        Ok(())
    }

    /// `x :: rest`: `x` is some element, and `rest` is one shorter, with the same elements.
    fn split_list(
        &mut self,
        at: Point,
        list: &Reference,
        variables: &[Var],
        path: Refinement,
    ) -> Step<Refinement> {
        let [first, rest] = self.head_and_tail(at, variables);
        let length = rest.place.measure();
        let shorter = Constraint::equal(&(&length + &1.into()), &list.place.measure());
        let path = self.assume(path, vec![shorter, Constraint::at_most(&0.into(), &length)])?;
        for head in [Head::NIL, Head::CONS] {
            let Ok(path) = self.assume(path, measure_facts(head, rest.place)) else { continue };
            self.join_into(&rest, head, path).if_reached()?;
            if head == Head::CONS {
                self.propagate_part([list, &rest], head, Part::Element, path)?;
            }
        }
        let element = self.descend(list, Head::CONS, Part::Element, first.place.root())?;
        let alternatives = self.alternatives(&element, path);
        self.propagate([&element, &first], path)?;
        Ok(self.refinements.join_all(alternatives.into_iter().map(|alternative| alternative.1))?)
    }
}

/// What a head says of the measure of its value.
pub(super) fn measure_facts(head: Head, place: Place) -> Vec<Constraint> {
    let at_least = |least: i64| vec![Constraint::at_most(&least.into(), &place.measure())];
    match (head, head.fixed_measure()) {
        (_, Some(measure)) => vec![Constraint::equal(&place.measure(), &Linear::from(measure))],
        (Head::CONS | Head::Node(..), _) => at_least(1),
        (Head::Array, _) => at_least(0),
        _ => vec![],
    }
}
