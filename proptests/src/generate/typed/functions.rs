//! Functions: anonymous, named and recursive.
//!
//! A recursive function is in scope in its own body only together with a smaller first argument,
//! so the recursion ends however the rest of the body uses it.

use std::ops::Range;

use plumbline_semantics::syntax::tree::{Binding, Case, Definition, Pattern, PatternKind, Term, TermKind};

use super::Generator;
use super::patterns::cons;
use super::scope::Entry;
use super::types::Ty;
use crate::generate::build::{binding, conditional, int, lambda, offset, sequence};
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature};

#[derive(Clone)]
struct Signature {
    name: String,
    /// The parameters after those that bound a recursion.
    parameters: Vec<Ty>,
    result: Ty,
}

/// What brings a recursion to its end.
#[derive(Clone, Copy)]
enum Scheme {
    Down,
    Up,
    List,
    /// A counter that may step over its end, stand still or grow.
    Unbounded,
}

impl Signature {
    fn entry(&self, first: &[Ty]) -> Entry {
        let ty = Ty::function(first, Ty::function(&self.parameters, self.result.clone()));
        Entry { arity: Some(first.len() + self.parameters.len()), ..Entry::new(self.name.clone(), ty) }
    }
}

impl Generator<'_, '_> {
    pub(super) fn lambda(&mut self, ty: &Ty, size: usize) -> Term {
        self.note(Construct::Lambda);
        let Ty::Function(parameter, result) = ty else { unreachable!("a lambda has a function type") };
        if size >= 4
            && (parameter.is_data() || parameter.is_integer())
            && self.sometimes(Feature::Patterns, self.stress(Focus::Matches, 35, 70))
        {
            self.note(Construct::FunctionCases);
            return TermKind::Function(self.cases(parameter, result, size - 2)).into();
        }
        if self.focus == Focus::Stages && self.choices.chance(80) {
            // Only a step between two `fun`s keeps them apart in the core.
            let step = (self.arithmetic(0), Ty::Int);
            return self
                .bind_in(step, ty, |generator| generator.parameters_and_body(parameter, result, size));
        }
        self.parameters_and_body(parameter, result, size)
    }

    fn parameters_and_body(&mut self, parameter: &Ty, mut result: &Ty, size: usize) -> Term {
        let start = self.scope.len();
        let mut parameters = vec![self.parameter(parameter)];
        // In stages, each number of parameters is as likely as any other.
        while let Ty::Function(parameter, rest) = result
            && !self
                .sometimes(Feature::Currying, self.stress(Focus::Stages, 35, 100 / result.results().count()))
        {
            parameters.push(self.binder(parameter));
            result = rest;
        }
        let body = match result {
            // `fun x -> x + y` captures a variable, which a leaf alone would not.
            Ty::Int if size < 4 && self.scope.len() > start && self.choices.chance(75) => self.arithmetic(0),
            Ty::Unit if size < 4 => {
                let subject = self.varying(0);
                self.probe(subject)
            }
            _ => self.term(result, size.saturating_sub(1)),
        };
        lambda(parameters, self.close(start, result, body))
    }

    /// A definition of one function, or of two that call each other. They come into scope.
    pub(super) fn function(&mut self, size: usize) -> Definition {
        let polymorphic = self.sometimes(Feature::Polymorphism, 55);
        let first = self.type_variables;
        self.type_variables += if polymorphic { 2 } else { 0 };
        let generic = first..self.type_variables;
        let recursive = size >= 9 && self.sometimes(Feature::Recursion, if polymorphic { 30 } else { 62 });
        let mut signature = self.signature(&generic, recursive);
        if recursive {
            return self.recursion(signature, generic, size);
        }
        let start = self.scope.len();
        let mut written = signature.clone();
        let by_cases = written.parameters.len() > 1 && self.sometimes(Feature::Patterns, 20);
        let matched = written.parameters.pop_if(|last| by_cases && last.is_testable());
        let parameters = written.parameters.iter().map(|ty| self.parameter(ty)).collect();
        let body = match matched {
            Some(last) => {
                self.note(Construct::FunctionCases);
                let cases = self.cases(&last, &written.result, size - 2);
                written.result = last.to(written.result);
                TermKind::Function(cases).into()
            }
            None => self.term(&written.result, if polymorphic { size / 2 } else { size }),
        };
        // A function may take the name of one that it calls.
        let is_named = |entry: &Entry| entry.arity.is_some() && entry.most_uses == usize::MAX;
        let hidden = (!self.is_long && self.choices.chance(20)).then(|| self.find(is_named)).flatten();
        let hidden = hidden.filter(|&hidden| hidden < start);
        let body = hidden.into_iter().fold(body, |body, hidden| {
            self.scope[hidden].uses = 0;
            self.ensure_use(hidden, &written.result, body)
        });
        let body = self.close(start, &written.result, body);
        match hidden {
            Some(hidden) => {
                signature.name.clone_from(&self.scope[hidden].name);
                self.shadow(hidden, Entry { generic, ..signature.entry(&[]) });
            }
            None => self.scope.push(Entry { generic, ..signature.entry(&[]) }),
        }
        written.name = signature.name;
        Definition { recursive: false, bindings: vec![self.named(&written, parameters, body)] }
    }

