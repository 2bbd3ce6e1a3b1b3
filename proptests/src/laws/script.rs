//! Scripts: sequences of domain operations, and what each operation does to concrete points.

use std::collections::BTreeSet;

use plumbline_abstract::domain::{Constraint, Dim, Int, Linear, Nonlinear};

/// The dimensions in use. The fifth would not survive as an index or a 32-bit number.
pub(super) const DIMS: [Dim; 9] =
    [Dim(0), Dim(1), Dim(2), Dim(3), Dim(1 << 40), Dim(5), Dim(6), Dim(7), Dim(8)];

/// The dimensions that stand for functions of `n` in a [`Step::Chain`].
pub(super) const POWERS: usize = 5;

/// A value for each of [`DIMS`]. Every other dimension is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point(pub [Int; DIMS.len()]);

/// Where each of [`DIMS`] goes, by position.
pub(super) type Permutation = [usize; DIMS.len()];

/// An earlier element: 0 is top, and `n` is the result of the `n`th step.
pub(super) type Operand = usize;

/// An operation that makes an element.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    Bottom,
    Assume(Operand, Vec<Constraint>),
    Satisfying(Vec<Vec<Constraint>>),
    Join(Operand, Operand),
    Meet(Operand, Operand),
    /// Widens the first by its join with the second, with thresholds.
    Widen(Operand, Operand, Vec<Constraint>),
    Narrow(Operand, Operand),
    /// Drops these dimensions.
    Project(Operand, Vec<Dim>),
    Rename(Operand, Permutation),
    /// Drops the dimension, then makes it the result.
    Arithmetic(Operand, Dim, Nonlinear, Linear, Linear),
    /// Widens by ever further points, with thresholds. The `n`th point has these dimensions at the
    /// values of these expressions, in which the dimensions stand for `n`, `n²`, `(-1)ⁿ·n`, `n³`, `n mod 3`.
    Chain(Operand, Vec<(Dim, Linear)>, Vec<Constraint>),
}

/// Steps, with the points to follow through them and the expressions to ask about. Every script is
/// valid as long as its operands come earlier, so the shrinker may change it freely.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Script {
    pub points: Vec<Point>,
    pub steps: Vec<Step>,
    pub questions: Vec<Linear>,
}

fn position(dim: Dim) -> Option<usize> {
    DIMS.iter().position(|known| *known == dim)
}

pub(super) fn permute(permutation: &Permutation, dim: Dim) -> Dim {
    position(dim).map_or(dim, |at| DIMS[permutation[at]])
}

impl Point {
    pub(super) fn at(&self, dim: Dim) -> Int {
        position(dim).map_or(Int::ZERO, |at| self.0[at].clone())
    }

    pub(super) fn with(&self, dim: Dim, value: Int) -> Self {
        let mut point = self.clone();
        if let Some(at) = position(dim) {
            point.0[at] = value;
        }
        point
    }

    pub(super) fn value(&self, expression: &Linear) -> Int {
        expression.evaluate(&|dim| self.at(dim))
    }

    pub(super) fn satisfies(&self, constraints: &[Constraint]) -> bool {
        constraints.iter().all(|constraint| constraint.holds(&|dim| self.at(dim)))
    }
}

impl Step {
    pub(super) fn operands(&mut self) -> Vec<&mut Operand> {
        match self {
            Self::Bottom | Self::Satisfying(_) => vec![],
            Self::Join(a, b) | Self::Meet(a, b) | Self::Widen(a, b, _) | Self::Narrow(a, b) => vec![a, b],
            Self::Assume(a, _)
            | Self::Project(a, _)
            | Self::Rename(a, _)
            | Self::Arithmetic(a, ..)
            | Self::Chain(a, ..) => vec![a],
        }
    }

    pub(super) fn conjunctions(&mut self) -> Vec<&mut Vec<Constraint>> {
        match self {
            Self::Assume(_, constraints) | Self::Widen(.., constraints) | Self::Chain(.., constraints) => {
                vec![constraints]
            }
            Self::Satisfying(formula) => formula.iter_mut().collect(),
            _ => vec![],
        }
    }

    pub(super) fn expressions(&mut self) -> Vec<&mut Linear> {
        match self {
            Self::Arithmetic(.., left, right) => vec![left, right],
            Self::Chain(_, curve, _) => curve.iter_mut().map(|coordinate| &mut coordinate.1).collect(),
            _ => self
                .conjunctions()
                .into_iter()
                .flatten()
                .map(|constraint| &mut constraint.expression)
                .collect(),
        }
    }

    // ANCHOR: image
    /// Points that the result must hold, given points of each earlier element and a test for more.
    pub(super) fn image(&self, points: &[Vec<Point>], holds: &dyn Fn(Operand, &Point) -> bool) -> Vec<Point> {
        let of = |operand: &Operand| points[*operand].iter().cloned();
        match self {
            Self::Bottom => Vec::new(),
            Self::Assume(a, constraints) => of(a).filter(|point| point.satisfies(constraints)).collect(),
            Self::Satisfying(formula) => {
                of(&0).filter(|point| formula.iter().any(|case| point.satisfies(case))).collect()
            }
            Self::Join(a, b) | Self::Widen(a, b, _) => of(a).chain(of(b)).collect(),
            Self::Chain(a, ..) => of(a).collect(),
            Self::Meet(a, b) | Self::Narrow(a, b) => {
                of(a).filter(|point| holds(*b, point)).chain(of(b).filter(|point| holds(*a, point))).collect()
            }
            Self::Project(a, dropped) => {
                let moved = of(a).zip(points[0].iter().rev().cycle()).map(|(point, other)| {
                    dropped.iter().fold(point, |point, dim| point.with(*dim, other.at(*dim)))
                });
                of(a).chain(moved).collect()
            }
            Self::Rename(a, permutation) => {
                let moved = |point: Point| {
                    DIMS.iter()
                        .fold(point.clone(), |new, dim| new.with(permute(permutation, *dim), point.at(*dim)))
                };
                of(a).map(moved).collect()
            }
            Self::Arithmetic(a, target, operation, left, right) => {
                let result = |point: &Point| operation.evaluate(&point.value(left), &point.value(right));
                of(a).filter_map(|point| Some(point.with(*target, result(&point)?))).collect()
            }
        }
    }
    // ANCHOR_END: image

