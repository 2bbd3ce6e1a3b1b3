//! Conditions that relate several values: comparisons of data, and linear constraints.

use plumbline_semantics::syntax::tree::Term;

use super::Generator;
use super::types::Ty;
use crate::generate::build::{COMPARISONS, call, conditional, int};
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature};

impl Generator<'_, '_> {
    /// `if c then a else b`, so that the value has more than one form.
    pub(super) fn either_value(&mut self, ty: &Ty) -> Term {
        match self.choices.chance(65) {
            true => self.join(ty, 0),
            false => self.direct(ty, 0),
        }
    }

    /// The same with branches that are often alike but for one part: only then does a test of inclusion
    /// or equality get as far as that part.
    pub(super) fn join(&mut self, ty: &Ty, size: usize) -> Term {
        let (condition, is_alike) = (self.leaf(&Ty::Bool), self.choices.chance(50));
        let [first, second] = self.two_values(ty, size, is_alike);
        conditional(condition, first, second)
    }

    fn two_values(&mut self, ty: &Ty, size: usize, is_alike: bool) -> [Term; 2] {
        let (start, uses) = (self.choices.position(), Vec::from_iter(self.scope.iter().map(|it| it.uses)));
        let first = self.direct(ty, size);
        if is_alike {
            self.choices.echo_from(start);
            // The same choices pick the same variables only if their weights are as before.
            let unlimited = self.scope.iter_mut().zip(uses).filter(|it| it.0.most_uses == usize::MAX);
            unlimited.for_each(|(entry, uses)| entry.uses = uses);
        }
        [first, self.direct(ty, size)]
    }

    /// A comparison of two values that are not integers, if the scope or the features have any.
    pub(super) fn data_comparison(&mut self, size: usize) -> Option<Term> {
        // A comparison raises when it meets a function.
        // The front end refuses to catch that, and to order exceptions or what is abstract.
        let is_refused = self.has(Feature::Handlers) || self.has(Feature::Collections);
        let may_raise = !is_refused && self.sometimes(Feature::Failures, self.stress(Focus::Type, 30, 70));
        let effects = self.effects;
        let known = self.find_variable(|ty| !ty.is_integer() && (may_raise || ty.is_comparable()));
        let (mut left, ty) = match known.filter(|_| self.choices.chance(80)) {
            _ if may_raise && self.sometimes(Feature::HigherOrder, 60) => {
                // Functions of one type may differ in how many parameters they take at once.
                let result = self.choices.pick(&[Ty::Int, Ty::Int.to(Ty::Int), Ty::Int.to(Ty::Int)]);
                let ty = Ty::Int.to(result);
                let ty = if self.choices.chance(30) { ty } else { self.holder(ty) };
                (self.either_value(&ty), ty)
            }
            Some(index) => (self.mention(index), self.scope[index].ty.clone()),
            None if matches!(self.focus, Focus::Data | Focus::Type) => {
                let ty = Some(self.data_type()).filter(|ty| may_raise || ty.is_comparable())?;
                (self.either_value(&ty), ty)
            }
            None => return None,
        };
        self.note(Construct::StructuralComparison);
        let right = match self.choices.below(8) {
            6 | 7 => {
                let [one, other] = self.two_values(&ty, size / 2, true);
                left = one;
                other
            }
            // Two random values are hardly ever equal.
            5 if self.effects == effects => left.clone(),
            0 | 1 => self.direct(&ty, size / 2),
            2 => self.either_value(&ty),
            _ => self.term(&ty, size / 2),
        };
        let (left, right) = (self.loud(left), self.loud(right));
        let (left, right) = if self.choices.chance(30) { (right, left) } else { (left, right) };
        let operator = self.choices.pick(&["=", "<>", "<=", "<", ">=", ">", "=", "<>"]);
        Some(match ty.is_comparable() && self.sometimes(Feature::Library, 25) {
            true => Term::infix(operator, call("compare", vec![left, right]), int(0)),
            false => Term::infix(operator, left, right),
        })
    }

    /// `2 * x - y + z`, over up to `most` variables.
    pub(super) fn linear(&mut self, most: usize) -> Term {
        let mut sum = self.scaled();
        for _ in 1..self.choices.between(1, most) {
            sum = Term::infix(self.choices.pick(&["+", "-"]), sum, self.scaled());
        }
        sum
    }

    fn scaled(&mut self) -> Term {
        let variable = self.varying(1);
        match self.sometimes(Feature::Multiply, 45) {
            true => Term::infix("*", int(self.choices.pick(&[2, 2, 3, 4, -2, 5])), variable),
            false => variable,
        }
    }

    /// An inequality, an equation or a congruence between linear terms.
    pub(super) fn linear_condition(&mut self) -> Term {
        self.note(Construct::LinearCondition);
        let (left, operator) = (self.linear(3), self.choices.pick(&COMPARISONS));
        if self.sometimes(Feature::Mod, 25) {
            let modulus = self.choices.between(2, 6);
            let remainder = Term::infix("mod", left, int(modulus as i64));
            return Term::infix(
                self.choices.pick(&["=", "=", "<>"]),
                remainder,
                int(self.choices.below(modulus) as i64),
            );
        }
        let right =
            if self.choices.chance(35) { self.linear(2) } else { int(self.choices.below(13) as i64 - 4) };
        Term::infix(operator, left, right)
    }
}
