//! The outermost form of a value. A type has one refinement for each form that its values may take.
//!
//! So a boolean has one refinement for `true` and one for `false` (Su §3.1.1), a list one for `[]`
//! and one for `::`, and a polymorphic function's input one for each sort that it is used at.

use plumbline_semantics::program::{Constructor, Measure};

use crate::domain::Int;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Head {
    Int,
    Data(Constructor),
    Array,
    /// A function of this many parameters.
    Function(u32),
}

impl Head {
    pub(crate) const UNIT: Self = Self::Data(Constructor::Unit);
    pub(crate) const NIL: Self = Self::Data(Constructor::Nil);
    pub(crate) const CONS: Self = Self::Data(Constructor::Cons);

    pub(crate) fn bool(value: bool) -> Self {
        Self::Data(Constructor::Bool(value))
    }

    /// The input of a function: the tuple of its arguments, also when there is just one.
    pub(crate) fn arguments(arity: u32) -> Self {
        Self::Data(Constructor::Tuple(arity))
    }

    /// Whether other values of the same ML type have other heads.
    pub(crate) fn has_alternatives(self) -> bool {
        matches!(self, Self::Data(constructor) if constructor.row().measure != Measure::None)
    }

    /// Whether the measure of a value with this head says anything.
    pub(crate) fn is_measured(self) -> bool {
        matches!(self, Self::Int | Self::Array) || self.has_alternatives()
    }

    /// The measure, where the head says something and says it all.
    pub(crate) fn fixed_measure(self) -> Option<Int> {
        let Self::Data(constructor) = self else { return None };
        let row = constructor.row();
        (row.measure == Measure::Tag).then(|| row.tag.into())
    }

    /// The number of fields that have places. A list has an element summary instead.
    pub(crate) fn fields(self) -> u32 {
        match self {
            Self::Data(constructor) if self != Self::CONS => constructor.arity() as u32,
            _ => 0,
        }
    }

    pub(crate) fn is_list(self) -> bool {
        self == Self::NIL || self == Self::CONS
    }

    /// Whether one ML type has both heads.
    pub(crate) fn has_sort_of(self, other: Self) -> bool {
        matches!((self, other), (Self::Data(ours), Self::Data(theirs)) if ours.same_family(theirs))
            || self == other
    }

    /// Whether an array may hold it.
    pub(crate) fn is_scalar(self) -> bool {
        matches!(self, Self::Int | Self::Data(Constructor::Unit | Constructor::Bool(_)))
    }
}
