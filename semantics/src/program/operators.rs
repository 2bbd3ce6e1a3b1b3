//! The table of operators: the type of each, how it fails, and its effect.
//!
//! The machine and the certificate checker do not read it, so a wrong row shows as a disagreement.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use super::{FailureKind, Operator};

/// The type of an operand or a result. A signature has at most one type variable, `'a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// `int`.
    Int,
    /// `bool`.
    Bool,
    /// `unit`.
    Unit,
    /// `'a`, of any type that the core has values of.
    Comparable,
    /// `'a list`.
    List,
    /// `'a array`.
    Array,
    /// `'a`, as an array holds it: `int`, `bool` or `unit`.
    Element,
}

/// What an operator does apart from giving a result or failing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing.
    None,
    /// It makes an array.
    Allocate,
    /// It may read the elements of an array.
    Read,
    /// It changes an element of an array.
    Write,
    /// It takes a draw.
    Draw,
}

/// A row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// What it takes. Anything else is a [`FailureKind::WrongSort`].
    pub operands: &'static [Slot],
    /// What it gives.
    pub result: Slot,
    /// How it may fail on operands of those types.
    pub failure: Option<FailureKind>,
    /// What else it does.
    pub effect: Effect,
}

impl Operator {
    /// Its row.
    #[doc(hidden)]
    pub fn signature(self) -> Signature {
        use FailureKind::{DivisionByZero, IndexOutOfBounds, NegativeLength, Raise};
        use Slot::{Array, Bool, Comparable, Element, Int, List, Unit};
        let (operands, result, failure, effect): (&[Slot], _, _, _) = match self {
            Self::Add | Self::Subtract | Self::Multiply => (&[Int, Int], Int, None, Effect::None),
            Self::Divide | Self::Modulo => (&[Int, Int], Int, Some(DivisionByZero), Effect::None),
            Self::Negate => (&[Int], Int, None, Effect::None),
            Self::Not => (&[Bool], Bool, None, Effect::None),
            Self::Compare(_) => (&[Comparable, Comparable], Bool, Some(Raise), Effect::Read),
            Self::ListLength => (&[List], Int, None, Effect::None),
            Self::ArrayMake => (&[Int, Element], Array, Some(NegativeLength), Effect::Allocate),
            Self::ArrayLength => (&[Array], Int, None, Effect::None),
            Self::ArrayGet => (&[Array, Int], Element, Some(IndexOutOfBounds), Effect::Read),
            Self::ArraySet => (&[Array, Int, Element], Unit, Some(IndexOutOfBounds), Effect::Write),
            Self::RandomInt => (&[Int], Int, Some(Raise), Effect::Draw),
            Self::RandomBool => (&[], Bool, None, Effect::Draw),
        };
        Signature { operands, result, failure, effect }
    }

    /// The number of operands.
    pub fn arity(self) -> usize {
        self.signature().operands.len()
    }
}

impl super::Expr {
    /// The effect of this expression's own operator, if it has one.
    #[doc(hidden)]
    pub fn effect(&self) -> Effect {
        if let Self::Primitive { operator, .. } = self { operator.signature().effect } else { Effect::None }
    }
}
