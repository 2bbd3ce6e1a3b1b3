//! One case of a disjunction, and whether several cases cover another.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use plumbline_semantics::resources::Budget;

use super::Disjunction;
use crate::domain::facts::{facts, halves};
use crate::domain::{AnyElement, Constraint, Int, Linear, Relation};

/// The largest modulus whose other residues are tried one by one.
const SMALL_MODULUS: i64 = 4;

/// An element of the base domain that is not bottom.
#[derive(Clone)]
pub struct Case {
    pub(super) element: AnyElement,
    facts: Rc<OnceCell<Vec<Constraint>>>,
}

impl Case {
    pub(super) fn new(element: AnyElement) -> Self {
        Self { element, facts: Rc::default() }
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.element.fmt(formatter)
    }
}

impl Disjunction {
    pub(super) fn facts<'a>(&self, case: &'a Case) -> &'a [Constraint] {
        case.facts.get_or_init(|| facts(&self.base, &case.element))
    }

    pub(super) fn half_spaces(&self, case: &Case) -> impl Iterator<Item = Constraint> {
        self.facts(case).iter().flat_map(halves)
    }

    pub(super) fn equalities<'a>(&self, case: &'a Case) -> impl Iterator<Item = &'a Constraint> {
        self.facts(case).iter().filter(|fact| fact.relation == Relation::Zero)
    }

    pub(super) fn within(&self, inner: &Case, outer: &Case) -> bool {
        Rc::ptr_eq(&inner.facts, &outer.facts) || self.base.leq(&inner.element, &outer.element)
    }

    pub(super) fn hull(&self, a: &Case, b: &Case) -> Case {
        Case::new(self.base.join(&a.element, &b.element))
    }

    /// True only if every point of the case is in one of the others.
    pub(super) fn covered(&self, case: &Case, others: &[Case]) -> bool {
        others.iter().any(|other| self.within(case, other))
            || (others.len() > 1 && self.cut_and_cover(&case.element, others, &mut Budget::new(self.pieces)))
    }

    /// Cuts away what lies outside the first case, one constraint at a time, for the others to cover.
    /// The base domain confirms that what stays is inside, so its constraints need not be exact.
    fn cut_and_cover(&self, piece: &AnyElement, cases: &[Case], budget: &mut Budget) -> bool {
        let base = &self.base;
        if base.is_bottom(piece) || cases.iter().any(|case| base.leq(piece, &case.element)) {
            return true;
        }
        let overlaps = |case: &Case| !base.is_bottom(&base.meet(piece, &case.element));
        let Some([first, others @ ..]) = cases.iter().position(overlaps).map(|at| &cases[at..]) else {
            return false;
        };
        let mut inside = piece.clone();
        for fact in self.facts(first) {
            let Some(outside) = complement(fact).filter(|_| !base.entails(&inside, fact)) else { continue };
            for side in &outside {
                if budget.spend(1).is_err()
                    || !self.cut_and_cover(&base.assume(&inside, side), others, budget)
                {
                    return false;
                }
            }
            inside = base.assume(&inside, fact);
        }
        base.is_bottom(&inside) || base.leq(&inside, &first.element)
    }
}

/// Constraints of which one holds wherever this one does not.
fn complement(constraint: &Constraint) -> Option<Vec<Constraint>> {
    let Relation::MultipleOf(modulus) = &constraint.relation else { return constraint.negation() };
    let modulus = (1..=SMALL_MODULUS).find(|small| Int::from(*small) == *modulus)?;
    let shifted = |by: i64| Constraint {
        expression: &constraint.expression + &Linear::from(by),
        relation: constraint.relation.clone(),
    };
    Some((1..modulus).map(shifted).collect())
}
