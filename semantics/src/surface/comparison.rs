//! OCaml's structural equality and order.

use std::cell::Cell;
use std::cmp::Ordering;

use super::operators::invalid;
use super::value::{Value, WRONG_SORT};
use super::{Ending, Interpreter, Step};

/// What is asked of two values. Equality needs no order of constructors, which exceptions do not have.
#[derive(Clone, Copy, PartialEq)]
enum Question {
    Equality,
    Order,
}

impl<'a> Interpreter<'a> {
    pub(super) fn equal(&mut self, left: Value<'a>, right: Value<'a>) -> Step<bool> {
        self.relate(left, right, Question::Equality).map(Ordering::is_eq)
    }

    pub(super) fn compare(&mut self, left: Value<'a>, right: Value<'a>) -> Step<Ordering> {
        self.relate(left, right, Question::Order)
    }

    fn relate(&mut self, left: Value<'a>, right: Value<'a>, question: Question) -> Step<Ordering> {
        let is_typed = self.program.is_typed();
        self.deeper(|this| match (left, right) {
            (Value::Unit, Value::Unit) => Ok(Ordering::Equal),
            (Value::Bool(a), Value::Bool(b)) => Ok(a.cmp(&b)),
            (Value::Int(a), Value::Int(b)) => Ok(a.cmp(b)),
            (Value::Char(a), Value::Char(b)) => Ok(a.cmp(&b)),
            (Value::String(a), Value::String(b)) if is_typed => {
                this.spend(a.len().min(b.len())).map(|()| a.cmp(b))
            }
            (Value::Tuple(a), Value::Tuple(b)) if a.len() == b.len() => {
                this.lexicographic(a.iter().copied(), b.iter().copied(), question)
            }
            (Value::Nil | Value::Cons(..), Value::Nil | Value::Cons(..)) => {
                this.lexicographic(left.elements(), right.elements(), question)
            }
            (Value::Variant(a, x), Value::Variant(b, y)) if this.is_same(a, b)? => {
                this.lexicographic(x.into_iter().copied(), y.into_iter().copied(), question)
            }
            (Value::Variant(..), Value::Variant(..)) if is_typed && question == Question::Equality => {
                Ok(Ordering::Less)
            }
            (Value::Variant(a, _), Value::Variant(b, _)) => this.declarations.order(a.name, b.name),
            (Value::Array(a), Value::Array(b)) if a.len() != b.len() => Ok(a.len().cmp(&b.len())),
            (Value::Array(a), Value::Array(b)) | (Value::Record(&(_, a)), Value::Record(&(_, b))) => {
                this.lexicographic(a.iter().map(Cell::get), b.iter().map(Cell::get), question)
            }
            (Value::Function(_), Value::Function(_)) => Err(invalid("compare: functional value")),
            (Value::Container(_), Value::Container(_)) => {
                Err(Ending::Unknown("values of an abstract type are compared").into())
            }
            _ => Err(WRONG_SORT),
        })
    }

    fn lexicographic<I: Iterator<Item = Value<'a>>>(
        &mut self,
        mut left: I,
        mut right: I,
        question: Question,
    ) -> Step<Ordering> {
        loop {
            match (left.next(), right.next()) {
                (Some(a), Some(b)) => match self.relate(a, b, question)? {
                    Ordering::Equal => {}
                    order => return Ok(order),
                },
                (a, b) => return Ok(a.is_some().cmp(&b.is_some())),
            }
        }
    }
}
