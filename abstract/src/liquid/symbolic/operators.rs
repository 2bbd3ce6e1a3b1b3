//! JM's `ty(c)`: the exact types of the built-in operations.

use std::sync::Arc;

use plumbline_semantics::program::{Comparison, FailureKind, Label, Operator};

use super::{ILL_SHAPED, Kind, Mode, Opaque, Scope, Step, TOO_LARGE, Value, Walk};
use crate::domain::{Int, Linear, Nonlinear};
use crate::liquid::formula::{Formula, Operation};

/// Repeated squaring makes numbers that no memory holds.
const LARGEST_FACTOR_BITS: usize = 4_096;

impl<M: Mode> Walk<'_, M> {
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        operands: Vec<Value>,
        at: Label,
        scope: &Scope,
    ) -> Step<Value> {
        use Operator::*;
        use Value::{Bool, Int};
        let zero = &Linear::default();
        let operands = operands.into_iter().zip(operator.signature().operands);
        let operands: Vec<_> = operands.map(|(operand, &slot)| operand.taken_as(slot)).collect();
        Ok(match (operator, &operands[..]) {
            (Add, [Int(left), Int(right)]) => Int(left + right),
            (Subtract, [Int(left), Int(right)]) => Int(left - right),
            (Negate, [Int(operand)]) => Int(-operand),
            (Multiply, [Int(left), Int(right)]) => Int(self.multiply(left, right)?),
            (Divide, [Int(left), Int(right)]) => Int(self.divide(Nonlinear::Divide, left, right, at)?),
            (Modulo, [Int(left), Int(right)]) => Int(self.divide(Nonlinear::Modulo, left, right, at)?),
            (Not, [Bool(operand)]) => Bool(operand.negated()),
            (Compare(comparison), [left, right]) => Bool(self.relate(comparison, left, right, at)?),
            (ListLength, [list]) => Int(self.measure(list, Kind::List)?),
            (ArrayLength, [array]) => Int(self.measure(array, Kind::Array)?),
            (ArrayMake | ArraySet, [.., element]) if !self.may_store(element) => {
                return Err(ILL_SHAPED);
            }
            (ArrayMake, [Int(length), element]) => {
                self.require(Formula::at_most(zero, length), at, FailureKind::NegativeLength)?;
                let handle = M::make(self, length, element.clone(), at, scope)?;
                Value::Opaque(Opaque { kind: Kind::Array, measure: length.clone(), handle })
            }
            (ArrayGet, [array, Int(index)]) => self.access(array, index, None, at)?,
            (ArraySet, [array, Int(index), element]) => self.access(array, index, Some(element), at)?,
            (RandomInt, [Int(bound)]) => {
                self.require(Formula::at_most(zero, bound), at, FailureKind::Raise)?;
                let drawn = self.fresh().into();
                self.assume(Formula::any([
                    Formula::equal(bound, zero),
                    Formula::within(zero, &drawn, bound),
                ]))?;
                M::draw(self, &drawn);
                Int(drawn)
            }
            (RandomBool, []) => {
                let (drawn, bit, is_bit) = self.fresh_boolean();
                self.assume(is_bit)?;
                M::draw(self, &bit);
                drawn
            }
            (Add | Subtract | Multiply | Divide | Modulo | Negate | Not | Compare(_) | ListLength, _)
            | (ArrayMake | ArrayLength | ArrayGet | ArraySet | RandomInt | RandomBool, _) => {
                return Err(ILL_SHAPED);
            }
        })
    }

    fn may_store(&self, element: &Value) -> bool {
        element.is_base() || matches!(element, Value::Any(_)) || self.program.annex().has_rich_cells
    }

    fn relate(&mut self, comparison: Comparison, left: &Value, right: &Value, at: Label) -> Step<Formula> {
        let swap = matches!(comparison, Comparison::Greater | Comparison::LessEqual);
        let [less, equal] =
            if swap { self.compare(right, left, at)? } else { self.compare(left, right, at)? };
        Ok(match comparison {
            Comparison::Equal => equal,
            Comparison::NotEqual => equal.negated(),
            Comparison::Less | Comparison::Greater => less,
            Comparison::LessEqual | Comparison::GreaterEqual => less.negated(),
        })
    }

    /// Reads from an array, or writes an element to it.
    fn access(&mut self, array: &Value, index: &Linear, element: Option<&Value>, at: Label) -> Step<Value> {
        match array {
            Value::Choice(choice) => {
                self.either(choice, |this, array| this.access(array, index, element, at))
            }
            Value::Opaque(array) if array.kind == Kind::Array => {
                self.require(
                    Formula::within(&0.into(), index, &array.measure),
                    at,
                    FailureKind::IndexOutOfBounds,
                )?;
                match element {
                    None => M::get(self, array, index),
                    Some(element) => M::set(self, array, index, element).map(|()| Value::unit()),
                }
            }
            Value::Any(length) => {
                self.require(Formula::within(&0.into(), index, length), at, FailureKind::IndexOutOfBounds)?;
                match element {
                    None => Ok(self.any()),
                    Some(element) => M::lose(self, element).map(|()| Value::unit()),
                }
            }
            _ => Err(ILL_SHAPED),
        }
    }

    fn multiply(&mut self, left: &Linear, right: &Linear) -> Step<Linear> {
        match (left.as_constant().map(|it| (it, right))).or(right.as_constant().map(|it| (it, left))) {
            Some((factor, _)) if magnitude(factor) > Int::ONE << LARGEST_FACTOR_BITS => Err(TOO_LARGE),
            Some((factor, other)) => Ok(other * factor),
            None => self.nonlinear(Nonlinear::Multiply, left, right),
        }
    }

    // ANCHOR: divide
    /// A constant divisor needs only linear facts: the remainder has the dividend's sign.
    fn divide(&mut self, operator: Nonlinear, left: &Linear, right: &Linear, at: Label) -> Step<Linear> {
        let zero = &Linear::default();
        self.require(Formula::equal(right, zero).negated(), at, FailureKind::DivisionByZero)?;
        let Some(divisor) = right.as_constant() else { return self.nonlinear(operator, left, right) };
        if let Some(result) = left.as_constant().and_then(|left| operator.evaluate(left, divisor)) {
            return Ok(result.into());
        }
        let (quotient, size) = (Linear::from(self.fresh()), magnitude(divisor).into());
        let remainder = left - &(&quotient * divisor);
        let [upwards, downwards] = [&remainder, &-&remainder].map(|it| Formula::within(zero, it, &size));
        self.assume(Formula::at_most(zero, left).choose(upwards, downwards))?;
        Ok(if operator == Nonlinear::Divide { quotient } else { remainder })
    }
    // ANCHOR_END: divide

    fn nonlinear(&mut self, operator: Nonlinear, left: &Linear, right: &Linear) -> Step<Linear> {
        let target = Linear::from(self.fresh());
        let operation =
            Operation { target: target.clone(), operator, left: left.clone(), right: right.clone() };
        self.assume(Formula::Operation(Arc::new(operation)))?;
        Ok(target)
    }
}

