//! Exceptions as values, code that raises them, and handlers.
//!
//! In [`Mode::Refuted`] no exception may get out. There only the body of a handler raises, it gives no function, and the
//! last case takes every exception but the failure of an assertion.

use plumbline_semantics::syntax::tree::{
    Case, ConstructorDeclaration, Definition, ItemKind, Pattern, PatternKind, Term, TermKind,
};

use crate::generate::build::{assertion, call, conditional, construct, int, lambda, sequence, string, unit};
use crate::generate::typed::Generator;
use crate::generate::typed::patterns::variant;
use crate::generate::typed::types::Ty;
use crate::generate::{Construct, Feature, Mode};

/// The exceptions that a program makes itself. `Halt` may not be declared.
const MADE: [&str; 6] = ["Stop", "Not_found", "Exit", "Failure", "Invalid_argument", "Halt"];
/// Those that only failures raise.
const BUILT_IN: [&str; 3] = ["Division_by_zero", "Assert_failure", "Match_failure"];
const MESSAGES: [&str; 5] = ["stop", "a", "stop", "index out of bounds", "hd"];

fn case(pattern: Pattern, body: Term) -> Case {
    Case { pattern, guard: None, body }
}

impl Generator<'_, '_> {
    pub(super) fn declare_halt(&mut self) {
        let ty = Some(self.data_type()).filter(Ty::is_comparable).unwrap_or(Ty::Int);
        let fields = match &ty {
            Ty::Tuple(parts) => parts.iter().map(Ty::written).collect(),
            _ => vec![ty.written()],
        };
        self.items
            .push(ItemKind::Exception(ConstructorDeclaration { name: "Halt".to_owned(), fields }).into());
        self.extended.halt = Some(ty);
    }

