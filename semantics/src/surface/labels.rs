//! Calls with labels. OCaml's type checker gives each argument its parameter; here the function's value does.

use super::calls::Callee;
use super::scope::Scope;
use super::terms::bare;
use super::value::{Function, Value};
use super::{Ending, Interpreter, Step};
use crate::Order;
use crate::program::Span;
use crate::syntax::tree::{Pattern, PatternKind, Term, TermKind};

pub(super) const UNSEEN: Ending = Ending::Unknown("the arguments of a call are put in order by a type");

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label<'a> {
    Plain,
    Named(&'a str),
    Optional(&'a str),
}

impl<'a> Label<'a> {
    pub(super) fn of(parameter: &'a Pattern) -> Self {
        match &parameter.kind {
            PatternKind::Labelled(label, ..) if label.is_optional => Self::Optional(&label.name),
            PatternKind::Labelled(label, ..) => Self::Named(&label.name),
            PatternKind::Refined(inner, _) => Self::of(inner),
            _ => Self::Plain,
        }
    }

    fn name(self) -> Option<&'a str> {
        if let Self::Named(name) | Self::Optional(name) = self { Some(name) } else { None }
    }
}

/// What a call has for one parameter.
#[derive(Clone, Copy)]
enum Slot<'a> {
    Given(&'a Term),
    /// `~x:a` for `?x`.
    Wrapped(&'a Term),
    /// Nothing for an optional parameter, which a plain argument has passed by.
    Absent,
    /// Nothing so far.
    Open,
}

impl<'a> Value<'a> {
    pub(super) fn first_label(self) -> Label<'a> {
        let first = match self {
            Self::Function(Function::Fun(parameters, ..)) => parameters.first().map(Label::of),
            Self::Function(Function::Library(known, _, given)) => known.labels.get(given.len()).copied(),
            Self::Function(Function::Waiting(labels, ..)) => labels.first().copied(),
            _ => None,
        };
        first.unwrap_or(Label::Plain)
    }

    /// The labels of the parameters that show without a call.
    pub(super) fn labels(self) -> Vec<Label<'a>> {
        let Self::Function(function) = self else { return Vec::new() };
        match *function {
            Function::Fun(mut parameters, mut body, ..) => {
                let mut labels = Vec::new();
                loop {
                    labels.extend(parameters.iter().map(Label::of));
                    match &bare(body).kind {
                        TermKind::Fun(more, inner) => (parameters, body) = (more, inner),
                        TermKind::Function(_) => break [labels, vec![Label::Plain]].concat(),
                        _ => break labels,
                    }
                }
            }
            Function::Cases(..) => vec![Label::Plain],
            Function::Library(known, _, given) => known
                .labels
                .get(given.len()..)
                .filter(|it| !it.is_empty())
                .unwrap_or(&[Label::Plain])
                .to_vec(),
            Function::Waiting(labels, ..) => labels.to_vec(),
        }
    }
}

/// One slot for each parameter up to the last that is given, with its label.
fn arrange<'a>(labels: &[Label<'a>], arguments: &[&'a Term]) -> Step<Vec<(Label<'a>, Slot<'a>)>> {
    let mut left = Vec::from_iter(arguments.iter().map(|&argument| match &argument.kind {
        TermKind::Labelled(label, value) => (Some(&*label.name), label.is_optional, &**value),
        _ => (None, false, argument),
    }));
    // Plain arguments for all that is required stand for the labels too, unless the result may be a function.
    let required = labels.iter().filter(|it| !matches!(it, Label::Optional(_))).count();
    if left.iter().all(|it| it.0.is_none()) && left.len() >= required {
        return Err(UNSEEN.into());
    }
    let (mut slots, mut labels) = (Vec::new(), labels.iter());
    while !left.is_empty() {
        let label = match labels.next() {
            Some(&label) => label,
            None if left.iter().all(|it| it.0.is_none()) => break,
            None => return Err(UNSEEN.into()),
        };
        let found = left.iter().position(|it| it.0 == label.name()).map(|index| left.remove(index));
        slots.push((
            label,
            match (label, found) {
                (Label::Optional(_), Some((_, false, term))) => Slot::Wrapped(term),
                (_, Some((.., term))) => Slot::Given(term),
                (Label::Optional(_), None) if left.iter().any(|it| it.0.is_none()) => Slot::Absent,
                (_, None) => Slot::Open,
            },
        ));
    }
    slots.extend(left.into_iter().map(|it| (Label::Plain, Slot::Given(it.2))));
    Ok(slots)
}

