//! Inclusion, union and intersection of correlations (MJ Figs. 11, 14 and 15).
//!
//! Figs. 14 and 15 follow the structure of either operand, which need not end when the operands
//! have polymorphic types: `EQ ⊔ SUM_R(BOT, EQ)` arises from `if c then y else Some y` with
//! `y = None`. Here the operands change places once at most, which loses nothing at simple types.

use super::Correlation::{self, Bottom, Equal, Function, Top};
use super::Strength;
use super::projection::Fork;

// ANCHOR: included
pub(super) fn included(smaller: &Correlation, larger: &Correlation) -> bool {
    match (smaller, larger) {
        (Bottom, _) | (_, Top) | (Equal, Equal) => true,
        (Function(side, these), Function(other, those)) => {
            side == other
                && included(&those[0], &these[0])
                && included(&these[1], &those[1])
                && included(&these[2], &those[2])
        }
        _ => Fork::of(larger).is_some_and(|fork| {
            let projections = smaller.split(fork.side, fork.path, Strength::Weak);
            projections.iter().zip(fork.parts).all(|(projection, part)| included(projection, part))
        }),
    }
}
// ANCHOR_END: included

pub(super) fn union(left: &Correlation, right: &Correlation) -> Correlation {
    match (left, right) {
        (smaller, larger) | (larger, smaller) if included(smaller, larger) => larger.clone(),
        _ => join(left, right, true),
    }
}

pub(super) fn intersection(left: &Correlation, right: &Correlation) -> Correlation {
    match (left, right) {
        (larger, smaller) | (smaller, larger) if included(smaller, larger) => smaller.clone(),
        _ => meet(left, right, true),
    }
}

// ANCHOR: join
fn join(left: &Correlation, right: &Correlation, may_swap: bool) -> Correlation {
    match (left, right) {
        (Bottom, other) | (other, Bottom) => other.clone(),
        (Top, _) | (_, Top) => Top,
        (Equal, Equal) => Equal,
        _ if let Some(fork) = Fork::of(right) => fork.zip(left, |left, right| join(left, right, may_swap)),
        _ if may_swap && Fork::of(left).is_some() => join(right, left, false),
        _ => functions(left, right, union).unwrap_or(Top),
    }
}
// ANCHOR_END: join

/// Where Fig. 15 gives up with `TOP`, or prefers `FUN` to `EQ`, this keeps an operand, and prefers `EQ`.
fn meet(left: &Correlation, right: &Correlation, may_swap: bool) -> Correlation {
    match (left, right) {
        (Top, other) | (other, Top) => other.clone(),
        (Bottom, _) | (_, Bottom) => Bottom,
        _ if let Some(fork) = Fork::of(right) => fork.zip(left, |left, right| meet(left, right, may_swap)),
        _ if may_swap && Fork::of(left).is_some() => meet(right, left, false),
        (_, Equal) => Equal,
        _ => functions(left, right, intersection).unwrap_or_else(|| left.clone()),
    }
}

/// Combines what two functions promise for the arguments that both speak of. That set must be
/// under-approximated, so it has to be one of the two.
fn functions(
    left: &Correlation,
    right: &Correlation,
    combine: fn(&Correlation, &Correlation) -> Correlation,
) -> Option<Correlation> {
    let (Function(side, these), Function(other, those)) = (left, right) else { return None };
    let argument = match (&these[0], &those[0]) {
        (smaller, larger) | (larger, smaller) if side == other && included(smaller, larger) => smaller,
        _ => return None,
    };
    Some(Correlation::arrow(
        *side,
        argument.clone(),
        combine(&these[1], &those[1]),
        combine(&these[2], &those[2]),
    ))
}
