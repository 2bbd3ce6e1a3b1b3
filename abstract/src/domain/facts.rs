//! What an element says, in a form that the combinators can pass to another element or domain.

use super::{AnyDomain, AnyElement, Constraint, Relation};

/// Constraints that hold at every point of the element.
pub(super) fn facts(domain: &AnyDomain, a: &AnyElement) -> Vec<Constraint> {
    let mut cases = domain.constraints(a);
    if cases.len() == 1 {
        return cases.remove(0);
    }
    let mut shared: Vec<_> = cases.iter().flatten().flat_map(halves).collect();
    shared.extend(cases.into_iter().flatten());
    shared.sort();
    shared.dedup();
    shared.retain(|fact| domain.entails(a, fact));
    shared
}

/// An equality as two inequalities, and any other constraint as itself.
pub(super) fn halves(constraint: &Constraint) -> Vec<Constraint> {
    let expression = &constraint.expression;
    match constraint.relation {
        Relation::Zero => [expression.clone(), -expression]
            .map(|expression| Constraint { expression, relation: Relation::NonNegative })
            .into(),
        _ => vec![constraint.clone()],
    }
}
