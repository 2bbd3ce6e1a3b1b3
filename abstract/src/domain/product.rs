//! The reduced product of two domains (Cousot and Cousot 1979), through the [`Domain`] trait alone.

use dashu_int::ops::RemEuclid;

use plumbline_semantics::caps::{Cap, Caps};

use super::congruences::{Grid, Residue};
use super::facts::facts;
use super::{AnyDomain, AnyElement, Constraint, Dim, Domain, Int, Linear, Nonlinear, Range, Relation};

/// Pairs of elements of two domains, standing for the points in both.
///
/// After each operation that adds information, each side is told the other's constraints, and each
/// inequality is moved to the nearest value that the known congruences allow.
#[derive(Clone, Debug)]
pub struct Product {
    domains: [AnyDomain; 2],
    /// Two domains can tighten each other for ever, as on `x < y` and `y < x` above a lower bound.
    rounds: usize,
}

/// An element of a [`Product`].
#[derive(Clone, Debug)]
pub struct Pair {
    sides: [AnyElement; 2],
    /// Joins and widenings are left as they come: reducing them could undo a widening for ever.
    reduced: bool,
}

impl Product {
    /// The product of two domains.
    pub fn new(left: AnyDomain, right: AnyDomain) -> Self {
        Self::capped(left, right, &Caps::USUAL)
    }

    pub(super) fn capped(left: AnyDomain, right: AnyDomain, caps: &Caps) -> Self {
        Self { domains: [left, right], rounds: caps.get(Cap::Reductions) }
    }

    fn each<T>(&self, operation: impl Fn(&AnyDomain, usize) -> T) -> [T; 2] {
        [0, 1].map(|side| operation(&self.domains[side], side))
    }

    fn unreduced(&self, operation: impl Fn(&AnyDomain, usize) -> AnyElement) -> Pair {
        Pair { sides: self.each(operation), reduced: false }
    }

    // ANCHOR: reduce
    fn reduce(&self, operation: impl Fn(&AnyDomain, usize) -> AnyElement) -> Pair {
        let mut pair = Pair { sides: self.each(operation), reduced: true };
        let mut told = [Vec::new(), Vec::new()];
        for _ in 0..self.rounds {
            if self.is_bottom(&pair) {
                return self.bottom();
            }
            let known = self.each(|domain, side| facts(domain, &pair.sides[side]));
            if known == told {
                break;
            }
            let Some(tightened) = self.tighten(&pair, &known) else { return self.bottom() };
            pair.sides = self.each(|domain, side| {
                let news = known[1 - side].iter().chain(&tightened);
                let news: Vec<_> =
                    news.filter(|fact| !domain.entails(&pair.sides[side], fact)).cloned().collect();
                domain.assume_all(&pair.sides[side], &news)
            });
            told = known;
        }
        pair
    }
    // ANCHOR_END: reduce

    /// Moves both bounds of each constrained expression inwards to its residue: from `0 ≤ e ≤ 3` and
    /// `e ≡ 1 (mod 3)` follows `e = 1`. Gives nothing if the equalities and congruences have no solution.
    fn tighten(&self, pair: &Pair, known: &[Vec<Constraint>; 2]) -> Option<Vec<Constraint>> {
        let grid = known.iter().flatten().try_fold(Grid::default(), Grid::assume)?;
        let mut tightened = Vec::new();
        for Constraint { expression, .. } in known.iter().flatten() {
            let Residue { remainder, modulus } = grid.residue(expression);
            if modulus > Int::ONE {
                let Range { low, high } = self.bounds(pair, expression);
                let low = low.map(|low| &low + (&remainder - &low).rem_euclid(&modulus));
                let high = high.map(|high| &high - (&high - &remainder).rem_euclid(&modulus));
                tightened.extend(low.map(|low| Constraint::at_most(&low.into(), expression)));
                tightened.extend(high.map(|high| Constraint::at_most(expression, &high.into())));
            }
        }
        Some(tightened)
    }

    fn reduced(&self, a: &Pair) -> Pair {
        if a.reduced { a.clone() } else { self.reduce(|_, side| a.sides[side].clone()) }
    }

    fn below(&self, a: &Pair, b: &Pair) -> bool {
        self.is_bottom(a) || (0..2).all(|side| self.domains[side].leq(&a.sides[side], &b.sides[side]))
    }
}

impl Domain for Product {
    type Element = Pair;

    fn name(&self) -> String {
        self.each(|domain, _| domain.name()).join("+")
    }

    fn top(&self) -> Pair {
        Pair { sides: self.each(|domain, _| domain.top()), reduced: true }
    }

    fn bottom(&self) -> Pair {
        Pair { sides: self.each(|domain, _| domain.bottom()), reduced: true }
    }

