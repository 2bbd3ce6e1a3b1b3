//! `*`, `/` and `mod` for any domain, by linear constraints on the result.

use super::{Constraint, Dim, Domain, Int, Linear};

/// An operation whose result is not a linear expression of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Nonlinear {
    /// `left * right`.
    Multiply,
    /// `left / right`, truncated towards zero.
    Divide,
    /// `left mod right`, with the sign of `left`.
    Modulo,
}

impl Nonlinear {
    /// The result, unless the divisor is zero.
    pub fn evaluate(self, left: &Int, right: &Int) -> Option<Int> {
        match self {
            Self::Multiply => Some(left * right),
            Self::Divide => (!right.is_zero()).then(|| left / right),
            Self::Modulo => (!right.is_zero()).then(|| left % right),
        }
    }
}

pub(super) fn linearise<D: Domain + ?Sized>(
    domain: &D,
    a: &D::Element,
    target: Dim,
    operation: Nonlinear,
    left: &Linear,
    right: &Linear,
) -> D::Element {
    let (left, right) = (domain.bounds(a, left), domain.bounds(a, right));
    match left.as_point().zip(right.as_point()).and_then(|(left, right)| operation.evaluate(left, right)) {
        Some(result) => domain.assume(a, &Constraint::equal(&target.into(), &result.into())),
        None => a.clone(),
    }
}
