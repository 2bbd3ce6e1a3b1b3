//! Keeping the cases few: without loss while that is possible, and then with the least loss.

use super::{Case, Disjunction};
use crate::domain::{Constraint, Int, Relation};

/// How many faces of one case another may cross, if they are to be tried for an exact union.
const MOST_FACES: usize = 2;

impl Disjunction {
    /// The union of `cases`, which are already tidy, and `more`.
    pub(super) fn union(&self, mut cases: Vec<Case>, more: impl IntoIterator<Item = Case>) -> Vec<Case> {
        for case in more {
            self.insert(&mut cases, case);
            // Waiting gives a better choice of pairs, but each insertion looks at every case.
            if cases.len() > 2 * self.limit {
                cases = self.bounded(cases);
            }
        }
        self.bounded(cases)
    }

    fn insert(&self, cases: &mut Vec<Case>, mut case: Case) {
        if cases.iter().any(|other| self.within(&case, other)) {
            return;
        }
        loop {
            cases.retain(|other| !self.within(other, &case));
            match cases.iter().enumerate().find_map(|(at, other)| Some((at, self.exact_union(other, &case)?)))
            {
                Some((at, union)) => {
                    cases.remove(at);
                    case = union;
                }
                None => return cases.push(case),
            }
        }
    }

    /// The join of two adjoining cases, if it adds no point and no direction.
    ///
    /// Two neighbouring points stay apart although their segment adds nothing: they may be a base
    /// case and a first step, and the widening is the better judge of that.
    fn exact_union(&self, a: &Case, b: &Case) -> Option<Case> {
        let spans = |a: &Case, b: &Case| self.equalities(a).all(|fact| self.base.entails(&b.element, fact));
        // Joins are dear, so first look for the mark of an undone branch: `b` lies just beyond a face of `a`.
        let adjoins = |a: &Case, b: &Case| {
            let faces = self.facts(a).iter().filter(|fact| fact.relation == Relation::NonNegative);
            let crossed = faces.filter(|face| !self.base.entails(&b.element, face));
            crossed.enumerate().all(|(count, face)| {
                let high = || self.base.bounds(&b.element, &face.expression).high;
                count < MOST_FACES && high().is_none_or(|high| high >= Int::NEG_ONE)
            })
        };
        if !((spans(a, b) && adjoins(a, b)) || (spans(b, a) && adjoins(b, a))) {
            return None;
        }
        Some(self.hull(a, b)).filter(|hull| self.covered(hull, &[a.clone(), b.clone()]))
    }

    /// Joins the closest pair until the limit is met. Two cases are close if few of all the cases'
    /// constraints hold of just one of them.
    pub(super) fn bounded(&self, mut cases: Vec<Case>) -> Vec<Case> {
        if cases.len() <= self.limit {
            return cases;
        }
        let mut pool: Vec<Constraint> = cases.iter().flat_map(|case| self.half_spaces(case)).collect();
        pool.sort();
        pool.dedup();
        let profile = |case: &Case| pool.iter().map(|fact| self.base.entails(&case.element, fact)).collect();
        let mut profiles: Vec<Vec<bool>> = cases.iter().map(profile).collect();
        while cases.len() > self.limit {
            let pairs = (1..cases.len()).rev().flat_map(|late| (0..late).map(move |early| (early, late)));
            let distance = |(a, b): &(usize, usize)| {
                profiles[*a].iter().zip(&profiles[*b]).filter(|(a, b)| a != b).count()
            };
            let Some((early, late)) = pairs.min_by_key(distance) else { break };
            let (case, profile) = (cases.remove(late), profiles.remove(late));
            cases[early] = self.hull(&cases[early], &case);
            profiles[early].iter_mut().zip(profile).for_each(|(kept, other)| *kept &= other);
        }
        cases
    }
}
