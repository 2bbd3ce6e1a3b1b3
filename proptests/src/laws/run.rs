//! Runs steps on a domain, one at a time, and keeps what it has said.

use std::collections::{BTreeMap, BTreeSet};

use plumbline_abstract::domain::{AnyElement, Dim};

use super::law::{Kind, Law};
use super::point::{Formula, Point, dims_of};
use super::script::Script;
use super::step::{Call, Operand, Reply, Step};
use super::tested::Tested;
use crate::check::catch_panic;

/// A broken law.
#[derive(Clone)]
pub(super) struct Breach {
    pub law: Law,
    /// The method at fault.
    pub operation: &'static str,
    pub message: String,
    /// It ends with the step that breaks the law.
    pub script: Script,
    /// The reply to each step that got one.
    pub replies: Vec<Reply>,
}

/// Why a step did not go through.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stop {
    /// Its arguments do not fit its method, which was not called.
    Void,
    /// It broke a law that costs more than precision.
    Broken,
    /// The same, and earlier elements are of no more use.
    Ruined,
}

pub(super) type Checked = Result<(), Stop>;

/// The reply to a step. The rest is about an element.
pub(super) struct Slot {
    pub reply: Reply,
    /// What `contains` has said.
    pub known: BTreeMap<Point, bool>,
    /// What `constraints` has said.
    pub formula: Option<Formula>,
    /// Whether a breach casts doubt on it.
    pub is_tainted: bool,
}

pub(super) struct Run<'a> {
    pub tested: &'a Tested,
    /// Whether a breach is to be described.
    wanted: &'a dyn Fn(Law, &'static str) -> bool,
    pub steps: Vec<Step>,
    /// Top, then one for each step.
    pub slots: Vec<Slot>,
    pub checks: BTreeMap<Law, u64>,
    pub breaches: Vec<Breach>,
    /// The method that was called last.
    pub doing: &'static str,
}

