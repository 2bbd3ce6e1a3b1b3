//! Chains of widenings, which must become stable.

use plumbline_abstract::domain::{Dim, Int};

use super::law::Law;
use super::point::Point;
use super::run::{Checked, Run, Stop};
use super::step::{Call, Chain, Operand, Reply, Step};

/// A function of the number of a point, as text and as code.
type Function = (&'static str, fn(i64) -> i64);

/// The last five make stairs, on which one dimension grows at a time. A widening that closes its result
/// gets the bound that it has dropped back from the others, and climbs them for ever, as in Miné's example for octagons.
pub(super) const FUNCTIONS: [Function; 10] = [
    ("n", |n| n),
    ("n^2", |n| n * n),
    ("(-1)^n * n", |n| if n % 2 == 0 { n } else { -n }),
    ("n^3", |n| n * n * n),
    ("(n mod 3)", |n| n % 3),
    ("(n / 2)", |n| n / 2),
    ("((n + 1) / 2)", |n| (n + 1) / 2),
    ("(n / 3)", |n| n / 3),
    ("((n + 1) / 3)", |n| (n + 1) / 3),
    ("((n + 2) / 3)", |n| (n + 2) / 3),
];

/// A chain has settled when this many inputs in a row leave it as it is.
const QUIET_STEPS: usize = 8;
/// A chain that has grown this often is taken to grow for ever.
const MOST_GROWTH: usize = 200;
/// After this many points, a chain is only watched for its end.
const CHECKED_POINTS: i64 = 12;

impl Run<'_> {
    /// The links are steps of their own for as long as the chain runs, so a fault in one is found as such.
    pub(super) fn chain(&mut self, start: Operand, chain: &Chain) -> Checked {
        let Some(whole) = self.steps.pop() else { return Err(Stop::Void) };
        let (length, operation) = (self.steps.len(), whole.call.operation());
        let (mut current, mut quiet, mut growth) = (start, 0, 0);
        for n in 0.. {
            let values: Point =
                (0..).map(Dim).zip(FUNCTIONS.map(|function| Int::from(function.1(n)))).collect();
            let point: Point = chain.curve.iter().map(|(dim, value)| (*dim, values.value(value))).collect();
            if point.bits() > self.tested.bits {
                break;
            }
            let equations = point.equations(chain.curve.iter().map(|it| it.0));
            let points = Vec::from_iter((n < CHECKED_POINTS).then_some(point));
            let mut link = |call, operands: &[Operand]| {
                self.perform(Step::new(call, operands), &points, false).map(|()| self.steps.len())
            };
            let input = link(Call::Assume(equations), &[0])?;
            let mut next = link(Call::Join, &[current, input])?;
            if n >= chain.delay.into() {
                next = link(Call::Widen(chain.thresholds.clone()), &[current, next])?;
                // An analysis asks both, and a domain may tidy its element when it answers.
                link(Call::IsBottom, &[next])?;
                let is_stable = link(Call::Leq, &[next, current])?;
                let is_stable = matches!(self.slots[is_stable].reply, Reply::Truth(true));
                (quiet, growth) = if is_stable { (quiet + 1, growth) } else { (0, growth + 1) };
            }
            current = next;
            if quiet == QUIET_STEPS || growth == MOST_GROWTH {
                break;
            }
        }
        let last = self.slots[current].reply.clone();
        self.steps.truncate(length);
        self.slots.truncate(length + 1);
        self.steps.push(whole);
        self.add(last);
        self.expect(Law::Stabilises, operation, growth < MOST_GROWTH, &[], |_| {
            format!("the chain has grown {MOST_GROWTH} times")
        })
    }
}
