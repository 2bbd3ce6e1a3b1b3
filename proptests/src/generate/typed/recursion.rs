//! Recursive functions.
//!
//! A recursive function is in scope in its own body only together with a smaller first argument,
//! so the recursion ends however the rest of the body uses it.

use std::ops::Range;

use plumbline_semantics::syntax::tree::{Binding, Case, Definition, Pattern, PatternKind, Term, TermKind};

use super::Generator;
use super::functions::Signature;
use super::patterns::cons;
use super::scope::Entry;
use super::types::Ty;
use crate::generate::build::{conditional, int, offset, sequence};
use crate::generate::{Construct, Feature};

/// What brings a recursion to its end.
#[derive(Clone, Copy)]
enum Scheme {
    Down,
    Up,
    List,
    /// A value of a recursive type. The group has a function for each type that it is defined with.
    Structure,
    /// A counter that may step over its end, stand still or grow.
    Unbounded,
}

impl Generator<'_, '_> {
    pub(super) fn recursion(&mut self, first: Signature, generic: Range<u32>, size: usize) -> Definition {
        let schemes = [
            (10, (Scheme::Down, Construct::CountingDown)),
            (3 + self.weight(Feature::Arrays, 4), (Scheme::Up, Construct::CountingUp)),
            (self.weight(Feature::Lists, 10), (Scheme::List, Construct::ListRecursion)),
            (self.weight(Feature::Divergence, 60), (Scheme::Unbounded, Construct::UnboundedRecursion)),
            (self.weight(Feature::RecursiveTypes, 900), (Scheme::Structure, Construct::StructuralRecursion)),
        ];
        let (scheme, construct) = self.choices.weighted(&schemes);
        self.note(construct);
        let bounding = match scheme {
            Scheme::Structure => return self.structural_recursion(first, generic, size),
            Scheme::Down | Scheme::Unbounded => vec![Ty::Count],
            Scheme::Up => vec![Ty::Count, Ty::Count],
            Scheme::List if generic.is_empty() => {
                let depth = usize::from(self.choices.chance(20));
                vec![self.any_type(depth).list()]
            }
            Scheme::List => vec![Ty::Variable(generic.start).list()],
        };
        let mut group = vec![first];
        if generic.is_empty() && self.sometimes(Feature::MutualRecursion, 70) {
            self.note(Construct::MutualRecursion);
            let result = group[0].result.clone();
            group.push(Signature { result, ..self.signature(&generic, true) });
        }
        let bindings = (0..group.len()).map(|member| {
            let callee = &group[(member + 1) % group.len()];
            self.recursive_binding(&group[member], callee, scheme, &bounding, size / group.len())
        });
        let bindings = bindings.collect();
        for (member, signature) in group.iter().enumerate() {
            self.scope.push(Entry { generic: generic.clone(), uses: member, ..signature.entry(&bounding) });
        }
        Definition { recursive: true, bindings }
    }

    fn structural_recursion(&mut self, first: Signature, generic: Range<u32>, size: usize) -> Definition {
        let element = if generic.is_empty() { self.element_type() } else { Ty::Variable(generic.start) };
        let types = self.recursive_types(&element).into_iter().enumerate();
        let group: Vec<(Ty, Signature)> = types
            .map(|(member, ty)| match member {
                0 => (ty, first.clone()),
                _ => (ty, Signature { name: self.fresh('f'), ..first.clone() }),
            })
            .collect();
        let bindings = group.iter().map(|(subject, signature)| {
            let (start, name) = (self.scope.len(), self.bind(subject));
            let value = self.mention(start);
            let mut parameters = vec![Pattern::variable(name)];
            parameters.extend(self.labelled_parameters(
                &signature.parameters,
                &signature.labels,
                Self::binder,
            ));
            let cases = self.structural_cases(subject, &group, size / group.len());
            let body = self.close(start, &first.result, TermKind::Match(Box::new(value), cases).into());
            self.named(signature, parameters, body)
        });
        let bindings = bindings.collect();
        for (member, (subject, signature)) in group.into_iter().enumerate() {
            self.scope.push(Entry { generic: generic.clone(), uses: member, ..signature.entry(&[subject]) });
        }
        Definition { recursive: true, bindings }
    }

