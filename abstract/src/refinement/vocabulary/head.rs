//! The outermost form of a value. A type has one refinement for each form that its values may take.
//!
//! So a boolean has one refinement for `true` and one for `false` (Su §3.1.1), a list one for `[]`
//! and one for `::`, and a polymorphic function's input one for each sort that it is used at.

use plumbline_semantics::program::{Constructor, Measure, Program, Variant};

use crate::domain::Int;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Head {
    Int,
    Data(Constructor),
    Array,
    /// A function of this many parameters.
    Function(u32),
    /// A constructor of a recursive variant, and its group. Its measure is the size. Its field has no place:
    /// it lies in a *summary*, with those of all values of the group below it, under the head `Data`.
    Node(Variant, u32),
}

impl Head {
    pub(crate) const UNIT: Self = Self::Data(Constructor::Unit);
    pub(crate) const NIL: Self = Self::Data(Constructor::Nil);
    pub(crate) const CONS: Self = Self::Data(Constructor::Cons);

    /// The head of the values that a constructor builds.
    pub(crate) fn of(program: &Program, constructor: Constructor) -> Self {
        let Constructor::Variant(variant) = constructor else { return Self::Data(constructor) };
        program.recursion(variant).map_or(Self::Data(constructor), |it| Self::Node(variant, it.group))
    }

    pub(crate) fn constructor(self) -> Option<Constructor> {
        match self {
            Self::Data(constructor) => Some(constructor),
            Self::Node(variant, _) => Some(Constructor::Variant(variant)),
            Self::Int | Self::Array | Self::Function(_) => None,
        }
    }

    /// If values with this head have a summary: its group, and the head under which it holds their field.
    pub(crate) fn summary(self) -> Option<(u32, Self)> {
        match self {
            Self::Node(variant, group) if variant.arity > 0 => {
                Some((group, Self::Data(Constructor::Variant(variant))))
            }
            _ => None,
        }
    }

    /// The head that the parts of this one are kept under. In one type, all heads of a group have one summary.
    pub(crate) fn keeper(self) -> Self {
        self.summary()
            .map_or(self, |(group, _)| Self::Node(Variant { family: group, tag: 0, arity: 1 }, group))
    }

    /// Of the heads that have a summary, the first of each group.
    pub(crate) fn one_for_each_summary(heads: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut first: Vec<Self> = Vec::new();
        for head in heads.into_iter().filter(|head| head.summary().is_some()) {
            first.extend(first.iter().all(|other| other.keeper() != head.keeper()).then_some(head));
        }
        first
    }

    pub(crate) fn bool(value: bool) -> Self {
        Self::Data(Constructor::Bool(value))
    }

    /// The input of a function: the tuple of its arguments, also when there is just one.
    pub(crate) fn arguments(arity: u32) -> Self {
        Self::Data(Constructor::Tuple(arity))
    }

    /// Whether other values of the same ML type have other heads.
    pub(crate) fn has_alternatives(self) -> bool {
        self.constructor().is_some_and(|constructor| constructor.row().measure != Measure::None)
    }

    /// Whether the measure of a value with this head says anything.
    pub(crate) fn is_measured(self) -> bool {
        matches!(self, Self::Int | Self::Array) || self.has_alternatives()
    }

    /// The measure, where the head says something and says it all.
    pub(crate) fn fixed_measure(self) -> Option<Int> {
        match self {
            Self::Data(constructor) => {
                let row = constructor.row();
                (row.measure == Measure::Tag).then(|| row.tag.into())
            }
            Self::Node(variant, _) => (variant.arity == 0).then_some(Int::ZERO),
            Self::Int | Self::Array | Self::Function(_) => None,
        }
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
        self.constructor().zip(other.constructor()).is_some_and(|(ours, theirs)| ours.same_family(theirs))
            || self == other
    }

    /// Whether its measure is all there is to a value, and the array of any program may hold it.
    pub(crate) fn is_scalar(self) -> bool {
        matches!(self, Self::Int | Self::Data(Constructor::Unit | Constructor::Bool(_)))
    }
}
