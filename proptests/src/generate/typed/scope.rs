//! The variables in scope, and the rule that each of them is used.

use std::ops::Range;

use plumbline_semantics::syntax::tree::{Definition, Pattern, Term, TermKind};

use super::Generator;
use super::extended::labels::Label;
use super::types::Ty;
use crate::generate::build::{binding, call, conditional, contents, define_in, let_in, sequence};
use crate::generate::focus::Focus;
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
    /// The earlier entry whose name it has.
    pub(super) hides: Option<usize>,
    /// The labels of its first parameters, after the `leading` ones. Each use gives all those arguments.
    pub(super) labels: Vec<Option<Label>>,
    /// Whether it is a reference that is only read and assigned, and so may need no cell.
    pub(super) is_private: bool,
    /// Whether a call of it is likely to raise.
    pub(super) raises: bool,
}

impl Entry {
    pub(super) fn new(name: String, ty: Ty) -> Self {
        let (generic, leading, most_uses) = (0..0, vec![], usize::MAX);
        let (arity, hides, labels, [local, is_private, raises]) = (None, None, vec![], [false; 3]);
        Self {
            name,
            ty,
            generic,
            arity,
            leading,
            uses: 0,
            most_uses,
            local,
            hides,
            labels,
            is_private,
            raises,
        }
    }

    /// Whether its name may stand alone.
    pub(super) fn is_value(&self) -> bool {
        self.leading.is_empty() && self.labels.is_empty() && !self.is_private
    }

