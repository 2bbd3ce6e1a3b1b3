//! What a correlation means (MJ Fig. 9), and at which types (Fig. 10).

use plumbline_semantics::stable::{Form, Type, Value};

use super::Correlation::{self, Bottom, Equal, Function, Pair, Sum, Top};
use crate::pointwise::{Calls, Side};

/// The item on `side`, and the other one. Doing this twice restores the order.
fn facing<T>(side: Side, (left, right): (T, T)) -> (T, T) {
    if side == Side::Left { (left, right) } else { (right, left) }
}

impl Correlation {
    // ANCHOR: relates
    /// Whether `(left, right) ∈ γ(self)`, where functions are tested on the given calls.
    ///
    /// The values must have types at which the correlation is well formed. It says nothing of others.
    pub fn relates(&self, left: &Value, right: &Value, calls: &dyn Calls) -> bool {
        let (Pair(side, _) | Sum(side, _) | Function(side, _)) = *self else {
            return *self == Top || *self == Equal && left == right;
        };
        let (subject, other) = facing(side, (left, right));
        let holds_of = |correlation: &Self, part: &Value| {
            let (left, right) = facing(side, (part, other));
            correlation.relates(left, right, calls)
        };
        match (self, subject.form()) {
            (Pair(_, parts), Form::Pair([first, second])) => {
                holds_of(&parts[0], first) && holds_of(&parts[1], second)
            }
            (Sum(_, cases), Form::Inject(index, payload)) => holds_of(index.of(cases), payload),
            (Function(_, parts), _) => calls.of(subject).iter().all(|(argument, result)| {
                !holds_of(&parts[0], argument)
                    || parts[1].relates(argument, result, calls) && holds_of(&parts[2], result)
            }),
            _ => true,
        }
    }
    // ANCHOR_END: relates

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
