//! The defaults of the optional methods of [`Domain`], for a domain that learns only at run time which it has.

use super::{Constraint, Dim, Domain, Linear, Range};

pub fn assume_all<D: Domain + ?Sized>(domain: &D, a: &D::Element, constraints: &[Constraint]) -> D::Element {
    constraints.iter().fold(a.clone(), |a, constraint| domain.assume(&a, constraint))
}

pub fn entails<D: Domain + ?Sized>(domain: &D, a: &D::Element, constraint: &Constraint) -> bool {
    let is_refuted = |case| domain.is_bottom(&domain.assume(a, case));
    constraint.negation().as_ref().is_some_and(|cases| cases.iter().all(is_refuted))
}

pub fn bounds(expression: &Linear) -> Range {
    expression.as_constant().map_or(Range::ALL, |value| Range::point(value.clone()))
}

pub fn widen_with_thresholds<D: Domain + ?Sized>(
    domain: &D,
    previous: &D::Element,
    next: &D::Element,
    thresholds: &[Constraint],
) -> D::Element {
    let kept = thresholds.iter().filter(|&threshold| domain.entails(next, threshold));
    domain.assume_all(&domain.widen(previous, next), &Vec::from_iter(kept.cloned()))
}

pub fn constraints<D: Domain + ?Sized>(domain: &D, a: &D::Element) -> Vec<Vec<Constraint>> {
    if domain.is_bottom(a) { vec![] } else { vec![vec![]] }
}

pub fn assign<D: Domain + ?Sized>(domain: &D, a: &D::Element, target: Dim, value: &Linear) -> D::Element {
    through_spare(domain, a, target, value, |old| {
        Constraint::equal(&target.into(), &value.rename(&swap(target, old)))
    })
}

pub fn substitute<D: Domain + ?Sized>(domain: &D, a: &D::Element, target: Dim, value: &Linear) -> D::Element {
    through_spare(domain, a, target, value, |new| Constraint::equal(&new.into(), value))
}

pub fn expand<D: Domain + ?Sized>(domain: &D, a: &D::Element, summary: Dim, copy: Dim) -> D::Element {
    domain.meet(a, &domain.rename(a, &swap(summary, copy)))
}

pub fn fold<D: Domain + ?Sized>(domain: &D, a: &D::Element, summary: Dim, copy: Dim) -> D::Element {
    let swapped = domain.rename(a, &swap(summary, copy));
    let [one, other] = [a, &swapped].map(|it| domain.project(it, &|dim| dim != copy));
    domain.join(&one, &other)
}

/// The renaming that exchanges two dimensions.
pub fn swap(one: Dim, other: Dim) -> impl Fn(Dim) -> Dim {
    move |dim| [(one, other), (other, one)].iter().find(|pair| pair.0 == dim).map_or(dim, |pair| pair.1)
}

/// Moves what `a` knows of `target` to a spare dimension, assumes the `link` for that one, and forgets it.
fn through_spare<D: Domain + ?Sized>(
    domain: &D,
    a: &D::Element,
    target: Dim,
    value: &Linear,
    link: impl FnOnce(Dim) -> Constraint,
) -> D::Element {
    let mut used = domain.dimensions(a);
    used.extend(value.terms().iter().map(|term| term.0).chain([target]));
    let spare = (0..).map(Dim).find(|dim| !used.contains(dim)).expect("finitely many are in use");
    let moved = domain.rename(a, &swap(target, spare));
    domain.project(&domain.assume(&moved, &link(spare)), &|dim| dim != spare)
}
