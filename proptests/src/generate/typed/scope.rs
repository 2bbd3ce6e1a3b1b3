//! The variables in scope, and the rule that each of them is used.

use std::ops::Range;

use plumbline_semantics::syntax::{Pattern, Term};

use super::Generator;
use super::types::Ty;
use crate::generate::build::{conditional, let_in, sequence};
use crate::generate::{Construct, Feature};

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) name: String,
    /// Its type, after the `leading` arguments.
    pub(super) ty: Ty,
    /// The type variables that each use instantiates.
    pub(super) generic: Range<u32>,
    /// How many parameters its definition has after the `leading` arguments, if that is known.
    pub(super) arity: Option<usize>,
    /// What every use passes first. In its own body, a recursive function is `f (n - 1)`.
    pub(super) leading: Vec<Term>,
    pub(super) uses: usize,
    pub(super) most_uses: usize,
    /// Whether `let … in` binds it. No `leading` argument mentions such a variable, so it may be shadowed.
    pub(super) local: bool,
}

impl Entry {
    pub(super) fn new(name: String, ty: Ty) -> Self {
        let (generic, leading, most_uses) = (0..0, vec![], usize::MAX);
        Self { name, ty, generic, arity: None, leading, uses: 0, most_uses, local: false }
    }

    /// Whether its name alone is a term of its type.
    pub(super) fn is_variable(&self) -> bool {
        self.leading.is_empty() && self.generic.is_empty()
    }

    /// How much it is preferred. One that has not been used yet comes first.
    pub(super) fn weight(&self) -> usize {
        match self.uses {
            _ if self.uses >= self.most_uses => 0,
            0 => 16,
            1 => 3,
            _ => 2,
        }
    }
}

impl Generator<'_, '_> {
    pub(super) fn fresh(&mut self, initial: char) -> String {
        self.names += 1;
        format!("{initial}{}", self.names)
    }

    /// Brings a new variable into scope.
    pub(super) fn bind(&mut self, ty: &Ty) -> String {
        let name = self.fresh(ty.initial());
        self.scope.push(Entry::new(name.clone(), ty.clone()));
        name
    }

    pub(super) fn find_variable(&mut self, wanted: impl Fn(&Ty) -> bool) -> Option<usize> {
        self.find(|entry| entry.is_variable() && wanted(&entry.ty))
    }

    pub(super) fn find(&mut self, wanted: impl Fn(&Entry) -> bool) -> Option<usize> {
        let found = self.scope.iter().enumerate().filter(|(_, entry)| wanted(entry));
        let weighted: Vec<_> = found.map(|(index, entry)| (entry.weight(), index)).collect();
        self.choices.try_weighted(&weighted)
    }

    /// The largest weight of an entry that is `wanted`.
    pub(super) fn demand(&self, wanted: impl Fn(&Entry) -> bool) -> usize {
        self.scope.iter().filter(|entry| wanted(entry)).map(Entry::weight).max().unwrap_or(0)
    }

    /// The variable at `index`, which counts as a use.
    pub(super) fn mention(&mut self, index: usize) -> Term {
        self.scope[index].uses += 1;
        Term::variable(&self.scope[index].name)
    }

    /// Ends the scope of the entries from `start` on, and makes `body` use those that it does not.
    pub(super) fn close(&mut self, start: usize, ty: &Ty, mut body: Term) -> Term {
        for index in (start..self.scope.len()).rev() {
            body = self.ensure_use(index, ty, body);
        }
        self.scope.truncate(start);
        body
    }

    pub(super) fn ensure_use(&mut self, index: usize, ty: &Ty, body: Term) -> Term {
        let entry = &self.scope[index];
        let opaque = matches!(entry.ty, Ty::Unit | Ty::Variable(_)) && entry.leading.is_empty();
        if entry.uses > 0 || entry.most_uses == 0 || opaque {
            return body;
        }
        let (value, value_type) = self.saturate(index, 0);
        match (self.measure(value, &value_type), ty) {
            // The left operand is evaluated last, so it sees what the body wrote to an array.
            (Ok(number), Ty::Int) => Term::infix(self.choices.pick(&["+", "-"]), number, body),
            (Ok(number), Ty::Unit) => sequence(body, self.probe(number)),
            (Ok(number), _) => sequence(self.probe(number), body),
            (Err(effect), _) if value_type == Ty::Unit => sequence(effect, body),
            (Err(effect), _) => let_in(Pattern::default(), effect, body),
        }
    }

    /// An integer that depends on `value`, or `value` itself if there is none.
    fn measure(&mut self, value: Term, ty: &Ty) -> Result<Term, Term> {
        Ok(match ty {
            Ty::Int | Ty::Count => value,
            Ty::Bool => conditional(value, self.leaf(&Ty::Int), self.constant()),
            Ty::Array(element) => {
                let cell = self.read_cell(value, element);
                return self.measure(cell, element);
            }
            Ty::Function(parameter, result) => {
                let call = Term::apply(value, vec![self.leaf(parameter)]);
                return self.measure(call, result);
            }
            Ty::Unit | Ty::Variable(_) => return Err(value),
            _ => self.take_apart(value, ty, &Ty::Int, 0),
        })
    }

    /// `let x = value in …`, where `body` makes what follows.
    pub(super) fn bind_in(
        &mut self,
        (value, value_type): (Term, Ty),
        ty: &Ty,
        body: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        if value_type == Ty::Unit {
            self.note(Construct::Sequence);
            return sequence(value, body(self));
        }
        self.note(Construct::Let);
        let start = self.scope.len();
        let shadows = self.choices.chance(8);
        let hidden = shadows
            .then(|| self.find(|entry| entry.local && entry.ty == Ty::Int && entry.uses > 0))
            .flatten();
        let pattern = match hidden {
            Some(hidden) => {
                self.note(Construct::Shadowing);
                self.scope[hidden].most_uses = 0;
                let name = self.scope[hidden].name.clone();
                self.scope.push(Entry::new(name.clone(), value_type));
                Pattern::variable(name)
            }
            None => self.binder(&value_type),
        };
        for entry in &mut self.scope[start..] {
            entry.local = true;
        }
        let body = body(self);
        let body = self.close(start, ty, body);
        if let Some(hidden) = hidden {
            self.scope[hidden].most_uses = usize::MAX;
        }
        let_in(pattern, value, body)
    }

    /// `weight` if the feature is on, and otherwise 0.
    pub(super) fn weight(&self, feature: Feature, weight: usize) -> usize {
        if self.has(feature) { weight } else { 0 }
    }

    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
    }

    /// Whether the feature is on and a chance of `percent` comes off.
    pub(super) fn sometimes(&mut self, feature: Feature, percent: usize) -> bool {
        self.has(feature) && self.choices.chance(percent)
    }

    pub(super) fn note(&mut self, construct: Construct) {
        self.constructs.insert(construct);
    }
}
