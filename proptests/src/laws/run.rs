//! Runs a script on a domain, and checks each operation against the points that its result must hold.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use plumbline_abstract::domain::{AnyDomain, AnyElement, Constraint, Dim, Int, Linear};

use super::law::{Kind, Law};
use super::script::{Operand, POWERS, Point, Script, Step, name, permute};

/// How many of the required points are followed for each element.
const MOST_POINTS: usize = 12;

/// A chain has settled when this many inputs in a row leave it as it is.
const QUIET_STEPS: usize = 8;

/// A chain that has grown this often is taken to grow for ever.
const MOST_GROWTH: usize = 200;

/// A law, and how it was broken.
pub(super) type Breach = (Law, String);

/// What a script showed.
#[derive(Default)]
pub(super) struct Outcome {
    pub checks: BTreeMap<Law, u64>,
    /// Any imprecision, then at most one graver breach, which ended the run.
    pub breaches: Vec<Breach>,
    /// Top, then the result of each step that was reached.
    pub elements: Vec<AnyElement>,
}

pub(super) struct Run<'a> {
    pub domain: &'a AnyDomain,
    pub script: &'a Script,
    /// The dimensions that the script's expressions mention.
    pub dims: Vec<Dim>,
    /// For each element, points that it says it holds.
    pub points: Vec<Vec<Point>>,
    pub outcome: Outcome,
}

pub(super) fn run(domain: &AnyDomain, script: &Script) -> Outcome {
    let mut run = Run {
        domain,
        script,
        dims: script.dims().into_iter().collect(),
        points: Vec::new(),
        outcome: Outcome::default(),
    };
    let result = catch_unwind(AssertUnwindSafe(|| run.all())).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        Err((
            Law::Answers,
            message.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic").to_owned(),
        ))
    });
    run.outcome.checks.insert(Law::Answers, 1);
    run.outcome.breaches.extend(result.err());
    run.outcome
}

