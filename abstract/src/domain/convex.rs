//! What the convex domains make of disequalities, congruences and thresholds.

use std::borrow::Cow;
use std::fmt;

use super::{Constraint, Domain, Int, Linear, Range, Relation};

/// Moves the bounds of an element inwards, past the values that disequalities and congruences
/// exclude: `0 ≤ x` and `x ≠ 0` give `1 ≤ x`. Other constraints are left to the caller.
pub(super) fn shave<D: Domain>(domain: &D, mut a: D::Element, constraints: &[Constraint]) -> D::Element {
    let holes = constraints.iter().filter(|constraint| !is_convex(constraint));
    // One cut can expose another, as `x ≠ 0` does `x ≠ 1`, so the order must not matter.
    for _ in holes.clone() {
        let mut changed = false;
        for hole in holes.clone() {
            if domain.is_bottom(&a) {
                return a;
            }
            let range = domain.bounds(&a, &hole.expression);
            let shaved = shaved(&range, &hole.relation);
            if shaved != range {
                a = domain.assume_all(&a, &shaved.constraining(&hole.expression));
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
    a
}

fn is_convex(constraint: &Constraint) -> bool {
    matches!(constraint.relation, Relation::Zero | Relation::NonNegative)
}

fn shaved(range: &Range, relation: &Relation) -> Range {
    let past_zero =
        |end: &Option<Int>, next: Int| end.clone().map(|end| if end.is_zero() { next } else { end });
    match relation {
        Relation::NonZero => {
            Range { low: past_zero(&range.low, Int::ONE), high: past_zero(&range.high, Int::NEG_ONE) }
        }
        Relation::MultipleOf(modulus) if !modulus.is_zero() => range.divided(modulus).scaled(modulus),
        _ => range.clone(),
    }
}

/// Entailment, for a domain with tight [`Domain::bounds`].
pub(super) fn entails<D: Domain>(domain: &D, a: &D::Element, constraint: &Constraint) -> bool {
    if domain.is_bottom(a) {
        return true;
    }
    let expression = &constraint.expression;
    let range = domain.bounds(a, expression);
    if let Some(value) = range.as_point() {
        let constant = Constraint { expression: value.clone().into(), relation: constraint.relation.clone() };
        return constant.holds(&|_| Int::ZERO);
    }
    match &constraint.relation {
        Relation::Zero => false,
        Relation::NonNegative => range.low.is_some_and(|low| low >= Int::ZERO),
        Relation::NonZero => {
            !range.contains(&Int::ZERO)
                || domain.is_bottom(&domain.assume(a, &Constraint::equal(expression, &Linear::default())))
        }
        Relation::MultipleOf(modulus) => {
            let mut numbers = expression.terms().iter().map(|term| &term.1).chain([expression.constant()]);
            !modulus.is_zero() && numbers.all(|number| (number % modulus).is_zero())
        }
    }
}

/// The inequalities `e ≥ 0` that widening may stop at. An equality gives its two halves, and a
/// disequality the two sides of its hole.
pub(super) fn half_spaces(thresholds: &[Constraint]) -> impl Iterator<Item = Cow<'_, Linear>> {
    let halves = thresholds.iter().flat_map(|Constraint { expression, relation }| match relation {
        Relation::NonNegative => [Some(Cow::Borrowed(expression)), None],
        Relation::Zero => [Some(Cow::Borrowed(expression)), Some(Cow::Owned(-expression))],
        Relation::NonZero => {
            [expression - &1.into(), &Linear::from(-1) - expression].map(|side| Some(Cow::Owned(side)))
        }
        Relation::MultipleOf(_) => [None, None],
    });
    halves.flatten()
}

/// Writes an element as its constraints, which say more to a reader than its representation.
pub(super) fn debug(formula: &[Vec<Constraint>], formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let Some(conjunction) = formula.first() else { return formatter.write_str("bottom") };
    write!(formatter, "{{{}}}", conjunction.iter().map(Constraint::to_string).collect::<Vec<_>>().join(", "))
}