    fn is_bottom(&self, a: &Pair) -> bool {
        (0..2).any(|side| self.domains[side].is_bottom(&a.sides[side]))
    }

    fn contains(&self, a: &Pair, point: &dyn Fn(Dim) -> Int) -> bool {
        (0..2).all(|side| self.domains[side].contains(&a.sides[side], point))
    }

    fn leq(&self, a: &Pair, b: &Pair) -> bool {
        self.below(a, b) || (!a.reduced && self.below(&self.reduced(a), b))
    }

    fn join(&self, a: &Pair, b: &Pair) -> Pair {
        self.unreduced(|domain, side| domain.join(&a.sides[side], &b.sides[side]))
    }

    fn meet(&self, a: &Pair, b: &Pair) -> Pair {
        self.reduce(|domain, side| domain.meet(&a.sides[side], &b.sides[side]))
    }

    fn widen(&self, previous: &Pair, next: &Pair) -> Pair {
        self.widen_with_thresholds(previous, next, &[])
    }

    fn widen_with_thresholds(&self, previous: &Pair, next: &Pair, thresholds: &[Constraint]) -> Pair {
        self.unreduced(|domain, side| {
            let (previous, next) = (&previous.sides[side], &next.sides[side]);
            // One pair can be above another without each of its sides being so.
            let next = if domain.leq(previous, next) { next.clone() } else { domain.join(previous, next) };
            domain.widen_with_thresholds(previous, &next, thresholds)
        })
    }

    fn narrow(&self, widened: &Pair, recomputed: &Pair) -> Pair {
        self.reduce(|domain, side| domain.narrow(&widened.sides[side], &recomputed.sides[side]))
    }

    fn assume(&self, a: &Pair, constraint: &Constraint) -> Pair {
        let (expression, zero) = (&constraint.expression, &Linear::default());
        if constraint.relation == Relation::NonZero
            && let Range { low: Some(low), high: Some(high) } = self.bounds(a, expression)
            && low < Int::ZERO
            && Int::ZERO < high
        {
            // Each half may pin the value down: `i mod 2 <> 0` leaves -1 and 1, and so an odd `i`.
            let negative = self.assume(a, &Constraint::less(expression, zero));
            return self.join(&negative, &self.assume(a, &Constraint::less(zero, expression)));
        }
        self.reduce(|domain, side| domain.assume(&a.sides[side], constraint))
    }

    fn assume_all(&self, a: &Pair, constraints: &[Constraint]) -> Pair {
        let (split, convex): (Vec<_>, Vec<_>) =
            constraints.iter().cloned().partition(|constraint| constraint.relation == Relation::NonZero);
        let a = self.reduce(|domain, side| domain.assume_all(&a.sides[side], &convex));
        split.iter().fold(a, |a, constraint| self.assume(&a, constraint))
    }

    fn project(&self, a: &Pair, keep: &dyn Fn(Dim) -> bool) -> Pair {
        let a = self.reduced(a);
        self.unreduced(|domain, side| domain.project(&a.sides[side], keep))
    }

    fn rename(&self, a: &Pair, rename: &dyn Fn(Dim) -> Dim) -> Pair {
        Pair { sides: self.each(|domain, side| domain.rename(&a.sides[side], rename)), reduced: a.reduced }
    }

    fn dimensions(&self, a: &Pair) -> Vec<Dim> {
        let mut dims = self.each(|domain, side| domain.dimensions(&a.sides[side])).concat();
        dims.sort();
        dims.dedup();
        dims
    }

    fn entails(&self, a: &Pair, constraint: &Constraint) -> bool {
        let refuted = |cases: Vec<Constraint>| cases.iter().all(|case| self.is_bottom(&self.assume(a, case)));
        (0..2).any(|side| self.domains[side].entails(&a.sides[side], constraint))
            || constraint.negation().is_some_and(refuted)
    }

    fn bounds(&self, a: &Pair, expression: &Linear) -> Range {
        let [left, right] = self.each(|domain, side| domain.bounds(&a.sides[side], expression));
        left.intersection(&right)
    }

    fn assume_result(
        &self,
        a: &Pair,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Pair {
        let a = self.reduced(a);
        self.reduce(|domain, side| domain.assume_result(&a.sides[side], target, operation, left, right))
    }

    fn constraints(&self, a: &Pair) -> Vec<Vec<Constraint>> {
        let [left, mut right] = self.each(|domain, side| domain.constraints(&a.sides[side]));
        for case in &mut right {
            case.retain(|fact| !self.domains[0].entails(&a.sides[0], fact));
        }
        left.iter().flat_map(|left| right.iter().map(move |right| [&left[..], right].concat())).collect()
    }

    fn satisfying(&self, formula: &[Vec<Constraint>]) -> Pair {
        self.unreduced(|domain, _| domain.satisfying(formula))
    }
}