impl Run<'_> {
    /// Counts a check. A breach ends the run, unless it is only a loss of precision.
    pub(super) fn expect(
        &mut self,
        law: Law,
        kept: bool,
        how: impl FnOnce() -> String,
    ) -> Result<(), Breach> {
        *self.outcome.checks.entry(law).or_default() += 1;
        match law.kind() {
            _ if kept => {}
            Kind::Imprecise => self.outcome.breaches.push((law, how())),
            _ => return Err((law, how())),
        }
        Ok(())
    }

    pub(super) fn holds(&self, element: &AnyElement, point: &Point) -> bool {
        self.domain.contains(element, &|dim| point.at(dim))
    }

    pub(super) fn element(&self, operand: Operand) -> AnyElement {
        self.outcome.elements[operand].clone()
    }

    fn all(&mut self) -> Result<(), Breach> {
        let script = self.script;
        self.admit(Law::Top, self.domain.top(), script.points.clone())?;
        self.question(0)?;
        for (step, at) in script.steps.iter().zip(1..) {
            let (law, result) = self.apply(step)?;
            let required =
                step.image(&self.points, &|operand, point| self.holds(&self.element(operand), point));
            self.admit(law, result, required)?;
            self.question(at)?;
            self.compare(step, at)?;
        }
        Ok(())
    }

    fn require(
        &mut self,
        law: Law,
        what: &str,
        element: &AnyElement,
        points: &[Point],
    ) -> Result<(), Breach> {
        let script = self.script;
        points.iter().try_for_each(|point| {
            self.expect(law, self.holds(element, point), || {
                format!("{what} must hold {}, but does not", script.show(point))
            })
        })
    }

    // ANCHOR: admit
    /// Checks that a new element holds the required points. Any other point that it claims to hold is
    /// followed too, so a membership test that is too generous contradicts the domain's other answers.
    fn admit(&mut self, law: Law, element: AnyElement, mut points: Vec<Point>) -> Result<(), Breach> {
        let at = self.points.len();
        self.outcome.elements.push(element.clone());
        points.sort();
        points.dedup();
        self.require(law, &name(at), &element, &points)?;
        if points.len() > MOST_POINTS {
            // The extremes test the most.
            points.drain(MOST_POINTS / 2..points.len() - MOST_POINTS / 2);
        }
        for probe in self.probes(&points) {
            if !points.contains(&probe) && self.holds(&element, &probe) {
                points.push(probe);
            }
        }
        self.points.push(points);
        Ok(())
    }
    // ANCHOR_END: admit

    /// The script's own points, and the neighbours of the first and last of these.
    fn probes(&self, points: &[Point]) -> Vec<Point> {
        let mut probes = self.script.points.clone();
        for point in points.first().into_iter().chain(points.last()) {
            for dim in &self.dims {
                probes.extend([1, -1].map(|step| point.with(*dim, point.at(*dim) + step)));
            }
        }
        probes
    }

    fn apply(&mut self, step: &Step) -> Result<(Law, AnyElement), Breach> {
        let (domain, elements) = (self.domain, self.outcome.elements.clone());
        Ok(match step {
            Step::Bottom => (Law::Bottom, domain.bottom()),
            Step::Assume(a, constraints) => match &constraints[..] {
                [constraint] => (Law::Assume, domain.assume(&elements[*a], constraint)),
                _ => (Law::Assume, domain.assume_all(&elements[*a], constraints)),
            },
            Step::Satisfying(formula) => (Law::Satisfying, domain.satisfying(formula)),
            Step::Join(a, b) => (Law::Join, domain.join(&elements[*a], &elements[*b])),
            Step::Meet(a, b) => (Law::Meet, domain.meet(&elements[*a], &elements[*b])),
            Step::Narrow(a, b) => (Law::Narrow, domain.narrow(&elements[*a], &elements[*b])),
            Step::Widen(a, b, thresholds) => {
                let points = [&self.points[*a][..], &self.points[*b]].concat();
                (Law::Widen, self.widen(&elements[*a], &elements[*b], &points, thresholds)?)
            }
            Step::Project(a, dropped) => {
                (Law::Project, domain.project(&elements[*a], &|dim| !dropped.contains(&dim)))
            }
            Step::Rename(a, permutation) => {
                (Law::Rename, domain.rename(&elements[*a], &|dim| permute(permutation, dim)))
            }
            Step::Arithmetic(a, target, operation, left, right) => {
                let freed = domain.project(&elements[*a], &|dim| dim != *target);
                self.require(
                    Law::Project,
                    "the projection",
                    &freed,
                    &step.image(&self.points, &|_, _| false),
                )?;
                (Law::Arithmetic, domain.assume_result(&freed, *target, *operation, left, right))
            }
            Step::Chain(a, curve, thresholds) => (Law::Widen, self.chain(*a, curve, thresholds)?),
        })
    }

    /// Widens `previous` by its join with `input`, which must hold the points.
    fn widen(
        &mut self,
        previous: &AnyElement,
        input: &AnyElement,
        points: &[Point],
        thresholds: &[Constraint],
    ) -> Result<AnyElement, Breach> {
        let (domain, next) = (self.domain, self.domain.join(previous, input));
        self.require(Law::Join, "the join", &next, points)?;
        let widened = match thresholds {
            [] => domain.widen(previous, &next),
            _ => domain.widen_with_thresholds(previous, &next, thresholds),
        };
        self.require(Law::Widen, "the widening", &widened, points)?;
        let above = domain.leq(previous, &widened) && domain.leq(&next, &widened);
        self.expect(Law::UpperBound, above, || "`leq` is false from an operand to the widening".to_owned())?;
        Ok(widened)
    }

    fn chain(
        &mut self,
        start: Operand,
        curve: &[(Dim, Linear)],
        thresholds: &[Constraint],
    ) -> Result<AnyElement, Breach> {
        let (domain, mut current) = (self.domain, self.element(start));
        let (mut quiet, mut growth) = (0, 0);
        for n in 0i64.. {
            let powers: [_; POWERS] = [n, n * n, if n % 2 == 0 { n } else { -n }, n * n * n, n % 3];
            let powers = Point(std::array::from_fn(|at| powers.get(at).map_or(Int::ZERO, |&it| it.into())));
            let point = curve
                .iter()
                .fold(Point::default(), |point, (dim, value)| point.with(*dim, powers.value(value)));
            let fixed =
                curve.iter().map(|(dim, _)| Constraint::equal(&(*dim).into(), &point.at(*dim).into()));
            let input = domain.assume_all(&domain.top(), &fixed.collect::<Vec<_>>());
            let point = [point];
            self.require(Law::Assume, "the chain's input", &input, &point)?;
            let widened = self.widen(&current, &input, &point, thresholds)?;
            (quiet, growth) =
                if domain.leq(&widened, &current) { (quiet + 1, growth) } else { (0, growth + 1) };
            current = widened;
            if quiet == QUIET_STEPS || growth == MOST_GROWTH {
                break;
            }
        }
        self.expect(Law::Stabilises, growth < MOST_GROWTH, || {
            format!("the chain has grown {MOST_GROWTH} times")
        })?;
        Ok(current)
    }
}
