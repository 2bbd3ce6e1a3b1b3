//! A domain that writes down the calls which it passes on to another.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use plumbline_abstract::domain::{
    AnyDomain, AnyElement, Constraint, Dim, Domain, Int, Linear, Nonlinear, Range, defaults, linearise,
};

use super::Settings;
use super::point::Point;
use super::step::{Call, Operand, Reply, Step};
use super::tested::Tested;
use crate::permutation::Permutation;
use crate::protocol::Thrifty;

#[derive(Default)]
pub(super) struct Calls {
    pub steps: Vec<Step>,
    /// The points that `contains` was asked about: those of the concrete runs.
    pub points: Vec<Point>,
}

#[derive(Clone, Default)]
pub(super) struct Record(Arc<Mutex<Calls>>);

impl Record {
    pub fn calls(&self) -> MutexGuard<'_, Calls> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The same domain, which now adds to this record. It goes next to the process, if there is one.
    pub fn of(&self, domain: &AnyDomain) -> AnyDomain {
        let tested = Tested::new(domain, &Settings::default());
        tested.forget();
        let recorder = AnyDomain::new(Recorder { tested, record: self.clone() });
        match domain.try_get::<Thrifty>() {
            Some(Thrifty(_, remote)) => AnyDomain::new(Thrifty(recorder, remote.clone())),
            None => recorder,
        }
    }
}

struct Recorder {
    tested: Tested,
    record: Record,
}

/// An element, with the step that made it.
type Made = (AnyElement, Operand);

impl Recorder {
    /// The step is written down first, since the call may not return.
    fn call<const N: usize>(&self, call: Call, operands: [&Made; N]) -> (Reply, Operand) {
        let mut calls = self.record.calls();
        calls.steps.push(Step::new(call.clone(), operands.map(|it| it.1)));
        let at = calls.steps.len();
        drop(calls);
        (call.apply(&self.tested.domain, &operands.map(|it| it.0.clone())), at)
    }

    fn make<const N: usize>(&self, call: Call, operands: [&Made; N]) -> Made {
        let (Reply::Element(element), at) = self.call(call, operands) else {
            unreachable!("an operation gives an element")
        };
        (element, at)
    }

    fn ask<const N: usize>(&self, call: Call, operands: [&Made; N]) -> bool {
        matches!(self.call(call, operands).0, Reply::Truth(true))
    }
}

/// What a process leaves to a default is written down as the calls which that makes.
impl Domain for Recorder {
    type Element = Made;

    fn name(&self) -> String {
        self.tested.domain.name()
    }

    fn top(&self) -> Made {
        (self.tested.domain.top(), 0)
    }

    fn is_bottom(&self, a: &Made) -> bool {
        self.ask(Call::IsBottom, [a])
    }

    fn contains(&self, a: &Made, point: &dyn Fn(Dim) -> Int) -> bool {
        let asked = std::cell::RefCell::new(Point::default());
        let noted = |dim| {
            asked.replace_with(|asked| asked.with(dim, point(dim)));
            point(dim)
        };
        let is_held = self.tested.domain.contains(&a.0, &noted);
        self.record.calls().points.push(asked.take());
        is_held
    }

    fn leq(&self, a: &Made, b: &Made) -> bool {
        self.ask(Call::Leq, [a, b])
    }

    fn join(&self, a: &Made, b: &Made) -> Made {
        self.make(Call::Join, [a, b])
    }

    fn meet(&self, a: &Made, b: &Made) -> Made {
        self.make(Call::Meet, [a, b])
    }

    fn widen(&self, a: &Made, b: &Made) -> Made {
        self.make(Call::Widen(Vec::new()), [a, b])
    }

    fn assume(&self, a: &Made, constraint: &Constraint) -> Made {
        self.make(Call::Assume(vec![constraint.clone()]), [a])
    }

    fn project(&self, a: &Made, keep: &dyn Fn(Dim) -> bool) -> Made {
        let dims = self.tested.domain.dimensions(&a.0);
        self.make(Call::Project(dims.into_iter().filter(|dim| !keep(*dim)).collect()), [a])
    }

    fn rename(&self, a: &Made, rename: &dyn Fn(Dim) -> Dim) -> Made {
        let dims = self.tested.domain.dimensions(&a.0);
        self.make(Call::Rename(Permutation::making(dims.into_iter().map(|dim| (dim, rename(dim))))), [a])
    }

    fn dimensions(&self, a: &Made) -> Vec<Dim> {
        let Reply::Dims(dims) = self.call(Call::Dimensions, [a]).0 else { unreachable!("so it is asked") };
        dims
    }

    fn bounds(&self, a: &Made, expression: &Linear) -> Range {
        let Reply::Range(range) = self.call(Call::Bounds(expression.clone()), [a]).0 else {
            unreachable!("so it is asked")
        };
        range
    }

    fn constraints(&self, a: &Made) -> Vec<Vec<Constraint>> {
        self.tested.domain.constraints(&a.0)
    }

    fn assume_all(&self, a: &Made, constraints: &[Constraint]) -> Made {
        match self.tested.has("assume_all") {
            true => self.make(Call::Assume(constraints.to_vec()), [a]),
            false => defaults::assume_all(self, a, constraints),
        }
    }

    fn entails(&self, a: &Made, constraint: &Constraint) -> bool {
        match self.tested.has("entails") {
            true => self.ask(Call::Entails(constraint.clone()), [a]),
            false => defaults::entails(self, a, constraint),
        }
    }

    fn assume_result(
        &self,
        a: &Made,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Made {
        match self.tested.has(super::arithmetic_name(operation)) {
            true => self.make(Call::Result(target, operation, left.clone(), right.clone()), [a]),
            false => linearise(self, a, target, operation, left, right),
        }
    }

    fn widen_with_thresholds(&self, a: &Made, b: &Made, thresholds: &[Constraint]) -> Made {
        match self.tested.has("widen_with_thresholds") {
            true => self.make(Call::Widen(thresholds.to_vec()), [a, b]),
            false => defaults::widen_with_thresholds(self, a, b, thresholds),
        }
    }

    fn narrow(&self, a: &Made, b: &Made) -> Made {
        self.make(if self.tested.has("narrow") { Call::Narrow } else { Call::Meet }, [a, b])
    }
}
