//! The language of AT §2, where functions and applications are unary, with the rest of the core.

use plumbline_semantics::Int;
use plumbline_semantics::program::{Constructor, FailureKind, Operator, Slot, Var};

/// The label `l` of a term of a [`super::Curried`] program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point(pub(super) u32);

/// A sort of base value. The paper has only integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    /// `int`.
    Int,
    /// `bool`.
    Bool,
    /// `unit`.
    Unit,
}

impl Base {
    /// The name of the type.
    pub fn name(self) -> &'static str {
        match self {
            Self::Int => "int",
            Self::Bool => "bool",
            Self::Unit => "unit",
        }
    }

    pub(super) fn of(constructor: Constructor) -> Option<Self> {
        Constant::of(constructor).map(|constant| constant.sort())
    }

    pub(super) fn constructors(self) -> &'static [Constructor] {
        match self {
            Self::Int => &[],
            Self::Bool => &[Constructor::Bool(false), Constructor::Bool(true)],
            Self::Unit => &[Constructor::Unit],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Constant {
    Int(Int),
    Bool(bool),
    Unit,
}

impl Constant {
    pub(super) fn of(constructor: Constructor) -> Option<Self> {
        match constructor {
            Constructor::Bool(value) => Some(Self::Bool(value)),
            Constructor::Unit => Some(Self::Unit),
            Constructor::Tuple(_) | Constructor::Nil | Constructor::Cons | Constructor::Variant(_) => None,
        }
    }

    pub(super) fn sort(&self) -> Base {
        match self {
            Self::Int(_) => Base::Int,
            Self::Bool(_) => Base::Bool,
            Self::Unit => Base::Unit,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    Constant(Constant),
    /// The input with this index, or a part of it.
    Input(usize, Base),
    Variable(Var),
    Function {
        parameter: Var,
        body: Point,
    },
    Apply {
        function: Point,
        argument: Point,
    },
    Let {
        variable: Var,
        bound: Point,
        body: Point,
    },
    LetRec {
        bindings: Vec<(Var, Point)>,
        body: Point,
    },
    /// `if`, or a match on a boolean or `()`. As in the paper, every branch is analysed.
    If(Demand, Match),
    Primitive {
        operator: Operator,
        operands: Vec<Point>,
    },
    /// The run ends: with a failure, or because its inputs are rejected.
    Stop(Option<FailureKind>),
    /// A match on data. A branch is analysed once a value selects it.
    Case(Match),
    Construct {
        constructor: Constructor,
        fields: Vec<Point>,
    },
    /// The forms of an input that is data. The tail of a list, or a part of a recursive sort, points back to its `OneOf`.
    OneOf(Vec<Point>),
}

#[derive(Clone, Debug)]
pub(super) struct Match {
    pub(super) scrutinee: Point,
    /// The default, if there is one, is last.
    pub(super) branches: Vec<Branch>,
}

#[derive(Clone, Debug)]
pub(super) struct Branch {
    /// `None` for the default.
    pub(super) constructor: Option<Constructor>,
    pub(super) fields: Vec<Var>,
    pub(super) body: Point,
}

impl Match {
    /// The branch for a value with this constructor. Integers, arrays and functions have none.
    pub(super) fn branch(&self, constructor: Option<Constructor>) -> Option<&Branch> {
        self.branches.iter().find(|branch| branch.constructor.is_none() || branch.constructor == constructor)
    }
}

/// What an operation needs an operand to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Demand {
    /// Any value.
    Anything,
    /// A base value of this sort.
    Base(Base),
    /// Any base value, or whatever else the program may store in a cell.
    Element,
    /// A function.
    Function,
    /// A list.
    List,
    /// An array.
    Array,
    /// A value for which the match has a case.
    Case,
    /// A value of the same sort as the other operand.
    Comparable,
}

/// What an operator needs, and the sort of its result unless that is an array or comes from one.
pub(super) fn signature(operator: Operator) -> (impl Iterator<Item = Demand>, Option<Base>) {
    let demand = |slot: &Slot| match slot {
        Slot::Int => Demand::Base(Base::Int),
        Slot::Bool => Demand::Base(Base::Bool),
        Slot::Unit => Demand::Base(Base::Unit),
        Slot::Comparable => Demand::Comparable,
        Slot::List => Demand::List,
        Slot::Array => Demand::Array,
        Slot::Element => Demand::Element,
    };
    let row = operator.signature();
    (
        row.operands.iter().map(demand),
        if let Demand::Base(sort) = demand(&row.result) { Some(sort) } else { None },
    )
}

impl Term {
    /// The subterms that are analysed whenever this one is, in the same context.
    pub(super) fn parts(&self) -> smallvec::SmallVec<[Point; 3]> {
        use smallvec::smallvec;
        match self {
            Self::Constant(_)
            | Self::Input(..)
            | Self::Variable(_)
            | Self::Stop(_)
            | Self::Function { .. } => {
                smallvec![]
            }
            Self::Apply { function, argument } => smallvec![*function, *argument],
            Self::Let { bound, body, .. } => smallvec![*bound, *body],
            Self::LetRec { bindings, body } => {
                bindings.iter().map(|binding| binding.1).chain([*body]).collect()
            }
            Self::If(_, cases) => {
                [cases.scrutinee].into_iter().chain(cases.branches.iter().map(|branch| branch.body)).collect()
            }
            Self::Case(cases) => smallvec![cases.scrutinee],
            Self::Primitive { operands: parts, .. }
            | Self::Construct { fields: parts, .. }
            | Self::OneOf(parts) => parts.as_slice().into(),
        }
    }

    /// What this is, if the type system has no rule for it.
    pub(super) fn outside_calculus(&self) -> Option<&'static str> {
        match self {
            Self::Construct { constructor, .. } => Some(match constructor {
                Constructor::Nil | Constructor::Cons => "a list",
                Constructor::Tuple(_) => "a tuple",
                Constructor::Unit | Constructor::Bool(_) | Constructor::Variant(_) => "a variant",
            }),
            Self::Case(_) => Some("a match on data"),
            Self::OneOf(_) => Some("an input that is not a base value"),
            Self::Primitive { operator, .. } => signature(*operator).0.find_map(|demand| match demand {
                Demand::List => Some("a list"),
                Demand::Array | Demand::Element => Some("an array"),
                _ => None,
            }),
            _ => None,
        }
    }
}
