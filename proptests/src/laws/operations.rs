//! Checks an operation against the points that its result must hold.

use super::image::Duty;
use super::law::Law;
use super::point::Point;
use super::run::{Checked, Run, Stop};
use super::step::{Call, Operand, Step};

/// On how many points each operand is asked again after an operation.
const REVISITS: usize = 2;

/// A duty, with the two points that it starts from.
type Case<'a> = (&'a Point, &'a Point, Duty);

impl Run<'_> {
    pub(super) fn operation(&mut self, step: &Step, points: &[Point], aims: bool) -> Checked {
        // The operands are asked first, since the operation may change them.
        let cases = self.cases(step, points);
        let at = self.call(step);
        self.learn(at, cases.iter().map(|(.., duty)| &duty.1).chain(points));
        self.persists(step, at)?;
        self.require(step, at, &cases)?;
        if aims {
            let points = self.suspects(step, at);
            let cases = self.cases(step, &points);
            self.learn(at, cases.iter().map(|(.., duty)| &duty.1));
            self.require(step, at, &cases)?;
        }
        let Call::Assume(constraints) = &step.call else { return Ok(()) };
        let stray = points.iter().find(|point| self.holds(at, point) && !point.satisfies(constraints));
        self.expect(Law::AssumeExact, "assume", stray.is_none(), stray.as_slice(), |script| {
            format!(
                "{} holds {}, but the constraint rules it out",
                script.name(at),
                script.show(&script.points[0])
            )
        })
    }

    /// The duties whose premises the operands bear out.
    fn cases<'p>(&mut self, step: &Step, points: &'p [Point]) -> Vec<Case<'p>> {
        let pairs = points.iter().zip(points.iter().cycle().skip(1));
        let mut cases: Vec<Case<'_>> = pairs
            .flat_map(|(p, q)| step.call.duties(p, q).into_iter().map(move |duty| (p, q, duty)))
            .collect();
        cases.retain(|(.., (premises, image))| {
            premises.iter().map(|it| &it.1).chain([image]).all(|it| it.bits() <= self.tested.bits)
        });
        for (position, &operand) in step.operands.iter().enumerate() {
            let premises = cases.iter().flat_map(|(.., duty)| &duty.0).filter(|it| it.0 == position);
            self.learn(operand, premises.map(|it| &it.1).chain(points));
        }
        cases.retain(|(.., duty)| {
            duty.0.iter().all(|(position, point)| self.holds(step.operands[*position], point))
        });
        cases
    }

    // ANCHOR: require
    fn require(&mut self, step: &Step, at: Operand, cases: &[Case<'_>]) -> Checked {
        let (law, operation) = (law_of(&step.call), self.tested.operation(&step.call));
        for (p, q, (premises, image)) in cases {
            let is_kept = self.holds(at, image);
            let points = if p == q { &[*p][..] } else { &[*p, *q] };
            if !is_kept {
                self.doubt_contains(at, image, points)?;
                premises.iter().try_for_each(|(position, point)| {
                    self.doubt_contains(step.operands[*position], point, points)
                })?;
            }
            self.expect(law, operation, is_kept, points, |script| {
                format!("{} must hold {}, but does not", script.name(at), script.show(image))
            })?;
        }
        Ok(())
    }
    // ANCHOR_END: require

    /// An operation that works in place makes its operand agree with its result, so that is where to look.
    fn persists(&mut self, step: &Step, at: Operand) -> Checked {
        for &operand in &step.operands {
            let known = self.slots[at].known.iter();
            let differing =
                known.filter(|&(point, held)| self.slots[operand].known.get(point) == Some(&!held));
            let (points, after): (Vec<_>, Vec<_>) =
                differing.take(REVISITS).map(|(it, held)| (it.clone(), *held)).unzip();
            if points.is_empty() {
                continue;
            }
            self.doing = "contains";
            let now = self.tested.holds(self.element(operand), &Vec::from_iter(&points));
            let changed = points.iter().zip(after).zip(now).find(|((_, after), now)| after == now);
            let how = if changed.is_some_and(|it| it.1) { "gained" } else { "lost" };
            let (changed, operation) = (changed.map(|it| it.0.0), self.tested.operation(&step.call));
            self.expect(Law::Persistent, operation, changed.is_none(), changed.as_slice(), |script| {
                format!("the operand {} has {how} {}", script.name(operand), script.show(&script.points[0]))
            })
            .or(Err(Stop::Ruined))?;
        }
        Ok(())
    }

    /// Every law leans on `contains`. It takes the blame if two other ways to ask both say the opposite.
    pub(super) fn doubt_contains(&mut self, operand: Operand, point: &Point, points: &[&Point]) -> Checked {
        let said = self.holds(operand, point);
        let is_contradicted =
            self.formula(operand).is_some_and(|formula| point.satisfies_any(&formula) != said) && {
                let (domain, element) = (&self.tested.domain, self.element(operand).clone());
                self.doing = "assume";
                let there = point.equations(domain.dimensions(&element));
                let alone = domain.assume_all(&domain.top(), &there);
                !domain.is_bottom(&alone)
                    && if said {
                        domain.is_bottom(&domain.assume_all(&element, &there))
                    } else {
                        domain.leq(&alone, &element)
                    }
            };
        self.expect(Law::Contains, "contains", !is_contradicted, points, |script| {
            let (it, point, other) =
                (script.name(operand), script.show(point), if said { "assume" } else { "leq" });
            format!("contains({it}, {point}) is {said}, but `constraints` and `{other}` both say otherwise")
        })
    }
}

fn law_of(call: &Call) -> Law {
    match call {
        Call::Assume(_) => Law::Assume,
        Call::Satisfying(_) => Law::Satisfying,
        Call::Join => Law::Join,
        Call::Meet => Law::Meet,
        Call::Widen(_) => Law::Widen,
        Call::Narrow => Law::Narrow,
        Call::Project(_) => Law::Project,
        Call::Rename(_) => Law::Rename,
        Call::Result(..) => Law::Arithmetic,
        Call::Assign(..) => Law::Assign,
        Call::Substitute(..) => Law::Substitute,
        Call::Expand(..) => Law::Expand,
        Call::Fold(..) => Law::Fold,
        // No other step has a duty.
        _ => Law::Bottom,
    }
}