impl<'a> Run<'a> {
    pub fn new(tested: &'a Tested, wanted: &'a dyn Fn(Law, &'static str) -> bool) -> Self {
        tested.forget();
        let (steps, slots, checks, breaches) = Default::default();
        Self { tested, wanted, steps, slots, checks, breaches, doing: "top" }
    }

    /// Runs a script up to its first failure. The last step is also checked on points that are aimed at it.
    pub fn replay(&mut self, Script { steps, points }: &Script) -> Checked {
        self.start(points)?;
        steps.iter().zip(1..).try_for_each(|(step, at)| self.perform(step.clone(), points, at == steps.len()))
    }

    pub fn start(&mut self, points: &[Point]) -> Checked {
        self.guarded(points, |run| {
            run.add(Reply::Element(run.tested.domain.top()));
            run.learn(0, points);
            points.iter().try_for_each(|point| {
                run.expect(Law::Top, "top", run.holds(0, point), &[point], |script| {
                    format!("top must hold {}, but does not", script.show(point))
                })
            })
        })
    }

    /// Makes a call, and checks the reply on these points.
    pub fn perform(&mut self, step: Step, points: &[Point], aims: bool) -> Checked {
        let points = Vec::from_iter(points.iter().filter(|point| point.bits() <= self.tested.bits).cloned());
        let (at, first) = (self.slots.len(), step.operands.first().copied());
        let is_question = step.call.is_question();
        let result = self.guarded(&points, |run| {
            let is_element =
                |&it: &Operand| run.slots.get(it).is_some_and(|slot| matches!(slot.reply, Reply::Element(_)));
            if step.operands.len() != step.call.arity() || !step.operands.iter().all(is_element) {
                return Err(Stop::Void);
            }
            run.steps.push(step.clone());
            if !run.fits(&step) {
                run.steps.pop();
                return Err(Stop::Void);
            }
            match &step.call {
                Call::Chain(chain) => run.chain(step.operands[0], chain),
                _ if is_question => run.question(&step, &points, aims),
                _ => run.operation(&step, &points, aims),
            }
        });
        if result == Err(Stop::Broken) {
            let doubtful = if is_question { first.filter(|&it| it > 0) } else { Some(at) };
            doubtful.into_iter().for_each(|it| self.slots[it].is_tainted = true);
        }
        result
    }

    /// A panic breaks a law too.
    pub fn guarded(&mut self, points: &[Point], work: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let crash = match catch_panic(|| work(self)) {
            Ok(result) => {
                *self.checks.entry(Law::Answers).or_default() += 1;
                return result;
            }
            Err(crash) => crash,
        };
        let message = crash.strip_prefix("panic: ").unwrap_or(&crash).to_owned();
        self.expect(Law::Answers, self.doing, false, &Vec::from_iter(points), |_| message)
            .or(Err(Stop::Ruined))
    }

    /// Whether the step gives its method what that may rely on.
    fn fits(&mut self, Step { call, operands }: &Step) -> bool {
        match call {
            Call::Widen(_) => {
                let is_join = |step: &Step| step.call == Call::Join && step.operands.contains(&operands[0]);
                self.doing = "leq";
                self.step(operands[1]).is_some_and(is_join)
                    || self.tested.domain.leq(self.element(operands[0]), self.element(operands[1]))
            }
            Call::Result(target, _, left, right) => {
                dims_of(left).chain(dims_of(right)).all(|dim| dim != *target)
                    && self.is_free(operands[0], *target)
            }
            Call::Expand(summary, copy) => summary != copy && self.is_free(operands[0], *copy),
            Call::Fold(summary, copy) => summary != copy,
            _ => true,
        }
    }

    fn is_free(&mut self, operand: Operand, dim: Dim) -> bool {
        let is_dropped = |step: &Step| matches!(&step.call, Call::Project(dropped) if dropped.contains(&dim));
        self.doing = "dimensions";
        self.step(operand).is_some_and(is_dropped)
            || !self.tested.domain.dimensions(self.element(operand)).contains(&dim)
    }

    /// The step that made an element other than top.
    pub fn step(&self, operand: Operand) -> Option<&Step> {
        self.steps.get(operand.checked_sub(1)?)
    }

    pub fn element(&self, operand: Operand) -> &AnyElement {
        let Reply::Element(element) = &self.slots[operand].reply else {
            unreachable!("operands are checked")
        };
        element
    }

    pub fn add(&mut self, reply: Reply) -> Operand {
        self.slots.push(Slot { reply, known: BTreeMap::new(), formula: None, is_tainted: false });
        self.slots.len() - 1
    }

    /// Calls the method, and gives the position of its reply.
    pub fn call(&mut self, step: &Step) -> Operand {
        let operands = Vec::from_iter(step.operands.iter().map(|&it| self.element(it).clone()));
        self.doing = self.tested.operation(&step.call);
        self.add(step.call.apply(&self.tested.domain, &operands))
    }

    /// Asks, all at once, whether the element holds those of the points that it has not been asked about.
    pub fn learn<'p>(&mut self, operand: Operand, points: impl IntoIterator<Item = &'p Point>) {
        let is_new = |point: &&Point| !self.slots[operand].known.contains_key(point);
        let new = Vec::from_iter(BTreeSet::from_iter(points.into_iter().filter(is_new)));
        if !new.is_empty() {
            self.doing = "contains";
            let answers = self.tested.holds(self.element(operand), &new);
            self.slots[operand].known.extend(new.into_iter().cloned().zip(answers));
        }
    }

    /// Whether the element has said that it holds the point.
    pub fn holds(&self, operand: Operand, point: &Point) -> bool {
        self.slots[operand].known.get(point) == Some(&true)
    }

    /// What the domain says of an element, if it can.
    pub fn formula(&mut self, operand: Operand) -> Option<Formula> {
        if self.slots[operand].formula.is_none() && self.tested.may_ask("constraints") {
            self.doing = "constraints";
            self.slots[operand].formula = Some(self.tested.domain.constraints(self.element(operand)));
        }
        self.slots[operand].formula.clone()
    }

    /// Counts a check. If the law is not kept, the `points` show it.
    pub fn expect(
        &mut self,
        law: Law,
        operation: &'static str,
        is_kept: bool,
        points: &[&Point],
        how: impl FnOnce(&Script) -> String,
    ) -> Checked {
        *self.checks.entry(law).or_default() += 1;
        if is_kept {
            return Ok(());
        }
        let is_new = |run: &Self| run.breaches.iter().all(|it| (it.law, it.operation) != (law, operation));
        if (self.wanted)(law, operation) && is_new(self) {
            let script =
                Script { steps: self.steps.clone(), points: points.iter().copied().cloned().collect() };
            let replies = self.slots.iter().skip(1).map(|slot| slot.reply.clone()).collect();
            self.breaches.push(Breach { law, operation, message: how(&script), script, replies });
        }
        if law.kind() == Kind::Imprecise { Ok(()) } else { Err(Stop::Broken) }
    }
}
