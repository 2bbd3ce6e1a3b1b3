//! Variables and calls. A function takes its arguments one at a time.

use super::labels::{Label, UNSEEN};
use super::modules::UNBOUND;
use super::patterns::has_constructor;
use super::scope::{Meaning, Scope, Space};
use super::terms::bare;
use super::value::{Function, Postponed, Value, WRONG_SORT};
use super::{Ending, Interpreter, Step};
use crate::Order;
use crate::program::Span;
use crate::syntax::tree::{Case, Pattern, PatternKind, Term, TermKind};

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

    /// What it means, if it is a name.
    fn meaning(self, scope: Scope<'a>) -> Option<Meaning<'a>> {
        match self {
            Self::Name(name) => scope.find(Space::Value, name),
            Self::Computed(term) => match &bare(term).kind {
                TermKind::Variable(name) if name != "@@" => scope.find(Space::Value, name),
                _ => None,
            },
        }
    }
}

/// Its name, if it is one of the four that decide how their operands are evaluated.
fn connective(meaning: Option<Meaning>) -> Option<&'static str> {
    let Some(Meaning::Library(known)) = meaning else { return None };
    matches!(known.name, "&&" | "&" | "||" | "or" | "|>" | "@@").then_some(known.name)
}

fn requires_label(meaning: Option<Meaning>) -> bool {
    let is_named = |label: &Label| matches!(label, Label::Named(_));
    match meaning {
        Some(Meaning::Library(known)) => known.labels.iter().any(is_named),
        Some(Meaning::Value(value)) => value.get().labels().iter().any(is_named),
        _ => false,
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn variable(&mut self, name: &str, place: Span, scope: Scope<'a>) -> Step<Value<'a>> {
        match scope.find(Space::Value, name) {
            Some(Meaning::Value(value)) => Ok(value.get()),
            Some(Meaning::Library(known)) => self.library(known, place, &[]),
            _ => Err(UNBOUND.into()),
        }
    }

    pub(super) fn call(
        &mut self,
        callee: Callee<'a>,
        arguments: &[&'a Term],
        place: Span,
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        let meaning = callee.meaning(scope);
        if let Some(Meaning::Library(known)) = meaning
            && known.module == "Printf"
        {
            self.formats.extend(arguments.get(known.labels.len() - 1).map(|format| bare(format).span));
        }
        match (connective(meaning), arguments) {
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
            _ if arguments.iter().any(|it| matches!(it.kind, TermKind::Labelled(..)))
                || requires_label(meaning) =>
            {
                self.call_with_labels(callee, arguments, place, scope)
            }
            _ if self.order == Order::Papers => {
                let (mark, mut function) = (self.mark(), self.callee(callee, place, scope)?);
                for argument in arguments {
                    let argument = self.beside(mark, |this| this.evaluate(argument, scope))?;
                    function = self.apply(function, &[argument])?;
                }
                Ok(function)
            }
            _ => self.call_from_right(callee, arguments, place, scope),
        }
    }

    fn call_from_right(
        &mut self,
        callee: Callee<'a>,
        arguments: &[&'a Term],
        place: Span,
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        let (mark, mut values) = (self.mark(), Vec::new());
        for argument in arguments.iter().rev() {
            values.push((
                self.mark(),
                self.beside(mark, |this| this.evaluate(argument, scope))?,
                self.mark(),
            ));
        }
        let mut function = self.beside(mark, |this| this.callee(callee, place, scope))?;
        // A function that raises has not needed the later arguments, which the core may not have evaluated yet.
        for (start, value, end) in values.into_iter().rev() {
            function = self.pass_by(function).inspect_err(|_| self.excuse_all(mark..end))?;
            function = self.give(function, value).inspect_err(|_| self.excuse_all(mark..start))?;
        }
        Ok(function)
    }

    /// A function of the library fails at the whole call.
    pub(super) fn callee(&mut self, callee: Callee<'a>, call: Span, scope: Scope<'a>) -> Step<Value<'a>> {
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

    /// A call with plain arguments, each of which passes by the optional parameters before its own.
    pub(super) fn apply(&mut self, mut function: Value<'a>, arguments: &[Value<'a>]) -> Step<Value<'a>> {
        for &argument in arguments {
            function = self.pass_by(function).and_then(|function| self.give(function, argument))?;
        }
        Ok(function)
    }

    fn pass_by(&mut self, mut function: Value<'a>) -> Step<Value<'a>> {
        loop {
            match function.first_label() {
                Label::Plain => return Ok(function),
                Label::Optional(_) => function = self.give(function, self.heap.option(None))?,
                Label::Named(_) => return Err(UNSEEN.into()),
            }
        }
    }

    /// Gives a function its next parameter, whatever the label.
    pub(super) fn give(&mut self, function: Value<'a>, argument: Value<'a>) -> Step<Value<'a>> {
        let Value::Function(function) = function else { return Err(WRONG_SORT) };
        match *function {
            Function::Fun(parameters, body, scope, postponed) => {
                self.enter(parameters, body, scope, postponed, argument)
            }
            Function::Cases([Case { pattern, guard: None, body }], _, scope, postponed) => {
                self.enter(std::slice::from_ref(pattern), body, scope, postponed, argument)
            }
            Function::Cases(cases, place, mut scope, postponed) => {
                self.effects += 1;
                self.catch_up(postponed, &mut scope)?;
                Ok(self.first_case(cases, argument, scope).map_err(|stop| stop.at(place))?)
            }
            Function::Library(known, place, given) => {
                self.deeper(|this| this.library(known, place, &[given, &[argument]].concat()))
            }
            Function::Waiting(labels, function, arguments) => {
                self.resume(labels, *function, arguments, argument)
            }
        }
    }

    fn enter(
        &mut self,
        parameters: &'a [Pattern],
        body: &'a Term,
        mut scope: Scope<'a>,
        postponed: &'a [Postponed<'a>],
        argument: Value<'a>,
    ) -> Step<Value<'a>> {
        let (first, rest) = (&parameters[0], &parameters[1..]);
        if let Some(waiting) = self.postpone(parameters, body, scope, postponed, argument) {
            return Ok(waiting);
        }
        self.catch_up(postponed, &mut scope)?;
        self.catch_up(&[(first, argument)], &mut scope)?;
        if !rest.is_empty() {
            return Ok(self.heap.function(Function::Fun(rest, body, scope, &[])));
        }
        self.effects += 1;
        self.evaluate(body, scope)
    }

    /// A default waits for the parameters that follow at once, up to one whose pattern has something to do.
    fn postpone(
        &self,
        parameters: &'a [Pattern],
        body: &'a Term,
        scope: Scope<'a>,
        postponed: &[Postponed<'a>],
        argument: Value<'a>,
    ) -> Option<Value<'a>> {
        let first = &parameters[0];
        let waits = match &first.kind {
            PatternKind::Labelled(_, pattern, Some(_)) => !has_constructor(pattern),
            _ => !postponed.is_empty() && is_idle(first),
        };
        if !waits {
            return None;
        }
        let postponed = self.heap.postponed(&[postponed, &[(first, argument)]].concat());
        Some(self.heap.function(match (&parameters[1..], &bare(body).kind) {
            ([], TermKind::Fun(more, inner)) => Function::Fun(more, inner, scope, postponed),
            ([], TermKind::Function(cases)) => Function::Cases(cases, bare(body).span, scope, postponed),
            ([], _) => return None,
            (rest, _) => Function::Fun(rest, body, scope, postponed),
        }))
    }

    /// Binds each parameter to its argument, or to its default.
    fn catch_up(&mut self, parameters: &[Postponed<'a>], scope: &mut Scope<'a>) -> Step<()> {
        for &(parameter, mut argument) in parameters {
            if let PatternKind::Labelled(_, _, Some(default)) = &parameter.kind {
                argument = argument.option()?.map_or_else(|| self.evaluate(default, *scope), Ok)?;
            }
            self.require(parameter, argument, scope)?;
        }
        Ok(())
    }
}

fn is_idle(pattern: &Pattern) -> bool {
    use PatternKind::{Alias, Annotated, Labelled, Refined, Tuple, Unit, Variable, Wildcard};
    matches!(
        pattern.kind,
        Wildcard | Variable(_) | Unit | Tuple(_) | Alias(..) | Annotated(..) | Refined(..) | Labelled(..)
    ) && pattern.children().into_iter().all(is_idle)
}
