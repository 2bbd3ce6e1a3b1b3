//! Projection of a correlation on a component or a case (MJ Figs. 12 and 13, which are derived here
//! from the concretisation).

use std::rc::Rc;

use plumbline_semantics::stable::Index;

use super::Correlation::{self, Bottom, Equal, Function, Pair, Sum, Top};
use crate::relations::pointwise::{BinaryRelation, Side};

/// One step into a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// `.1` or `.2`: into a component of a pair.
    Component(Index),
    /// `@1` or `@2`: into the payload of a sum, if it has this case.
    Case(Index),
}

/// How hard a projection tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// It gives up at functions and simplifies nothing. Projections on the two sides then commute
    /// (Lemma 5.5), which makes inclusion transitive.
    Weak,
    /// It goes below functions and simplifies its result.
    Strong,
}

impl Correlation {
    // ANCHOR: project
    /// `self ⇓ˢ path`: what remains when the value on `side` is replaced by its part at `path`.
    #[must_use]
    pub fn project(&self, side: Side, path: Path, strength: Strength) -> Self {
        let below = |parts: &[Self; 2]| parts.each_ref().map(|part| part.project(side, path, strength));
        let (other, strong) = (side.opposite(), strength == Strength::Strong);
        match (self, path) {
            (Bottom, _) => Bottom,
            (Equal, Path::Component(index)) => Pair(other, Rc::new(index.place(Equal, Top))),
            (Equal, Path::Case(index)) => Sum(other, Rc::new(index.place(Equal, Bottom))),
            (Pair(s, parts), Path::Component(index)) | (Sum(s, parts), Path::Case(index)) if *s == side => {
                index.of(parts).clone()
            }
            (Pair(s, parts), _) if *s == other && strong => Self::pair(other, below(parts)),
            (Pair(s, parts), _) if *s == other => Pair(other, Rc::new(below(parts))),
            (Sum(s, parts), _) if *s == other && strong => Self::sum(other, below(parts)),
            (Sum(s, parts), _) if *s == other => Sum(other, Rc::new(below(parts))),
            // Any other condition on the argument could speak of the part that is projected away.
            (Function(s, parts), _) if *s == other && strong && parts[0] == Top => {
                Self::arrow(other, Top, parts[1].clone(), parts[2].project(side, path, strength))
            }
            _ => Top,
        }
    }
    // ANCHOR_END: project

    /// Both projections of a pair or of a sum.
    pub(super) fn split(&self, side: Side, path: fn(Index) -> Path, strength: Strength) -> [Self; 2] {
        Index::BOTH.map(|index| self.project(side, path(index), strength))
    }
}

/// A correlation that starts with `PAIR` or `SUM`.
#[derive(Clone, Copy)]
pub(super) struct Fork<'a> {
    pub(super) side: Side,
    pub(super) path: fn(Index) -> Path,
    pub(super) parts: &'a [Correlation; 2],
    build: fn(Side, [Correlation; 2]) -> Correlation,
}

impl<'a> Fork<'a> {
    pub(super) fn of(correlation: &'a Correlation) -> Option<Self> {
        match *correlation {
            Pair(side, ref parts) => {
                Some(Self { side, path: Path::Component, parts, build: Correlation::pair })
            }
            Sum(side, ref parts) => Some(Self { side, path: Path::Case, parts, build: Correlation::sum }),
            _ => None,
        }
    }

    /// The same constructor, on `operation(part)` for each part.
    pub(super) fn map(self, operation: impl FnMut(&Correlation) -> Correlation) -> Correlation {
        (self.build)(self.side, self.parts.each_ref().map(operation))
    }

    /// The same constructor, on `operation(other ⇓ path, part)` for each part and its path.
    pub(super) fn zip(
        self,
        other: &Correlation,
        operation: impl Fn(&Correlation, &Correlation) -> Correlation,
    ) -> Correlation {
        let [first, second] = other.split(self.side, self.path, Strength::Strong);
        (self.build)(self.side, [operation(&first, &self.parts[0]), operation(&second, &self.parts[1])])
    }
}
