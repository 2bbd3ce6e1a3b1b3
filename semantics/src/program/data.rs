//! The table of data types: the constructors of each, their fields, and their measure.
//!
//! A data type is a [`Former`] applied to parts. A list has one part, its element; a tuple has its
//! components; a variant has one for each constructor, the type of its field. (In the front end,
//! which has the declarations, the parts of a variant are its type arguments.)

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use std::ops::Range;

use super::{Constructor, Variant, VariantType};

/// What a type is built with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each stands for the `MlType` of its name")]
pub enum Former {
    Int,
    Bool,
    Unit,
    Opaque(&'static str),
    List,
    Array,
    Tuple(u32),
    Arrow,
    Variant(u32),
}

/// The integer by which refinements know a piece of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// It has none.
    None,
    /// The tag of its constructor.
    Tag,
    /// One more than that of its last field, which has the type of the whole.
    Successor,
}

/// A row of the table.
#[derive(Clone, Debug)]
pub struct DataRow {
    /// The type that the constructor builds.
    pub former: Former,
    /// Its position among the constructors of that type, which is also the order of their values.
    pub tag: u32,
    /// The parts of the type that its fields have, but for the last field of a [`Measure::Successor`].
    pub parts: Range<u32>,
    /// The measure of what it builds.
    pub measure: Measure,
}

impl Constructor {
    /// Its row.
    #[doc(hidden)]
    #[inline]
    pub fn row(self) -> DataRow {
        let (former, tag, parts, measure) = match self {
            Self::Unit => (Former::Unit, 0, 0..0, Measure::None),
            Self::Bool(value) => (Former::Bool, value.into(), 0..0, Measure::Tag),
            Self::Tuple(arity) => (Former::Tuple(arity), 0, 0..arity, Measure::None),
            Self::Nil => (Former::List, 0, 0..0, Measure::Tag),
            Self::Cons => (Former::List, 1, 0..1, Measure::Successor),
            Self::Variant(Variant { family, tag, arity }) => {
                (Former::Variant(family), tag, tag..tag + arity, Measure::Tag)
            }
        };
        DataRow { former, tag, parts, measure }
    }

    /// The number of fields.
    pub fn arity(self) -> usize {
        let row = self.row();
        row.parts.len() + usize::from(row.measure == Measure::Successor)
    }

    /// Whether both constructors build values of one type, such as `[]` and `::`.
    pub fn same_family(self, other: Self) -> bool {
        self.row().former == other.row().former
    }

    /// The types of the fields, in a `whole` that has these `parts`.
    pub(crate) fn fields<T: Copy>(self, whole: T, parts: &[T]) -> Vec<T> {
        let row = self.row();
        let last = (row.measure == Measure::Successor).then_some(whole);
        row.parts.map(|part| parts[part as usize]).chain(last).collect()
    }
}

impl Former {
    /// The constructors of this type, by their tags. Only data has any.
    pub fn constructors(self, variants: &[VariantType]) -> impl ExactSizeIterator<Item = Constructor> {
        let (built_in, declared): (Vec<_>, &[_]) = match self {
            Self::Int | Self::Opaque(_) | Self::Array | Self::Arrow => (vec![], &[]),
            Self::Unit => (vec![Constructor::Unit], &[]),
            Self::Bool => (vec![Constructor::Bool(false), Constructor::Bool(true)], &[]),
            Self::Tuple(arity) => (vec![Constructor::Tuple(arity)], &[]),
            Self::List => (vec![Constructor::Nil, Constructor::Cons], &[]),
            Self::Variant(family) => (vec![], &variants[family as usize].constructors),
        };
        (0..built_in.len() + declared.len()).map(move |tag| {
            built_in.get(tag).copied().unwrap_or_else(|| Constructor::Variant(declared[tag].1))
        })
    }

    /// The number of its parts.
    pub(crate) fn parts(self, variants: &[VariantType]) -> usize {
        match self {
            Self::Int | Self::Bool | Self::Unit | Self::Opaque(_) => 0,
            Self::List | Self::Array => 1,
            Self::Arrow => 2,
            Self::Tuple(arity) => arity as usize,
            Self::Variant(_) => self.constructors(variants).len(),
        }
    }

    /// Whether an array may hold values of this type.
    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Int | Self::Bool | Self::Unit)
    }
}
