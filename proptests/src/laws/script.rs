//! Scripts: steps with the points to check them on, and how they read.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use plumbline_abstract::domain::{Constraint, Dim, Int, Range};
use serde::{Deserialize, Serialize};

use super::chain::FUNCTIONS;
use super::point::Point;
use super::step::{Call, Chain, Operand, Reply, Step};
use crate::protocol::wire::Wire;

/// A script is all that it takes to meet a breach again. The shrinker may change it freely: a step
/// whose arguments do not fit its method is refused when it is run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Script {
    pub steps: Vec<Step>,
    pub points: Vec<Point>,
}

impl Script {
    /// One line for each step, such as `b = join(a, top)`.
    pub fn lines(&self) -> Vec<String> {
        let line = |(step, at): (&Step, Operand)| {
            let call =
                show(&step.call, Vec::from_iter(step.operands.iter().map(|&it| name(&self.steps, it))));
            if step.call.is_question() { call } else { format!("{} = {call}", name(&self.steps, at)) }
        };
        self.steps.iter().zip(1..).map(line).collect()
    }

    /// The dimensions that the steps mention.
    pub fn dims(&self) -> BTreeSet<Dim> {
        self.steps.iter().flat_map(|step| step.call.dims()).collect()
    }

    /// The length of its longest number.
    pub fn bits(&self) -> usize {
        self.steps
            .iter()
            .map(|step| step.call.bits())
            .chain(self.points.iter().map(Point::bits))
            .max()
            .unwrap_or(0)
    }

    pub fn name(&self, operand: Operand) -> String {
        name(&self.steps, operand)
    }

    /// The point, on the dimensions that the steps mention and those at which it is not 0.
    pub fn show(&self, point: &Point) -> String {
        let mut dims = self.dims();
        dims.extend(point.dims());
        dims.extend(dims.is_empty().then_some(Dim(0)));
        format!("({})", joined(dims, ", ", |dim| format!("{} = {}", variable(dim), point.at(dim))))
    }
}

/// `top`, then `a`, `b` and so on, and after `z` comes `a2`. Questions have no name.
fn name(steps: &[Step], operand: Operand) -> String {
    let Some(earlier) = operand.checked_sub(1) else { return "top".to_owned() };
    let number = steps.iter().take(earlier).filter(|step| !step.call.is_question()).count();
    let letter = ('a'..='z').cycle().nth(number).unwrap_or('a');
    if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26 + 1) }
}

pub(super) fn variable(dim: Dim) -> String {
    format!("x{}", dim.0)
}

fn joined<T>(items: impl IntoIterator<Item = T>, separator: &str, show: impl Fn(T) -> String) -> String {
    Vec::from_iter(items.into_iter().map(show)).join(separator)
}

fn list(constraints: &[Constraint]) -> String {
    format!("[{}]", joined(constraints, "; ", Constraint::to_string))
}

fn formula(cases: &[Vec<Constraint>]) -> String {
    if cases.is_empty() { "false".to_owned() } else { joined(cases, " or ", |case| list(case)) }
}

fn show(call: &Call, mut arguments: Vec<String>) -> String {
    arguments.extend(match call {
        Call::Assume(constraints) if constraints.len() == 1 => Some(constraints[0].to_string()),
        Call::Assume(constraints) => Some(list(constraints)),
        Call::Satisfying(cases) => Some(formula(cases)),
        Call::Widen(thresholds) => (!thresholds.is_empty()).then(|| list(thresholds)),
        Call::Project(dropped) => Some(format!("without {}", joined(dropped, " ", |dim| variable(*dim)))),
        Call::Rename(permutation) => {
            let moves =
                call.dims().into_iter().map(|dim| (dim, permutation.of(dim))).filter(|(from, to)| from != to);
            Some(format!(
                "[{}]",
                joined(moves, "; ", |(from, to)| format!("{} -> {}", variable(from), variable(to)))
            ))
        }
        Call::Result(target, operation, left, right) => {
            let [left, right] = [left, right].map(|side| side.show(&variable));
            Some(format!("{} = ({left}) {} ({right})", variable(*target), operation.encode()))
        }
        Call::Assign(target, value) | Call::Substitute(target, value) => {
            Some(format!("{} := {}", variable(*target), value.show(&variable)))
        }
        Call::Expand(summary, copy) => Some(format!("{} into {}", variable(*summary), variable(*copy))),
        Call::Fold(summary, copy) => Some(format!("{} into {}", variable(*copy), variable(*summary))),
        Call::Chain(Chain { curve, delay, thresholds }) => {
            let function = |dim: Dim| FUNCTIONS.get(dim.0 as usize).map_or("0", |it| it.0).to_owned();
            let curve =
                joined(curve, "; ", |(dim, value)| format!("{} = {}", variable(*dim), value.show(&function)));
            let delay = if *delay > 0 { format!(", after joining the first {delay}") } else { String::new() };
            let kept = if thresholds.is_empty() {
                String::new()
            } else {
                format!(", with thresholds {}", list(thresholds))
            };
            return format!("widen {} by [{curve}] for n = 0, 1, 2, ...{delay}{kept}", arguments.concat());
        }
        Call::Entails(constraint) => Some(constraint.to_string()),
        Call::Bounds(expression) => Some(expression.show(&variable)),
        Call::Bottom | Call::Join | Call::Meet | Call::Narrow => None,
        Call::IsBottom | Call::Leq | Call::Constraints | Call::Dimensions => None,
    });
    format!("{}({})", call.operation(), arguments.join(", "))
}

impl Reply {
    /// An element is shown as its domain prints it, which may fail.
    pub(super) fn show(&self) -> String {
        match self {
            Self::Element(element) => {
                catch_unwind(AssertUnwindSafe(|| format!("{element:?}"))).unwrap_or_default()
            }
            Self::Truth(truth) => truth.to_string(),
            Self::Range(Range { low, high }) => {
                let [low, high] = [low, high].map(|end| end.as_ref().map(Int::to_string).unwrap_or_default());
                format!("[{low}..{high}]")
            }
            Self::Formula(cases) => formula(cases),
            Self::Dims(dims) => format!("[{}]", joined(dims, " ", |dim| variable(*dim))),
        }
    }
}
