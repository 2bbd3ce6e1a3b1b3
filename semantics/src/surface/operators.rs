//! The operators: arithmetic, arrays and draws.

use std::cell::Cell;

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::value::{Value, WRONG_SORT};
use super::{Ending, Interpreter, Step, Stop};
use crate::program::{FailureKind, Span};
use crate::{INTEGER_BITS, Int};

pub(super) const NOT_FOUND: Stop = Stop::Raises("Stdlib", "Not_found", None);

pub(super) fn invalid(message: &'static str) -> Stop {
    Stop::Raises("Stdlib", "Invalid_argument", Some(message))
}

pub(super) fn failure(message: &'static str) -> Stop {
    Stop::Raises("Stdlib", "Failure", Some(message))
}

/// A longer array counts as the end of the fuel.
const ARRAY_LENGTH: usize = 1 << 24;

impl<'a> Interpreter<'a> {
    /// The result, if `name` is an operator and these are all its operands.
    pub(super) fn operator(
        &mut self,
        name: &str,
        place: Span,
        operands: &[Value<'a>],
    ) -> Step<Option<Value<'a>>> {
        Ok(Some(match (name, operands) {
            ("+" | "Int.add", &[a, b]) => self.number(a.int()? + b.int()?)?,
            ("-" | "Int.sub", &[a, b]) => self.number(a.int()? - b.int()?)?,
            ("*" | "Int.mul", &[a, b]) => self.number(a.int()? * b.int()?)?,
            ("/" | "Int.div", &[a, b]) => self.number(quotient(a.int()?, b.int()?)?)?,
            ("mod" | "Int.rem", &[a, b]) => {
                self.number(a.int()? - quotient(a.int()?, b.int()?)? * b.int()?)?
            }
            ("~-" | "Int.neg", &[a]) => self.number(-a.int()?.clone())?,
            ("not" | "Bool.not", &[a]) => Value::Bool(!a.bool()?),
            ("&&" | "&" | "Bool.&&", &[a, b]) => {
                if a.bool()? {
                    b
                } else {
                    a
                }
            }
            ("||" | "or" | "Bool.||", &[a, b]) => {
                if a.bool()? {
                    a
                } else {
                    b
                }
            }
            ("=" | "==", &[a, b]) => Value::Bool(self.equal(a, b)?),
            ("<>" | "!=", &[a, b]) => Value::Bool(!self.equal(a, b)?),
            ("<", &[a, b]) => Value::Bool(self.compare(a, b)?.is_lt()),
            ("<=", &[a, b]) => Value::Bool(self.compare(a, b)?.is_le()),
            (">", &[a, b]) => Value::Bool(self.compare(a, b)?.is_gt()),
            (">=", &[a, b]) => Value::Bool(self.compare(a, b)?.is_ge()),
            ("List.length", &[list]) => self.heap.int(self.items(list)?.len()),
            ("Array.length", &[array]) => self.heap.int(array.array()?.len()),
            ("Array.get", &[array, index]) => self.cell(array, index)?.get(),
            ("Array.set", &[array, index, value]) => {
                let value = self.storable(value)?;
                self.cell(array, index)?.set(value);
                self.record.wrote = true;
                Value::Unit
            }
            ("Array.make", &[length, value]) => {
                let value = self.storable(value)?;
                let length = self.length(length.int()?)?;
                self.effects += 1;
                self.new_array(&vec![value; length], place)?
            }
            ("Random.int", &[bound]) => match bound.int()? {
                bound if *bound < Int::ZERO => return Err(invalid("Random.int")),
                bound if *bound == Int::ZERO => self.heap.int(self.draw()),
                bound => self.heap.int((self.draw() % bound + bound) % bound),
            },
            _ => return Ok(None),
        }))
    }

    pub(super) fn number(&mut self, number: Int) -> Step<Value<'a>> {
        let bits = (&number).unsigned_abs().bit_len();
        self.spend(bits / 64)?;
        if bits > INTEGER_BITS { Err(Ending::OutOfFuel.into()) } else { Ok(self.heap.int(number)) }
    }

    pub(super) fn draw(&mut self) -> Int {
        self.effects += 1;
        self.record.drawn += 1;
        self.draws.get(self.record.drawn - 1).cloned().unwrap_or(Int::ZERO)
    }

    pub(super) fn items(&mut self, list: Value<'a>) -> Step<Vec<Value<'a>>> {
        list.list()?;
        let items = Vec::from_iter(list.elements());
        self.spend(items.len())?;
        Ok(items)
    }

    /// The length of an array that is to be made.
    pub(super) fn length(&mut self, length: &Int) -> Step<usize> {
        if *length < Int::ZERO {
            return Err(Stop::Fails(FailureKind::NegativeLength));
        }
        let length =
            usize::try_from(length).ok().filter(|&it| it <= ARRAY_LENGTH).ok_or(Ending::OutOfFuel)?;
        self.spend(length / 8)?;
        Ok(length)
    }

    pub(super) fn new_array(&mut self, items: &[Value<'a>], place: Span) -> Step<Value<'a>> {
        if self.in_top_level {
            self.record.top_level_arrays.push(place);
        }
        items.iter().try_for_each(|&item| self.storable(item).map(drop))?;
        Ok(Value::Array(self.heap.cells(items)))
    }

    /// Without types, an array holds only what has no parts.
    pub(super) fn storable(&self, value: Value<'a>) -> Step<Value<'a>> {
        let is_scalar = matches!(value, Value::Unit | Value::Bool(_) | Value::Int(_));
        if is_scalar || self.program.is_typed() { Ok(value) } else { Err(WRONG_SORT) }
    }

    fn cell(&mut self, array: Value<'a>, index: Value<'a>) -> Step<&'a Cell<Value<'a>>> {
        self.effects += 1;
        let (cells, index) = (array.array()?, usize::try_from(index.int()?).ok());
        index.and_then(|index| cells.get(index)).ok_or(Stop::Fails(FailureKind::IndexOutOfBounds))
    }
}

/// Rounded towards zero.
fn quotient(dividend: &Int, divisor: &Int) -> Step<Int> {
    if *divisor == Int::ZERO {
        return Err(Stop::Fails(FailureKind::DivisionByZero));
    }
    Ok(Int::from(dividend.unsigned_abs() / divisor.unsigned_abs()) * dividend.signum() * divisor.signum())
}
