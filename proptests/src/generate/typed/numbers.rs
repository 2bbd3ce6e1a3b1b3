//! Integers and the conditions on them.

use plumbline_semantics::syntax::tree::{Term, TermKind};

use super::Generator;
use super::types::Ty;
use crate::generate::build::{COMPARISONS, call, conditional, int, offset, unit};
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature};

/// Where machine integers and doubles give out. The last is OCaml's `max_int`.
const LIMITS: [i64; 7] = [1 << 31, 1 << 32, 1 << 53, 1 << 61, 3 << 60, (1 << 62) - 2, (1 << 62) - 1];

#[derive(Clone, Copy)]
enum Operation {
    Offset,
    Sum,
    Linear,
    Negate,
    Product,
    Quotient,
    Remainder,
    Cell,
    Length,
    Draw,
    Bits,
}

impl Generator<'_, '_> {
    pub(super) fn constant(&mut self) -> Term {
        if self.sometimes(Feature::Extremes, 25) {
            let limit = self.limit();
            if self.sometimes(Feature::Library, 20) {
                return Term::variable(self.choices.pick(&["max_int", "min_int"]));
            }
            return int(if self.choices.chance(40) { -limit } else { limit });
        }
        if self.choices.chance(6) {
            return int(self.choices.below(256) as i64 - 100);
        }
        int(self.choices.pick(&[0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 7, 10, -1, -1, -2, -3]))
    }

    fn limit(&mut self) -> i64 {
        self.note(Construct::ExtremeConstant);
        let from = if self.choices.chance(60) { 4 } else { 0 };
        self.choices.pick(&LIMITS[from..]) - self.choices.pick(&[0, 0, 1])
    }

    pub(super) fn draw(&mut self) -> Term {
        self.note(Construct::Draw);
        match self.choices.below(6) {
            0 | 1 => call("read_int", vec![unit()]),
            2 => call("Random.int", vec![int(0)]),
            3 if self.has(Feature::Failures) => call("Random.int", vec![self.leaf(&Ty::Count)]),
            4 if let Some(index) = self.find_variable(|ty| *ty == Ty::Count) => {
                let bound = self.mention(index);
                conditional(Term::infix(">=", bound.clone(), int(0)), call("Random.int", vec![bound]), int(0))
            }
            _ => call("Random.int", vec![int(self.choices.pick(&[2, 3, 5, 10, 1]))]),
        }
    }

    /// An integer that stays small.
    pub(super) fn count(&mut self) -> Term {
        match self.choices.below(10) {
            0 => offset(self.leaf(&Ty::Count), self.choices.pick(&[1, -1])),
            1 if self.has(Feature::Mod) => Term::infix("mod", self.varying(1), int(4)),
            2 | 3 if self.has(Feature::Draws) => {
                self.note(Construct::Draw);
                call("Random.int", vec![int(4)])
            }
            4 if let Some(length) = self.length() => length,
            _ => self.leaf(&Ty::Count),
        }
    }

    /// An integer that is not a literal, if the scope allows.
    pub(super) fn varying(&mut self, size: usize) -> Term {
        if size <= 1
            && let Some(index) = self.find_variable(Ty::is_integer)
        {
            return self.mention(index);
        }
        self.term(&Ty::Int, size)
    }

    fn integer_besides(&mut self, terms: &[Term]) -> Option<usize> {
        let is = |term: &Term, name: &str| matches!(&term.kind, TermKind::Variable(own) if own == name);
        self.find(|entry| {
            entry.is_variable()
                && entry.ty.is_integer()
                && !terms.iter().any(|term| is(term, entry.name.as_str()))
        })
    }

    /// Two integers that are not the same term.
    pub(super) fn two_integers(&mut self, size: usize) -> (Term, Term) {
        let (first, second) = self.choices.split(size);
        let (left, right) = (self.varying(first), self.term(&Ty::Int, second));
        if left != right || self.choices.chance(4) {
            return (left, right);
        }
        match self.integer_besides(std::slice::from_ref(&left)) {
            Some(index) => (left, self.mention(index)),
            None => (left, self.constant()),
        }
    }

