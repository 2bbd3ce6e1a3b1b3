//! A widening that keeps the pieces of a function's summary apart.
//!
//! The cases of the previous iterate are *slots*, oldest first. Each new case widens one slot or,
//! while there is room, opens another. A slot changes only by the base domain's widening, with
//! thresholds that depend only on older slots, and is dropped only for lying within an older one.
//! So the first slot becomes stable, then the second, and so on up to the limit.

use std::cmp::Reverse;

use super::{Case, Disjunction};
use crate::domain::{Constraint, Int, Range, Relation};

/// Whether a case may lie below, on and above a threshold's boundary.
type Sides = [bool; 3];

struct Slot {
    previous: Option<Case>,
    /// `previous`, joined with the new cases that chose this slot.
    grown: Case,
    changed: bool,
    sides: Vec<Sides>,
}

impl Disjunction {
    pub(super) fn extrapolate(
        &self,
        previous: &[Case],
        next: &[Case],
        thresholds: &[Constraint],
    ) -> Vec<Case> {
        let Some(first) = previous.first() else { return next.to_vec() };
        let (mut old, mut new): (Vec<_>, Vec<_>) = next.iter().partition(|case| self.covered(case, previous));
        if new.is_empty() {
            return previous.to_vec();
        }
        let borders = if thresholds.is_empty() { self.facts(first) } else { thresholds };
        loop {
            let widened = self.widen_slots(self.place(previous, &new, borders), thresholds);
            // The search for a cover is incomplete, so it may miss among wider cases one that it found.
            match old.iter().position(|case| !self.covered(case, &widened)) {
                Some(missed) => new.push(old.remove(missed)),
                None => return widened,
            }
        }
    }

    // ANCHOR: place
    /// A case goes to a slot that it contains, or to one on the same side of every border. Failing
    /// that it opens a slot, and if there is no room it goes to the closest.
    fn place(&self, previous: &[Case], new: &[&Case], borders: &[Constraint]) -> Vec<Slot> {
        let slot = |case: &Case, previous: Option<Case>| Slot {
            previous,
            grown: case.clone(),
            changed: false,
            sides: self.sides(case, borders),
        };
        let mut slots: Vec<Slot> = previous.iter().map(|case| slot(case, Some(case.clone()))).collect();
        for case in new {
            let own = slot(case, None);
            let closest = |fits: &dyn Fn(&Slot) -> bool| {
                let candidates = (0..slots.len()).filter(|at| fits(&slots[*at]));
                candidates.min_by_key(|at| (self.distance(&slots[*at], &own), Reverse(*at)))
            };
            let full = slots.len() >= self.limit.div_ceil(2);
            let chosen = closest(&|slot| self.within(&slot.grown, case))
                .or_else(|| closest(&|slot| slot.sides == own.sides))
                .or_else(|| closest(&|_| full));
            match chosen {
                Some(at) => (slots[at].grown, slots[at].changed) = (self.hull(&slots[at].grown, case), true),
                None => slots.push(own),
            }
        }
        slots
    }
    // ANCHOR_END: place

    fn widen_slots(&self, slots: Vec<Slot>, thresholds: &[Constraint]) -> Vec<Case> {
        let mut thresholds = thresholds.to_vec();
        let mut cases: Vec<Case> = Vec::new();
        for Slot { previous, grown, changed, .. } in slots {
            if cases.iter().any(|older| self.within(&grown, older)) {
                continue;
            }
            let case = match previous.filter(|_| changed) {
                Some(previous) => {
                    Case::new(self.base.widen_with_thresholds(&previous.element, &grown.element, &thresholds))
                }
                None => grown,
            };
            // A younger slot that stays clear of this one should not be widened into it.
            thresholds.extend(self.half_spaces(&case).filter_map(|fact| fact.negation()).flatten());
            cases.push(case);
        }
        cases
    }

    fn sides(&self, case: &Case, borders: &[Constraint]) -> Vec<Sides> {
        let sides = |border: &Constraint| {
            let range = self.base.bounds(&case.element, &border.expression);
            let on = range.contains(&Int::ZERO);
            let Range { low, high } = range;
            let (below, above) =
                (low.is_none_or(|low| low < Int::ZERO), high.is_none_or(|high| high > Int::ZERO));
            match border.relation {
                Relation::NonNegative => [below, false, on || above],
                Relation::Zero | Relation::NonZero => [below, on, above],
                Relation::MultipleOf(_) => [false, self.base.entails(&case.element, border), false],
            }
        };
        borders.iter().map(sides).collect()
    }

    /// How many equalities a join would lose, and how many borders it would blur.
    fn distance(&self, a: &Slot, b: &Slot) -> (usize, usize) {
        let count = |case: &Case| self.equalities(case).count();
        let kept = count(&self.hull(&a.grown, &b.grown));
        let blurred = a.sides.iter().zip(&b.sides).filter(|(a, b)| a != b).count();
        ((count(&a.grown) + count(&b.grown)).saturating_sub(2 * kept), blurred)
    }
}