    /// Whether its name alone is a term of its type.
    pub(super) fn is_variable(&self) -> bool {
        self.is_value() && self.generic.is_empty()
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

/// Whether the front end knows when OCaml evaluates this value in a `let rec`.
fn has_known_round(value: &Term) -> bool {
    match &value.kind {
        TermKind::Infix(operator, ..) => matches!(operator.as_str(), "+" | "-" | "*" | "::"),
        TermKind::Construct(name, _) => name == "Some",
        kind => {
            matches!(kind, TermKind::Integer(_) | TermKind::If(..) | TermKind::Tuple(_) | TermKind::List(_))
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

    /// Brings into scope an entry with the name of the one at `hidden`.
    pub(super) fn shadow(&mut self, hidden: usize, entry: Entry) {
        self.note(Construct::Shadowing);
        self.scope[hidden].most_uses = 0;
        self.scope.push(Entry { hides: Some(hidden), ..entry });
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
        for hidden in self.scope.split_off(start).into_iter().filter_map(|entry| entry.hides) {
            self.scope.get_mut(hidden).into_iter().for_each(|entry| entry.most_uses = usize::MAX);
        }
        body
    }

    pub(super) fn ensure_use(&mut self, index: usize, ty: &Ty, body: Term) -> Term {
        let entry = &self.scope[index];
        let opaque = matches!(entry.ty, Ty::Unit | Ty::Variable(_)) && entry.leading.is_empty();
        let is_array = entry.is_variable() && matches!(entry.ty, Ty::Array(_));
        if entry.uses > 0 || entry.most_uses == 0 || opaque || self.leaves_unused(index) {
            return body;
        }
        if is_array && self.choices.chance(self.stress(Focus::Aliases, 8, 70)) && self.has_namesake(index) {
            return sequence(self.write_to(index, 0), body);
        }
        if is_array && self.slips && self.choices.chance(50) {
            return sequence(self.write_to(index, 0), self.ensure_use(index, ty, body));
        }
        if let Some(write) = self.write_through(index) {
            return sequence(write, self.use_in(index, ty, body));
        }
        // A second call gives a table a second entry.
        let is_twice = self.focus == Focus::Stages
            && self.scope[index].ty.is_function()
            && self.scope[index].most_uses == usize::MAX;
        let body = if is_twice && self.choices.chance(50) { self.use_in(index, ty, body) } else { body };
        self.use_in(index, ty, body)
    }

    fn use_in(&mut self, index: usize, ty: &Ty, body: Term) -> Term {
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
    pub(super) fn measure(&mut self, value: Term, ty: &Ty) -> Result<Term, Term> {
        Ok(match ty {
            Ty::Int | Ty::Count => value,
            Ty::Bool => conditional(value, self.leaf(&Ty::Int), self.constant()),
            Ty::Array(element) => {
                let cell = self.read_cell(value, element);
                return self.measure(cell, element);
            }
            Ty::Function(parameter, result) => {
                let applied = Term::apply(value, vec![self.leaf(parameter)]);
                return self.measure(applied, result);
            }
            Ty::Unit | Ty::Variable(_) => return Err(value),
            Ty::Char => call("Char.code", vec![value]),
            Ty::Text => self.measure_text(value),
            Ty::Exception => self.measure_exception(value),
            Ty::Reference(content) => return self.measure(contents(value), content),
            Ty::Named(..) => return self.measure_named(value, ty),
            _ => self.take_apart(value, ty, &Ty::Int, 0),
        })
    }

    /// `let x = value in …`, where `body` makes what follows.
    pub(super) fn bind_in(
        &mut self,
        bound: (Term, Ty),
        ty: &Ty,
        body: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        if bound.1 == Ty::Unit {
            self.note(Construct::Sequence);
            return sequence(bound.0, body(self));
        }
        self.bind_all(vec![bound], ty, body)
    }

    /// As [`Self::bind_in`], with `and` between the values.
    pub(super) fn bind_all(
        &mut self,
        values: Vec<(Term, Ty)>,
        ty: &Ty,
        body: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        self.note(Construct::Let);
        let start = self.scope.len();
        let recursive = values.len() > 1
            && values.iter().all(|value| has_known_round(&value.0))
            && self.sometimes(Feature::Recursion, 60);
        let shadows = !recursive && self.choices.chance(if values.len() > 1 { 40 } else { 8 });
        let hidden = shadows
            .then(|| self.find(|entry| entry.local && entry.ty == Ty::Int && entry.uses > 0))
            .flatten();
        let bindings = values.into_iter().enumerate().map(|(position, (value, value_type))| {
            let pattern = match hidden {
                Some(hidden) if position == 0 => {
                    let name = self.scope[hidden].name.clone();
                    self.shadow(hidden, Entry::new(name.clone(), value_type));
                    Pattern::variable(name)
                }
                _ if recursive => Pattern::variable(self.bind(&value_type)),
                // The front end refuses a tuple pattern that may fail on a value that branches.
                _ if matches!(value_type, Ty::Tuple(_)) && !matches!(value.kind, TermKind::Tuple(_)) => {
                    self.binder_of(&value, &value_type)
                }
                _ => self.parameter(&value_type),
            };
            binding(pattern, vec![], value)
        });
        let definition = Definition { recursive, bindings: bindings.collect() };
        for entry in &mut self.scope[start..] {
            entry.local = true;
        }
        let body = body(self);
        let body = self.close(start, ty, body);
        define_in(definition, body)
    }

    /// `usual`, or `stressed` in a program with this focus.
    pub(super) fn stress(&self, focus: Focus, usual: usize, stressed: usize) -> usize {
        if self.focus == focus { stressed } else { usual }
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
        // A run that ends early shows nothing of the rest.
        let ends_runs = matches!(feature, Feature::Failures | Feature::Exceptions);
        self.has(feature)
            && if ends_runs { self.choices.plain_chance(percent) } else { self.choices.chance(percent) }
    }

    pub(super) fn note(&mut self, construct: Construct) {
        use Construct::*;
        self.effects += usize::from(matches!(
            construct,
            Draw | ArraySet
                | Raise
                | Assignment
                | FieldWrite
                | Try
                | ExceptionCase
                | Print
                | Exit
                | Container
        ));
        self.constructs.insert(construct);
    }
}
