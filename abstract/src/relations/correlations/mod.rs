//! Correlations (MJ §5.2): a finite syntax for the equalities between the parts of two typed values.
//!
//! The operations rely on types, since `TOP` at a pair type is `PAIR(TOP, TOP)`, but they never
//! look at one. So they apply to polymorphic programs, and [`frame`] needs only to know that a
//! program is well typed.

mod composition;
mod concretisation;
mod equalities;
mod frame;
mod lattice;
mod projection;
mod unchanged;

use std::fmt::{self, Display};
use std::rc::Rc;

use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::stable::{Operation, Value};

pub use frame::{Definition, FrameError, frame};
pub use projection::{Path, Strength};

use crate::relations::pointwise::{BinaryRelation, Pointwise, Side};

// ANCHOR: correlation
/// A relation between a value on the left and a value on the right.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Correlation {
    /// `BOT`: no two values.
    Bottom,
    /// `EQ`: the same value.
    Equal,
    /// `TOP`: any two values.
    Top,
    /// `PAIR_S(C₁, C₂)`: a pair on side `S`, and `Cᵢ` holds with its component `i` in its place.
    Pair(Side, Rc<[Correlation; 2]>),
    /// `SUM_S(C₁, C₂)`: some `injᵢ u` on side `S`, and `Cᵢ` holds with `u` in its place.
    Sum(Side, Rc<[Correlation; 2]>),
    /// `FUN_S(arg, inner, outer)`: a function on side `S`. If `arg` holds with an argument in its
    /// place, then `inner` relates that argument to the result, and `outer` holds of the result.
    Function(Side, Rc<[Correlation; 3]>),
}
// ANCHOR_END: correlation

use Correlation::{Bottom, Equal, Function, Pair, Sum, Top};

impl Correlation {
    /// `FUN_S(argument, inner, outer)`, simplified.
    fn arrow(side: Side, argument: Self, inner: Self, outer: Self) -> Self {
        match (inner, outer) {
            (Top, Top) => Top,
            (Bottom, _) | (_, Bottom) => Function(side, Rc::new([argument, Bottom, Bottom])),
            (inner, outer) => Function(side, Rc::new([argument, inner, outer])),
        }
    }

    fn parts(&self) -> &[Self] {
        match self {
            Bottom | Equal | Top => &[],
            Pair(_, parts) | Sum(_, parts) => &parts[..],
            Function(_, parts) => &parts[..],
        }
    }

    /// Its number of constructors.
    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Self::size).sum::<usize>()
    }

    /// The inner correlation of a curried function repeats what the outer one says of the later
    /// parameters. This is the rest.
    fn without_later_parameters(&self) -> Self {
        match self {
            Function(side, parts) => {
                Self::arrow(*side, parts[0].clone(), Top, parts[2].without_later_parameters())
            }
            _ => self.clone(),
        }
    }

    /// A weaker correlation of at most `room` constructors, which keeps the earlier parts.
    fn truncated(&self, room: usize) -> Self {
        let fit = |[first, second]: &[Self; 2]| {
            let first = first.truncated(room - 2);
            let second = second.truncated(room - 1 - first.size());
            [first, second]
        };
        match self {
            _ if self.size() <= room => self.clone(),
            Pair(side, parts) if room > 2 => Self::pair(*side, fit(parts)),
            Sum(side, parts) if room > 2 => Self::sum(*side, fit(parts)),
            Function(side, parts) if room > parts[0].size() + 2 => {
                let [argument, inner, outer] = &**parts;
                let room = room - 1 - argument.size();
                let inner = inner.without_later_parameters().truncated(room / 2);
                let outer = outer.truncated(room - inner.size());
                Self::arrow(*side, argument.clone(), inner, outer)
            }
            _ => Top,
        }
    }
}

impl BinaryRelation for Correlation {
    const ROUNDS: u32 = 32;

    fn bottom() -> Self {
        Bottom
    }

    fn top() -> Self {
        Top
    }

    fn equal() -> Self {
        Equal
    }

    fn constant(_: &Value) -> Self {
        Top
    }

    fn pair(side: Side, components: [Self; 2]) -> Self {
        match components {
            [Bottom, _] | [_, Bottom] => Bottom,
            [Top, Top] => Top,
            _ => Pair(side, Rc::new(components)),
        }
    }

    fn sum(side: Side, cases: [Self; 2]) -> Self {
        match cases {
            [Bottom, Bottom] => Bottom,
            [Top, Top] => Top,
            _ => Sum(side, Rc::new(cases)),
        }
    }

    fn function(inner: Self, outer: Self) -> Self {
        Self::arrow(Side::Right, Top, inner, outer)
    }

    /// The result is opaque. All that remains is that each operand had a value.
    fn primitive(_: Operation, operands: Vec<Self>) -> Self {
        operands.iter().fold(Top, |all, operand| all.intersection(&operand.compose(&Top)))
    }

    fn union(&self, other: &Self) -> Self {
        lattice::union(self, other)
    }

    fn intersection(&self, other: &Self) -> Self {
        lattice::intersection(self, other)
    }

    fn compose(&self, other: &Self) -> Self {
        composition::compose(self, other)
    }

    fn apply(&self, argument: &Self) -> Self {
        composition::apply(self, argument)
    }

    /// Fig. 18. It is exact.
    fn converse(&self) -> Self {
        match self {
            Bottom | Equal | Top => self.clone(),
            Pair(side, parts) => Pair(side.opposite(), parts.each_ref().map(Self::converse).into()),
            Sum(side, parts) => Sum(side.opposite(), parts.each_ref().map(Self::converse).into()),
            Function(side, parts) => {
                let [argument, inner, outer] = &**parts;
                Function(side.opposite(), Rc::new([argument.converse(), inner.clone(), outer.converse()]))
            }
        }
    }

    fn is_included_in(&self, other: &Self) -> bool {
        lattice::included(self, other)
    }

    fn bounded(self) -> Self {
        self.truncated(Cap::Correlation.usual())
    }

    fn capped(map: Pointwise<Self>, caps: &Caps) -> Pointwise<Self> {
        let most = caps.get(Cap::Correlation);
        if most == Cap::Correlation.usual() {
            return map;
        }
        let cut = |correlation: &Self| correlation.clone().truncated(most);
        Pointwise::new(cut(map.this()), map.variables().map(|(x, correlation)| (x, cut(correlation))))
    }
}

impl Display for Correlation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bottom => f.write_str("BOT"),
            Equal => f.write_str("EQ"),
            Top => f.write_str("TOP"),
            Pair(side, parts) => write!(f, "PAIR_{side}({}, {})", parts[0], parts[1]),
            Sum(side, parts) => write!(f, "SUM_{side}({}, {})", parts[0], parts[1]),
            Function(side, parts) => write!(f, "FUN_{side}({}, {}, {})", parts[0], parts[1], parts[2]),
        }
    }
}

impl fmt::Debug for Correlation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
