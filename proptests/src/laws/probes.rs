//! The points that a step is checked on: some that its operands hold, and some that they may.

use std::collections::BTreeSet;

use plumbline_abstract::domain::{Dim, Int, Linear};

use super::point::{Point, factor};
use super::run::Run;
use super::step::{Call, Operand, Step};
use super::theme::Theme;

/// How many known points are taken from each operand.
const FOLLOWED: usize = 4;

impl Theme {
    /// A point that the element is known to hold, or else one that top does.
    pub(super) fn point_of(&mut self, run: &Run<'_>, operand: Operand) -> Point {
        let held = |operand: Operand| {
            Vec::from_iter(run.slots[operand].known.iter().filter(|it| *it.1).map(|it| it.0))
        };
        let held = [operand, 0].map(held).into_iter().find(|held| !held.is_empty());
        held.map(|held| self.dice.pick(&held).clone()).unwrap_or_default()
    }

    pub(super) fn probes(&mut self, run: &Run<'_>, step: &Step) -> Vec<Point> {
        let (mut points, involved) = (Vec::new(), Vec::from_iter(step.call.dims()));
        let [a, b] = [step.operands.first(), step.operands.last()].map(|it| it.copied().unwrap_or(0));
        for turn in 0..FOLLOWED {
            let [p, q] = [a, b].map(|operand| self.point_of(run, operand));
            let dim = if involved.is_empty() || self.dice.chance(250) {
                self.dim()
            } else {
                self.dice.pick(&involved)
            };
            let away = if turn % 2 == 0 { self.sign() } else { self.number(40) };
            let fitted = match &step.call {
                Call::Assume(all) => {
                    Some(all.iter().fold(p.clone(), |p, it| match it.holds(&|dim| p.at(dim)) {
                        true if all.len() > 1 => p,
                        _ => self.solved(&p, &it.expression, None).unwrap_or(p),
                    }))
                }
                Call::Substitute(target, value) => {
                    self.solved(&p, &(value - &p.at(*target).into()), Some(*target))
                }
                Call::Expand(summary, copy) => Some(p.with(*copy, q.at(*summary))),
                Call::Meet | Call::Narrow => Some(p.dims().fold(q.clone(), |mixed, dim| {
                    match q.at(dim).is_zero() || self.dice.chance(300) {
                        true => mixed.with(dim, p.at(dim)),
                        false => mixed,
                    }
                })),
                _ => None,
            };
            let moved = p.moved(dim, away);
            points.extend([p, moved].into_iter().chain(fitted).chain((a != b).then_some(q)));
        }
        let mut seen = BTreeSet::new();
        points.retain(|point| seen.insert(point.clone()));
        points
    }

    /// The point, moved along this dimension or any other to where the expression is 0.
    fn solved(&mut self, point: &Point, expression: &Linear, along: Option<Dim>) -> Option<Point> {
        let dim = along
            .or_else(|| (!expression.terms().is_empty()).then(|| self.dice.pick(expression.terms()).0))?;
        let factor = Some(factor(expression, dim)).filter(|it| *it != Int::ZERO)?;
        Some(point.moved(dim, -point.value(expression) / factor))
    }
}