    fn show(&self) -> String {
        let list = |constraints: &[Constraint]| {
            format!("[{}]", constraints.iter().map(Constraint::to_string).collect::<Vec<_>>().join("; "))
        };
        let kept = |thresholds: &[Constraint]| match thresholds {
            [] => String::new(),
            _ => format!(", thresholds {}", list(thresholds)),
        };
        match self {
            Self::Bottom => "bottom()".to_owned(),
            Self::Assume(a, constraints) => match &constraints[..] {
                [constraint] => format!("assume({}, {constraint})", name(*a)),
                _ => format!("assume_all({}, {})", name(*a), list(constraints)),
            },
            Self::Satisfying(formula) if formula.is_empty() => "satisfying(false)".to_owned(),
            Self::Satisfying(formula) => {
                format!(
                    "satisfying({})",
                    formula.iter().map(|case| list(case)).collect::<Vec<_>>().join(" or ")
                )
            }
            Self::Join(a, b) => format!("join({}, {})", name(*a), name(*b)),
            Self::Meet(a, b) => format!("meet({}, {})", name(*a), name(*b)),
            Self::Narrow(a, b) => format!("narrow({}, {})", name(*a), name(*b)),
            Self::Widen(a, b, thresholds) => {
                format!("widen({0}, join({0}, {1}){2})", name(*a), name(*b), kept(thresholds))
            }
            Self::Project(a, dropped) => {
                let dropped: Vec<_> = dropped.iter().map(|dim| variable(*dim)).collect();
                format!("project({}, without {})", name(*a), dropped.join(" "))
            }
            Self::Rename(a, permutation) => {
                let moves =
                    DIMS.iter().map(|dim| (*dim, permute(permutation, *dim))).filter(|(from, to)| from != to);
                let moves: Vec<_> =
                    moves.map(|(from, to)| format!("{} -> {}", variable(from), variable(to))).collect();
                format!("rename({}, [{}])", name(*a), moves.join("; "))
            }
            Self::Arithmetic(a, target, operation, left, right) => {
                let (target, [left, right]) =
                    (variable(*target), [left, right].map(|side| side.show(&variable)));
                let sign = match operation {
                    Nonlinear::Multiply => "*",
                    Nonlinear::Divide => "/",
                    _ => "mod",
                };
                format!(
                    "assume_result(project({}, without {target}), {target} = ({left}) {sign} ({right}))",
                    name(*a)
                )
            }
            Self::Chain(a, curve, thresholds) => {
                let powers = ["n", "n^2", "(-1)^n * n", "n^3", "(n mod 3)"];
                let power = |dim| powers[position(dim).unwrap_or(0)].to_owned();
                let curve: Vec<_> = curve
                    .iter()
                    .map(|(dim, value)| format!("{} = {}", variable(*dim), value.show(&power)))
                    .collect();
                format!(
                    "widen {} by [{}] for n = 0, 1, 2, ...{}",
                    name(*a),
                    curve.join("; "),
                    kept(thresholds)
                )
            }
        }
    }
}

impl Script {
    /// One line for each step, such as `b = join(a, top)`.
    pub(super) fn lines(&self) -> Vec<String> {
        self.steps.iter().zip(1..).map(|(step, at)| format!("{} = {}", name(at), step.show())).collect()
    }

    /// The dimensions that the steps constrain, before any renaming.
    pub(super) fn dims(&self) -> BTreeSet<Dim> {
        let mut dims = BTreeSet::new();
        for mut step in self.steps.iter().cloned() {
            match &step {
                Step::Chain(_, curve, _) => {
                    dims.extend(curve.iter().map(|coordinate| coordinate.0));
                    continue;
                }
                Step::Arithmetic(_, target, ..) => dims.extend([target]),
                _ => {}
            }
            dims.extend(step.expressions().iter().flat_map(|sum| sum.terms()).map(|term| term.0));
        }
        dims
    }

    /// The point, on the dimensions that the script mentions and those at which it is not 0.
    pub(super) fn show(&self, point: &Point) -> String {
        let mut dims = self.dims();
        for step in &self.steps {
            if let Step::Rename(_, permutation) = step {
                dims.extend(dims.clone().into_iter().map(|dim| permute(permutation, dim)));
            }
        }
        dims.extend(self.questions.iter().flat_map(Linear::terms).map(|term| term.0));
        dims.extend(DIMS.into_iter().filter(|dim| !point.at(*dim).is_zero()));
        if dims.is_empty() {
            dims.insert(DIMS[0]);
        }
        let values: Vec<_> =
            dims.iter().map(|dim| format!("{} = {}", variable(*dim), point.at(*dim))).collect();
        format!("({})", values.join(", "))
    }
}

/// `top`, then `a`, `b` and so on.
pub(super) fn name(operand: Operand) -> String {
    let letter = operand.checked_sub(1).and_then(|at| ('a'..='z').nth(at));
    letter.map_or_else(|| "top".to_owned(), String::from)
}

pub(super) fn variable(dim: Dim) -> String {
    format!("x{}", dim.0)
}
