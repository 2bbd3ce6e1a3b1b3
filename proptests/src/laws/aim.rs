//! Points that are aimed at a reply: by the domain's own `constraints`, they should refute it.
//!
//! A built-in domain solves for them. It only proposes: what counts is what `contains` says of a point.

use std::collections::BTreeSet;

use plumbline_abstract::domain::defaults::swap;
use plumbline_abstract::domain::{AnyDomain, AnyElement, Constraint, Dim, Int, Linear, Octagons, Polyhedra};

use super::point::{Formula, Point, dims_of, factor};
use super::run::Run;
use super::step::{Call, Operand, Reply, Step};
use crate::check::catch_panic;
use crate::dice::Dice;

/// Past this many dimensions or constraints, polyhedra are too dear.
const DIMENSIONS: usize = 6;
const CONSTRAINTS: usize = 24;
/// How many cases of the operands are tried, and how many ways out of a formula.
const CASES: usize = 4;
const WAYS: usize = 12;

impl Run<'_> {
    /// Points at which the reply to the step, which is at `at`, seems to be wrong.
    pub(super) fn suspects(&mut self, step: &Step, at: Operand) -> Vec<Point> {
        let hint = step.operands.first().and_then(|&a| self.slots[a].known.iter().find(|it| *it.1));
        let hint = hint.map(|it| it.0.clone()).unwrap_or_default();
        let mut points =
            if let Call::Result(..) = step.call { self.corners(step, &hint) } else { Vec::new() };
        let problems = self.problems(step, at).unwrap_or_default();
        let cases = problems
            .iter()
            .flat_map(|(premise, claim)| premise.iter().take(CASES).map(move |case| (case, claim)));
        points.extend(cases.filter_map(|(case, claim)| escape(case, claim, &hint)));
        points.retain(|point| point.bits() <= self.tested.bits);
        points
    }

    /// Nothing linear says where a product or a quotient is wrong. Mostly it is at a corner, or next to 0.
    fn corners(&mut self, step: &Step, hint: &Point) -> Vec<Point> {
        let (mut dice, dims) = (Dice::new(self.steps.len() as u64), step.call.dims());
        let cases = self.formula(step.operands[0]).unwrap_or_default();
        let corner = |case: &Vec<Constraint>| {
            let pulled = |point: Point, dim: &Dim| point.with(*dim, dice.pick(&[-999, -1, 0, 1, 999]).into());
            escape(case, &[], &dims.iter().fold(hint.clone(), pulled))
        };
        cases.iter().cycle().take(CASES).filter_map(corner).collect()
    }

    /// Pairs of formulas. The reply is wrong if some point satisfies the first and not the second.
    fn problems(&mut self, step: &Step, at: Operand) -> Option<Vec<(Formula, Formula)>> {
        let mut given =
            step.operands.iter().map(|&it| self.formula(it)).collect::<Option<Vec<_>>>()?.into_iter();
        let [a, b] = [(); 2].map(|()| given.next().unwrap_or_default());
        let claim = match (&step.call, self.slots[at].reply.clone()) {
            (_, Reply::Element(_)) => self.formula(at)?,
            (Call::IsBottom, _) => Vec::new(),
            (Call::Leq, _) => b.clone(),
            (Call::Entails(constraint), _) => vec![vec![constraint.clone()]],
            (Call::Bounds(expression), Reply::Range(range)) => {
                let low = range.low.map(|low| Constraint::at_most(&low.into(), expression));
                let high = range.high.map(|high| Constraint::at_most(expression, &high.into()));
                vec![low.into_iter().chain(high).collect()]
            }
            _ => return None,
        };
        Some(match &step.call {
            Call::Assume(constraints) => vec![(both(&a, std::slice::from_ref(constraints)), claim)],
            Call::Satisfying(formula) => vec![(formula.clone(), claim)],
            Call::Join | Call::Widen(_) => vec![(a, claim.clone()), (b, claim)],
            Call::Meet | Call::Narrow => vec![(both(&a, &b), claim)],
            Call::Rename(permutation) => {
                let back = permutation.inverse();
                vec![(a, mapped(&claim, |it| it.rename(&|dim| back.of(dim))))]
            }
            Call::Assign(target, value) => vec![(a, replaced(&claim, *target, value))],
            Call::Substitute(target, value) => vec![(replaced(&a, *target, value), claim)],
            Call::Expand(summary, copy) => {
                vec![(both(&a, &mapped(&a, |it| it.rename(&swap(*summary, *copy)))), claim)]
            }
            Call::Fold(summary, copy) => {
                vec![(a.clone(), replaced(&claim, *summary, &(*copy).into())), (a, claim)]
            }
            _ => vec![(a, claim)],
        })
    }
}

