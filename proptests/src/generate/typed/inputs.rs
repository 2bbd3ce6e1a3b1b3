//! The parameters of `main`, and their preconditions.

use plumbline_semantics::syntax::tree::{Pattern, PatternKind, Precondition, Term, TermKind};

use super::Generator;
use super::scope::Entry;
use super::types::Ty;
use crate::generate::build::{COMPARISONS, call, int};
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature, Mode};

impl Generator<'_, '_> {
    pub(super) fn inputs(&mut self) -> Vec<Pattern> {
        let count = match self.focus {
            Focus::Width if self.choices.chance(50) => self.many(),
            Focus::Relations => self.choices.pick(&[2, 3, 3, 4]),
            Focus::Preconditions => 2,
            _ if self.is_sketch => self.choices.pick(&[1, 2]),
            Focus::Type | Focus::Aliases | Focus::Effects | Focus::Library => self.choices.pick(&[1, 1, 2]),
            _ if self.has(Feature::Extremes) => self.choices.pick(&[2, 3, 3, 3]),
            _ => self.choices.pick(&[1, 2, 2, 3]),
        };
        let start = self.scope.len();
        (0..count).map(|_| self.input(start)).collect()
    }

    fn input_type(&mut self) -> Ty {
        if let Some(theme) =
            self.theme.clone().filter(|theme| self.counts.is_empty() && theme.is_comparable())
        {
            self.note(Construct::DataInput);
            return theme;
        }
        // Only the caller can give one array a second name that the program does not show.
        if self.focus == Focus::Aliases && !self.has_array_input && self.sometimes(Feature::Arrays, 50) {
            let array = self.array_type();
            self.note(Construct::DataInput);
            return Some(self.holder(array.clone())).filter(Ty::is_comparable).unwrap_or(array);
        }
        let usual = if self.counts.is_empty() { 8 } else { 35 };
        let percent = match self.focus {
            _ if self.mode == Mode::Refuted => 0,
            Focus::Data | Focus::Matches | Focus::Aliases | Focus::Type | Focus::Preconditions => usual + 45,
            Focus::Relations => 0,
            _ => usual,
        };
        if self.choices.chance(percent) {
            let ty = if self.choices.chance(60) { self.value_type() } else { self.data_type() };
            if ty.is_comparable() && !ty.is_integer() {
                self.note(Construct::DataInput);
                return ty;
            }
        }
        if !self.counts.contains(&true) || self.choices.chance(30) { Ty::Count } else { Ty::Int }
    }

    /// The earlier inputs are in scope from `start` on.
    fn input(&mut self, start: usize) -> Pattern {
        let ty = self.input_type();
        self.counts.push(ty == Ty::Count);
        self.has_array_input |= self.holds_array(&ty);
        let condition = self
            .sometimes(Feature::Preconditions, self.stress(Focus::Preconditions, 65, 95))
            .then(|| self.precondition(&ty, start))
            .flatten();
        if condition.is_some() {
            self.note(Construct::Precondition);
        }
        let name = if ty.is_integer() { Pattern::variable(self.bind(&ty)) } else { self.binder(&ty) };
        let pattern = PatternKind::Annotated(Box::new(name), ty.written()).into();
        let always = (self.mode == Mode::Refuted).then(|| TermKind::Bool(true).into());
        let Some(condition) = condition.or(always) else { return pattern };
        let sort = if ty == Ty::Bool { "Bool" } else { "Int" }.to_owned();
        let precondition = Precondition { variable: "v".to_owned(), sort, condition };
        PatternKind::Refined(Box::new(pattern), Box::new(precondition)).into()
    }

    fn precondition(&mut self, ty: &Ty, start: usize) -> Option<Term> {
        let subject = match ty {
            Ty::Int | Ty::Count => Term::variable("v"),
            Ty::List(_) => call("List.length", vec![Term::variable("v")]),
            Ty::Array(_) => call("Array.length", vec![Term::variable("v")]),
            _ => {
                return self
                    .any_condition(ty, start)
                    .map(|any| Term::infix("||", any, self.constant_truth()));
            }
        };
        let compared = |operator, bound| Term::infix(operator, subject.clone(), bound);
        let earlier = self.scope[start..].iter().rfind(|entry| entry.ty.is_integer());
        let simple = match (earlier.map(|entry| Term::variable(&entry.name)), self.choices.below(4)) {
            (Some(earlier), 0 | 1) => compared(self.choices.pick(&[">=", "<=", "<", ">", "="]), earlier),
            (_, 2) => Term::infix("&&", compared(">=", int(-3)), compared("<=", int(5))),
            _ => compared(self.choices.pick(&[">", ">="]), int(i64::from(!ty.is_integer()))),
        };
        // The simple condition keeps some inputs, whatever the other says.
        let any = self
            .choices
            .chance(self.stress(Focus::Preconditions, 45, 95))
            .then(|| self.any_condition(ty, start))
            .flatten();
        Some(any.into_iter().fold(simple, |simple, any| Term::infix("||", any, simple)))
    }

    fn constant_truth(&mut self) -> Term {
        TermKind::Bool(self.choices.chance(60)).into()
    }

    /// A condition on `v`, the earlier inputs and the top level. It may fail, but does not draw, write or assert.
    fn any_condition(&mut self, ty: &Ty, start: usize) -> Option<Term> {
        if self.mode != Mode::Typed || !self.has(Feature::Booleans) {
            return None;
        }
        let visible = self.scope.iter().enumerate().filter(|(index, entry)| {
            // The front end takes a reference or a record for something that may run the code that made it.
            let is_suspect =
                self.is_extended() && (self.pure..start).contains(index) && !entry.ty.is_integer();
            entry.ty.is_comparable() && !is_suspect || *index < self.pure.min(start) && entry.arity.is_some()
        });
        let visible = visible.map(|(_, entry)| entry.clone()).chain([Entry::new("v".to_owned(), ty.clone())]);
        let visible = visible.collect();
        let saved = (std::mem::replace(&mut self.scope, visible), self.features, self.effects);
        self.features = self.features.without(Feature::Draws);
        let size = self.choices.between(3, 8);
        let inspected = self.find(|entry| !entry.ty.is_integer()).filter(|_| self.choices.chance(60));
        let number =
            inspected.map(|index| self.saturate(index, 0)).and_then(|(it, ty)| self.measure(it, &ty).ok());
        let condition = match number {
            Some(number) => Term::infix(self.choices.pick(&COMPARISONS), number, self.leaf(&Ty::Int)),
            None => self.term(&Ty::Bool, size),
        };
        (self.scope, self.features) = (saved.0, saved.1);
        (self.effects == saved.2).then_some(condition)
    }
}
