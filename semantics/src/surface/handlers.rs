//! Exceptions. A failure is an exception on its way out, and keeps its kind and place until a case takes it.

use super::scope::{Meaning, Scope, Space, last_name};
use super::value::{Exception, Tag, Value};
use super::{Ending, Interpreter, Step, Stop};
use crate::program::FailureKind;
use crate::syntax::tree::{Case, Pattern, PatternKind, Term};

/// The alternatives of a case of a `match`: those for a value, or those for an exception.
pub(super) fn alternatives(pattern: &Pattern, for_exception: bool) -> Vec<&Pattern> {
    match &pattern.kind {
        PatternKind::Exception(inner) => Vec::from_iter(for_exception.then_some(&**inner)),
        PatternKind::Or(..) | PatternKind::Annotated(..) if handles(pattern) => {
            pattern.children().into_iter().flat_map(|it| alternatives(it, for_exception)).collect()
        }
        _ => Vec::from_iter((!for_exception).then_some(pattern)),
    }
}

pub(super) fn handles(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Exception(_) => true,
        PatternKind::Or(left, right) => handles(right) || handles(left),
        PatternKind::Annotated(inner, _) => handles(inner),
        _ => false,
    }
}

/// A constructor as it is written in `scope`.
pub(super) fn tag<'a>(path: &'a str, scope: Scope<'a>) -> Tag<'a> {
    let exception = match scope.find(Space::Exception, path) {
        Some(Meaning::Exception(exception)) => Some(exception),
        _ => None,
    };
    Tag { name: last_name(path), exception }
}

impl<'a> Interpreter<'a> {
    /// `try body with cases`.
    pub(super) fn attempt(&mut self, body: &'a Term, cases: &'a [Case], scope: Scope<'a>) -> Step<Value<'a>> {
        self.evaluate(body, scope).or_else(|stop| self.handle(stop, cases, |pattern| vec![pattern], scope))
    }

    /// A `match` with a case for an exception, which does not cover the other cases.
    pub(super) fn match_or_handle(
        &mut self,
        subject: &'a Term,
        cases: &'a [Case],
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        match self.evaluate(subject, scope) {
            Ok(value) => self
                .first_among(cases, |pattern| alternatives(pattern, false), value, scope)?
                .ok_or(Stop::Fails(FailureKind::MissingCase)),
            Err(stop) => self.handle(stop, cases, |pattern| alternatives(pattern, true), scope),
        }
    }

    fn handle(
        &mut self,
        stop: Stop,
        cases: &'a [Case],
        patterns: fn(&Pattern) -> Vec<&Pattern>,
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        let Some(exception) = self.exception_of(&stop) else { return Err(stop) };
        let handled = self.first_among(cases, patterns, exception, scope)?;
        // A guard may have raised and caught another.
        self.raised = exception;
        handled.ok_or(stop)
    }

    /// The value of the first case that has a matching one among its `patterns`.
    fn first_among(
        &mut self,
        cases: &'a [Case],
        patterns: fn(&Pattern) -> Vec<&Pattern>,
        value: Value<'a>,
        scope: Scope<'a>,
    ) -> Step<Option<Value<'a>>> {
        for Case { pattern, guard, body } in cases {
            for pattern in patterns(pattern) {
                let mut scope = scope;
                if self.matches(pattern, value, &mut scope)? {
                    if guard.as_ref().map_or(Ok(true), |guard| self.holds(guard, scope))? {
                        return self.evaluate(body, scope).map(Some);
                    }
                    break;
                }
            }
        }
        Ok(None)
    }

    fn exception_of(&self, stop: &Stop) -> Option<Value<'a>> {
        let kind = match stop {
            Stop::Ends(Ending::Failure(kind, _)) => *kind,
            Stop::Ends(Ending::Mismatch(_)) => FailureKind::MissingCase,
            _ => return None,
        };
        let heap = self.heap;
        let (name, field) = match kind {
            FailureKind::Raise => return Some(self.raised),
            FailureKind::WrongSort => return None,
            FailureKind::Assertion => ("Assert_failure", Some(heap.container(&[]))),
            FailureKind::MissingCase => ("Match_failure", Some(heap.container(&[]))),
            FailureKind::DivisionByZero => ("Division_by_zero", None),
            FailureKind::IndexOutOfBounds => {
                ("Invalid_argument", Some(Value::String(b"index out of bounds")))
            }
            FailureKind::NegativeLength => ("Invalid_argument", Some(Value::String(b"Array.make"))),
        };
        Some(heap.tagged(Tag { name, exception: Some(Exception::Library("Stdlib")) }, field))
    }

    /// Whether two constructors of one type are the same.
    pub(super) fn is_same(&self, left: &Tag, right: &Tag) -> Step<bool> {
        match (left.exception, right.exception) {
            _ if left.name != right.name => Ok(false),
            (Some(one), Some(other)) if one != other && self.declarations.is_variant(left.name) => {
                Err(Ending::Unknown("a variant and two exceptions have one name").into())
            }
            (Some(one), Some(other)) => Ok(one == other),
            _ => Ok(true),
        }
    }
}