fn magnitude(value: &Int) -> Int {
    value * value.signum()
}

impl Operation {
    /// Linear consequences, for solvers that know no more.
    pub(in crate::liquid) fn linearised(&self) -> Formula {
        let zero = Linear::default();
        let signs = |term: &Linear| [(Int::ONE, term.clone()), (Int::NEG_ONE, -term)];
        let mut cases = vec![Formula::all([
            Formula::equal(&self.target, &zero),
            Formula::any([Formula::equal(&self.left, &zero), Formula::equal(&self.right, &zero)]),
        ])];
        for (left_sign, left) in signs(&self.left) {
            for (right_sign, right) in signs(&self.right) {
                let sign = if self.operator == Nonlinear::Modulo {
                    left_sign.clone()
                } else {
                    &left_sign * right_sign
                };
                // Here `left`, `right` and `result` are magnitudes.
                let result = &self.target * &sign;
                let bounds = match self.operator {
                    Nonlinear::Multiply => Formula::at_most(&(&left + &right), &(&result + &1.into())),
                    Nonlinear::Divide => Formula::within(&zero, &result, &(&left + &1.into())),
                    Nonlinear::Modulo => Formula::all([
                        Formula::within(&zero, &result, &right),
                        Formula::at_most(&result, &left),
                    ]),
                };
                cases.push(Formula::all([Formula::less(&zero, &left), Formula::less(&zero, &right), bounds]));
            }
        }
        Formula::any(cases)
    }
}