    pub(super) fn arithmetic(&mut self, size: usize) -> Term {
        let size = size.saturating_sub(1);
        let arrays = self.demand(|entry| entry.is_variable() && entry.ty == Ty::Int.array());
        let sized = self.demand(|entry| matches!(entry.ty, Ty::Array(_) | Ty::List(_)));
        let operations = [
            (5, Operation::Offset),
            (9, Operation::Sum),
            (if size > 0 { self.stress(Focus::Relations, 0, 12) } else { 0 }, Operation::Linear),
            (1, Operation::Negate),
            (self.weight(Feature::Multiply, 5), Operation::Product),
            (self.weight(Feature::Divide, 6), Operation::Quotient),
            (self.weight(Feature::Mod, 6), Operation::Remainder),
            (arrays.min(4) * 4, Operation::Cell),
            (sized.min(2), Operation::Length),
            (self.weight(Feature::Draws, 3), Operation::Draw),
            (self.weight(Feature::Bitwise, 12), Operation::Bits),
        ];
        match self.choices.weighted(&operations) {
            Operation::Sum => {
                self.note(Construct::Sum);
                let (left, right) = self.two_integers(size);
                Term::infix(self.choices.pick(&["+", "-"]), left, right)
            }
            Operation::Linear => self.linear(3),
            Operation::Negate => match self.varying(size) {
                literal @ Term { kind: TermKind::Integer(_), .. } => literal,
                operand => {
                    self.note(Construct::Negation);
                    TermKind::Negate(Box::new(operand)).into()
                }
            },
            Operation::Product => self.product(size),
            Operation::Quotient => self.division("/", Construct::Quotient, size),
            Operation::Remainder => self.division("mod", Construct::Remainder, size),
            Operation::Cell if let Some(index) = self.find_variable(|ty| *ty == Ty::Int.array()) => {
                let array = self.mention(index);
                self.read_cell(array, &Ty::Int)
            }
            Operation::Length if let Some(length) = self.length() => length,
            Operation::Draw => self.draw(),
            Operation::Bits => self.bits(size),
            _ => offset(self.varying(size.saturating_sub(1)), self.choices.pick(&[1, 1, -1, -1, 2, -2, 3])),
        }
    }

    /// OCaml leaves a shift open unless its distance is within the word.
    pub(super) fn bits(&mut self, size: usize) -> Term {
        self.note(Construct::Bitwise);
        let operand = self.varying(size / 2);
        match self.choices.pick(&["land", "land", "lor", "lxor", "lnot", "lsl", "asr", "lsr"]) {
            "lnot" => call("lnot", vec![operand]),
            shift @ ("lsl" | "asr" | "lsr") => {
                let distance = match self.choices.chance(25) {
                    true => Term::infix("land", self.varying(1), int(3)),
                    false => int(self.choices.pick(&[1, 1, 2, 3, 0])),
                };
                Term::infix(shift, operand, distance)
            }
            operator => Term::infix(operator, operand, self.term(&Ty::Int, size / 2)),
        }
    }

    fn length(&mut self) -> Option<Term> {
        let index = self.find_variable(|ty| matches!(ty, Ty::Array(_) | Ty::List(_)))?;
        Some(match self.scope[index].ty {
            Ty::List(_) => call("List.length", vec![self.mention(index)]),
            _ => self.array_length(index),
        })
    }

    /// A variable plus or minus another, or a small number. Such a term can be written twice.
    pub(super) fn shifted(&mut self, variable: Term) -> Term {
        match self.integer_besides(std::slice::from_ref(&variable)).filter(|_| self.choices.chance(60)) {
            Some(index) => Term::infix(self.choices.pick(&["-", "+"]), variable, self.mention(index)),
            None => offset(variable, self.choices.pick(&[1, -1, 2, -2])),
        }
    }

    fn product(&mut self, size: usize) -> Term {
        self.note(Construct::Product);
        let operand = self.varying(size.saturating_sub(1));
        let factor = match self.choices.below(10) {
            0..=5 => int(self.choices.pick(&[2, 2, 3, -1, -2, -3, 0])),
            6 => self.term(&Ty::Int, size / 2),
            _ => self.leaf(&Ty::Int),
        };
        if self.choices.chance(50) {
            Term::infix("*", operand, factor)
        } else {
            Term::infix("*", factor, operand)
        }
    }

    fn division(&mut self, operator: &str, construct: Construct, size: usize) -> Term {
        self.note(construct);
        let dividend = self.varying(size.saturating_sub(1));
        if self.sometimes(Feature::Failures, 50) {
            let divisor =
                if self.choices.chance(35) { self.linear(2) } else { self.term(&Ty::Int, size / 2) };
            return Term::infix(operator, dividend, divisor);
        }
        if self.choices.chance(40)
            && let Some(index) = self.integer_besides(std::slice::from_ref(&dividend))
        {
            let mut divisor = self.mention(index);
            if self.choices.chance(30) {
                divisor = self.shifted(divisor);
            }
            let guard = Term::infix(self.choices.pick(&["<>", "<>", ">", "<"]), divisor.clone(), int(0));
            return conditional(guard, Term::infix(operator, dividend, divisor), self.constant());
        }
        let divisor = match self.sometimes(Feature::Extremes, 15) {
            true => self.limit(),
            false => self.choices.pick(&[2, 2, 3, 3, 4, 5, 1]),
        };
        Term::infix(operator, dividend, int(if self.choices.chance(35) { -divisor } else { divisor }))
    }

