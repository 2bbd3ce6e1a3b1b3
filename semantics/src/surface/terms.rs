//! Terms and definitions, in the order of evaluation of OCaml's bytecode or of the papers.

use super::calls::Callee;
use super::handlers::{handles, tag};
use super::patterns::{has_constructor, plain};
use super::scope::Scope;
use super::value::{Function, Value};
use super::{Interpreter, NO_RULE, Step, Stop, leniently};
use crate::program::{FailureKind, Span};
use crate::syntax::tree::{Binding, Definition, Pattern, PatternKind, Term, TermKind, string_bytes};
use crate::{Int, Order};

/// A term without the annotations around it.
pub(super) fn bare(mut term: &Term) -> &Term {
    while let TermKind::Annotated(inner, _) = &term.kind {
        term = inner;
    }
    term
}

impl<'a> Interpreter<'a> {
    pub(super) fn evaluate(&mut self, term: &'a Term, scope: Scope<'a>) -> Step<Value<'a>> {
        let effects = self.effects;
        let value = self.deeper(|this| this.rule(term, scope)).map_err(|stop| {
            self.note_interruption(term);
            stop.at(term.span)
        })?;
        self.note(term, value, self.effects != effects);
        Ok(value)
    }

    fn rule(&mut self, term: &'a Term, scope: Scope<'a>) -> Step<Value<'a>> {
        let (heap, place) = (self.heap, term.span);
        match &term.kind {
            TermKind::Unit => Ok(Value::Unit),
            TermKind::Bool(truth) => Ok(Value::Bool(*truth)),
            TermKind::Integer(number) => Ok(Value::Int(number)),
            TermKind::Char(code) => Ok(Value::Char(*code)),
            TermKind::String(text) => self.literal(text),
            TermKind::Variable(name) => self.variable(name, place, scope),
            TermKind::Construct(name, _) => {
                self.parts(term, scope).map(|mut it| heap.tagged(tag(name, scope), it.pop()))
            }
            TermKind::Tuple(_) => self.parts(term, scope).map(|parts| heap.tuple(&parts)),
            TermKind::List(_) => self.parts(term, scope).and_then(|items| heap.list(&items)),
            TermKind::Array(_) => self.array(term, scope),
            TermKind::Infix(name, ..) if name == "::" => {
                self.parts(term, scope).and_then(|it| heap.onto(&it[..1], it[1]))
            }
            TermKind::Negate(_) => self.operation("~-", term, scope),
            TermKind::Get { .. } => self.operation("Array.get", term, scope),
            TermKind::Set { .. } => self.operation("Array.set", term, scope),
            TermKind::Character { .. } => self.operation("String.get", term, scope),
            TermKind::Record { base, fields } => self.build(base.as_deref(), fields, scope),
            TermKind::Field(record, name) => self.evaluate(record, scope)?.field(name).map(|cell| cell.get()),
            TermKind::SetField(record, name, value) => self.set_field([record, value], name, scope),
            TermKind::Prefix(name, operand) => self.call(Callee::Name(name), &[operand], place, scope),
            TermKind::Infix(name, left, right) => self.call(Callee::Name(name), &[left, right], place, scope),
            TermKind::Apply(head, rest) => self.call(Callee::of(head), &Vec::from_iter(rest), place, scope),
            TermKind::Fun(parameters, body) => Ok(heap.function(Function::Fun(parameters, body, scope, &[]))),
            TermKind::Function(cases) => Ok(heap.function(Function::Cases(cases, place, scope, &[]))),
            TermKind::Let(definition, body) => {
                self.define(definition, true, scope).and_then(|scope| self.evaluate(body, scope))
            }
            TermKind::If(condition, yes, no) => match (self.holds(condition, scope)?, no) {
                (true, _) => self.evaluate(yes, scope),
                (false, Some(no)) => self.evaluate(no, scope),
                (false, None) => Ok(Value::Unit),
            },
            TermKind::Try(body, cases) => self.attempt(body, cases, scope),
            TermKind::Match(subject, cases) if cases.iter().any(|case| handles(&case.pattern)) => {
                self.match_or_handle(subject, cases, scope)
            }
            TermKind::Match(subject, cases) => {
                self.subject(subject, scope).and_then(|value| self.first_case(cases, value, scope))
            }
            TermKind::Sequence(first, rest) => {
                self.evaluate(first, scope).and_then(|_| self.evaluate(rest, scope))
            }
            TermKind::For { variable, first, downward, last, body } => {
                self.count(variable, [first, last], *downward, body, scope)
            }
            TermKind::While(condition, body) => {
                while self.holds(condition, scope)? {
                    self.evaluate(body, scope)?;
                }
                Ok(Value::Unit)
            }
            TermKind::Assert(claim) if claim.kind != TermKind::Bool(false) && self.holds(claim, scope)? => {
                Ok(Value::Unit)
            }
            TermKind::Assert(_) => Err(Stop::Fails(FailureKind::Assertion)),
            TermKind::Annotated(inner, _) => self.evaluate(inner, scope),
            TermKind::Open(path, body) => self.open(path, scope).and_then(|scope| self.evaluate(body, scope)),
            TermKind::Labelled(..) => Err(NO_RULE.into()),
        }
    }

    pub(super) fn literal(&mut self, text: &str) -> Step<Value<'a>> {
        self.spend(text.len() / 8)?;
        Ok(self.heap.string(&string_bytes(text, Span::default()).map_err(|_| NO_RULE)?))
    }

    pub(super) fn holds(&mut self, condition: &'a Term, scope: Scope<'a>) -> Step<bool> {
        self.evaluate(condition, scope)?.bool()
    }

    fn parts(&mut self, term: &'a Term, scope: Scope<'a>) -> Step<Vec<Value<'a>>> {
        self.operands(&term.children(), self.order, scope)
    }

    /// The core may store an element, and so find its sort wrong, before it has evaluated a pure one.
    fn array(&mut self, term: &'a Term, scope: Scope<'a>) -> Step<Value<'a>> {
        let (mark, items) = (self.mark(), self.parts(term, scope)?);
        self.beside(mark, |this| this.new_array(&items, term.span))
    }

    /// OCaml reads `a.(i)` as a call of whatever `Array.get` means there, and so on.
    fn operation(&mut self, name: &str, term: &'a Term, scope: Scope<'a>) -> Step<Value<'a>> {
        let operands = self.parts(term, scope)?;
        let function = self.variable(name, term.span, scope)?;
        self.apply(function, &operands)
    }

    /// The values of `terms`, which OCaml evaluates from the right and the papers from the left.
    pub(super) fn operands(
        &mut self,
        terms: &[&'a Term],
        order: Order,
        scope: Scope<'a>,
    ) -> Step<Vec<Value<'a>>> {
        let (mut values, mark) = (vec![Value::Unit; terms.len()], self.mark());
        for turn in 0..terms.len() {
            let index = if order == Order::Ocaml { terms.len() - 1 - turn } else { turn };
            values[index] = self.beside(mark, |this| this.evaluate(terms[index], scope))?;
        }
        Ok(values)
    }

    /// What a `match` takes apart. A tuple that is written there is evaluated from the left.
    fn subject(&mut self, term: &'a Term, scope: Scope<'a>) -> Step<Value<'a>> {
        let TermKind::Tuple(parts) = &bare(term).kind else { return self.evaluate(term, scope) };
        let parts = self.operands(&Vec::from_iter(parts), Order::Papers, scope);
        Ok(self.heap.tuple(&parts.inspect_err(|_| self.note_interruption(term))?))
    }

    fn count(
        &mut self,
        variable: &'a str,
        bounds: [&'a Term; 2],
        downward: bool,
        body: &'a Term,
        scope: Scope<'a>,
    ) -> Step<Value<'a>> {
        let bounds = self.operands(&bounds, Order::Papers, scope)?;
        let (mut counter, last) = (leniently(bounds[0].int())?.clone(), leniently(bounds[1].int())?);
        while if downward { counter >= *last } else { counter <= *last } {
            self.evaluate(body, self.heap.bind(scope, variable, self.heap.int(counter.clone())))?;
            counter += if downward { Int::NEG_ONE } else { Int::ONE };
        }
        Ok(Value::Unit)
    }

    /// The scope after a definition, which is `local` if it has an `in`.
    pub(super) fn define(
        &mut self,
        definition: &'a Definition,
        local: bool,
        scope: Scope<'a>,
    ) -> Step<Scope<'a>> {
        if definition.recursive {
            return self.define_recursively(&definition.bindings, scope);
        }
        let mut after = scope;
        for Binding { pattern, parameters, value, .. } in &definition.bindings {
            if !parameters.is_empty() {
                self.require(
                    pattern,
                    self.heap.function(Function::Fun(parameters, value, scope, &[])),
                    &mut after,
                )?;
            } else if local && definition.bindings.len() == 1 && has_constructor(pattern) {
                // OCaml reads this as a `match`.
                let value = self.subject(value, scope)?;
                self.require(pattern, value, &mut after)?;
            } else {
                self.assign(pattern, value, scope, &mut after)?;
            }
        }
        Ok(after)
    }

    /// OCaml builds no tuple for `let p, q = a, b`: it binds `q` to `b`, and then `p` to `a`.
    fn assign(
        &mut self,
        pattern: &'a Pattern,
        term: &'a Term,
        scope: Scope<'a>,
        after: &mut Scope<'a>,
    ) -> Step<()> {
        match (&plain(pattern).kind, &bare(term).kind) {
            (PatternKind::Tuple(patterns), TermKind::Tuple(parts))
                if self.order == Order::Ocaml && patterns.len() == parts.len() =>
            {
                let mut pairs = patterns.iter().zip(parts).rev();
                self.deeper(|this| {
                    pairs.try_for_each(|(pattern, part)| this.assign(pattern, part, scope, after))
                })
            }
            _ => self.evaluate(term, scope).and_then(|value| self.require(pattern, value, after)),
        }
    }

    fn define_recursively(&mut self, bindings: &'a [Binding], mut scope: Scope<'a>) -> Step<Scope<'a>> {
        let mut group = Vec::new();
        for binding in bindings {
            if let PatternKind::Variable(name) | PatternKind::Alias(_, name) = &plain(&binding.pattern).kind {
                scope = self.heap.bind(scope, name, Value::Unit);
                group.extend(scope.cell(name).map(|variable| (variable, binding)));
            }
        }
        if self.order == Order::Ocaml {
            group.sort_by_key(|(_, binding)| ends_by_building(&binding.value));
        }
        let mark = self.mark();
        for (variable, Binding { parameters, value, .. }) in group {
            variable.set(match parameters[..] {
                [] => self.beside(mark, |this| this.evaluate(value, scope))?,
                _ => self.heap.function(Function::Fun(parameters, value, scope, &[])),
            });
        }
        Ok(scope)
    }
}

/// Whether the value of a `let rec` waits for the others: OCaml sets its block aside, and fills it last.
fn ends_by_building(term: &Term) -> bool {
    match &term.kind {
        TermKind::Let(_, end)
        | TermKind::Sequence(_, end)
        | TermKind::Open(_, end)
        | TermKind::Annotated(end, _) => ends_by_building(end),
        TermKind::Fun(..) | TermKind::Function(_) => true,
        _ => is_data(term) && !is_constant(term),
    }
}

fn is_data(term: &Term) -> bool {
    matches!(
        term.kind,
        TermKind::Tuple(_) | TermKind::List(_) | TermKind::Construct(..) | TermKind::Record { .. }
    ) || matches!(&term.kind, TermKind::Infix(name, ..) if name == "::")
}

fn is_constant(term: &Term) -> bool {
    use TermKind::{Annotated, Bool, Char, Integer, Negate, String, Unit};
    (is_data(term)
        || matches!(term.kind, Unit | Bool(_) | Char(_) | Integer(_) | String(_) | Negate(_) | Annotated(..)))
        && term.children().into_iter().all(is_constant)
}
