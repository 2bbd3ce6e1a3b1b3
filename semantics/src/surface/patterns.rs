//! Matching: each pattern against the whole value, and one case after another.

use std::cell::Cell;

use super::handlers::tag;
use super::scope::Scope;
use super::value::{Value, WRONG_SORT};
use super::{Ending, Interpreter, NO_RULE, Step, Stop, leniently};
use crate::program::FailureKind;
use crate::syntax::tree::{Case, Pattern, PatternKind};

/// A pattern without the annotations and preconditions around it.
pub(super) fn plain(mut pattern: &Pattern) -> &Pattern {
    while let PatternKind::Annotated(inner, _) | PatternKind::Refined(inner, _) = &pattern.kind {
        pattern = inner;
    }
    pattern
}

pub(super) fn has_constructor(pattern: &Pattern) -> bool {
    use PatternKind::{Bool, Cons, Construct, List, Unit};
    matches!(pattern.kind, Unit | Bool(_) | Construct(..) | List(_) | Cons(..))
        || pattern.children().into_iter().any(has_constructor)
}

impl<'a> Interpreter<'a> {
    // ANCHOR: first_case
    pub(super) fn first_case(
        &mut self,
        cases: &'a [Case],
        value: Value<'a>,
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        for Case { pattern, guard, body } in cases {
            let mut scope = scope;
            if self.matches(pattern, value, &mut scope)?
                && guard.as_ref().map_or(Ok(true), |guard| self.holds(guard, scope))?
            {
                return self.evaluate(body, scope);
            }
        }
        Err(Stop::Fails(FailureKind::MissingCase))
    }
    // ANCHOR_END: first_case

    /// The pattern of a `let` or a parameter, which has no other case.
    pub(super) fn require(
        &mut self,
        pattern: &'a Pattern,
        value: Value<'a>,
        scope: &mut Scope<'a>,
    ) -> Step<()> {
        if self.matches(pattern, value, scope)? { Ok(()) } else { Err(Ending::Mismatch(pattern.span).into()) }
    }

    /// Adds the pattern's variables to `scope`, if it matches. Every part is tried even after a mismatch,
    /// since the language does not say in which order a wrong sort would be met.
    pub(super) fn matches(
        &mut self,
        pattern: &'a Pattern,
        value: Value<'a>,
        scope: &mut Scope<'a>,
    ) -> Step<bool> {
        leniently(self.deeper(|this| this.fits(pattern, value, scope)))
    }

    fn fits(&mut self, pattern: &'a Pattern, value: Value<'a>, scope: &mut Scope<'a>) -> Step<bool> {
        Ok(match (&pattern.kind, value) {
            (PatternKind::Wildcard, _) | (PatternKind::Unit, Value::Unit) => true,
            (PatternKind::Variable(name) | PatternKind::Alias(_, name), _) => {
                *scope = self.heap.bind(*scope, name, value);
                self.all(pattern.children().into_iter().zip([value]), scope)?
            }
            (PatternKind::Bool(wanted), _) => value.bool()? == *wanted,
            (PatternKind::Integer(wanted), _) => value.int()? == wanted,
            (PatternKind::Chars(first, last), _) => (*first..=*last).contains(&value.char()?),
            (PatternKind::String(text), _) => self.literal(text)?.string()? == value.string()?,
            (PatternKind::Construct(path, inner), Value::Variant(found, field)) => {
                let wanted = tag(path, *scope);
                if self.is_same(&wanted, found)? {
                    self.all(inner.as_deref().zip(field.copied()), scope)?
                } else {
                    !self.program.is_typed() && self.declarations.order(wanted.name, found.name)?.is_eq()
                }
            }
            (PatternKind::Array(patterns), _) => {
                let cells = value.array()?;
                cells.len() == patterns.len()
                    && self.all(patterns.iter().zip(cells.iter().map(Cell::get)), scope)?
            }
            (PatternKind::Record(fields), _) => {
                let pairs = fields.iter().map(|(name, pattern)| Ok((pattern, value.field(name)?.get())));
                self.all(pairs.collect::<Step<Vec<_>>>()?, scope)?
            }
            (PatternKind::Tuple(patterns), Value::Tuple(parts)) if patterns.len() == parts.len() => {
                self.all(patterns.iter().zip(parts.iter().copied()), scope)?
            }
            (PatternKind::List(patterns), Value::Nil | Value::Cons(..)) => {
                self.all(patterns.iter().zip(value.elements()), scope)?
                    && value.elements().take(patterns.len() + 1).count() == patterns.len()
            }
            (PatternKind::Cons(first, rest), _) => match value.list()? {
                Some((head, tail)) => self.all([(&**first, head), (rest, tail)], scope)?,
                None => false,
            },
            (PatternKind::Or(left, right), _) => {
                let mut other = *scope;
                let sides = (self.matches(left, value, scope)?, self.matches(right, value, &mut other)?);
                if !sides.0 {
                    *scope = other;
                }
                sides.0 || sides.1
            }
            (
                PatternKind::Annotated(inner, _)
                | PatternKind::Refined(inner, _)
                | PatternKind::Labelled(_, inner, _),
                _,
            ) => self.matches(inner, value, scope)?,
            (
                PatternKind::Unit | PatternKind::Construct(..) | PatternKind::Tuple(_) | PatternKind::List(_),
                _,
            ) => {
                return Err(WRONG_SORT);
            }
            (PatternKind::Exception(_), _) => return Err(NO_RULE.into()),
        })
    }

    fn all(
        &mut self,
        pairs: impl IntoIterator<Item = (&'a Pattern, Value<'a>)>,
        scope: &mut Scope<'a>,
    ) -> Step<bool> {
        pairs
            .into_iter()
            .try_fold(true, |so_far, (pattern, value)| Ok(self.matches(pattern, value, scope)? && so_far))
    }
}
