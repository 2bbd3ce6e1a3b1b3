//! What a correlation means (MJ Fig. 9), and at which types (Fig. 10).

use std::rc::Rc;

use plumbline_semantics::stable::{Form, Type, Value};
use rustc_hash::FxHashMap;

use super::Correlation::{self, Bottom, Equal, Function, Pair, Sum, Top};
use crate::relations::pointwise::{Calls, Side};

/// The item on `side`, and the other one. Doing this twice restores the order.
fn facing<T>(side: Side, (left, right): (T, T)) -> (T, T) {
    if side == Side::Left { (left, right) } else { (right, left) }
}

impl Correlation {
    /// Whether `(left, right) ∈ γ(self)`, where functions are tested on the given calls.
    ///
    /// The values must have types at which the correlation is well formed. It says nothing of others.
    pub fn relates(&self, left: &Value, right: &Value, calls: &dyn Calls) -> bool {
        Membership { calls, answers: FxHashMap::default() }.relates(self, (left, right))
    }

    /// `⊢ self : left ⊗ right`.
    pub fn is_well_formed(&self, left: &Type, right: &Type) -> bool {
        let side = match *self {
            Bottom | Top => return true,
            Equal => return left.encoding() == right.encoding(),
            Pair(side, _) | Sum(side, _) | Function(side, _) => side,
        };
        let (subject, other) = facing(side, (left, right));
        let fits = |correlation: &Self, part: &Type| {
            let (left, right) = facing(side, (part, other));
            correlation.is_well_formed(left, right)
        };
        match (self, subject.encoding()) {
            (Pair(_, parts), Type::Pair(types)) | (Sum(_, parts), Type::Sum(types)) => {
                fits(&parts[0], &types[0]) && fits(&parts[1], &types[1])
            }
            (Function(_, parts), Type::Function(types)) => {
                fits(&parts[0], &types[0])
                    && parts[1].is_well_formed(&types[0], &types[1])
                    && fits(&parts[2], &types[1])
            }
            _ => false,
        }
    }
}

struct Membership<'a> {
    calls: &'a dyn Calls,
    /// By address. The calls of a curried function reach one closure in exponentially many ways.
    answers: FxHashMap<[usize; 3], bool>,
}

impl Membership<'_> {
    fn relates(&mut self, correlation: &Correlation, values: (&Value, &Value)) -> bool {
        let Function(_, parts) = correlation else { return self.decide(correlation, values) };
        let key = [Rc::as_ptr(parts).addr(), values.0.address(), values.1.address()];
        if let Some(&answer) = self.answers.get(&key) {
            return answer;
        }
        let answer = self.decide(correlation, values);
        self.answers.insert(key, answer);
        answer
    }

    // ANCHOR: relates
    fn decide(&mut self, correlation: &Correlation, (left, right): (&Value, &Value)) -> bool {
        let (Pair(side, _) | Sum(side, _) | Function(side, _)) = *correlation else {
            return *correlation == Top || *correlation == Equal && left == right;
        };
        let (subject, other) = facing(side, (left, right));
        let with = |part| facing(side, (part, other));
        match (correlation, subject.form()) {
            (Pair(_, parts), Form::Pair([first, second])) => {
                self.relates(&parts[0], with(first)) && self.relates(&parts[1], with(second))
            }
            (Sum(_, cases), Form::Inject(index, payload)) => self.relates(index.of(cases), with(payload)),
            (Function(_, parts), _) => self.calls.of(subject).iter().all(|(argument, result)| {
                !self.relates(&parts[0], with(argument))
                    || self.relates(&parts[1], (argument, result)) && self.relates(&parts[2], with(result))
            }),
            _ => true,
        }
    }
    // ANCHOR_END: relates
}
