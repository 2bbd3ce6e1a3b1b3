//! Bounded disjunctions: a finite powerset of any domain, with a limit on the number of cases.

mod case;
mod merge;
mod widening;

use std::num::NonZeroUsize;

use case::Case;

use plumbline_semantics::caps::{Cap, Caps};

use super::{AnyDomain, AnyElement, Constraint, Dim, Domain, Int, Linear, Nonlinear, Range, Relation};

/// Unions of a bounded number of elements of a base domain.
///
/// Below the limit, joins, meets and `e ≠ 0` lose nothing that the base domain can express. The
/// widening opens cases up to half of the limit, which leaves room for the branches of a body.
#[derive(Clone, Debug)]
pub struct Disjunction {
    base: AnyDomain,
    limit: usize,
    pieces: u64,
}

impl Disjunction {
    /// The limit of `disjunctive-A`.
    pub const DEFAULT_LIMIT: NonZeroUsize = NonZeroUsize::new(12).unwrap();

    /// Unions of at most `limit` elements of `base`.
    pub fn new(base: AnyDomain, limit: NonZeroUsize) -> Self {
        Self::capped(base, limit, &Caps::USUAL)
    }

    /// The same with other caps.
    #[doc(hidden)]
    pub fn capped(base: AnyDomain, limit: NonZeroUsize, caps: &Caps) -> Self {
        Self { base, limit: limit.get(), pieces: caps.get(Cap::Pieces) as u64 }
    }

    fn case(&self, element: AnyElement) -> Option<Case> {
        (!self.base.is_bottom(&element)).then(|| Case::new(element))
    }

    fn map(&self, a: &[Case], operation: impl Fn(&AnyElement) -> AnyElement) -> Vec<Case> {
        a.iter().filter_map(|case| self.case(operation(&case.element))).collect()
    }

    /// Cuts each case into the parts that satisfy each of the alternatives.
    fn split(&self, a: &[Case], alternatives: &[Constraint]) -> Vec<Case> {
        let parts = |case: &Case| {
            let part = |alternative| self.case(self.base.assume(&case.element, alternative));
            alternatives.iter().filter_map(part).collect::<Vec<_>>()
        };
        a.iter().flat_map(parts).collect()
    }

    /// The cases that lie within no other, in their order.
    fn maximal(&self, a: &[Case]) -> Vec<Case> {
        let mut kept: Vec<Case> = Vec::new();
        for case in a {
            if !kept.iter().any(|other| self.within(case, other)) {
                kept.retain(|other| !self.within(other, case));
                kept.push(case.clone());
            }
        }
        kept
    }
}

impl Domain for Disjunction {
    type Element = Vec<Case>;

    fn name(&self) -> String {
        if self.limit == Self::DEFAULT_LIMIT.get() {
            format!("disjunctive-{}", self.base.name())
        } else {
            format!("disjunctive-{}-{}", self.limit, self.base.name())
        }
    }

    fn top(&self) -> Vec<Case> {
        vec![Case::new(self.base.top())]
    }

    fn bottom(&self) -> Vec<Case> {
        Vec::new()
    }

    fn is_bottom(&self, a: &Vec<Case>) -> bool {
        a.is_empty()
    }

    fn contains(&self, a: &Vec<Case>, point: &dyn Fn(Dim) -> Int) -> bool {
        a.iter().any(|case| self.base.contains(&case.element, point))
    }

    fn leq(&self, a: &Vec<Case>, b: &Vec<Case>) -> bool {
        a.iter().all(|case| self.covered(case, b))
    }

    fn join(&self, a: &Vec<Case>, b: &Vec<Case>) -> Vec<Case> {
        if a.is_empty() { b.clone() } else { self.union(a.clone(), b.iter().cloned()) }
    }

