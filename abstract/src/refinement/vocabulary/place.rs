//! The integers that refinements speak of.
//!
//! Every value has a *measure*: an integer is its own, a boolean is 0 or 1, a list or an array its
//! length, a recursive variant its size, another its tag, and anything else 0. A [`Place`] names a value or one of its
//! fields, and is the [`Dim`] of that measure. A field that a value lacks measures 0.

use std::fmt;

use plumbline_semantics::program::{Label, Var};

use crate::domain::{Dim, Linear};

/// A whole value that places start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Root {
    /// In a type, the value described at this nesting level: level 0 is the paper's ν, and deeper
    /// ones are its dependency variables. Levels, unlike names, cannot be captured by recursion.
    Subject(u32),
    /// A value that one rule works on.
    Temporary(u32),
    /// An input, output or element that a propagation has reached, numbered from the outside in.
    Nested(u32),
    /// The value of an expression that a `let` or a match names.
    Expression(Label),
    /// The tuple of the arguments of an enclosing function.
    Arguments(Label),
    /// The head or tail of a matched list.
    Variable(Var),
}

const PATH_BITS: u32 = 39;
const INDEX_BITS: u32 = 22;

/// Labels and variables must be below this to have a place.
pub(crate) const ROOT_LIMIT: usize = 1 << INDEX_BITS;

/// A root and a path of field numbers, in one word: kind, index, then a 1 followed by the Elias
/// gamma code of each field number. That code is prefix-free, so paths compare as bit strings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place(u64);

impl From<Root> for Place {
    fn from(root: Root) -> Self {
        let (kind, index) = match root {
            Root::Expression(label) => (0, label.0),
            Root::Arguments(label) => (1, label.0),
            Root::Variable(variable) => (2, variable.0),
            Root::Subject(level) => (3, level),
            Root::Temporary(number) => (4, number),
            Root::Nested(depth) => (5, depth),
        };
        Self((kind << INDEX_BITS | u64::from(index)) << PATH_BITS | 1)
    }
}

impl Place {
    pub(crate) fn of(dim: Dim) -> Self {
        Self(dim.0)
    }

    pub(crate) fn dim(self) -> Dim {
        Dim(self.0)
    }

    pub(crate) fn measure(self) -> Linear {
        self.dim().into()
    }

    pub(crate) fn root(self) -> Root {
        let index = (self.0 >> PATH_BITS) as u32 & ((1 << INDEX_BITS) - 1);
        match self.0 >> (PATH_BITS + INDEX_BITS) {
            0 => Root::Expression(Label(index)),
            1 => Root::Arguments(Label(index)),
            2 => Root::Variable(Var(index)),
            3 => Root::Subject(index),
            4 => Root::Temporary(index),
            _ => Root::Nested(index),
        }
    }

    fn path(self) -> u64 {
        self.0 & ((1 << PATH_BITS) - 1)
    }

    fn length(self) -> u32 {
        self.path().checked_ilog2().unwrap_or(0)
    }

    fn extend(self, bits: u64, count: u32) -> Option<Self> {
        (self.length() + count < PATH_BITS)
            .then(|| Self(self.0 - self.path() + (self.path() << count | bits)))
    }

    /// A field, unless it lies too deep to have a place.
    pub(crate) fn field(self, index: u32) -> Option<Self> {
        let code = u64::from(index) + 1;
        self.extend(code, 2 * code.ilog2() + 1)
    }

    /// If this is `from` or a field within it, the same field of `to`.
    pub(crate) fn rebase(self, from: Self, to: Self) -> Option<Self> {
        let count = self.length().checked_sub(from.length())?;
        let within = self.0 >> PATH_BITS == from.0 >> PATH_BITS && self.path() >> count == from.path();
        within.then(|| to.extend(self.path() & ((1 << count) - 1), count))?
    }

    /// The field numbers, from the root inwards.
    pub(crate) fn fields(self) -> impl Iterator<Item = u32> {
        let mut left = self.length();
        std::iter::from_fn(move || {
            let rest = self.path() & ((1 << left) - 1);
            let zeros = left.checked_sub(rest.checked_ilog2()? + 1)?;
            left = left.checked_sub(2 * zeros + 1)?;
            Some((rest >> left) as u32 - 1)
        })
    }
}

/// A letter for the kind of root, its number, and field numbers: `v1.0`. Certificates store this.
impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.root() {
            Root::Subject(level) => write!(formatter, "v{level}"),
            Root::Expression(label) => write!(formatter, "e{}", label.0),
            Root::Arguments(label) => write!(formatter, "a{}", label.0),
            Root::Variable(variable) => write!(formatter, "x{}", variable.0),
            Root::Temporary(number) => write!(formatter, "t{number}"),
            Root::Nested(depth) => write!(formatter, "n{depth}"),
        }?;
        self.fields().try_for_each(|field| write!(formatter, ".{field}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(root: Root, fields: &[u32]) -> Option<Place> {
        fields.iter().try_fold(root.into(), |place: Place, &index| place.field(index))
    }

    #[test]
    fn a_place_keeps_its_root_and_fields() {
        for fields in [&[][..], &[0], &[0, 0, 1], &[30, 2, 0, 7], &[1000]] {
            let place = place(Root::Arguments(Label(9)), fields).unwrap();
            assert_eq!(place.root(), Root::Arguments(Label(9)));
            assert_eq!(place.fields().collect::<Vec<_>>(), fields);
        }
        assert_eq!(place(Root::Subject(0), &[1; 13]), None);
    }

    #[test]
    fn rebasing_moves_only_what_lies_within() {
        let (from, to) = (place(Root::Temporary(1), &[2]).unwrap(), place(Root::Subject(3), &[0]).unwrap());
        let moved = |root, fields| place(root, fields).unwrap().rebase(from, to);
        assert_eq!(moved(Root::Temporary(1), &[2, 5]), place(Root::Subject(3), &[0, 5]));
        assert_eq!(moved(Root::Temporary(1), &[1, 5]), None);
        assert_eq!(moved(Root::Temporary(1), &[]), None);
        assert_eq!(moved(Root::Temporary(0), &[2]), None);
    }
}
