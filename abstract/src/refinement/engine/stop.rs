//! Why a rule ends early. The type of each operation says which of the reasons it can have.
//!
//! A `?` passes any of them on. A rule that goes on with its other cases says [`Branch::if_reached`].

use super::settings::Exhausted;

/// No run gets here, as far as is known yet. The rule runs again when more is known.
#[derive(Clone, Copy)]
pub(crate) struct Unreachable;

/// The result of an operation that may find that no run gets past it.
pub(crate) type Reachable<T> = Result<T, Unreachable>;

/// A type nests past the limit, so shape widening makes the whole map ⊤.
pub(crate) struct TooDeep;

/// The result of an operation that goes into the parts of a type, and spends nothing.
pub(crate) type Shallow<T> = Result<T, TooDeep>;

/// The result of an operation that may end the whole analysis, because a budget is spent or a type is too deep.
pub(crate) type Limited<T = ()> = Result<T, Exhausted>;

/// The result of a rule, which may end in either way.
pub(crate) type Step<T = ()> = Result<T, Stop>;

pub(crate) enum Stop {
    Unreachable,
    Exhausted(Exhausted),
}

impl From<Unreachable> for Stop {
    fn from(_: Unreachable) -> Self {
        Self::Unreachable
    }
}

impl From<TooDeep> for Exhausted {
    fn from(_: TooDeep) -> Self {
        Self::Shape
    }
}

impl From<TooDeep> for Stop {
    fn from(reason: TooDeep) -> Self {
        Self::Exhausted(reason.into())
    }
}

impl From<Exhausted> for Stop {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}

pub(crate) trait Branch {
    /// For a step that is one case among others, which go on even if no run takes it.
    fn if_reached(self) -> Limited;
}

impl Branch for Step {
    fn if_reached(self) -> Limited {
        match self {
            Ok(()) | Err(Stop::Unreachable) => Ok(()),
            Err(Stop::Exhausted(reason)) => Err(reason),
        }
    }
}
