//! What the machine does for each operator.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, RemEuclid, UnsignedAbs};

use super::heap::{Object, Value};
use super::machine::{Machine, Step, fail};
use super::{Integers, Limit};
use crate::program::{Comparison, Constructor, FailureKind, Label, Operator};
use crate::{INTEGER_BITS, Int, word};

impl Machine<'_> {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    pub(super) fn operate(&mut self, at: Label, operator: Operator, operands: &[Value]) -> Step<Value> {
        let mut object = match operator {
            Operator::Add => Object::Int(self.int(at, operands[0])? + self.int(at, operands[1])?),
            Operator::Subtract => Object::Int(self.int(at, operands[0])? - self.int(at, operands[1])?),
            Operator::Multiply => Object::Int(self.int(at, operands[0])? * self.int(at, operands[1])?),
            Operator::Divide => Object::Int(self.int(at, operands[0])? / self.divisor(at, operands[1])?),
            Operator::Modulo => Object::Int(self.int(at, operands[0])? % self.divisor(at, operands[1])?),
            Operator::Negate => Object::Int(-self.int(at, operands[0])?.clone()),
            Operator::Not => {
                let Object::Data(Constructor::Bool(value), _) = self.heap.get(operands[0]) else {
                    return Err(fail(at, FailureKind::WrongSort));
                };
                boolean(!value)
            }
            Operator::Compare(comparison) => {
                boolean(holds(comparison, self.compare(at, operands[0], operands[1])?))
            }
            Operator::ListLength => {
                let length = self.heap.elements(self.list(at, operands[0])?).count();
                self.spend(length as u64)?;
                if self.program.annex().prints.binary_search(&at).is_ok() {
                    self.print(at, operands[0])?;
                }
                Object::Int(length.into())
            }
            Operator::ArrayMake => self.make_array(at, operands[0], operands[1])?,
            Operator::ArrayLength => Object::Int(self.array(at, operands[0])?.len().into()),
            Operator::ArrayGet => return Ok(*self.cell(at, operands[0], operands[1])?),
            Operator::ArraySet => {
                let element = self.element(at, operands[2])?;
                *self.cell(at, operands[0], operands[1])? = element;
                return Ok(self.heap.constant(Constructor::Unit));
            }
            Operator::RandomInt => {
                let bound = self.int(at, operands[0])?.clone();
                match bound.cmp(&Int::ZERO) {
                    Ordering::Less => return Err(fail(at, FailureKind::Raise)),
                    _ if self.exceeds(at, &bound, word::RANDOM_BOUND) => {
                        return Err(fail(at, FailureKind::Raise));
                    }
                    Ordering::Equal => Object::Int(self.draw()),
                    Ordering::Greater => Object::Int(self.draw().rem_euclid(bound).into()),
                }
            }
            Operator::RandomBool => boolean(self.draw().bit(0)),
        };
        if let Object::Int(result) = &mut object {
            self.wrap(at, result);
            let bits = (&*result).unsigned_abs().bit_len();
            if bits > INTEGER_BITS {
                return Err(self.stop_at(Limit::IntegerBits(INTEGER_BITS)));
            }
            self.spend(bits as u64 / 64)?;
        }
        Ok(self.place(at, object))
    }

    fn print(&mut self, at: Label, codes: Value) -> Step<()> {
        for code in self.heap.elements(codes) {
            let byte = u8::try_from(self.int(at, code)?).or(Err(fail(at, FailureKind::WrongSort)))?;
            self.output.push(byte);
        }
        Ok(())
    }

    fn wrap(&mut self, at: Label, result: &mut Int) {
        if self.integers == Integers::Ocaml
            && !word::fits(result)
            && self.program.annex().loop_steps.binary_search(&at).is_err()
        {
            *result = word::wrap(result);
            self.overflow.get_or_insert(at);
        }
    }

    /// Whether an operand is above a limit that only OCaml's integers have.
    fn exceeds(&mut self, at: Label, operand: &Int, limit: i64) -> bool {
        let exceeds = self.integers == Integers::Ocaml && *operand > Int::from(limit);
        self.overflow = self.overflow.or(exceeds.then_some(at));
        exceeds
    }

    fn int(&self, at: Label, value: Value) -> Step<&Int> {
        match self.heap.get(value) {
            Object::Int(value) => Ok(value),
            _ => Err(fail(at, FailureKind::WrongSort)),
        }
    }

    fn divisor(&self, at: Label, value: Value) -> Step<&Int> {
        Some(self.int(at, value)?)
            .filter(|divisor| !divisor.is_zero())
            .ok_or(fail(at, FailureKind::DivisionByZero))
    }

    pub(super) fn list(&self, at: Label, value: Value) -> Step<Value> {
        match self.heap.get(value) {
            Object::Data(Constructor::Nil | Constructor::Cons, _) => Ok(value),
            _ => Err(fail(at, FailureKind::WrongSort)),
        }
    }

    fn element(&self, at: Label, value: Value) -> Step<Value> {
        match self.heap.get(value) {
            Object::Int(_) | Object::Data(Constructor::Unit | Constructor::Bool(_), _) => Ok(value),
            _ if self.program.annex().has_rich_cells => Ok(value),
            _ => Err(fail(at, FailureKind::WrongSort)),
        }
    }

    fn array(&mut self, at: Label, value: Value) -> Step<&mut [Value]> {
        match self.heap.get_mut(value) {
            Object::Array(elements) => Ok(elements),
            _ => Err(fail(at, FailureKind::WrongSort)),
        }
    }

    fn cell(&mut self, at: Label, array: Value, index: Value) -> Step<&mut Value> {
        let index = usize::try_from(self.int(at, index)?).ok();
        let elements = self.array(at, array)?;
        index.and_then(|index| elements.get_mut(index)).ok_or(fail(at, FailureKind::IndexOutOfBounds))
    }

    fn make_array(&mut self, at: Label, length: Value, element: Value) -> Step<Object> {
        let (length, element) = (self.int(at, length)?.clone(), self.element(at, element)?);
        if length < Int::ZERO {
            return Err(fail(at, FailureKind::NegativeLength));
        }
        if self.exceeds(at, &length, word::ARRAY_LENGTH) {
            return Err(fail(at, FailureKind::Raise));
        }
        let length = usize::try_from(length).ok().filter(|&length| length <= ARRAY_LENGTH);
        let length = length.ok_or_else(|| self.stop_at(Limit::ArrayLength(ARRAY_LENGTH)))?;
        self.spend(length as u64 / 8)?;
        Ok(Object::Array(vec![element; length].into()))
    }

    /// OCaml's structural order: depth first, from left to right, up to the first difference.
    fn compare(&mut self, at: Label, left: Value, right: Value) -> Step<Ordering> {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (order, lefts, rights): (_, &[Value], &[Value]) =
                match (self.heap.get(left), self.heap.get(right)) {
                    (Object::Int(left), Object::Int(right)) => (left.cmp(right), &[], &[]),
                    (Object::Data(left, lefts), Object::Data(right, rights)) if left.same_family(*right) => {
                        (left.cmp(right), lefts, rights)
                    }
                    (Object::Array(lefts), Object::Array(rights)) => {
                        (lefts.len().cmp(&rights.len()), lefts, rights)
                    }
                    (
                        Object::Closure { .. } | Object::Partial { .. },
                        Object::Closure { .. } | Object::Partial { .. },
                    ) => {
                        return Err(fail(at, FailureKind::Raise));
                    }
                    _ => return Err(fail(at, FailureKind::WrongSort)),
                };
            if order.is_ne() {
                return Ok(order);
            }
            pending.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
            self.spend(lefts.len() as u64)?;
        }
        Ok(Ordering::Equal)
    }
}

/// The longest array that the machine makes.
const ARRAY_LENGTH: usize = 1 << 24;

fn boolean(value: bool) -> Object {
    Object::Data(Constructor::Bool(value), Box::new([]))
}

fn holds(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterEqual => order.is_ge(),
    }
}
