//! The rule for operators (Su Fig. 2.4), on data flow values.
//!
//! A draw, an array read and a comparison of arrays are inputs to this semantics, keyed by node.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::state::{DEPTH, Halt, Point, State, Step};
use super::value::Value;
use crate::datum::Datum;
use crate::program::{Comparison, Constructor, FailureKind, Label, Operator};
use crate::{INTEGER_BITS, Int};

impl State<'_> {
    pub(super) fn primitive(&mut self, at: Point, operator: Operator, operands: &[Label]) -> Step {
        let nodes = self.evaluate_all(at, operands)?;
        let operands = self.read_all(&nodes);
        let value = self.result(at, operator, &operands)?;
        if matches!(&value, Value::Int(result) if result.unsigned_abs().bit_len() > INTEGER_BITS) {
            return Err(Halt::Exhausted);
        }
        self.join_into(at.node(), value)
    }

    fn result(&self, at: Point, operator: Operator, operands: &[Value]) -> Step<Value> {
        use Operator::*;
        use Value::{Array, Data, Int as Number};
        let fail = |kind| Err(Halt::Failed(kind));
        let is_element = |value: &Value| is_scalar(value) || self.program.annex().has_rich_cells;
        let within = |index: &Int, length: &Int| Int::ZERO <= *index && index < length;
        Ok(match (operator, operands) {
            (Add, [Number(a), Number(b)]) => Number(a + b),
            (Subtract, [Number(a), Number(b)]) => Number(a - b),
            (Multiply, [Number(a), Number(b)]) => Number(a * b),
            (Divide | Modulo, [Number(_), Number(b)]) if b.is_zero() => {
                return fail(FailureKind::DivisionByZero);
            }
            (Divide, [Number(a), Number(b)]) => Number(a / b),
            (Modulo, [Number(a), Number(b)]) => Number(a - a / b * b),
            (Negate, [Number(a)]) => Number(Int::ZERO - a),
            (Not, [Data(a)]) if a.constructor().same_family(Constructor::Bool(true)) => {
                truth(a.constructor() == Constructor::Bool(false))
            }
            (Compare(comparison), [a, b]) => match order(a, b)? {
                Some(order) => truth(orders_that_satisfy(comparison).contains(&order)),
                None => self.observation(at)?,
            },
            (ListLength, [Data(list)]) if list.constructor().same_family(Constructor::Nil) => {
                Number(list.length().into())
            }
            (ArrayMake, [Number(length), element]) if is_element(element) => {
                if *length < Int::ZERO {
                    return fail(FailureKind::NegativeLength);
                }
                Array(length.clone())
            }
            (ArrayLength, [Array(length)]) => Number(length.clone()),
            (ArrayGet | ArraySet, [Array(length), Number(index), written @ ..])
                if written.iter().all(is_element) =>
            {
                if !within(index, length) {
                    return fail(FailureKind::IndexOutOfBounds);
                }
                if written.is_empty() {
                    self.observation(at)?
                } else {
                    Value::data(Constructor::Unit, vec![])
                }
            }
            (RandomInt, [Number(bound)]) if *bound < Int::ZERO => return fail(FailureKind::Raise),
            (RandomInt, [Number(_)]) | (RandomBool, []) => self.observation(at)?,
            (Add | Subtract | Multiply | Divide | Modulo | Negate | Not | Compare(_) | ListLength, _)
            | (ArrayMake | ArrayLength | ArrayGet | ArraySet | RandomInt | RandomBool, _) => {
                return fail(FailureKind::WrongSort);
            }
        })
    }

    /// The input at a node. There is none if the machine ran out of fuel before it.
    pub(super) fn observation(&self, at: Point) -> Step<Value> {
        let datum = self.trace.observations.get(&(at.label, at.stack));
        datum.filter(|datum| is_shallow(datum)).map(Value::from).ok_or(Halt::Exhausted)
    }
}

fn is_shallow(datum: &Datum) -> bool {
    match datum {
        Datum::List(parts) | Datum::Data(_, parts) => {
            parts.len() < DEPTH as usize && parts.iter().all(is_shallow)
        }
        _ => true,
    }
}

fn truth(value: bool) -> Value {
    Value::data(Constructor::Bool(value), vec![])
}

fn is_scalar(value: &Value) -> bool {
    matches!(value, Value::Int(_))
        || matches!(value.constructor(), Some(Constructor::Unit | Constructor::Bool(_)))
}

fn orders_that_satisfy(comparison: Comparison) -> &'static [Ordering] {
    use Ordering::{Equal, Greater, Less};
    match comparison {
        Comparison::Equal => &[Equal],
        Comparison::NotEqual => &[Less, Greater],
        Comparison::Less => &[Less],
        Comparison::LessEqual => &[Less, Equal],
        Comparison::Greater => &[Greater],
        Comparison::GreaterEqual => &[Equal, Greater],
    }
}

/// The structural order, or `None` where it depends on what arrays hold.
fn order(left: &Value, right: &Value) -> Step<Option<Ordering>> {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => Ok(Some(left.cmp(right))),
        (Value::Data(left), Value::Data(right)) if left.constructor().same_family(right.constructor()) => {
            if left.constructor() != right.constructor() {
                return Ok(Some(left.constructor().cmp(&right.constructor())));
            }
            let mut orders = left.fields().iter().zip(right.fields()).map(|(left, right)| order(left, right));
            orders
                .find(|order| !matches!(order, Ok(Some(Ordering::Equal))))
                .unwrap_or(Ok(Some(Ordering::Equal)))
        }
        (Value::Array(_), Value::Array(_)) => Ok(None),
        (Value::Table(_), Value::Table(_)) => Err(Halt::Failed(FailureKind::Raise)),
        _ => Err(Halt::Failed(FailureKind::WrongSort)),
    }
}
