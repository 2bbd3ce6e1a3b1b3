//! Monomial predicate abstraction: the domain that makes the type layer liquid inference (PSW §§2.1, 9).
//!
//! Where two elements meet in a join or a widening, only the instances of the qualifiers that hold of
//! both are kept. In between, an element is an exact polyhedron, as the premise of a subtyping
//! constraint is an exact formula.

use std::borrow::Cow;
use std::convert::identity;

use super::convex::half_spaces;
use super::forward::forward;
use super::qualifier::{Qualifiers, canonical};
use super::{Constraint, Dim, Domain, Int, Linear, Nonlinear, Polyhedra, Polyhedron, Range, arrangements};

/// Conjunctions of the instances of some qualifiers.
///
/// A domain attaches no meaning to a dimension, so `v`, `*` and the name of a variable are all
/// placeholders here, and a qualifier with connectives stands for its comparisons.
pub struct Predicates {
    /// Inequalities over `Dim(0)`, `Dim(1)` and so on.
    patterns: Vec<Constraint>,
}

impl Default for Predicates {
    fn default() -> Self {
        Self::new(&Qualifiers::default())
    }
}

impl Predicates {
    /// The domain of these qualifiers.
    pub fn new(qualifiers: &Qualifiers) -> Self {
        let inequality = |side: Cow<Linear>| canonical(&Constraint::at_most(&0.into(), &side));
        let mut patterns: Vec<_> = half_spaces(&qualifiers.patterns()).map(inequality).collect();
        patterns.sort();
        patterns.dedup();
        Self { patterns }
    }

    // ANCHOR: abstraction
    /// α: the instances, over the dimensions that both elements constrain, that hold of both.
    fn abstraction(&self, a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
        let (mut dimensions, others) = (self.dimensions(a), self.dimensions(b));
        dimensions.retain(|dim| others.contains(dim));
        let mut kept: Vec<_> = self.patterns.iter().flat_map(|it| instances(it, &dimensions)).collect();
        kept.retain(|instance| {
            let half_space = self.assume(&self.top(), instance);
            self.leq(a, &half_space) && self.leq(b, &half_space)
        });
        self.assume_all(&self.top(), &kept)
    }
    // ANCHOR_END: abstraction
}

/// The pattern with different dimensions for its placeholders, in every way.
fn instances(pattern: &Constraint, dimensions: &[Dim]) -> Vec<Constraint> {
    let fillings = arrangements(dimensions, pattern.expression.terms().len());
    fillings.iter().map(|filling| pattern.rename(&|dim| filling[dim.0 as usize])).collect()
}

impl Domain for Predicates {
    type Element = Polyhedron;

    fn name(&self) -> String {
        "predicates".to_owned()
    }

    fn join(&self, a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
        match (self.leq(a, b), self.leq(b, a)) {
            (true, _) => b.clone(),
            (_, true) => a.clone(),
            _ => self.abstraction(a, b),
        }
    }

    /// There are finitely many conjunctions over the dimensions of the first element of a chain.
    fn widen(&self, previous: &Polyhedron, next: &Polyhedron) -> Polyhedron {
        match (self.is_bottom(previous), self.leq(next, previous)) {
            (true, _) => next.clone(),
            (_, true) => previous.clone(),
            _ => self.abstraction(previous, next),
        }
    }

    /// The qualifiers are the only thresholds.
    fn widen_with_thresholds(
        &self,
        previous: &Polyhedron,
        next: &Polyhedron,
        _: &[Constraint],
    ) -> Polyhedron {
        self.widen(previous, next)
    }

    forward! { self => Polyhedra, identity, identity;
        questions {
            is_bottom(a) -> bool,
            contains(a; point: &dyn Fn(Dim) -> Int) -> bool,
            leq(a, b) -> bool,
            dimensions(a) -> Vec<Dim>,
            entails(a; constraint: &Constraint) -> bool,
            bounds(a; expression: &Linear) -> Range,
            constraints(a) -> Vec<Vec<Constraint>>,
        }
        operations {
            top(),
            meet(a, b),
            assume(a; constraint: &Constraint),
            assume_all(a; constraints: &[Constraint]),
            assume_result(a; target: Dim, operation: Nonlinear, left: &Linear, right: &Linear),
            project(a; keep: &dyn Fn(Dim) -> bool),
            rename(a; rename: &dyn Fn(Dim) -> Dim),
        }
    }
}
