//! Functions, anonymous and named.

use std::ops::Range;

use plumbline_semantics::syntax::tree::{Binding, Definition, Pattern, Term, TermKind};

use super::Generator;
use super::extended::labels::Label;
use super::scope::Entry;
use super::types::Ty;
use crate::generate::build::{binding, lambda};
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature};

#[derive(Clone)]
pub(super) struct Signature {
    pub(super) name: String,
    /// The parameters after those that bound a recursion.
    pub(super) parameters: Vec<Ty>,
    pub(super) result: Ty,
    pub(super) labels: Vec<Option<Label>>,
}

impl Signature {
    pub(super) fn entry(&self, first: &[Ty]) -> Entry {
        let ty = Ty::function(first, Ty::function(&self.parameters, self.result.clone()));
        let mut labels = self.labels.clone();
        if !labels.is_empty() {
            labels.splice(..0, first.iter().map(|_| None));
        }
        Entry {
            arity: Some(first.len() + self.parameters.len()),
            labels,
            ..Entry::new(self.name.clone(), ty)
        }
    }
}

impl Generator<'_, '_> {
    pub(super) fn lambda(&mut self, ty: &Ty, size: usize) -> Term {
        self.note(Construct::Lambda);
        let Ty::Function(parameter, result) = ty else { unreachable!("a lambda has a function type") };
        if let Some(printer) = self.partial_format(parameter, result) {
            return printer;
        }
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
        let body = self.perhaps_raising(body);
        lambda(parameters, self.close(start, result, body))
    }

    /// A definition of one function, or of two that call each other. They come into scope.
    pub(super) fn function(&mut self, size: usize) -> Definition {
        self.perhaps_raising_function(|generator| generator.plain_function(size))
    }

    fn plain_function(&mut self, size: usize) -> Definition {
        let polymorphic = self.sometimes(Feature::Polymorphism, 55);
        let first = self.type_variables;
        self.type_variables += if polymorphic { 2 } else { 0 };
        let generic = first..self.type_variables;
        let percent = (if polymorphic { 30 } else { 62 }).max(self.weight(Feature::RecursiveTypes, 100));
        let recursive = size >= 9 && self.sometimes(Feature::Recursion, percent);
        let mut signature = self.signature(&generic, recursive);
        if recursive {
            return self.recursion(signature, generic, size);
        }
        let start = self.scope.len();
        let mut written = signature.clone();
        let by_cases =
            written.parameters.len() > written.labels.len().max(1) && self.sometimes(Feature::Patterns, 20);
        let matched = written.parameters.pop_if(|last| by_cases && last.is_testable());
        let parameters = self.labelled_parameters(&written.parameters, &written.labels, Self::parameter);
        let body = match matched {
            Some(last) => {
                self.note(Construct::FunctionCases);
                let cases = self.cases(&last, &written.result, size - 2);
                written.result = last.to(written.result);
                TermKind::Function(cases).into()
            }
            None => {
                let body = self.term(&written.result, if polymorphic { size / 2 } else { size });
                self.perhaps_raising(body)
            }
        };
        // A function may take the name of one that it calls.
        let is_named = |entry: &Entry| entry.arity.is_some() && entry.most_uses == usize::MAX;
        let may_hide = !self.is_long && !self.has(Feature::Modules);
        let hidden = (may_hide && self.choices.chance(20)).then(|| self.find(is_named)).flatten();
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

    pub(super) fn named(&mut self, signature: &Signature, parameters: Vec<Pattern>, body: Term) -> Binding {
        let name = Pattern::variable(&signature.name);
        if self.choices.chance(6) {
            return binding(name, vec![], lambda(parameters, body));
        }
        let result = self.sometimes(Feature::Annotations, 40).then(|| signature.result.written());
        Binding { result, ..binding(name, parameters, body) }
    }

    pub(super) fn signature(&mut self, generic: &Range<u32>, recursive: bool) -> Signature {
        let name = self.fresh('f');
        if !generic.is_empty() {
            let (parameters, result) = self.polymorphic_type(generic.start);
            return Signature { name, labels: self.labels(&parameters, false), parameters, result };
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
        let result = if result == Ty::Count { Ty::Int } else { result };
        Signature { name, labels: self.labels(&parameters, true), parameters, result }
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
}
