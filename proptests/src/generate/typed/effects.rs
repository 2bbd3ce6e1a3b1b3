//! Terms that do something: assertions, writes, loops and failures, as statements and inside operands.

use plumbline_semantics::syntax::tree::{Case, Pattern, Term, TermKind};

use super::Generator;
use super::types::Ty;
use crate::generate::build::{
    COMPARISONS, assertion, call, conditional, construct, int, let_in, offset, sequence, unit,
};
use crate::generate::focus::Focus;
use crate::generate::probes::Probed;
use crate::generate::{Construct, Feature};

#[derive(Clone, Copy)]
enum Effect {
    Probe,
    Write,
    Loop,
    Raise,
    Output,
    Assign,
    Print,
}

impl Generator<'_, '_> {
    /// A term of type `unit` that does something.
    pub(super) fn effect(&mut self, size: usize) -> Term {
        let arrays = self.demand(|entry| entry.is_variable() && matches!(entry.ty, Ty::Array(_)));
        let kinds = [
            (1 + self.weight(Feature::Assertions, 4), Effect::Probe),
            (arrays.min(2) * 6, Effect::Write),
            (if size >= 5 { self.weight(Feature::Loops, 6) } else { 0 }, Effect::Loop),
            (self.weight(Feature::Exceptions, 2), Effect::Raise),
            (if size >= 3 { self.weight(Feature::Library, 1) } else { 0 }, Effect::Output),
            (self.assignments(), Effect::Assign),
            (self.weight(Feature::Output, 7), Effect::Print),
        ];
        match self.choices.weighted(&kinds) {
            Effect::Write => self.write_cell(size),
            Effect::Loop => self.repetition(size - 3),
            Effect::Raise => conditional(self.test(0), self.raise(), unit()),
            Effect::Output => self.output(size - 2),
            Effect::Assign => self.assign(size),
            Effect::Print => self.print(size),
            Effect::Probe => {
                if self.sometimes(Feature::Booleans, self.stress(Focus::Data, 12, 30)) {
                    let subject = self.term(&Ty::Bool, size.saturating_sub(2));
                    self.effects += 1;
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
        self.effects += 1;
        self.probes.add(Probed::Integer, subject)
    }

    /// `operand`, or in a program that dwells on effects, often `effect; operand`.
    pub(super) fn noisy(&mut self, operand: Term) -> Term {
        self.noisy_by(22, operand)
    }

    /// As [`Self::noisy`], for a form that is rare and shows its order only if two operands have effects.
    pub(super) fn loud(&mut self, operand: Term) -> Term {
        self.noisy_by(65, operand)
    }

    fn noisy_by(&mut self, percent: usize, operand: Term) -> Term {
        if self.focus != Focus::Effects || !self.choices.chance(percent) {
            return operand;
        }
        self.note(Construct::OperandEffect);
        // The effect has none of its own inside it.
        self.focus = Focus::None;
        let noisy = match self.choices.below(3) {
            // A draw that is dropped still decides which one comes next.
            0 | 1 if self.has(Feature::Draws) => let_in(Pattern::default(), self.draw(), operand),
            _ if self.has(Feature::Patterns) && self.sometimes(Feature::Failures, 60) => {
                self.if_it_matches(operand)
            }
            _ => sequence(self.effect(0), operand),
        };
        self.focus = Focus::Effects;
        noisy
    }

    /// `let p = x in body` or `match x with p -> body`, whose only effect is that `x` may miss `p`.
    fn if_it_matches(&mut self, body: Term) -> Term {
        let Some(index) = self.find_variable(Ty::is_testable) else { return body };
        self.note(Construct::RefutableBinding);
        let (value, ty, start) = (self.mention(index), self.scope[index].ty.clone(), self.scope.len());
        let pattern = self.refutable(&ty, 2);
        self.scope.truncate(start);
        match self.choices.chance(60) {
            true => let_in(pattern, value, body),
            false => TermKind::Match(Box::new(value), vec![Case { pattern, guard: None, body }]).into(),
        }
    }

    /// An integer that an effect nearby would change, or that has one.
    pub(super) fn sensitive(&mut self) -> Term {
        match self.choices.below(5) {
            3 if let Some(index) = self.find_variable(|ty| matches!(ty, Ty::Array(_))) => {
                let (array, ty) = (self.mention(index), self.scope[index].ty.clone());
                let other = self.direct(&ty, 0);
                conditional(Term::infix(self.choices.pick(&COMPARISONS), array, other), int(1), int(0))
            }
            0 | 1 if let Some(index) = self.find_variable(|ty| *ty == Ty::Int.array()) => {
                let array = self.mention(index);
                self.read_cell(array, &Ty::Int)
            }
            2 if self.has(Feature::Failures)
                && let Some(index) = self.find_variable(Ty::is_integer) =>
            {
                let operator =
                    [(Feature::Divide, "/"), (Feature::Mod, "mod")].into_iter().find(|it| self.has(it.0));
                Term::infix(operator.map_or("-", |it| it.1), self.constant(), self.mention(index))
            }
            _ if self.has(Feature::Draws) => self.draw(),
            _ => self.constant(),
        }
    }

    fn output(&mut self, size: usize) -> Term {
        self.note(Construct::Output);
        let number = self.varying(size);
        if self.choices.chance(50) {
            return call("prerr_int", vec![number]);
        }
        let text =
            Term::infix("^", call("string_of_int", vec![number]), TermKind::String(".".to_owned()).into());
        call("prerr_endline", vec![text])
    }

    pub(super) fn repetition(&mut self, size: usize) -> Term {
        self.note(Construct::Loop);
        if self.sometimes(Feature::Draws, 20) {
            self.note(Construct::Draw);
            let again = call("Random.bool", vec![unit()]);
            return TermKind::While(Box::new(again), Box::new(self.effect(size))).into();
        }
        if self.sometimes(Feature::References, 45) {
            return self.counted_while(size);
        }
        if self.sometimes(Feature::Arrays, 15) {
            return self.countdown(size);
        }
        let low = if self.choices.chance(25) { self.count() } else { int(self.choices.pick(&[0, 0, 1])) };
        let high = match self.find_variable(|ty| matches!(ty, Ty::Array(_))) {
            Some(index) => offset(self.array_length(index), -1),
            None => self.count(),
        };
        let (low, high, downward) = (self.loud(low), self.loud(high), self.choices.chance(25));
        let (first, last) = if downward { (high, low) } else { (low, high) };
        let start = self.scope.len();
        let variable = if self.choices.chance(8) { "_".to_owned() } else { self.bind(&Ty::Count) };
        let body = self.term(&Ty::Unit, size.max(3));
        let body = Box::new(self.close(start, &Ty::Unit, body));
        TermKind::For { variable, first: Box::new(first), downward, last: Box::new(last), body }.into()
    }

    /// A `while` loop on a cell that nothing else can name.
    fn countdown(&mut self, size: usize) -> Term {
        self.note(Construct::ArraySet);
        let (name, turns) = (self.fresh('a'), self.count());
        let left = || call("Array.get", vec![Term::variable(&name), int(0)]);
        let fewer = call("Array.set", vec![Term::variable(&name), int(0), offset(left(), -1)]);
        let again = Term::infix(">", left(), int(0));
        let body = TermKind::While(Box::new(again), Box::new(sequence(self.effect(size), fewer)));
        let_in(Pattern::variable(&name), call("Array.make", vec![int(1), turns]), body.into())
    }

    /// A term that fails, and so has any type.
    pub(super) fn raise(&mut self) -> Term {
        self.note(Construct::Raise);
        if self.has(Feature::Handlers) {
            return self.throw();
        }
        let message = || TermKind::String("stop".to_owned()).into();
        let exception = match self.choices.below(7) {
            0 => return call(self.choices.pick(&["failwith", "failwith", "invalid_arg"]), vec![message()]),
            1 | 2 if self.has(Feature::Assertions) => return assertion(TermKind::Bool(false).into()),
            3 | 4 if self.exception => construct("Stop", Some(self.leaf(&Ty::Int))),
            5 => construct("Failure", Some(message())),
            _ => construct(self.choices.pick(&["Not_found", "Exit"]), None),
        };
        call("raise", vec![exception])
    }
}
