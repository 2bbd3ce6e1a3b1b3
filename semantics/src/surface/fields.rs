//! Records. Each field is a cell, which only a mutable one is ever written to.

use std::cell::Cell;

use super::declarations::Layout;
use super::scope::{Scope, last_name};
use super::value::{Value, WRONG_SORT};
use super::{Interpreter, Step};
use crate::syntax::tree::Term;

impl<'a> Value<'a> {
    pub(super) fn field(self, name: &str) -> Step<&'a Cell<Self>> {
        let (layout, cells) = self.record()?;
        let index = layout.iter().position(|field| field.0 == last_name(name));
        index.and_then(|index| cells.get(index)).ok_or(WRONG_SORT)
    }

    fn record(self) -> Step<(&'a Layout<'a>, &'a [Cell<Self>])> {
        if let Self::Record(&(layout, cells)) = self { Ok((layout, cells)) } else { Err(WRONG_SORT) }
    }
}

impl<'a> Interpreter<'a> {
    /// The base comes first. Then each field has its turn, at which a kept one is read.
    pub(super) fn build(
        &mut self,
        base: Option<&'a Term>,
        given: &'a [(String, Term)],
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        let mark = self.mark();
        let (layout, kept) = match base {
            Some(base) => self.evaluate(base, scope)?.record()?,
            None => (self.declarations.record(&Vec::from_iter(given.iter().map(|it| &*it.0)))?, &[][..]),
        };
        let mut values = vec![Value::Unit; layout.len()];
        for index in self.turns(layout.len()) {
            values[index] = match given.iter().find(|it| last_name(&it.0) == layout[index].0) {
                Some((_, term)) => self.beside(mark, |this| this.evaluate(term, scope))?,
                None => kept.get(index).ok_or(WRONG_SORT)?.get(),
            };
        }
        Ok(self.heap.record(layout, &values))
    }

    pub(super) fn set_field(
        &mut self,
        parts: [&'a Term; 2],
        name: &str,
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        let values = self.operands(&parts, self.order, scope)?;
        values[0].field(name)?.set(values[1]);
        Ok(Value::Unit)
    }
}
