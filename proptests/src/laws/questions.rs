//! Checks what a domain says about an element against the points that the element holds.

use std::collections::BTreeSet;

use plumbline_abstract::domain::Dim;

use super::law::Law;
use super::point::{Point, dims_of};
use super::run::{Checked, Run};
use super::script::variable;
use super::step::{Call, Operand, Reply, Step};

/// How far a point is moved along a dimension that should not matter.
const FAR: i32 = 1001;

impl Run<'_> {
    pub(super) fn question(&mut self, step: &Step, points: &[Point], aims: bool) -> Checked {
        let (a, at) = (step.operands[0], self.call(step));
        let reply = self.slots[at].reply.clone();
        let law = match (&step.call, &reply) {
            (_, Reply::Truth(false)) => return self.denial(step),
            (_, Reply::Dims(listed)) => return self.dimensions(a, listed, points),
            (_, Reply::Formula(formula)) => {
                self.slots[a].formula = Some(formula.clone());
                Law::Constraints
            }
            (Call::IsBottom, _) => Law::IsBottom,
            (Call::Leq, _) => Law::Order,
            (Call::Entails(_), _) => Law::Entails,
            _ => Law::Bounds,
        };
        let mut points = points.to_vec();
        points.extend(if aims { self.suspects(step, at) } else { Vec::new() });
        // A point can only refute the reply if it lies outside of what that claims.
        points.retain(|point| match (&step.call, &reply) {
            (Call::Entails(constraint), _) => !constraint.holds(&|dim| point.at(dim)),
            (Call::Bounds(expression), Reply::Range(range)) => !range.contains(&point.value(expression)),
            (_, Reply::Formula(formula)) => !point.satisfies_any(formula),
            _ => true,
        });
        self.learn(a, &points);
        points.retain(|point| self.holds(a, point));
        if let [_, b] = step.operands[..] {
            self.learn(b, &points);
            points.retain(|point| !self.holds(b, point));
        }
        let misfit = points.first();
        for (point, &operand) in
            misfit.iter().flat_map(|point| step.operands.iter().map(move |it| (point, it)))
        {
            self.doubt_contains(operand, point, &[point])?;
        }
        self.expect(law, step.call.operation(), misfit.is_none(), misfit.as_slice(), |script| {
            let outside = step
                .operands
                .get(1)
                .map(|&b| format!(" and {} does not", script.name(b)))
                .unwrap_or_default();
            let (asked, point) = (script.lines().pop().unwrap_or_default(), script.show(&script.points[0]));
            format!("{} holds {point}{outside}, but {asked} is {}", script.name(a), reply.show())
        })?;
        if matches!(reply, Reply::Truth(true)) { self.affirmation(step) } else { Ok(()) }
    }

    fn dimensions(&mut self, a: Operand, listed: &[Dim], points: &[Point]) -> Checked {
        let mut others = BTreeSet::from_iter(points.iter().flat_map(Point::dims));
        others.extend(self.step(a).into_iter().flat_map(|step| step.call.dims()));
        others.extend(self.formula(a).iter().flatten().flatten().flat_map(|it| dims_of(&it.expression)));
        others.retain(|dim| !listed.contains(dim));
        self.learn(a, points);
        if let Some(inside) = points.iter().find(|point| self.holds(a, point)) {
            for far in [FAR, -FAR] {
                // The first point on this way that is not held names the dimension.
                let way = others.iter().scan(inside.clone(), |point, &dim| {
                    *point = point.moved(dim, far);
                    Some((dim, point.clone()))
                });
                let way = Vec::from_iter(way.filter(|(_, point)| point.bits() <= self.tested.bits));
                let Some((_, end)) = way.last() else { continue };
                self.learn(a, [end]);
                let is_kept = self.holds(a, end);
                self.learn(a, way.iter().map(|it| &it.1).filter(|_| !is_kept));
                let (dim, outside) = way.iter().find(|(_, point)| !self.holds(a, point)).unwrap_or(&way[0]);
                self.expect(Law::Dimensions, "dimensions", is_kept, &[inside], |script| {
                    let (it, dim, inside, outside) =
                        (script.name(a), variable(*dim), script.show(inside), script.show(outside));
                    format!("dimensions({it}) leaves out {dim}, but {it} holds {inside} and not {outside}")
                })?;
            }
        }
        let Some(Step { call: Call::Project(dropped), .. }) = self.step(a) else { return Ok(()) };
        let is_gone = listed.iter().all(|dim| !dropped.contains(dim));
        self.expect(Law::ProjectForgets, "project", is_gone, &[], |script| {
            format!("dimensions({}) lists a dropped dimension", script.name(a))
        })
    }

    /// A no is never unsound, but some laws need a yes.
    fn denial(&mut self, step: &Step) -> Checked {
        let Some((law, operation, since)) = self.reason_for(step) else { return Ok(()) };
        self.expect(law, operation, false, &[], |script| {
            format!("{} is false{since}", script.lines().pop().unwrap_or_default())
        })
    }

    fn affirmation(&mut self, step: &Step) -> Checked {
        self.reason_for(step)
            .map_or(Ok(()), |(law, operation, _)| self.expect(law, operation, true, &[], |_| String::new()))
    }
}