/// Whether it makes no difference when a term is evaluated.
fn is_inert(term: &Term) -> bool {
    use TermKind::*;
    match &term.kind {
        Unit | Bool(_) | Integer(_) | Char(_) | String(_) | Variable(_) | Fun(..) | Function(_) => true,
        Construct(..) | Tuple(_) | List(_) | Annotated(..) | Open(..) | Labelled(..) => {
            term.children().into_iter().all(is_inert)
        }
        _ => false,
    }
}

impl<'a> Interpreter<'a> {
    /// The arguments before the first open parameter make a plain call. The others follow it, from the left.
    pub(super) fn call_with_labels(
        &mut self,
        callee: Callee<'a>,
        arguments: &[&'a Term],
        place: Span,
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        let is_early = self.order == Order::Ocaml && matches!(callee, Callee::Computed(it) if !is_inert(it));
        if is_early && !arguments.iter().all(|it| is_inert(it)) {
            return Err(UNSEEN.into());
        }
        let (mark, mut function) = (self.mark(), self.callee(callee, place, scope)?);
        let labels = function.labels();
        let slots = arrange(&labels, arguments)?;
        let (now, later) = slots.split_at(slots.iter().take_while(|it| !matches!(it.1, Slot::Open)).count());
        // Optional arguments alone make no call yet, so OCaml evaluates them at each later one.
        let is_evaluated = |slot| matches!(slot, Slot::Given(it) | Slot::Wrapped(it) if !is_inert(it));
        if !later.is_empty()
            && now.iter().all(|it| matches!(it.0, Label::Optional(_)))
            && now.iter().any(|it| is_evaluated(it.1))
        {
            return Err(UNSEEN.into());
        }
        // Each argument, after where its evaluation begins in the record.
        let mut values = vec![None; now.len()];
        if self.order == Order::Ocaml {
            for index in self.turns(now.len()) {
                values[index] =
                    Some((self.mark(), self.beside(mark, |this| this.fill(now[index].1, scope))?));
            }
        }
        for (index, value) in values.into_iter().enumerate() {
            let (start, value) = match value {
                Some(ready) => ready,
                None => (mark, self.beside(mark, |this| this.fill(now[index].1, scope))?),
            };
            let value = value.unwrap_or(Value::Unit);
            let result = if index < labels.len() {
                self.give(function, value)
            } else {
                self.apply(function, &[value])
            };
            function = result.inspect_err(|_| self.excuse_all(mark..start))?;
        }
        if later.is_empty() {
            return Ok(function);
        }
        let values = later.iter().map(|it| self.beside(mark, |this| this.fill(it.1, scope)));
        let values = values.collect::<Step<Vec<_>>>()?;
        let open = later.iter().filter(|it| matches!(it.1, Slot::Open)).map(|it| it.0);
        let labels = Vec::from_iter(open.chain(labels.into_iter().skip(slots.len())));
        Ok(self.heap.waiting(&labels, function, &values))
    }

    fn fill(&mut self, slot: Slot<'a>, scope: Scope<'a>) -> Step<Option<Value<'a>>> {
        Ok(match slot {
            Slot::Given(term) => Some(self.evaluate(term, scope)?),
            Slot::Wrapped(term) => Some(self.heap.option(Some(self.evaluate(term, scope)?))),
            Slot::Absent => Some(self.heap.option(None)),
            Slot::Open => None,
        })
    }

    /// Fills the first open parameter, and passes on all that is there up to the next.
    pub(super) fn resume(
        &mut self,
        labels: &[Label<'a>],
        mut function: Value<'a>,
        arguments: &[Option<Value<'a>>],
        argument: Value<'a>,
    ) -> Step<Value<'a>> {
        let ready = Vec::from_iter([argument].into_iter().chain(arguments[1..].iter().map_while(|it| *it)));
        for &argument in &ready {
            function = self.deeper(|this| this.give(function, argument))?;
        }
        let rest = &arguments[ready.len()..];
        Ok(if rest.is_empty() { function } else { self.heap.waiting(&labels[1..], function, rest) })
    }
}
