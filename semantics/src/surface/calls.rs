//! Variables and calls. A function takes its arguments one at a time.

use super::terms::bare;
use super::value::{Function, Scope, Value, WRONG_SORT};
use super::{Ending, Interpreter, Step};
use crate::Order;
use crate::program::Span;
use crate::syntax::tree::{Case, Term, TermKind};

/// The function in a call.
#[derive(Clone, Copy)]
pub(super) enum Callee<'a> {
    Name(&'a str),
    Computed(&'a Term),
}

impl<'a> Callee<'a> {
    pub(super) fn of(term: &'a Term) -> Self {
        if let TermKind::Variable(name) = &term.kind { Self::Name(name) } else { Self::Computed(term) }
    }

    /// Its name, if it is one of the four that decide how their operands are evaluated.
    fn connective(self, scope: Scope<'a>) -> Option<&'a str> {
        let name = match self {
            Self::Name(name) => name,
            Self::Computed(term) => match &bare(term).kind {
                TermKind::Variable(name) if name != "@@" => name,
                _ => return None,
            },
        };
        (matches!(name, "&&" | "&" | "||" | "or" | "|>" | "@@") && scope.find(name).is_none()).then_some(name)
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn variable(&mut self, name: &'a str, place: Span, scope: Scope<'a>) -> Step<Value<'a>> {
        match scope.find(name) {
            Some(variable) => Ok(variable.value.get()),
            None => self.library(name.strip_prefix("Stdlib.").unwrap_or(name), place, &[]),
        }
    }

    pub(super) fn call(
        &mut self,
        callee: Callee<'a>,
        arguments: &[&'a Term],
        place: Span,
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        match (callee.connective(scope), arguments) {
            (Some("|>"), [argument, function, rest @ ..]) | (Some("@@"), [function, argument, rest @ ..]) => {
                self.deeper(|this| {
                    this.call(Callee::of(function), &[&[*argument], rest].concat(), place, scope)
                })
            }
            (Some(name), [left, right]) => {
                let decisive = matches!(name, "||" | "or");
                if self.holds(left, scope)? == decisive {
                    Ok(Value::Bool(decisive))
                } else {
                    self.evaluate(right, scope)
                }
            }
            (Some(_), [_, _, _, ..]) => Err(Ending::IllSorted.into()),
            _ if self.order == Order::Papers => {
                let (mark, mut function) = (self.mark(), self.callee(callee, place, scope)?);
                for argument in arguments {
                    let argument = self.beside(mark, |this| this.evaluate(argument, scope))?;
                    function = self.apply(function, &[argument])?;
                }
                Ok(function)
            }
            _ => {
                let (mark, arguments) = (self.mark(), self.operands(arguments, self.order, scope)?);
                let function = self.beside(mark, |this| this.callee(callee, place, scope))?;
                self.apply(function, &arguments)
            }
        }
    }

    /// A function of the library fails at the whole call.
    fn callee(&mut self, callee: Callee<'a>, call: Span, scope: Scope<'a>) -> Step<Value<'a>> {
        match callee {
            Callee::Name(name) => self.variable(name, call, scope),
            Callee::Computed(term) => {
                let function = self.evaluate(term, scope)?;
                // `(f a) b` is `f a b`, which has no value for `f a`.
                self.excuse(bare(term));
                Ok(function)
            }
        }
    }

    pub(super) fn apply(&mut self, function: Value<'a>, arguments: &[Value<'a>]) -> Step<Value<'a>> {
        arguments.iter().try_fold(function, |function, &argument| self.apply_once(function, argument))
    }

    fn apply_once(&mut self, function: Value<'a>, argument: Value<'a>) -> Step<Value<'a>> {
        let Value::Function(function) = function else { return Err(WRONG_SORT) };
        match *function {
            Function::Fun(parameters, body, mut scope) => {
                self.require(&parameters[0], argument, &mut scope)?;
                if parameters.len() > 1 {
                    return Ok(self.heap.function(Function::Fun(&parameters[1..], body, scope)));
                }
                self.effects += 1;
                self.evaluate(body, scope)
            }
            Function::Cases([Case { pattern, guard: None, body }], _, scope) => self.apply_once(
                self.heap.function(Function::Fun(std::slice::from_ref(pattern), body, scope)),
                argument,
            ),
            Function::Cases(cases, place, scope) => {
                self.effects += 1;
                Ok(self.first_case(cases, argument, scope).map_err(|stop| stop.at(place))?)
            }
            Function::Library(name, place, given) => {
                self.deeper(|this| this.library(name, place, &[given, &[argument]].concat()))
            }
        }
    }
}
