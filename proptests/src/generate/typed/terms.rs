//! Terms of any type: the forms that bind, branch and call. `size` is a rough number of nodes.

use plumbline_semantics::syntax::{Term, TermKind};

use super::Generator;
use super::scope::Entry;
use super::types::{Instance, Ty};
use crate::generate::build::{assertion, call, conditional, construct, define_in, int, offset, unit};
use crate::generate::probes::Probed;
use crate::generate::{Construct, Feature};

#[derive(Clone, Copy)]
enum Form {
    Direct,
    Variable,
    Call,
    ComputedCall,
    If,
    Guard,
    Statement,
    Match,
    Annotated,
}

#[derive(Clone, Copy)]
enum Statement {
    Value,
    Result,
    Effect,
    Function,
}

#[derive(Clone, Copy)]
enum Effect {
    Probe,
    Write,
    Loop,
    Raise,
}

impl Generator<'_, '_> {
    // ANCHOR: term
    pub(super) fn term(&mut self, ty: &Ty, size: usize) -> Term {
        if size <= 1 {
            return self.leaf(ty);
        }
        if self.slips && self.choices.chance(5) {
            let other = self.any_type(1);
            return self.leaf(&other);
        }
        if *ty == Ty::Count {
            return self.count();
        }
        let from = |least: usize, weight: usize| if size >= least { weight } else { 0 };
        let calls = self.calls_giving(ty, size);
        let data = self.demand(|entry| entry.is_variable() && entry.ty.is_data());
        let own =
            if ty.is_integer() { 0 } else { self.demand(|entry| entry.is_variable() && entry.ty == *ty) };
        let forms = [
            (if size < 9 { 12 } else { 5 }, Form::Direct),
            (
                if size < 6 { own * if matches!(ty, Ty::Array(_)) { 20 } else { 2 } } else { 0 },
                Form::Variable,
            ),
            (calls.iter().map(|call| 2 + call.0).max().unwrap_or(0), Form::Call),
            (from(6, self.weight(Feature::HigherOrder, 1)), Form::ComputedCall),
            (from(6, 3), Form::If),
            (from(12, 1 + self.weight(Feature::Extremes, 4) + self.weight(Feature::Divide, 1)), Form::Guard),
            (from(6, size.min(16) - 2), Form::Statement),
            (from(4, data + self.weight(Feature::Patterns, 1)), Form::Match),
            (self.weight(Feature::Annotations, 1), Form::Annotated),
        ];
        match self.choices.weighted(&forms) {
            Form::Direct => self.direct(ty, size),
            Form::Variable => self.leaf(ty),
            Form::Call => self.call_among(&calls, size),
            Form::ComputedCall => self.computed_call(ty, size),
            Form::If => self.branch(ty, size),
            Form::Guard => self.guarded(ty, size - 7),
            Form::Statement => self.statement(ty, size - 1),
            Form::Match => self.match_in_scope(ty, size - 2),
            Form::Annotated => {
                self.note(Construct::Annotation);
                TermKind::Annotated(Box::new(self.term(ty, size - 1)), ty.written()).into()
            }
        }
    }
    // ANCHOR_END: term

    /// A variable if one fits, and otherwise the smallest term of the type.
    pub(super) fn leaf(&mut self, ty: &Ty) -> Term {
        let fits = |entry: &Entry| {
            entry.leading.is_empty() && Instance::new(entry.generic.clone()).fits(&entry.ty, ty)
        };
        let fresh_percent = match ty {
            Ty::Variable(_) => 0,
            Ty::Unit => 100,
            Ty::Function(..) => 40,
            Ty::Array(_) => 5,
            _ if self.demand(fits) > 3 => 6,
            _ => 22,
        };
        if !self.choices.chance(fresh_percent)
            && let Some(index) = self.find(fits)
        {
            return self.mention(index);
        }
        match ty {
            Ty::Int if self.sometimes(Feature::Draws, 30) => self.draw(),
            Ty::Int => self.constant(),
            Ty::Count => int(self.choices.pick(&[2, 3, 3, 4, 1])),
            Ty::Bool if self.choices.chance(15) => TermKind::Bool(self.choices.chance(50)).into(),
            Ty::Unit => unit(),
            _ => self.direct(ty, 0),
        }
    }

    /// A term whose outermost form is particular to its type.
    pub(super) fn direct(&mut self, ty: &Ty, size: usize) -> Term {
        match ty {
            Ty::Int => self.arithmetic(size),
            Ty::Count => self.count(),
            Ty::Bool => self.condition(size),
            Ty::Unit => self.effect(size),
            Ty::Tuple(parts) => self.tuple(parts, size),
            Ty::List(element) => self.list(element, size),
            Ty::Array(element) => self.array(element, size),
            Ty::Option(element) => self.option(element, size),
            Ty::Variant => self.variant(size),
            Ty::Function(..) => self.lambda(ty, size),
            Ty::Variable(_) => self.abstract_value(ty),
        }
    }

    /// A signature brings, for each of its type variables, a value or a function that gives one.
    fn abstract_value(&mut self, ty: &Ty) -> Term {
        if let Some(index) = self.find_variable(|other| other == ty) {
            return self.mention(index);
        }
        let gives = |entry: &Entry| entry.is_variable() && entry.ty.results().nth(1) == Some(ty);
        let index = self.scope.iter().position(gives).expect("each type variable in scope has a source");
        self.saturate(index, 0).0
    }

