//! The rules for operators and arrays (Su Fig. 2.4 and §3.1.1).
//!
//! An operator that can fail raises an alarm unless the path condition rules that out, and goes on
//! under the condition that it did not fail.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Constructor, FailureKind, Label, Operator, Program, Slot};

use crate::domain::{Constraint, Linear, Nonlinear};
use crate::refinement::engine::interface::{
    ARGUMENTS, Branch, Limited, Operand, Part, Point, RESULT, Reachable, Reference, Refinement, State, Step,
    linear_result,
};
use crate::refinement::vocabulary::Head;

/// Whether an operator takes a value with this head as its operand at this position.
fn accepts(program: &Program, operator: Operator, position: usize, head: Head) -> bool {
    match operator.signature().operands[position] {
        Slot::Int => head == Head::Int,
        Slot::Bool => head.has_sort_of(Head::bool(true)),
        Slot::Unit => head == Head::UNIT,
        Slot::Comparable => true,
        Slot::List => head.is_list(),
        Slot::Array => head == Head::Array,
        Slot::Element => head.is_scalar() || program.annex().has_rich_cells,
    }
}

impl State<'_> {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    // ANCHOR: primitive
    pub(super) fn primitive(
        &mut self,
        at: Point,
        operator: Operator,
        labels: &[Label],
        path: Refinement,
    ) -> Step {
        let (operands, path) = self.operands(at, labels, path)?;
        let path = self.well_sorted(at, operator, &operands, path)?;
        let measures: Vec<_> = operands.iter().map(Operand::measure).collect();
        if let Some(result) = linear_result(operator, &measures) {
            return self.produce(at, Head::Int, result, path);
        }
        match operator {
            Operator::Multiply => self.nonlinear(at, Nonlinear::Multiply, &measures, path),
            Operator::Divide | Operator::Modulo => {
                let nonzero = Constraint::not_equal(&measures[1], &0.into());
                let path = self.require(at, FailureKind::DivisionByZero, nonzero, path)?;
                self.nonlinear(
                    at,
                    if operator == Operator::Divide { Nonlinear::Divide } else { Nonlinear::Modulo },
                    &measures,
                    path,
                )
            }
            Operator::Not => self.negation(at, &operands[0], path),
            Operator::Compare(comparison) => {
                self.comparison(at, comparison, [&operands[0], &operands[1]], path)
            }
            Operator::ArrayMake => self.make_array(at, &measures[0], &operands[1], path),
            Operator::ArrayGet | Operator::ArraySet => self.access_array(at, &operands, path),
            Operator::RandomInt => self.random_int(at, &measures[0], path),
            Operator::RandomBool => self.either_truth(at, [Ok(path), Ok(path)]),
            Operator::Add
            | Operator::Subtract
            | Operator::Negate
            | Operator::ListLength
            | Operator::ArrayLength => unreachable!("its result is linear"),
        }
    }

    /// Raises an alarm unless the condition holds, and goes on where it does.
    fn require(
        &mut self,
        at: Point,
        kind: FailureKind,
        condition: Constraint,
        path: Refinement,
    ) -> Reachable<Refinement> {
        for violation in condition.negation().expect("no operator requires a congruence") {
            if let Ok(path) = self.assume(path, vec![violation]) {
                self.alarm(at, kind, path);
            }
        }
        self.assume(path, vec![condition])
    }
    // ANCHOR_END: primitive

    /// Goes on where each operand has a head that the operator takes.
    fn well_sorted(
        &mut self,
        at: Point,
        operator: Operator,
        operands: &[Operand],
        mut path: Refinement,
    ) -> Reachable<Refinement> {
        for (position, operand) in operands.iter().enumerate() {
            let program = self.program;
            let fits = |head| accepts(program, operator, position, head);
            if operand.reference().is_ok_and(|value| self.cases(value.ty).iter().all(|case| fits(case.0))) {
                continue;
            }
            let (fitting, others): (Vec<_>, Vec<_>) =
                self.heads(operand, path).into_iter().partition(|case| fits(case.0));
            others.into_iter().for_each(|(_, path)| self.wrong_sort(at, path));
            path = self.refinements.join_all(fitting.into_iter().map(|case| case.1))?;
        }
        Ok(path)
    }

    fn nonlinear(&mut self, at: Point, operation: Nonlinear, operands: &[Linear], path: Refinement) -> Step {
        let result = self.node(at, RESULT);
        let path =
            self.refinements.assume_result(path, result.place, operation, [&operands[0], &operands[1]])?;
        self.join_into(&result, Head::Int, path)
    }

    fn negation(&mut self, at: Point, operand: &Operand, path: Refinement) -> Step {
        for (head, path) in self.heads(operand, path) {
            if let Head::Data(Constructor::Bool(value)) = head {
                self.produce_constant(at, Head::bool(!value), path).if_reached()?;
            }
        }
        Ok(())
    }

    /// `Array.make`: the array holds its first element, and whatever is written to it anywhere.
    fn make_array(&mut self, at: Point, length: &Linear, first: &Operand, path: Refinement) -> Step {
        let path =
            self.require(at, FailureKind::NegativeLength, Constraint::at_most(&0.into(), length), path)?;
        let array = self.node(at, RESULT);
        let path = self.assume(path, vec![Constraint::equal(&array.place.measure(), length)])?;
        self.join_into(&array, Head::Array, path)?;
        self.store(first, &array, Part::Element, path).if_reached()?;
        self.read_what_inputs_are_given(at, &array, first, path)?;
        Ok(self.read_what_is_written(&array, path)?)
    }

    /// Closes the loop at an array's origin, where all writes arrive.
    pub(super) fn read_what_is_written(&mut self, array: &Reference, path: Refinement) -> Limited {
        let [written, read] = self.elements(Head::Array, [(array, Part::Written), (array, Part::Element)])?;
        self.propagate([&written, &read], path)
    }

    fn store(&mut self, value: &Operand, array: &Reference, part: Part, path: Refinement) -> Step {
        let element = self.descend(array, Head::Array, part, ARGUMENTS)?;
        let path = self.place_operands([(value, Some(element.place))], path)?;
        if self.program.annex().has_rich_cells {
            return Ok(self.pass(value, None, &element, path)?);
        }
        for (head, path) in self.heads(value, path).into_iter().filter(|case| case.0.is_scalar()) {
            self.join_into(&element, head, path).if_reached()?;
        }
        Ok(())
    }

    /// `Array.get` and `Array.set`.
    fn access_array(&mut self, at: Point, operands: &[Operand], path: Refinement) -> Step {
        let (array, index) = (operands[0].reference()?, operands[1].measure());
        let path =
            self.require(at, FailureKind::IndexOutOfBounds, Constraint::at_most(&0.into(), &index), path)?;
        let path = self.require(
            at,
            FailureKind::IndexOutOfBounds,
            Constraint::less(&index, &array.place.measure()),
            path,
        )?;
        if let Some(value) = operands.get(2) {
            self.store(value, array, Part::Written, path).if_reached()?;
            return self.produce_constant(at, Head::UNIT, path);
        }
        let result = self.node(at, RESULT);
        let element = self.descend(array, Head::Array, Part::Element, RESULT)?;
        for path in self.outcomes(at, path) {
            self.propagate([&element, &result], path)?;
        }
        Ok(())
    }

    fn random_int(&mut self, at: Point, bound: &Linear, path: Refinement) -> Step {
        let (zero, result) = (Linear::default(), self.node(at, RESULT));
        let path = self.require(at, FailureKind::Raise, Constraint::at_most(&zero, bound), path)?;
        let drawn = result.place.measure();
        for path in self.outcomes(at, path) {
            let within = vec![Constraint::at_most(&zero, &drawn), Constraint::less(&drawn, bound)];
            for facts in [within, vec![Constraint::equal(bound, &zero)]] {
                if let Ok(path) = self.assume(path, facts) {
                    self.join_into(&result, Head::Int, path).if_reached()?;
                }
            }
        }
        Ok(())
    }

    /// A boolean that may be `false` under the first condition and `true` under the second.
    pub(super) fn either_truth(&mut self, at: Point, paths: [Reachable<Refinement>; 2]) -> Step {
        for (value, path) in [false, true].into_iter().zip(paths) {
            if let Ok(path) = path
                && self.may_yield(at, &Datum::bool(value))
            {
                self.produce_constant(at, Head::bool(value), path).if_reached()?;
            }
        }
        Ok(())
    }
}
