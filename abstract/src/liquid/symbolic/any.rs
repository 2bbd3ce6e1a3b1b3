//! Values of which only the measure is known. No template refines what a recursive variant holds, so its parts are such.

use plumbline_semantics::program::{Constructor, Former, Slot};

use super::{Kind, Mode, Step, Value, Walk};
use crate::domain::Linear;
use crate::liquid::formula::Formula;

impl Value {
    /// The value, where it is known to be an integer or a boolean if the slot says so.
    pub fn taken_as(self, slot: Slot) -> Self {
        match (self, slot) {
            (Self::Any(measure), Slot::Int) => Self::Int(measure),
            (Self::Any(measure), Slot::Bool) => Self::Bool(Formula::less(&0.into(), &measure)),
            (value, _) => value,
        }
    }
}

impl<M: Mode> Walk<'_, M> {
    pub fn any(&mut self) -> Value {
        Value::Any(self.fresh().into())
    }

    /// The value, with the outermost form of `other` if it has none and that is an integer, a boolean or a tuple.
    pub(super) fn formed_like(&mut self, value: Value, other: &Value) -> Value {
        match (&value, other) {
            (_, Value::Int(_)) => value.taken_as(Slot::Int),
            (_, Value::Bool(_)) => value.taken_as(Slot::Bool),
            (Value::Any(measure), Value::Data(form @ (Constructor::Unit | Constructor::Tuple(_)), _)) => {
                Value::Data(*form, self.any_fields(measure, *form).into())
            }
            _ => value,
        }
    }

    /// Where a value with this measure has a constructor of its type.
    pub(super) fn any_has(&mut self, measure: &Linear, constructor: Constructor) -> Step<Formula> {
        let (row, is_set) = (constructor.row(), Formula::less(&0.into(), measure));
        Ok(match row.former {
            Former::Variant(family) => {
                self.assume(self.is_measure(measure, Kind::Variant(family)))?;
                Formula::equal(measure, &i64::from(row.tag).into())
            }
            Former::Bool | Former::List if row.tag == 0 => is_set.negated(),
            Former::Bool | Former::List => is_set,
            _ => Formula::constant(true),
        })
    }

    pub fn any_fields(&mut self, measure: &Linear, constructor: Constructor) -> Vec<Value> {
        match constructor {
            Constructor::Cons => vec![self.any(), Value::Any(measure - &1.into())],
            _ => (0..constructor.arity()).map(|_| self.any()).collect(),
        }
    }

    pub fn is_recursive(&self, family: u32) -> bool {
        self.program.variant_types()[family as usize].recursion.is_some()
    }
}