fn both(one: &[Vec<Constraint>], other: &[Vec<Constraint>]) -> Formula {
    one.iter().flat_map(|one| other.iter().map(move |other| [&one[..], other].concat())).take(CASES).collect()
}

fn mapped(formula: &[Vec<Constraint>], change: impl Fn(&Constraint) -> Constraint) -> Formula {
    formula.iter().map(|case| case.iter().map(&change).collect()).collect()
}

/// `formula[value / dim]`.
fn replaced(formula: &[Vec<Constraint>], dim: Dim, value: &Linear) -> Formula {
    let change = value - &dim.into();
    mapped(formula, |it| Constraint {
        expression: &it.expression + &(&change * &factor(&it.expression, dim)),
        ..it.clone()
    })
}

/// A point that seems to satisfy the premise and not the claim, as near to the hint as it comes.
pub(super) fn escape(premise: &[Constraint], claim: &[Vec<Constraint>], hint: &Point) -> Option<Point> {
    let given = BTreeSet::from_iter(premise);
    let claim: Formula =
        claim.iter().map(|case| case.iter().filter(|it| !given.contains(it)).cloned().collect()).collect();
    if claim.iter().any(Vec::is_empty) {
        return None;
    }
    let expressions = || premise.iter().chain(claim.iter().flatten()).map(|it| &it.expression);
    let dims = BTreeSet::from_iter(expressions().flat_map(dims_of));
    let is_octagonal =
        |it: &Linear| it.terms().len() <= 2 && it.terms().iter().all(|term| &term.1 * &term.1 == Int::ONE);
    let solver =
        match dims.len() > DIMENSIONS || premise.len() > CONSTRAINTS || expressions().all(is_octagonal) {
            true => AnyDomain::new(Octagons),
            false => AnyDomain::new(Polyhedra),
        };
    let mut search = Search { solver: &solver, dims, hint, ways: WAYS };
    // A fault in the solver is not one of the domain under test.
    catch_panic(|| search.leave(&solver.assume_all(&solver.top(), premise), &claim)).ok()?
}

struct Search<'a> {
    solver: &'a AnyDomain,
    dims: BTreeSet<Dim>,
    hint: &'a Point,
    /// How many more may be tried.
    ways: usize,
}

impl Search<'_> {
    /// A point of `within` that breaks one constraint of each case.
    fn leave(&mut self, within: &AnyElement, cases: &[Vec<Constraint>]) -> Option<Point> {
        let solver = self.solver;
        if solver.is_bottom(within) {
            return None;
        }
        let Some((case, others)) = cases.split_first() else { return self.point(within.clone()) };
        let open = case.iter().filter(|constraint| !solver.entails(within, constraint));
        for way in open.filter_map(Constraint::negation).flatten() {
            self.ways = self.ways.checked_sub(1)?;
            if let Some(point) = self.leave(&solver.assume(within, &way), others) {
                return Some(point);
            }
        }
        None
    }

    /// Fixes one dimension after the other.
    fn point(&self, mut within: AnyElement) -> Option<Point> {
        let mut point = self.hint.clone();
        for &dim in &self.dims {
            let (range, wish) = (self.solver.bounds(&within, &dim.into()), point.at(dim));
            let value = range.low.clone().into_iter().fold(wish, Int::max);
            point = point.with(dim, range.high.clone().into_iter().fold(value, Int::min));
            if range.as_point().is_none() {
                within = self.solver.assume_all(&within, &point.equations([dim]));
            }
        }
        (!self.solver.is_bottom(&within)).then_some(point)
    }
}
