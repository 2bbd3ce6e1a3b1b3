//! Terms of any type: the forms that bind, branch and call. `size` is a rough number of nodes.

use plumbline_semantics::syntax::tree::{Term, TermKind};

use super::Generator;
use super::extended::families::Kind;
use super::scope::Entry;
use super::types::{Instance, Ty};
use crate::generate::build::{conditional, define_in, int, unit};
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature, Mode};

#[derive(Clone, Copy)]
enum Form {
    Direct,
    Variable,
    Call,
    ComputedCall,
    If,
    Join,
    Guard,
    Statement,
    Match,
    Annotated,
    Handler,
}

#[derive(Clone, Copy)]
enum Statement {
    Value,
    Result,
    Effect,
    Function,
    Simultaneous,
    Loop,
}

impl Generator<'_, '_> {
    pub(super) fn term(&mut self, ty: &Ty, size: usize) -> Term {
        let term = self.any_form(ty, size);
        self.noisy(term)
    }

    // ANCHOR: term
    fn any_form(&mut self, ty: &Ty, size: usize) -> Term {
        if let Some(other) = self.slip() {
            // A value that is only sometimes wrong has both sorts in its type.
            let wrong = self.leaf(&other);
            return if self.choices.chance(50) {
                conditional(self.leaf(&Ty::Bool), wrong, self.leaf(ty))
            } else {
                wrong
            };
        }
        if size <= 1 {
            return self.leaf(ty);
        }
        if *ty == Ty::Count {
            return self.count();
        }
        let from = |least: usize, weight: usize| if size >= least { weight } else { 0 };
        let calls = self.calls_giving(ty, size);
        let data = self.demand(|entry| entry.is_variable() && entry.ty.is_data());
        let own =
            if ty.is_integer() { 0 } else { self.demand(|entry| entry.is_variable() && entry.ty == *ty) };
        let guards = self.weight(Feature::Extremes, 4) + self.weight(Feature::Divide, 1);
        let rows = self.stress(Focus::Matches, 1, 22)
            + self.stress(Focus::Width, 0, 4)
            + self.stress(Focus::Effects, 0, 7);
        let forms = [
            (if size < 9 { 12 } else { 5 }, Form::Direct),
            (
                if size < 6 { own * if matches!(ty, Ty::Array(_)) { 20 } else { 2 } } else { 0 },
                Form::Variable,
            ),
            (calls.iter().map(|call| 2 + call.0).max().unwrap_or(0), Form::Call),
            (from(6, self.weight(Feature::HigherOrder, 1)), Form::ComputedCall),
            (from(5, self.stress(Focus::Data, 3, 12) + self.stress(Focus::Relations, 0, 12)), Form::If),
            (
                if self.theme.as_ref() == Some(ty) {
                    12
                } else if ty.is_function() {
                    4
                } else {
                    0
                },
                Form::Join,
            ),
            (from(12, guards + self.stress(Focus::Relations, 1, 6)), Form::Guard),
            (from(6, size.min(16) - 2), Form::Statement),
            (from(4, data + self.weight(Feature::Patterns, rows)), Form::Match),
            (self.weight(Feature::Annotations, 1), Form::Annotated),
            (from(5, self.weight(Feature::Handlers, 3)), Form::Handler),
        ];
        match self.choices.weighted(&forms) {
            Form::Direct => self.direct(ty, size),
            Form::Variable => self.leaf(ty),
            Form::Call => self.call_among(&calls, size),
            Form::ComputedCall => self.computed_call(ty, size),
            Form::If => self.branch(ty, size),
            Form::Join if self.choices.chance(65) => self.join(ty, size / 2),
            Form::Join => conditional(self.test(0), self.leaf(ty), self.direct(ty, size / 2)),
            Form::Guard => self.guarded(ty, size - 7),
            Form::Statement => self.statement(ty, size - 1),
            Form::Match => self.matching(ty, size - 2),
            Form::Handler => self.handled(ty, size - 2),
            Form::Annotated => {
                self.note(Construct::Annotation);
                TermKind::Annotated(Box::new(self.term(ty, size - 1)), ty.written()).into()
            }
        }
    }
    // ANCHOR_END: term

    /// In an untyped program, now and then a type to take the place of the right one.
    pub(super) fn slip(&mut self) -> Option<Ty> {
        (self.slips && self.choices.chance(4))
            .then(|| if self.choices.chance(50) { Ty::Int } else { self.any_type(1) })
    }

    /// A variable if one fits, and otherwise the smallest term of the type.
    pub(super) fn leaf(&mut self, ty: &Ty) -> Term {
        if *ty == Ty::Int && self.focus == Focus::Effects && self.choices.chance(35) {
            return self.sensitive();
        }
        if let Some(part) = self.read_place(ty) {
            return part;
        }
        let fits =
            |entry: &Entry| entry.is_value() && Instance::new(entry.generic.clone()).fits(&entry.ty, ty);
        let fresh_percent = match ty {
            Ty::Variable(_) => 0,
            Ty::Unit => 100,
            Ty::Function(..) => 40,
            Ty::Array(_) | Ty::Reference(_) => 5,
            Ty::Named(name, _) if name.kind == Kind::Abstract => 2,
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
            Ty::Char => self.character(size),
            Ty::Text => self.text(size),
            Ty::Exception => self.exception_value(),
            Ty::Reference(content) => self.reference(content, size),
            Ty::Named(name, _) => self.named_value(*name, ty, size),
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
        let effects = self.weight(Feature::Assertions, 3) + arrays.min(2) * 5 + self.extended_effects();
        let kinds = [
            (self.stress(Focus::Aliases, 6, 16) + self.stress(Focus::Type, 0, 16), Statement::Value),
            (self.demand(callable), Statement::Result),
            (effects, Statement::Effect),
            (self.weight(Feature::Loops, 16), Statement::Loop),
            (if size >= 14 { 3 } else { 0 }, Statement::Function),
            (
                if self.mode == Mode::Refuted { 0 } else { self.stress(Focus::Effects, 1, 4) },
                Statement::Simultaneous,
            ),
        ];
        let bound = match self.choices.weighted(&kinds) {
            Statement::Function => {
                let start = self.scope.len();
                let definition = self.function(size / 2);
                let body = self.term(ty, size / 2);
                return define_in(definition, self.close(start, ty, body));
            }
            Statement::Simultaneous => return self.simultaneous(ty, size),
            Statement::Result if let Some(index) = self.find(callable) => self.result_of(index, first),
            Statement::Loop => (self.repetition(first), Ty::Unit),
            Statement::Effect => (self.effect(first + 2), Ty::Unit),
            _ => {
                let value_type = self.value_type();
                (self.term(&value_type, first + 1), value_type)
            }
        };
        self.bind_in(bound, ty, |generator| generator.term(ty, size.saturating_sub(first + 1)))
    }

    /// `let x = … and y = … in …`, perhaps with `rec`.
    fn simultaneous(&mut self, ty: &Ty, size: usize) -> Term {
        self.note(Construct::SimultaneousLet);
        let values = (0..self.choices.pick(&[2, 2, 3])).map(|_| {
            let value_type = self.value_type();
            (self.component(&value_type, size / 4), value_type)
        });
        let values = values.collect();
        self.bind_all(values, ty, |generator| generator.term(ty, size / 2))
    }
}
