//! The laws that call for a yes from `leq` or `is_bottom`. They look at how the elements were made.

use plumbline_abstract::domain::Constraint;

use super::law::Law;
use super::run::Run;
use super::step::{Call, Operand, Reply, Step};

/// A law, the method to blame, and words to follow the wrong answer.
type Reason = (Law, &'static str, &'static str);

impl Run<'_> {
    /// Why the answer to this question should be true.
    pub(super) fn reason_for(&self, question: &Step) -> Option<Reason> {
        match (&question.call, &question.operands[..]) {
            (Call::IsBottom, &[a]) => self.reason_to_be_bottom(self.step(a)?),
            (Call::Leq, &[low, high]) => self.reason_to_be_below(low, high),
            _ => None,
        }
    }

    fn reason_to_be_bottom(&self, step: &Step) -> Option<Reason> {
        let is_empty = |&operand: &Operand| self.has_said(Call::IsBottom, &[operand]);
        let is_strict = match &step.call {
            Call::Bottom => return Some((Law::Bottom, "is_bottom", "")),
            Call::Assume(all) if step.operands == [0] && *all == [Constraint::unsatisfiable()] => {
                return Some((Law::Bottom, "is_bottom", ""));
            }
            Call::Satisfying(_) | Call::Chain(_) => false,
            Call::Join | Call::Widen(_) | Call::Narrow => step.operands.iter().all(is_empty),
            _ => step.operands.iter().any(is_empty),
        };
        is_strict.then(|| (Law::Strict, self.tested.operation(&step.call), ", though its operand is bottom"))
    }

    fn reason_to_be_below(&self, low: Operand, high: Operand) -> Option<Reason> {
        let is_below = |a: Operand, b: Operand| a == b || self.has_said(Call::Leq, &[a, b]);
        let top = Step::new(Call::Dimensions, []);
        let [x, y] = [low, high].map(|it| self.step(it).unwrap_or(&top));
        let blame = |law, step: &Step| Some((law, self.tested.operation(&step.call), ""));
        match (&x.call, &x.operands[..], &y.call, &y.operands[..]) {
            _ if low == high => Some((Law::Reflexive, "leq", "")),
            (_, _, Call::Join | Call::Widen(_), operands) if operands.contains(&low) => Some((
                Law::UpperBound,
                "leq",
                ": either that is wrong, or the result has lost a point that was not found",
            )),
            (Call::Assume(_) | Call::Meet, operands, ..) if operands.contains(&high) => {
                blame(Law::LowerBound, x)
            }
            (Call::Narrow, &[a, _], ..) if a == high => blame(Law::LowerBound, x),
            (Call::Join, &[a, b], ..) if is_below(a, high) && is_below(b, high) && [a, b].contains(&high) => {
                blame(Law::JoinLeast, x)
            }
            (Call::Join, &[a, b], Call::Join, &[c, d]) | (Call::Meet, &[a, b], Call::Meet, &[c, d])
                if (a, b) == (d, c) =>
            {
                blame(Law::Commutative, x)
            }
            _ if self.are_regrouped(x, y) || self.are_regrouped(y, x) => blame(Law::Associative, x),
            (Call::Rename(back), &[there], ..)
                if self.step(there) == Some(&Step::new(Call::Rename(back.inverse()), [high])) =>
            {
                blame(Law::RenameExact, x)
            }
            _ if self.rebuilds(x, high) || self.rebuilds(y, low) => Some((Law::RoundTrip, "constraints", "")),
            (Call::Widen(_) | Call::Narrow | Call::Chain(_), ..) => None,
            (one, lower, other, higher)
                if one == other
                    && !lower.is_empty()
                    && lower.iter().zip(higher).all(|(&a, &b)| is_below(a, b)) =>
            {
                Some((Law::Monotone, self.tested.operation(one), ", though it is true of the operands"))
            }
            _ if self.has_said(Call::IsBottom, &[low]) => {
                Some((Law::Strict, "leq", ", though the first is bottom"))
            }
            _ => (self
                .affirmed(Call::Leq)
                .any(|pair| pair[0] == low && ![low, high].contains(&pair[1]) && is_below(pair[1], high)))
            .then_some((Law::Transitive, "leq", ", though it is true by way of a third")),
        }
    }

    /// Whether these are `(a ∘ b) ∘ c` and `a ∘ (b ∘ c)`, for a join or a meet.
    fn are_regrouped(&self, x: &Step, y: &Step) -> bool {
        let (Call::Join | Call::Meet, &[ab, c], &[a, bc]) = (&x.call, &x.operands[..], &y.operands[..])
        else {
            return false;
        };
        let (Some(ab), Some(bc)) = (self.step(ab), self.step(bc)) else { return false };
        [y, ab, bc].iter().all(|step| step.call == x.call)
            && ab.operands == [a, bc.operands[0]]
            && bc.operands[1] == c
    }

    /// Whether the step makes an element from the constraints of this one.
    fn rebuilds(&self, step: &Step, original: Operand) -> bool {
        let is_given = |formula: &[Vec<Constraint>]| self.slots[original].formula.as_deref() == Some(formula);
        match &step.call {
            Call::Satisfying(formula) => is_given(formula),
            Call::Assume(constraints) => step.operands == [0] && is_given(std::slice::from_ref(constraints)),
            _ => false,
        }
    }

    /// The operands for which the answer to this question was true.
    fn affirmed(&self, question: Call) -> impl Iterator<Item = &[Operand]> {
        let replies = self.steps.iter().zip(&self.slots[1..]);
        let affirmed = replies
            .filter(move |(step, slot)| matches!(slot.reply, Reply::Truth(true)) && step.call == question);
        affirmed.map(|(step, _)| &step.operands[..])
    }

    fn has_said(&self, question: Call, operands: &[Operand]) -> bool {
        self.affirmed(question).any(|it| it == operands)
    }
}