    fn meet(&self, a: &Vec<Case>, b: &Vec<Case>) -> Vec<Case> {
        if let ([a], [b]) = (&a[..], &b[..]) {
            return self.case(self.base.meet(&a.element, &b.element)).into_iter().collect();
        }
        let parts = |case: &Case| {
            if b.iter().any(|other| self.within(case, other)) {
                vec![case.clone()]
            } else {
                self.map(b, |other| self.base.meet(&case.element, other))
            }
        };
        self.union(Vec::new(), a.iter().flat_map(parts))
    }

    fn widen(&self, previous: &Vec<Case>, next: &Vec<Case>) -> Vec<Case> {
        self.extrapolate(previous, next, &[])
    }

    fn widen_with_thresholds(
        &self,
        previous: &Vec<Case>,
        next: &Vec<Case>,
        thresholds: &[Constraint],
    ) -> Vec<Case> {
        self.extrapolate(previous, next, thresholds)
    }

    fn assume(&self, a: &Vec<Case>, constraint: &Constraint) -> Vec<Case> {
        self.assume_all(a, std::slice::from_ref(constraint))
    }

    fn assume_all(&self, a: &Vec<Case>, constraints: &[Constraint]) -> Vec<Case> {
        let zero = &Linear::default();
        let cases = self.map(a, |element| self.base.assume_all(element, constraints));
        let splitting = constraints.iter().filter(|constraint| constraint.relation == Relation::NonZero);
        splitting.fold(cases, |cases, Constraint { expression, .. }| {
            let signs = [Constraint::less(expression, zero), Constraint::less(zero, expression)];
            self.bounded(self.maximal(&self.split(&cases, &signs)))
        })
    }

    fn project(&self, a: &Vec<Case>, keep: &dyn Fn(Dim) -> bool) -> Vec<Case> {
        if a.iter().all(|case| self.base.dimensions(&case.element).into_iter().all(keep)) {
            return a.clone();
        }
        self.union(Vec::new(), self.map(a, |element| self.base.project(element, keep)))
    }

    fn rename(&self, a: &Vec<Case>, rename: &dyn Fn(Dim) -> Dim) -> Vec<Case> {
        self.map(a, |element| self.base.rename(element, rename))
    }

    fn dimensions(&self, a: &Vec<Case>) -> Vec<Dim> {
        let mut dims: Vec<Dim> = a.iter().flat_map(|case| self.base.dimensions(&case.element)).collect();
        dims.sort();
        dims.dedup();
        dims
    }

    fn entails(&self, a: &Vec<Case>, constraint: &Constraint) -> bool {
        a.iter().all(|case| self.base.entails(&case.element, constraint))
    }

    fn bounds(&self, a: &Vec<Case>, expression: &Linear) -> Range {
        let ranges = a.iter().map(|case| self.base.bounds(&case.element, expression));
        ranges.reduce(|a, b| a.hull(&b)).unwrap_or(Range::ALL)
    }

    fn assume_result(
        &self,
        a: &Vec<Case>,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Vec<Case> {
        let result = |element: &AnyElement| self.base.assume_result(element, target, operation, left, right);
        if operation == Nonlinear::Multiply {
            return self.map(a, result);
        }
        // Division rounds towards zero, so it is linear only on each side of zero.
        let zero = &Linear::default();
        let signs = [Constraint::less(left, zero), Constraint::at_most(zero, left)];
        self.union(Vec::new(), self.map(&self.split(a, &signs), result))
    }

    fn constraints(&self, a: &Vec<Case>) -> Vec<Vec<Constraint>> {
        self.maximal(a).iter().flat_map(|case| self.base.constraints(&case.element)).collect()
    }

    fn satisfying(&self, formula: &[Vec<Constraint>]) -> Vec<Case> {
        let cases = |conjunction: &Vec<Constraint>| {
            let (splitting, convex): (Vec<_>, Vec<_>) =
                conjunction.iter().cloned().partition(|constraint| constraint.relation == Relation::NonZero);
            self.assume_all(&self.case(self.base.satisfying(&[convex])).into_iter().collect(), &splitting)
        };
        formula.iter().fold(Vec::new(), |all, conjunction| self.bounded([all, cases(conjunction)].concat()))
    }
}