    fn branch(&mut self, ty: &Ty, size: usize) -> Term {
        self.note(Construct::If);
        let condition = self.test(size / 3);
        let (first, second) = self.choices.split(size - 4);
        let consequent = self.term(ty, first);
        let alternative = match ty {
            Ty::Unit if self.choices.chance(50) => unit(),
            _ if self.sometimes(Feature::Exceptions, 25) => self.raise(),
            _ => self.term(ty, second),
        };
        conditional(condition, consequent, alternative)
    }

    /// A term under bounds that the chosen inputs nearly always meet.
    pub(super) fn guarded(&mut self, ty: &Ty, size: usize) -> Term {
        let bounds = self.bounds();
        let body = self.term(ty, size);
        self.under(bounds, body, ty)
    }

    /// `if c₁ && … && cₙ then body else …`, with nested `if`s where `&&` is off.
    pub(super) fn under(&mut self, mut conditions: Vec<Term>, body: Term, ty: &Ty) -> Term {
        if self.has(Feature::Booleans) {
            let all = conditions.into_iter().rev().reduce(|rest, first| Term::infix("&&", first, rest));
            conditions = Vec::from_iter(all);
        }
        conditions.into_iter().rev().fold(body, |body, condition| {
            let otherwise = match ty {
                Ty::Int => self.constant(),
                _ => self.leaf(ty),
            };
            conditional(condition, body, otherwise)
        })
    }

    /// A binding or an effect, and then a term of type `ty`.
    fn statement(&mut self, ty: &Ty, size: usize) -> Term {
        let first = self.choices.between(2, (size / 2).clamp(2, 9));
        let callable = |entry: &Entry| entry.ty.is_function() || !entry.leading.is_empty();
        let arrays = self.demand(|entry| matches!(entry.ty, Ty::Array(_)));
        let effects =
            self.weight(Feature::Assertions, 3) + self.weight(Feature::Loops, 3) + arrays.min(2) * 5;
        let kinds = [
            (6, Statement::Value),
            (self.demand(callable), Statement::Result),
            (effects, Statement::Effect),
            (if size >= 14 { 3 } else { 0 }, Statement::Function),
        ];
        let bound = match self.choices.weighted(&kinds) {
            Statement::Function => {
                let start = self.scope.len();
                let definition = self.function(size / 2);
                let body = self.term(ty, size / 2);
                return define_in(definition, self.close(start, ty, body));
            }
            Statement::Result if let Some(index) = self.find(callable) => self.result_of(index, first),
            Statement::Effect => (self.effect(first + 2), Ty::Unit),
            _ => {
                let value_type = self.value_type();
                (self.term(&value_type, first + 1), value_type)
            }
        };
        self.bind_in(bound, ty, |generator| generator.term(ty, size.saturating_sub(first + 1)))
    }

    /// A term of type `unit` that does something.
    pub(super) fn effect(&mut self, size: usize) -> Term {
        let arrays = self.demand(|entry| entry.is_variable() && matches!(entry.ty, Ty::Array(_)));
        let kinds = [
            (1 + self.weight(Feature::Assertions, 4), Effect::Probe),
            (arrays.min(2) * 6, Effect::Write),
            (if size >= 5 { self.weight(Feature::Loops, 6) } else { 0 }, Effect::Loop),
            (self.weight(Feature::Exceptions, 2), Effect::Raise),
        ];
        match self.choices.weighted(&kinds) {
            Effect::Write => self.write_cell(size),
            Effect::Loop => self.repetition(size - 3),
            Effect::Raise => conditional(self.test(0), self.raise(), unit()),
            Effect::Probe => {
                if self.sometimes(Feature::Booleans, 12) {
                    let subject = self.term(&Ty::Bool, size.saturating_sub(2));
                    return self.probes.add(Probed::Boolean, subject);
                }
                let subject = if self.choices.chance(45) {
                    let (left, right) = self.two_integers(size.saturating_sub(3));
                    Term::infix("-", left, right)
                } else {
                    self.varying(size.saturating_sub(2))
                };
                self.probe(subject)
            }
        }
    }

    /// The place of an assertion about an integer, which is written once its values are known.
    pub(super) fn probe(&mut self, subject: Term) -> Term {
        self.probes.add(Probed::Integer, subject)
    }

    fn repetition(&mut self, size: usize) -> Term {
        self.note(Construct::Loop);
        if self.sometimes(Feature::Draws, 20) {
            let again = call("Random.bool", vec![unit()]);
            return TermKind::While(Box::new(again), Box::new(self.effect(size))).into();
        }
        let low = int(self.choices.pick(&[0, 0, 1]));
        let high = match self.find_variable(|ty| matches!(ty, Ty::Array(_))) {
            Some(index) => offset(self.array_length(index), -1),
            None => self.leaf(&Ty::Count),
        };
        let downward = self.choices.chance(25);
        let (first, last) = if downward { (high, low) } else { (low, high) };
        let start = self.scope.len();
        let variable = self.bind(&Ty::Count);
        let body = self.term(&Ty::Unit, size.max(3));
        let body = Box::new(self.close(start, &Ty::Unit, body));
        TermKind::For { variable, first: Box::new(first), downward, last: Box::new(last), body }.into()
    }

    /// A term that fails, and so has any type.
    pub(super) fn raise(&mut self) -> Term {
        self.note(Construct::Raise);
        let exception = match self.choices.below(5) {
            0 => return call("failwith", vec![TermKind::String("stop".to_owned()).into()]),
            1 if self.has(Feature::Assertions) => return assertion(TermKind::Bool(false).into()),
            2 if self.exception => construct("Stop", Some(self.leaf(&Ty::Int))),
            3 => construct("Exit", None),
            _ => construct("Not_found", None),
        };
        call("raise", vec![exception])
    }
}