    /// The condition of an `if`.
    pub(super) fn test(&mut self, size: usize) -> Term {
        let flags = self.demand(|entry| entry.is_variable() && entry.ty == Ty::Bool);
        if self.choices.chance(flags * 5) {
            let flag = self.leaf(&Ty::Bool);
            return if self.sometimes(Feature::Booleans, 30) { call("not", vec![flag]) } else { flag };
        }
        self.term(&Ty::Bool, size.max(3))
    }

    pub(super) fn condition(&mut self, size: usize) -> Term {
        if size >= 3 && self.sometimes(Feature::Booleans, 22 + 4 * size.min(9)) {
            self.note(Construct::Connective);
            if self.choices.chance(20) {
                return call("not", vec![self.term(&Ty::Bool, size - 1)]);
            }
            if self.choices.chance(25) {
                // Three conditions without parentheses, so that the precedence of the connectives matters.
                let [a, b, c] = [(); 3].map(|()| self.condition(2));
                return if self.choices.chance(60) {
                    Term::infix("||", a, Term::infix("&&", b, c))
                } else {
                    Term::infix("||", Term::infix("&&", a, b), c)
                };
            }
            let (first, second) = self.choices.split(size - 1);
            let operator = self.choices.pick(&["&&", "||"]);
            return Term::infix(operator, self.term(&Ty::Bool, first), self.term(&Ty::Bool, second));
        }
        if self.sometimes(Feature::Draws, 20) {
            self.note(Construct::Draw);
            return call("Random.bool", vec![unit()]);
        }
        if size >= 2
            && self.choices.chance(40)
            && let Some(index) = self.find_variable(|ty| *ty == Ty::Bool.array())
        {
            let array = self.mention(index);
            return self.read_cell(array, &Ty::Bool);
        }
        let operator = match !self.slips && self.sometimes(Feature::Library, 8) {
            true => self.choices.pick(&["==", "!="]),
            false => self.choices.pick(&COMPARISONS),
        };
        if size >= 2
            && self.choices.chance(
                self.stress(Focus::Data, 14, 70)
                    + self.stress(Focus::Type, 0, 35)
                    + self.weight(Feature::Strings, 20),
            )
            && let Some(comparison) = self.data_comparison(size)
        {
            return comparison;
        }
        if size >= 2 && self.choices.chance(self.stress(Focus::Relations, 3, 65)) {
            return self.linear_condition();
        }
        self.note(Construct::Comparison);
        if self.sometimes(Feature::Mod, 15) {
            self.note(Construct::Remainder);
            let remainder = Term::infix("mod", self.varying(1), int(self.choices.pick(&[2, 2, 3])));
            return Term::infix(operator, remainder, int(self.choices.pick(&[0, 0, 1])));
        }
        let (left, right) = match self.choices.chance(40) {
            true => (self.varying(size.saturating_sub(2)), int(self.choices.pick(&[0, 0, 1, 1, 2, 3, -1]))),
            false => self.two_integers(size.saturating_sub(1)),
        };
        Term::infix(operator, left, right)
    }

    /// Loose bounds: a range for one variable, or a chain `x <= k`, `y - x <= k`, … whose constants
    /// a relational domain adds up.
    pub(super) fn bounds(&mut self) -> Vec<Term> {
        self.note(Construct::BoundsGuard);
        if self.focus == Focus::Relations && self.choices.chance(60) {
            return (0..self.choices.between(1, 3)).map(|_| self.linear_condition()).collect();
        }
        let extreme = self.sometimes(Feature::Extremes, 80);
        let bound = |generator: &mut Self, subject: Term, upper: bool| {
            let slack = if extreme { generator.limit() } else { generator.choices.between(3, 12) as i64 };
            let operator = generator.choices.pick(if upper { &["<=", "<"] } else { &[">=", ">"] });
            Term::infix(operator, subject, int(if upper { slack } else { -slack }))
        };
        let mut last = self.find_variable(Ty::is_integer).map_or(int(0), |index| self.mention(index));
        let upper = self.choices.chance(50);
        let mut all = vec![bound(self, last.clone(), upper)];
        if self.choices.chance(if extreme { 25 } else { 65 }) {
            // A range on one side of zero decides the sign of a product, a quotient or a remainder.
            let (operator, end) = if upper { (">", -1) } else { ("<", 1) };
            all.push(match !extreme && self.choices.chance(35) {
                true => Term::infix(operator, last, int(end * self.choices.pick(&[1, 0, 0, -1]))),
                false => bound(self, last, !upper),
            });
            return all;
        }
        let mut seen = vec![last.clone()];
        for _ in 0..if extreme { 2 } else { 1 } {
            let Some(index) = self.integer_besides(&seen) else { break };
            let next = self.mention(index);
            let operator = self.choices.pick(&["-", "-", "-", "+"]);
            all.push(bound(self, Term::infix(operator, next.clone(), last), upper));
            seen.push(next.clone());
            last = next;
        }
        all
    }
}