    fn recursive_binding(
        &mut self,
        signature: &Signature,
        callee: &Signature,
        scheme: Scheme,
        bounding: &[Ty],
        size: usize,
    ) -> Binding {
        let (start, ty) = (self.scope.len(), &signature.result);
        let names: Vec<String> = bounding.iter().map(|ty| self.bind(ty)).collect();
        self.scope[start..].iter_mut().for_each(|entry| entry.uses = 1);
        let mut parameters: Vec<Pattern> = names.iter().map(Pattern::variable).collect();
        parameters.extend(self.labelled_parameters(&signature.parameters, &signature.labels, Self::binder));
        let size = size.saturating_sub(6);
        let entrance = self.sometimes(Feature::Assertions, 12).then(|| self.effect(0));
        let base = self.base_case(start + names.len(), ty, size / 3);
        let first = Term::variable(&names[0]);
        let body = match (scheme, &bounding[0]) {
            (Scheme::List, list @ Ty::List(element)) => {
                let inner = self.scope.len();
                let (head, tail) = (self.binder(element), self.bind(list));
                self.scope.last_mut().expect("the tail was just bound").uses = 1;
                let step = self.step(callee, vec![Term::variable(&tail)], size);
                let (pattern, body) = (cons(head, Pattern::variable(tail)), self.close(inner, ty, step));
                let empty = Case { pattern: PatternKind::List(vec![]).into(), guard: None, body: base };
                TermKind::Match(Box::new(first), vec![empty, Case { pattern, guard: None, body }]).into()
            }
            _ => {
                let (ends, goes_on, limit, stride) = self.counter(scheme, &names);
                let mut next = vec![offset(first.clone(), stride)];
                next.extend(names.get(1).map(Term::variable));
                let step = self.step(callee, next, size);
                match self.choices.below(10) {
                    0 | 1 if matches!(scheme, Scheme::Unbounded) => step,
                    0..=6 => conditional(Term::infix(ends, first, limit), base, step),
                    _ => conditional(Term::infix(goes_on, first, limit), step, base),
                }
            }
        };
        let body = entrance.into_iter().fold(body, |body, effect| sequence(effect, body));
        let body = self.close(start, ty, body);
        self.named(signature, parameters, body)
    }

    /// The comparison that ends the recursion, its negation, its right side, and the counter's step.
    fn counter(&mut self, scheme: Scheme, names: &[String]) -> (&'static str, &'static str, Term, i64) {
        let stride = self.choices.pick(&[1, 1, 1, 1, 1, 2]);
        let strict = self.choices.chance(if matches!(scheme, Scheme::Up) { 65 } else { 20 });
        match (scheme, strict) {
            (Scheme::Up, true) => (">", "<=", Term::variable(&names[1]), stride),
            (Scheme::Up, false) => (">=", "<", Term::variable(&names[1]), stride),
            (Scheme::Unbounded, true) => ("=", "<>", int(0), -stride),
            (Scheme::Unbounded, false) => ("<=", ">", int(0), self.choices.pick(&[0, 0, 1])),
            (_, true) => ("<", ">=", int(self.choices.pick(&[0, 1])), -stride),
            (_, false) => ("<=", ">", int(self.choices.pick(&[0, 0, 0, 1])), -stride),
        }
    }

    /// The end of a recursion mostly uses what was passed along to it: the parameters from `start` on.
    fn base_case(&mut self, start: usize, ty: &Ty, size: usize) -> Term {
        let mut base = self.term(ty, size);
        for index in start..self.scope.len() {
            if self.choices.chance(if self.scope[index].ty.is_function() { 80 } else { 30 }) {
                base = self.ensure_use(index, ty, base);
            }
        }
        self.perhaps_raising(base)
    }

    /// The part of a body that calls `callee`, whose first arguments are `leading`.
    pub(super) fn step(&mut self, callee: &Signature, leading: Vec<Term>, size: usize) -> Term {
        let (index, ty) = (self.scope.len(), &callee.result);
        let most_uses = if self.choices.chance(15) { 2 } else { 1 };
        self.scope.push(Entry { leading, most_uses, uses: most_uses, ..callee.entry(&[]) });
        let arguments = 1 + callee.parameters.len() * self.choices.between(2, 4);
        let rest = size.saturating_sub(arguments).max(2);
        let again = |generator: &mut Self| generator.exact_call(index, arguments);
        let step = match (self.choices.below(12), ty) {
            (0..=8, _)
                if self.scope[..index].iter().any(|entry| matches!(entry.ty, Ty::Array(_)))
                    && self.choices.chance(70) =>
            {
                sequence(self.write_cell(rest + 1), again(self))
            }
            (0..=2, Ty::Unit) => sequence(self.effect(rest), again(self)),
            (0..=2, _) if !callee.parameters.is_empty() => again(self),
            (3, _) if !callee.parameters.is_empty() => conditional(self.test(0), again(self), again(self)),
            (0..=6, Ty::Int) => {
                let (mut left, mut right) = (self.term(ty, rest), again(self));
                if self.choices.chance(40) {
                    std::mem::swap(&mut left, &mut right);
                }
                let product = self.sometimes(Feature::Multiply, 15);
                Term::infix(if product { "*" } else { self.choices.pick(&["+", "+", "-"]) }, left, right)
            }
            (0..=7, Ty::List(element)) => Term::infix("::", self.term(element, rest), again(self)),
            (0..=8, _) => {
                let result = again(self);
                self.bind_in((result, ty.clone()), ty, |generator| generator.term(ty, rest + 1))
            }
            _ => {
                self.scope[index].uses = 0;
                self.term(ty, size.max(4))
            }
        };
        self.close(index, ty, step)
    }
}
