//! Numeric abstract domains: the base refinements of Pavlinovic, Su and Wies (2021, §7.1).

mod any;
mod arithmetic;
mod congruences;
mod convex;
#[doc(hidden)]
pub mod defaults;
mod disjunction;
mod facts;
pub(crate) mod formula;
mod forward;
mod intervals;
mod linear;
mod names;
pub(crate) mod num;
mod octagons;
mod polyhedra;
mod predicates;
mod product;
pub(crate) mod qualifier;
mod range;

use std::fmt::Debug;

pub use any::{AnyDomain, AnyElement};
pub use arithmetic::{Nonlinear, linearise};
pub use congruences::Congruences;
pub use disjunction::Disjunction;
pub use intervals::{IntervalBox, Intervals};
pub use linear::{Constraint, Dim, Linear, Relation};
pub(crate) use linear::{arrangements, summands};
#[doc(hidden)]
pub use names::named_capped;
pub use names::{NameError, named, named_with, names};
pub use octagons::{Octagon, Octagons};
pub use plumbline_semantics::Int;
pub use polyhedra::{Polyhedra, Polyhedron};
pub use predicates::Predicates;
pub use product::Product;
pub use range::Range;

/// An abstraction of sets of points, where a point gives an integer to every [`Dim`].
///
/// An element constrains finitely many dimensions and leaves all others free, so any two elements
/// can be combined. Below, γ(a) is the set of points that `a` stands for. Each method states the law
/// that soundness needs from it; a result may always be larger than the law asks.
pub trait Domain: 'static {
    /// The description of a set of points.
    type Element: Clone + Debug + 'static;

    /// The name that reports use.
    fn name(&self) -> String;

    /// Law: γ(top) holds every point.
    fn top(&self) -> Self::Element;

    /// Law: true only if γ(a) is empty.
    fn is_bottom(&self, a: &Self::Element) -> bool;

    /// Whether the point is in γ(a). This defines γ.
    fn contains(&self, a: &Self::Element, point: &dyn Fn(Dim) -> Int) -> bool;

    /// Law: true only if γ(a) ⊆ γ(b). It must hold from `a` to itself, and to its joins and widenings.
    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool;

    /// Law: γ(join(a, b)) ⊇ γ(a) ∪ γ(b).
    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// Law: γ(meet(a, b)) ⊇ γ(a) ∩ γ(b).
    fn meet(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// Law: an upper bound of both, and every chain `aₙ₊₁ = widen(aₙ, join(aₙ, bₙ))` becomes stable.
    /// The caller passes a `next` that is above `previous`.
    fn widen(&self, previous: &Self::Element, next: &Self::Element) -> Self::Element;

    /// Law: keeps every point of γ(a) that satisfies the constraint.
    fn assume(&self, a: &Self::Element, constraint: &Constraint) -> Self::Element;

    /// Law: holds every point that agrees with a point of γ(a) on the dimensions to `keep`.
    fn project(&self, a: &Self::Element, keep: &dyn Fn(Dim) -> bool) -> Self::Element;

    /// Law: holds `p` if γ(a) holds `p ∘ rename`. The renaming is one-to-one on the dimensions of `a`.
    fn rename(&self, a: &Self::Element, rename: &dyn Fn(Dim) -> Dim) -> Self::Element;

    /// Law: membership in γ(a) depends on no dimension but these.
    fn dimensions(&self, a: &Self::Element) -> Vec<Dim>;

    /// An element for which [`Domain::is_bottom`] is true.
    fn bottom(&self) -> Self::Element {
        self.assume(&self.top(), &Constraint::unsatisfiable())
    }

    /// Law: keeps every point of γ(a) that satisfies all the constraints.
    fn assume_all(&self, a: &Self::Element, constraints: &[Constraint]) -> Self::Element {
        defaults::assume_all(self, a, constraints)
    }

    /// Law: true only if every point of γ(a) satisfies the constraint.
    fn entails(&self, a: &Self::Element, constraint: &Constraint) -> bool {
        defaults::entails(self, a, constraint)
    }

    /// Law: the range holds the value of `expression` at every point of γ(a).
    fn bounds(&self, a: &Self::Element, expression: &Linear) -> Range {
        let _ = a;
        defaults::bounds(expression)
    }

    /// Law: keeps every point of γ(a) at which `target = left ∘ right`, for a divisor other than 0.
    /// `target` is free in `a` and does not occur in the operands.
    fn assume_result(
        &self,
        a: &Self::Element,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Self::Element {
        arithmetic::linearise(self, a, target, operation, left, right)
    }

    /// As [`Domain::widen`], but keeps each of finitely many thresholds that `next` satisfies.
    fn widen_with_thresholds(
        &self,
        previous: &Self::Element,
        next: &Self::Element,
        thresholds: &[Constraint],
    ) -> Self::Element {
        defaults::widen_with_thresholds(self, previous, next, thresholds)
    }

    /// Law: γ(narrow(a, b)) ⊇ γ(a) ∩ γ(b). It is applied a bounded number of times.
    fn narrow(&self, widened: &Self::Element, recomputed: &Self::Element) -> Self::Element {
        self.meet(widened, recomputed)
    }

    /// A disjunction of conjunctions. Law: every point of γ(a) satisfies it. It is what types print
    /// and certificates store, so the built-in domains describe γ(a) exactly, without redundancy.
    fn constraints(&self, a: &Self::Element) -> Vec<Vec<Constraint>> {
        defaults::constraints(self, a)
    }

    /// The inverse of [`Domain::constraints`]. Law: holds every point that satisfies the formula.
    fn satisfying(&self, formula: &[Vec<Constraint>]) -> Self::Element {
        let cases = formula.iter().map(|conjunction| self.assume_all(&self.top(), conjunction));
        cases.reduce(|a, b| self.join(&a, &b)).unwrap_or_else(|| self.bottom())
    }

    // The analyses need none of the methods below. Libraries have them, so the laws test them.

    /// Law: holds `p[target := value(p)]` if γ(a) holds `p`.
    fn assign(&self, a: &Self::Element, target: Dim, value: &Linear) -> Self::Element {
        defaults::assign(self, a, target, value)
    }

    /// The backward assignment. Law: holds `p` if γ(a) holds `p[target := value(p)]`.
    fn substitute(&self, a: &Self::Element, target: Dim, value: &Linear) -> Self::Element {
        defaults::substitute(self, a, target, value)
    }

    /// Law: holds `p` if γ(a) holds both `p` and `p[summary := p(copy)]`. `copy` is free in `a`.
    fn expand(&self, a: &Self::Element, summary: Dim, copy: Dim) -> Self::Element {
        defaults::expand(self, a, summary, copy)
    }

    /// Law: if γ(a) holds `p`, then holds `p` and `p[summary := p(copy)]`, with any value for `copy`.
    fn fold(&self, a: &Self::Element, summary: Dim, copy: Dim) -> Self::Element {
        defaults::fold(self, a, summary, copy)
    }
}