    fn made_exceptions(&self) -> &'static [&'static str] {
        &MADE[..MADE.len() - usize::from(self.extended.halt.is_none())]
    }

    pub fn exception_value(&mut self) -> Term {
        let weight = |name| if matches!(name, "Stop" | "Halt") { 3 } else { 1 };
        let names = Vec::from_iter(self.made_exceptions().iter().map(|&name| (weight(name), name)));
        let name = self.choices.weighted(&names);
        self.extended.raised.push(name);
        match name {
            "Stop" => construct(name, Some(self.leaf(&Ty::Int))),
            "Halt" => self.constructed(name, self.extended.halt.clone(), 0),
            "Failure" | "Invalid_argument" => construct(name, Some(self.message())),
            _ => construct(name, None),
        }
    }

    fn message(&mut self) -> Term {
        if self.sometimes(Feature::Strings, 50) {
            self.leaf(&Ty::Text)
        } else {
            string(self.choices.pick(&MESSAGES[..2]))
        }
    }

    /// A term that raises, and so has any type.
    pub fn throw(&mut self) -> Term {
        let (function, exception) = match self.choices.below(12) {
            9 | 10 => ("failwith", "Failure"),
            11 => ("invalid_arg", "Invalid_argument"),
            _ => return call("raise", vec![self.leaf(&Ty::Exception)]),
        };
        self.extended.raised.push(exception);
        call(function, vec![self.message()])
    }

    /// The pattern for one exception, mostly one that was raised lately. `inner` makes those of its fields.
    pub fn exception_pattern(&mut self, inner: &dyn Fn(&mut Self, &Ty) -> Pattern) -> Pattern {
        let lately = &self.extended.raised[self.extended.raised.len().saturating_sub(2)..];
        let name = match self.choices.below(8) {
            0..=5 if !lately.is_empty() => self.choices.pick(lately),
            6 if self.has(Feature::Collections) && self.mode == Mode::Typed => {
                self.choices.pick(&["Stack.Empty", "Queue.Empty"])
            }
            7 if self.mode == Mode::Typed => self.choices.pick(&BUILT_IN),
            _ => self.choices.pick(self.made_exceptions()),
        };
        self.pattern_of(name, inner)
    }

    fn pattern_of(&mut self, name: &str, inner: &dyn Fn(&mut Self, &Ty) -> Pattern) -> Pattern {
        let field = match (name, self.extended.halt.clone()) {
            ("Not_found" | "Exit" | "Division_by_zero" | "Stack.Empty" | "Queue.Empty", _) => None,
            ("Stop", _) => Some(inner(self, &Ty::Int)),
            ("Halt", Some(ty @ Ty::Tuple(_))) => Some(self.outermost(&ty, 0, inner)),
            ("Halt", Some(ty)) => Some(inner(self, &ty)),
            ("Failure" | "Invalid_argument", _) if self.has(Feature::Strings) => {
                Some(match self.choices.chance(35) {
                    true => PatternKind::String(self.choices.pick(&MESSAGES).to_owned()).into(),
                    false => inner(self, &Ty::Text),
                })
            }
            _ => Some(Pattern::default()),
        };
        variant(name, field)
    }

    pub fn measure_exception(&mut self, exception: Term) -> Term {
        let (start, pattern) = (self.scope.len(), self.exception_pattern(&Self::field));
        let known = case(pattern, self.close(start, &Ty::Int, int(1)));
        TermKind::Match(Box::new(exception), vec![known, case(Pattern::default(), int(0))]).into()
    }

    /// What `make` makes where it may raise, and often also fail.
    fn under_handler<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let saved = (self.features, std::mem::replace(&mut self.extended.is_handled, true));
        self.features = self.features.with(Feature::Exceptions);
        if self.may_fail() && self.choices.chance(30) {
            self.features = self.features.with(Feature::Failures);
        }
        let made = make(self);
        (self.features, self.extended.is_handled) = saved;
        made
    }

    pub fn may_fail(&self) -> bool {
        self.mode == Mode::Typed && self.extended.allowed.contains(Feature::Failures)
    }

    /// What `define` defines, which is often meant to be called under a handler.
    pub fn perhaps_raising_function(&mut self, define: impl FnOnce(&mut Self) -> Definition) -> Definition {
        if self.mode != Mode::Typed || !self.sometimes(Feature::Handlers, 60) {
            return define(self);
        }
        self.note(Construct::RaisingFunction);
        let start = self.scope.len();
        let definition = self.under_handler(define);
        self.scope[start..].iter_mut().for_each(|entry| entry.raises = true);
        definition
    }

    /// The body of a function, which under a handler often has a way to raise.
    pub fn perhaps_raising(&mut self, body: Term) -> Term {
        if !self.extended.is_handled || !self.choices.chance(55) {
            return body;
        }
        // A condition may hold a function, which is to add no condition of its own.
        self.extended.is_handled = false;
        let (condition, raise) = (self.test(0), self.raise());
        self.extended.is_handled = true;
        conditional(condition, raise, body)
    }

    /// A call that may raise, mostly with a handler unless it is under one.
    pub fn mostly_handled(&mut self, call: Term, ty: &Ty) -> Term {
        if self.extended.is_handled || !self.choices.plain_chance(85) {
            return call;
        }
        self.note(Construct::Try);
        TermKind::Try(Box::new(call), self.handler(ty, 0)).into()
    }

    /// `try … with …`, or `match … with … | exception …`.
    pub fn handled(&mut self, ty: &Ty, size: usize) -> Term {
        let is_closed = |it: &Self, ty: &Ty| it.mode != Mode::Refuted || ty.is_comparable();
        if is_closed(self, ty) && !self.choices.chance(30) {
            self.note(Construct::Try);
            let body = self.under_handler(|it| it.risky(ty, size * 2 / 3));
            return TermKind::Try(Box::new(body), self.handler(ty, size / 3)).into();
        }
        self.note(Construct::ExceptionCase);
        let mut subject = Some(self.any_type(1)).filter(|ty| is_closed(self, ty)).unwrap_or(Ty::Int);
        let mut value = self.under_handler(|it| it.risky(&subject, size / 2));
        // A tuple that is written here is evaluated in another order than that of a plain `match`.
        if self.sometimes(Feature::Tuples, 35) {
            let other = self.varying(0);
            value = TermKind::Tuple(vec![self.after_draw(value), self.after_draw(other)]).into();
            subject = Ty::Tuple([subject, Ty::Int].into());
        }
        let mut cases = match subject.is_testable() {
            true => self.cases(&subject, ty, size / 3),
            false => vec![self.case_of(&|it| it.binder(&subject), false, ty, size / 3)],
        };
        let handlers = self.handler(ty, size / 4).into_iter();
        let handlers =
            handlers.map(|it| Case { pattern: PatternKind::Exception(Box::new(it.pattern)).into(), ..it });
        let position = if self.choices.chance(30) { self.choices.below(cases.len()) } else { cases.len() };
        cases.splice(position..position, handlers);
        TermKind::Match(Box::new(value), cases).into()
    }

    /// A term that raises in some runs, often after an effect.
    fn risky(&mut self, ty: &Ty, size: usize) -> Term {
        let effect = (self.extended_effects() > 0 && self.choices.chance(65)).then(|| self.effect(0));
        let raising = self.find(|entry| entry.raises);
        let bound = match self.choices.below(10) {
            1 | 2 | 9 if self.mode == Mode::Typed && self.has(Feature::Output) => {
                self.note(Construct::Exit);
                (conditional(self.test(0), call("exit", vec![int(1)]), unit()), Ty::Unit)
            }
            0..=6 if let Some(index) = raising => self.result_of(index, 2),
            3..=5 if self.may_fail() => self.failure(),
            6 | 7 if self.has(Feature::Lists) && self.has(Feature::HigherOrder) => {
                let (list, start) = (self.leaf(&Ty::Int.list()), self.scope.len());
                let (parameter, effect) = (self.binder(&Ty::Int), self.effect(0));
                let body = conditional(self.test(0), self.raise(), effect);
                let function = lambda(vec![parameter], self.close(start, &Ty::Unit, body));
                (call("List.iter", vec![function, list]), Ty::Unit)
            }
            8 if self.has(Feature::Loops) => (self.repetition(2), Ty::Unit),
            9 => (conditional(self.test(0), self.raise(), self.leaf(&Ty::Int)), Ty::Int),
            _ => (conditional(self.test(0), self.raise(), unit()), Ty::Unit),
        };
        let body = match bound.1 == *ty && self.choices.chance(60) {
            true => bound.0,
            false => self.bind_in(bound, ty, |generator| generator.term(ty, size.saturating_sub(2))),
        };
        effect.into_iter().fold(body, |body, effect| sequence(effect, body))
    }

    /// An operation of the language or the library that fails in some runs.
    fn failure(&mut self) -> (Term, Ty) {
        self.note(Construct::HandledFailure);
        self.note(Construct::Raise);
        let (term, exception) = match self.choices.below(8) {
            0..=2 if self.has(Feature::Divide) => {
                let (dividend, divisor) = (self.leaf(&Ty::Int), self.varying(0));
                (Term::infix("/", dividend, self.shifted(divisor)), "Division_by_zero")
            }
            1..=3 if self.has(Feature::Arrays) => {
                (call("Array.get", vec![self.leaf(&Ty::Int.array()), self.varying(0)]), "Invalid_argument")
            }
            0..=4 if self.has(Feature::Strings) => {
                let (text, index) = (self.leaf(&Ty::Text), self.varying(0));
                (call("Char.code", vec![self.indexed(text, index)]), "Invalid_argument")
            }
            4 | 5 if self.has(Feature::Lists) => {
                (call("List.nth", vec![self.leaf(&Ty::Int.list()), self.varying(0)]), "Failure")
            }
            5 | 6 if self.has(Feature::Assertions) => {
                (sequence(assertion(self.test(0)), int(1)), "Assert_failure")
            }
            _ => {
                let value = self.varying(0);
                let only = self.case_of(&|it| it.refutable(&Ty::Int, 1), false, &Ty::Int, 0);
                (TermKind::Match(Box::new(value), vec![only]).into(), "Match_failure")
            }
        };
        self.extended.raised.push(exception);
        (term, Ty::Int)
    }

    fn case_of(
        &mut self,
        pattern: &dyn Fn(&mut Self) -> Pattern,
        is_guarded: bool,
        ty: &Ty,
        size: usize,
    ) -> Case {
        let (start, pattern) = (self.scope.len(), pattern(self));
        let guard = is_guarded.then(|| {
            self.note(Construct::HandlerGuard);
            if self.patterns_read_cells(&Ty::Exception) { self.inert_guard() } else { self.leaf(&Ty::Bool) }
        });
        let effect =
            (size > 0 && self.extended_effects() > 0 && self.choices.chance(50)).then(|| self.effect(0));
        let body = effect.into_iter().fold(self.term(ty, size), |body, effect| sequence(effect, body));
        Case { pattern, guard, body: self.close(start, ty, body) }
    }

    /// The cases of a handler.
    fn handler(&mut self, ty: &Ty, size: usize) -> Vec<Case> {
        let mut cases = Vec::new();
        for _ in 0..self.choices.pick(&[1, 1, 1, 2, 0]) {
            let is_guarded = self.sometimes(Feature::Patterns, 30);
            cases.push(match !is_guarded && self.sometimes(Feature::Patterns, 35) {
                true => self.case_of(&|it| it.refutable(&Ty::Exception, 2), false, ty, size),
                false => self.case_of(&|it| it.exception_pattern(&Self::field), is_guarded, ty, size),
            });
        }
        let last = match self.choices.below(10) {
            _ if self.mode == Mode::Refuted => {
                let each = self.made_exceptions().iter().map(|&name| {
                    variant(name, (!matches!(name, "Not_found" | "Exit")).then(Pattern::default))
                });
                let all = each.reduce(|all, next| PatternKind::Or(Box::new(all), Box::new(next)).into());
                case(all.unwrap_or_default(), self.leaf(ty))
            }
            0..=3 if !cases.is_empty() => return cases,
            8 => self.case_of(&|it| it.binder(&Ty::Exception), false, ty, size),
            9 => {
                self.note(Construct::Reraise);
                let name = self.fresh('e');
                case(
                    Pattern::variable(&name),
                    sequence(self.effect(0), call("raise", vec![Term::variable(&name)])),
                )
            }
            _ => self.case_of(&|_| Pattern::default(), false, ty, size),
        };
        cases.push(last);
        cases
    }
}
