//! Binary relations that lose nothing: each operation is kept as it is written (MJ Figs. 2 and 8).

use std::fmt::{self, Display};
use std::rc::Rc;

use plumbline_semantics::stable::{Operation, Value};

use super::{BinaryRelation, Side};

/// How many levels of a relation are printed.
const PRINTED_DEPTH: usize = 6;

/// A relation between values, as an expression. A [`super::Solver`] tests membership in it.
#[derive(Clone, Debug)]
pub struct Symbolic(pub(super) Kind);

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Bottom,
    Top,
    Equal,
    /// With the answer of [`Symbolic::ignores_left`].
    Compound(Rc<(Combinator, Vec<Symbolic>, bool)>),
}

#[derive(Clone, Debug)]
pub(super) enum Combinator {
    Constant(Value),
    Pair(Side),
    Sum(Side),
    Function,
    Primitive(Operation),
    Union,
    Intersection,
    Compose,
    Apply,
    Converse,
}

impl Symbolic {
    /// A number that only the clones of this relation have, for as long as one of them lives.
    pub(super) fn address(&self) -> usize {
        match &self.0 {
            Kind::Bottom => 0,
            Kind::Top => 1,
            Kind::Equal => 2,
            Kind::Compound(compound) => Rc::as_ptr(compound).addr(),
        }
    }

    fn compound(combinator: Combinator, parts: impl Into<Vec<Self>>) -> Self {
        let parts = parts.into();
        let ignores_left = match combinator {
            Combinator::Pair(Side::Left) | Combinator::Sum(Side::Left) | Combinator::Converse => false,
            Combinator::Compose => parts[0].ignores_left(),
            Combinator::Function => parts[1].ignores_left(),
            Combinator::Constant(_)
            | Combinator::Pair(Side::Right)
            | Combinator::Sum(Side::Right)
            | Combinator::Primitive(_)
            | Combinator::Union
            | Combinator::Intersection
            | Combinator::Apply => parts.iter().all(Self::ignores_left),
        };
        Self(Kind::Compound(Rc::new((combinator, parts, ignores_left))))
    }

    /// Whether its form shows that every value on its left is related to the same values.
    pub(super) fn ignores_left(&self) -> bool {
        match &self.0 {
            Kind::Bottom | Kind::Top => true,
            Kind::Equal => false,
            Kind::Compound(compound) => compound.2,
        }
    }

    /// A combinator that is empty as soon as one of its parts is.
    fn strict(combinator: Combinator, parts: impl Into<Vec<Self>>) -> Self {
        let parts = parts.into();
        let empty = parts.iter().any(|part| matches!(part.0, Kind::Bottom));
        if empty { Self::bottom() } else { Self::compound(combinator, parts) }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        let (combinator, parts, _) = match &self.0 {
            Kind::Bottom => return f.write_str("BOT"),
            Kind::Top => return f.write_str("TOP"),
            Kind::Equal => return f.write_str("EQ"),
            Kind::Compound(_) if depth == 0 => return f.write_str("…"),
            Kind::Compound(compound) => &**compound,
        };
        match combinator {
            Combinator::Constant(value) => return write!(f, "SELF({value})"),
            Combinator::Pair(side) => write!(f, "PAIR_{side}("),
            Combinator::Sum(side) => write!(f, "SUM_{side}("),
            Combinator::Function => f.write_str("FUN_R(TOP, "),
            Combinator::Primitive(operation) => write!(f, "<{operation:?}>("),
            Combinator::Union => f.write_str("UNION("),
            Combinator::Intersection => f.write_str("INTER("),
            Combinator::Compose => f.write_str("COMPOSE("),
            Combinator::Apply => f.write_str("APP("),
            Combinator::Converse => f.write_str("CONVERSE("),
        }?;
        for (position, part) in parts.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { ", " })?;
            part.write(f, depth - 1)?;
        }
        f.write_str(")")
    }
}

impl Display for Symbolic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, PRINTED_DEPTH)
    }
}

impl BinaryRelation for Symbolic {
    /// Inclusion is undecidable, so an iteration could not tell when to stop.
    const ROUNDS: u32 = 0;

    fn bottom() -> Self {
        Self(Kind::Bottom)
    }

    fn top() -> Self {
        Self(Kind::Top)
    }

    fn equal() -> Self {
        Self(Kind::Equal)
    }

    fn constant(value: &Value) -> Self {
        Self::compound(Combinator::Constant(value.clone()), [])
    }

    fn pair(side: Side, components: [Self; 2]) -> Self {
        Self::strict(Combinator::Pair(side), components)
    }

    fn sum(side: Side, cases: [Self; 2]) -> Self {
        match cases {
            [Self(Kind::Bottom), Self(Kind::Bottom)] => Self::bottom(),
            _ => Self::compound(Combinator::Sum(side), cases),
        }
    }

    fn function(inner: Self, outer: Self) -> Self {
        Self::compound(Combinator::Function, [inner, outer])
    }

    fn primitive(operation: Operation, operands: Vec<Self>) -> Self {
        Self::strict(Combinator::Primitive(operation), operands)
    }

    fn union(&self, other: &Self) -> Self {
        match (self, other) {
            (smaller, larger) | (larger, smaller) if smaller.is_included_in(larger) => larger.clone(),
            _ => Self::compound(Combinator::Union, [self.clone(), other.clone()]),
        }
    }

    fn intersection(&self, other: &Self) -> Self {
        match (self, other) {
            (smaller, larger) | (larger, smaller) if smaller.is_included_in(larger) => smaller.clone(),
            _ => Self::compound(Combinator::Intersection, [self.clone(), other.clone()]),
        }
    }

    fn compose(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Kind::Equal, kind) | (kind, Kind::Equal) | (Kind::Top, kind @ Kind::Top) => Self(kind.clone()),
            _ => Self::strict(Combinator::Compose, [self.clone(), other.clone()]),
        }
    }

    fn apply(&self, argument: &Self) -> Self {
        Self::strict(Combinator::Apply, [self.clone(), argument.clone()])
    }

    fn converse(&self) -> Self {
        match self.0 {
            Kind::Compound(_) => Self::compound(Combinator::Converse, [self.clone()]),
            _ => self.clone(),
        }
    }

    fn is_included_in(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Kind::Bottom, _) | (_, Kind::Top) | (Kind::Equal, Kind::Equal) => true,
            (Kind::Compound(left), Kind::Compound(right)) => Rc::ptr_eq(left, right),
            _ => false,
        }
    }

    fn bounded(self) -> Self {
        self
    }
}
