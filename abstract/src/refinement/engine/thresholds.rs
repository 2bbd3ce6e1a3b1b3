//! Thresholds for widening (PSW §8): the program's own conditions, and the inequalities between the
//! variables in scope.
//!
//! A condition is used as a pattern. `assert (2 * n <= double n)` suggests `2x ≤ y` for any two
//! quantities, since the one that matters is an input and an output in another function's type.

use std::cell::OnceCell;

use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::program::{Expr, Label, Operator, Program};

use super::layout::{Layout, linear_result};
use super::refinements::{Refinement, Refinements};
use crate::domain::{Constraint, Dim, Int, Linear, Relation, arrangements};
use crate::refinement::vocabulary::{Place, Root};

/// Below this depth, a side of a comparison is one quantity.
const DEPTH: usize = 24;

pub(crate) struct Thresholds<'a> {
    program: &'a Program,
    layout: &'a Layout,
    extra: &'a [Constraint],
    caps: &'a Caps,
    /// For each comparison, in order, the difference of its sides.
    conditions: OnceCell<Vec<(Label, Linear)>>,
}

impl<'a> Thresholds<'a> {
    pub(crate) fn new(
        program: &'a Program,
        layout: &'a Layout,
        extra: &'a [Constraint],
        caps: &'a Caps,
    ) -> Self {
        Self { program, layout, extra, caps, conditions: OnceCell::new() }
    }

    /// The thresholds for widening to `next` in the type of the function or array `owner`.
    pub(crate) fn candidates(
        &self,
        owner: Label,
        next: Refinement,
        refinements: &Refinements,
    ) -> Vec<Constraint> {
        let dimensions = refinements.dimensions(next);
        let varies = |dim: &Dim| {
            refinements.domain.bounds(refinements.element(next), &(*dim).into()).as_point().is_none()
        };
        let varying: Vec<Dim> = dimensions.iter().copied().filter(varies).collect();
        let own = |dim| {
            Place::of(dim)
                .rebase(Root::Arguments(owner).into(), Root::Subject(1).into())
                .map_or(dim, Place::dim)
        };

        let (x, y) = (Linear::from(Dim(0)), Linear::from(Dim(1)));
        let mut patterns = vec![&x - &y, x];
        patterns.extend(self.nearest(owner).iter().map(|condition| condition.1.rename(&own)));
        patterns.extend(self.extra.iter().map(|constraint| constraint.expression.clone()));
        let mut boundaries: Vec<_> = patterns
            .iter()
            .filter(|pattern| pattern.terms().iter().all(|term| varying.contains(&term.0)))
            .cloned()
            .collect();
        let mut shapes: Vec<_> = patterns.iter().map(shape).collect();
        shapes.sort();
        shapes.dedup();
        for (factors, constant) in shapes {
            instances(&factors, &constant, &varying, self.caps.get(Cap::ThresholdInstances), &mut boundaries);
        }
        let mut thresholds: Vec<_> = boundaries.iter().flat_map(half_spaces).collect();
        thresholds.sort_unstable();
        thresholds.dedup();
        thresholds
    }

    fn nearest(&self, owner: Label) -> &[(Label, Linear)] {
        let conditions = self
            .conditions
            .get_or_init(|| self.program.labels().filter_map(|label| self.condition(label)).collect());
        let middle = conditions.partition_point(|condition| condition.0 < owner);
        let most = self.caps.get(Cap::ThresholdPatterns);
        let start = middle.saturating_sub(most / 2).min(conditions.len().saturating_sub(most));
        &conditions[start..conditions.len().min(start + most)]
    }

    fn condition(&self, label: Label) -> Option<(Label, Linear)> {
        let Expr::Primitive { operator: Operator::Compare(_), operands } = &self.program[label] else {
            return None;
        };
        let difference = &self.linear(operands[0], 0) - &self.linear(operands[1], 0);
        difference.as_constant().is_none().then_some((label, difference))
    }

    /// An expression as a linear one, in which each call is a quantity of its own.
    fn linear(&self, label: Label, depth: usize) -> Linear {
        let arithmetic = || match &self.program[label] {
            Expr::Primitive { operator, operands } if depth < DEPTH => linear_result(
                *operator,
                &operands.iter().map(|&operand| self.linear(operand, depth + 1)).collect::<Vec<_>>(),
            ),
            _ => None,
        };
        let opaque = || Place::from(Root::Expression(label)).measure();
        self.layout.linear(self.program, label).or_else(arithmetic).unwrap_or_else(opaque)
    }
}

/// The coefficients and constant of a pattern, the same for a pattern and its negation.
fn shape(pattern: &Linear) -> (Vec<Int>, Int) {
    let of = |pattern: &Linear| {
        let mut factors: Vec<_> = pattern.terms().iter().map(|term| term.1.clone()).collect();
        factors.sort();
        (factors, pattern.constant().clone())
    };
    of(pattern).max(of(&-pattern))
}

/// Every way to give distinct dimensions these coefficients, unless there are more than `most`.
fn instances(factors: &[Int], constant: &Int, dimensions: &[Dim], most: usize, found: &mut Vec<Linear>) {
    let ways = (0..factors.len())
        .fold(1_usize, |ways, used| ways.saturating_mul(dimensions.len().saturating_sub(used)));
    if ways > most {
        return;
    }
    let instance = |chosen: Vec<_>| Linear::new(chosen.into_iter().zip(factors.to_vec()), constant.clone());
    found.extend(arrangements(dimensions, factors.len()).into_iter().map(instance));
}

/// `e ≥ 0`, `e > 0`, `e ≤ 0` and `e < 0`.
fn half_spaces(boundary: &Linear) -> [Constraint; 4] {
    let (opposite, one) = (-boundary, Linear::from(1));
    [boundary - &one, boundary.clone(), &opposite - &one, opposite]
        .map(|expression| Constraint { expression, relation: Relation::NonNegative })
}