    fn named(&mut self, signature: &Signature, parameters: Vec<Pattern>, body: Term) -> Binding {
        let name = Pattern::variable(&signature.name);
        if self.choices.chance(6) {
            return binding(name, vec![], lambda(parameters, body));
        }
        let result = self.sometimes(Feature::Annotations, 40).then(|| signature.result.written());
        Binding { result, ..binding(name, parameters, body) }
    }

    fn signature(&mut self, generic: &Range<u32>, recursive: bool) -> Signature {
        let name = self.fresh('f');
        if !generic.is_empty() {
            let (parameters, result) = self.polymorphic_type(generic.start);
            return Signature { name, parameters, result };
        }
        let count = match self.choices.chance(self.stress(Focus::Width, 1, 60)) {
            true => self.many(),
            false => self.choices.pick(if recursive { &[1, 1, 1, 0, 2] } else { &[1, 1, 2, 2, 3] }),
        };
        let parameter =
            |_| if count > 3 && self.choices.chance(75) { self.any_type(0) } else { self.value_type() };
        let mut parameters: Vec<Ty> = (0..count).map(parameter).collect();
        let counted = |entry: &Entry| matches!(&entry.ty, Ty::Function(first, _) if **first == Ty::Count);
        if !recursive && parameters[0] == Ty::Int && self.demand(counted) > 0 {
            parameters[0] = Ty::Count;
        }
        let writes = parameters.iter().any(|ty| matches!(ty, Ty::Array(_)));
        let result = match self.choices.below(20) {
            0..=13 if self.focus == Focus::Stages => {
                (0..self.choices.between(1, 3)).fold(Ty::Int, |result, _| self.any_type(0).to(result))
            }
            0..=5 if self.focus == Focus::Aliases && self.has(Feature::Arrays) => self.array_type(),
            0..=7 => Ty::Int,
            8..=15 if writes => Ty::Unit,
            8..=10 if self.has(Feature::Assertions) => Ty::Unit,
            11..=13 if count > 0 => self.choices.pick(&parameters),
            _ => self.any_type(2),
        };
        Signature { name, parameters, result: if result == Ty::Count { Ty::Int } else { result } }
    }

    /// Parameters and a result over two type variables. The first is the type of a parameter, and
    /// the second is at most the result of one.
    fn polymorphic_type(&mut self, first: u32) -> (Vec<Ty>, Ty) {
        let (a, b) = (Ty::Variable(first), Ty::Variable(first + 1));
        let functions = self.weight(Feature::HigherOrder, 3);
        let shapes = [
            (3, (vec![], a.clone())),
            (3, (vec![Ty::Int, a.clone()], a.clone())),
            (1, (vec![b.clone()], a.clone())),
            (functions, (vec![a.clone().to(a.clone())], a.clone())),
            (functions, (vec![a.clone().to(b.clone())], b.clone())),
            (functions, (vec![a.clone().to(Ty::Int), a.clone()], Ty::Int)),
            (functions, (vec![], Ty::Unit.to(a.clone()))),
            (self.weight(Feature::Tuples, 4), (vec![b.clone()], b.clone().pair(a.clone()))),
            (self.weight(Feature::Lists, 3), (vec![a.clone()], a.clone().list())),
            (self.weight(Feature::Lists, 3), (vec![a.clone().list()], a.clone())),
            (self.weight(Feature::Options, 4), (vec![a.clone().option()], a.clone())),
        ];
        let (mut parameters, result) = self.choices.weighted(&shapes);
        parameters.push(a);
        (parameters, result)
    }

    fn recursion(&mut self, first: Signature, generic: Range<u32>, size: usize) -> Definition {
        let schemes = [
            (10, (Scheme::Down, Construct::CountingDown)),
            (3 + self.weight(Feature::Arrays, 4), (Scheme::Up, Construct::CountingUp)),
            (self.weight(Feature::Lists, 10), (Scheme::List, Construct::ListRecursion)),
            (self.weight(Feature::Divergence, 60), (Scheme::Unbounded, Construct::UnboundedRecursion)),
        ];
        let (scheme, construct) = self.choices.weighted(&schemes);
        self.note(construct);
        let bounding = match scheme {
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
        parameters.extend(signature.parameters.iter().map(|ty| self.binder(ty)));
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
        base
    }

    /// The part of a body that calls `callee`, whose first arguments are `leading`.
    fn step(&mut self, callee: &Signature, leading: Vec<Term>, size: usize) -> Term {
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
