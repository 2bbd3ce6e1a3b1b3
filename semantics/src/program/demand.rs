//! What the uses of a type variable ask of the types that it stands for, and what those may hold.

use std::ops::BitOr;

/// A set of uses. Each goes for all parts of a type, but not into a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Demand(u8);

/// A set of the kinds of value that some use cannot take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Holds(u8);

macro_rules! sets {
    ($($set:ident)*) => {$(
        impl BitOr for $set {
            type Output = Self;

            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }

        impl $set {
            pub(crate) const NOTHING: Self = Self(0);

            pub(crate) fn meets(self, other: Self) -> bool {
                self.0 & other.0 != 0
            }
        }
    )*};
}

sets!(Demand Holds);

impl Demand {
    /// It is the program's result.
    pub(crate) const SHOWN: Self = Self(1);
    /// `=` and `<>`.
    pub(crate) const EQUATED: Self = Self(2);
    /// `<` and its kin.
    pub(crate) const ORDERED: Self = Self(4);
    /// OCaml's `compare`, which tells whether two closures are the same one.
    pub(crate) const DATA: Self = Self(8);
    /// An array or a mutable field holds it.
    pub(crate) const CELL: Self = Self(16);
    /// `==`, which differs from `=` on what is allocated.
    pub(crate) const IDENTITY: Self = Self(32);

    /// Why a type that `holds` these cannot be used so, if it cannot.
    pub(crate) fn obstacle(self, holds: Holds) -> Option<Obstacle> {
        let compared = Self::EQUATED | Self::ORDERED;
        let rules = [
            (Self::IDENTITY, Holds::BLOCK, Obstacle::Identity),
            (Self::CELL, Holds::FUNCTION, Obstacle::FunctionInCell),
            (Self::DATA, Holds::FUNCTION, Obstacle::FunctionAsData),
            (compared, Holds::ABSTRACT, Obstacle::Abstract),
            (Self::ORDERED, Holds::EXCEPTION, Obstacle::OrderedException),
            (compared | Self::SHOWN, Holds::ERASED_STRING, Obstacle::ErasedString),
            (compared | Self::SHOWN | Self::CELL, Holds::ERASED_EXCEPTION, Obstacle::ErasedException),
        ];
        rules.into_iter().find(|rule| self.meets(rule.0) && holds.meets(rule.1)).map(|rule| rule.2)
    }
}

impl Holds {
    /// Anything but `int`, `bool` and `unit`.
    pub(crate) const COMPOUND: Self = Self(1);
    /// Something that OCaml allocates.
    pub(crate) const BLOCK: Self = Self(2);
    pub(crate) const FUNCTION: Self = Self(4);
    /// A value of the library that OCaml stores in another way.
    pub(crate) const ABSTRACT: Self = Self(8);
    pub(crate) const EXCEPTION: Self = Self(16);
    /// These two are `()` in the core.
    pub(crate) const ERASED_STRING: Self = Self(32);
    pub(crate) const ERASED_EXCEPTION: Self = Self(64);
}

/// Why a type does not meet a [`Demand`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Identity,
    FunctionInCell,
    FunctionAsData,
    Abstract,
    OrderedException,
    ErasedString,
    ErasedException,
    /// In a program whose cells hold only `int`, `bool` or `unit`.
    RichCell,
}

impl Obstacle {
    pub(crate) fn rule(self) -> &'static str {
        match self {
            Self::Identity => {
                "`==` and `!=` take only `int`, `bool`, `unit`, `char`, variants without fields, or a constant constructor"
            }
            Self::FunctionInCell => "arrays, references and mutable fields cannot hold functions",
            Self::FunctionAsData => "`compare`, `mem` and `assoc` cannot take functions",
            Self::Abstract => "buffers, stacks, queues, tables, sequences and channels cannot be compared",
            Self::OrderedException => "exceptions can be compared by `=` and `<>` only",
            Self::ErasedString | Self::ErasedException => {
                "without types, nothing can look at a string or an exception"
            }
            Self::RichCell => "without types, array elements must be `int`, `bool` or `unit`",
        }
    }
}
