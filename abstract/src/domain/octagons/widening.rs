//! A widening on closed octagons.
//!
//! Dropping the bounds that moved is not enough, as closure can bring them back a little looser, for
//! ever. So that result is taken only if it has a lower rank. Otherwise only bounds that
//! were not redundant survive, until the rank is lower.

use std::rc::Rc;

use super::matrix::{Literal, Matrix};
use super::system::System;
use super::{Octagon, Octagons};
use crate::domain::{Constraint, Domain, Int, Linear, Relation, convex};

/// Widens to a `next` that is strictly above `previous`.
pub(super) fn widen(previous: &System, next: &System, thresholds: &[Constraint]) -> Octagon {
    let holds =
        |system: &System, expression: &Linear| system.lower(expression).is_some_and(|low| !low.is_negative());
    let (mut kept, mut crossed_threshold) = (Vec::new(), false);
    for expression in convex::half_spaces(thresholds).filter(|expression| is_octagonal(expression)) {
        if holds(next, &expression) {
            kept.push(Constraint { expression: expression.into_owned(), relation: Relation::NonNegative });
        } else {
            crossed_threshold = crossed_threshold || holds(previous, &expression);
        }
    }
    let stable = Octagons.assume_all(&Octagon::new(stable_part(previous, next)), &kept);
    // No step up adds an equality, a finite bound or a threshold that holds.
    if crossed_threshold || stable.0.as_ref().is_some_and(|stable| size(stable) < size(previous)) {
        return stable;
    }
    // What remains of the rank is the number of inequalities that are owed to no threshold.
    let ceiling = Octagons.assume_all(&Octagons.top(), &[previous.equalities(), kept].concat());
    let own_inequalities = |system: &System| {
        let mut inequalities = system.inequalities();
        inequalities.retain(|inequality| !Octagons.entails(&ceiling, inequality));
        inequalities
    };
    let mut survivors = own_inequalities(previous);
    let rank = survivors.len();
    let is_lower =
        |candidate: &Octagon| candidate.0.iter().all(|system| own_inequalities(system).len() < rank);
    if is_lower(&stable) {
        return stable;
    }
    survivors.retain(|inequality| holds(next, &inequality.expression));
    let candidates =
        (1..=survivors.len()).rev().map(|count| Octagons.assume_all(&ceiling, &survivors[..count]));
    { candidates }.find(is_lower).unwrap_or(ceiling.clone())
}

fn is_octagonal(expression: &Linear) -> bool {
    match expression.terms() {
        [_] => true,
        [(_, first), (_, second)] => first == second || first + second == Int::ZERO,
        _ => false,
    }
}

/// The equalities of `next`, and the bounds that it has in common with `previous`.
fn stable_part(previous: &System, next: &System) -> System {
    let images = previous.images(next).expect("the equalities of an upper bound hold");
    let image = |literal: Literal| images[literal.variable()].signed_as(literal);
    let mut matrix = Matrix::from_fn(next.matrix.variables(), |_, _| None);
    for (p, q, bound) in next.matrix.finite() {
        if previous.sum(&image(p), &image(q)).as_ref() == Some(bound) {
            matrix.add(p, q, bound).expect("the points of `next` remain");
        }
    }
    let mut stable = System { slots: next.slots.clone(), variables: next.variables, matrix: Rc::new(matrix) };
    stable.collect_garbage();
    stable
}

/// The numbers of equalities and of finite bounds.
fn size(system: &System) -> (usize, usize) {
    (system.slots.len() - system.variables, system.matrix.finite().count())
}
