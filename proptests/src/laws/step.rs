//! Steps: the calls of a domain, as data.

use std::collections::BTreeSet;

use plumbline_abstract::domain::{
    AnyDomain, AnyElement, Constraint, Dim, Linear, Nonlinear, Range, Relation,
};
use serde::{Deserialize, Serialize};

use super::point::{Formula, bits, dims_of};
use crate::permutation::Permutation;
use crate::protocol::wire;

/// An earlier element: 0 is top, and `n` is the result of the `n`th step.
pub(super) type Operand = usize;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Step {
    pub call: Call,
    pub operands: Vec<Operand>,
}

/// A method, with its arguments other than elements. Findings store these, so a name must stay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Call {
    Bottom,
    Assume(#[serde(with = "wire")] Vec<Constraint>),
    Satisfying(#[serde(with = "wire")] Formula),
    Join,
    Meet,
    /// With these thresholds. The second operand is above the first.
    Widen(#[serde(with = "wire")] Vec<Constraint>),
    Narrow,
    /// Drops these dimensions.
    Project(#[serde(with = "wire")] Vec<Dim>),
    Rename(Permutation),
    /// The target is free, and in neither expression.
    Result(
        #[serde(with = "wire")] Dim,
        #[serde(with = "wire")] Nonlinear,
        #[serde(with = "wire")] Linear,
        #[serde(with = "wire")] Linear,
    ),
    Assign(#[serde(with = "wire")] Dim, #[serde(with = "wire")] Linear),
    Substitute(#[serde(with = "wire")] Dim, #[serde(with = "wire")] Linear),
    /// The summary and its copy, which is free.
    Expand(#[serde(with = "wire")] Dim, #[serde(with = "wire")] Dim),
    Fold(#[serde(with = "wire")] Dim, #[serde(with = "wire")] Dim),
    /// Not one call but many.
    Chain(Chain),
    // The others are questions.
    IsBottom,
    Leq,
    Entails(#[serde(with = "wire")] Constraint),
    Bounds(#[serde(with = "wire")] Linear),
    Constraints,
    Dimensions,
}

/// Widening by ever further points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Chain {
    /// The values of the `n`th point, as expressions whose dimensions number the [`super::chain::FUNCTIONS`] of `n`.
    #[serde(with = "wire")]
    pub curve: Vec<(Dim, Linear)>,
    /// How many points are joined before widening starts.
    pub delay: u8,
    #[serde(with = "wire")]
    pub thresholds: Vec<Constraint>,
}

#[derive(Clone)]
pub(super) enum Reply {
    Element(AnyElement),
    Truth(bool),
    Range(Range),
    Formula(Formula),
    Dims(Vec<Dim>),
}

/// The arguments of a call, for changing them.
#[derive(Default)]
pub(super) struct Parts<'a> {
    pub dims: Vec<&'a mut Dim>,
    pub expressions: Vec<&'a mut Linear>,
    pub constraints: Vec<&'a mut Constraint>,
    /// Expressions over functions of `n`.
    pub curves: Vec<&'a mut Linear>,
}

impl Step {
    pub fn new(call: Call, operands: impl Into<Vec<Operand>>) -> Self {
        Self { call, operands: operands.into() }
    }
}

impl Call {
    pub fn arity(&self) -> usize {
        match self {
            Self::Bottom | Self::Satisfying(_) => 0,
            Self::Join | Self::Meet | Self::Widen(_) | Self::Narrow | Self::Leq => 2,
            _ => 1,
        }
    }

    pub fn is_question(&self) -> bool {
        use Call::{Bounds, Constraints, Dimensions, Entails, IsBottom, Leq};
        matches!(self, IsBottom | Leq | Entails(_) | Bounds(_) | Constraints | Dimensions)
    }

    /// The name of the method.
    pub fn operation(&self) -> &'static str {
        match self {
            Self::Bottom => "bottom",
            Self::Assume(constraints) if constraints.len() == 1 => "assume",
            Self::Assume(_) => "assume_all",
            Self::Satisfying(_) => "satisfying",
            Self::Join => "join",
            Self::Meet => "meet",
            Self::Widen(thresholds) | Self::Chain(Chain { thresholds, .. }) if thresholds.is_empty() => {
                "widen"
            }
            Self::Widen(_) | Self::Chain(_) => "widen_with_thresholds",
            Self::Narrow => "narrow",
            Self::Project(_) => "project",
            Self::Rename(_) => "rename",
            Self::Result(..) => "assume_result",
            Self::Assign(..) => "assign",
            Self::Substitute(..) => "substitute",
            Self::Expand(..) => "expand",
            Self::Fold(..) => "fold",
            Self::IsBottom => "is_bottom",
            Self::Leq => "leq",
            Self::Entails(_) => "entails",
            Self::Bounds(_) => "bounds",
            Self::Constraints => "constraints",
            Self::Dimensions => "dimensions",
        }
    }

    /// The same, but each kind of arithmetic has its own.
    pub fn label(&self) -> &'static str {
        if let Self::Result(_, operation, ..) = self { arithmetic_name(*operation) } else { self.operation() }
    }

    pub fn apply(&self, domain: &AnyDomain, operands: &[AnyElement]) -> Reply {
        let (a, b) = (|| &operands[0], || &operands[1]);
        Reply::Element(match self {
            Self::Bottom => domain.bottom(),
            Self::Assume(constraints) if constraints.len() == 1 => domain.assume(a(), &constraints[0]),
            Self::Assume(constraints) => domain.assume_all(a(), constraints),
            Self::Satisfying(formula) => domain.satisfying(formula),
            Self::Join => domain.join(a(), b()),
            Self::Meet => domain.meet(a(), b()),
            Self::Widen(thresholds) if thresholds.is_empty() => domain.widen(a(), b()),
            Self::Widen(thresholds) => domain.widen_with_thresholds(a(), b(), thresholds),
            Self::Narrow => domain.narrow(a(), b()),
            Self::Project(dropped) => domain.project(a(), &|dim| !dropped.contains(&dim)),
            Self::Rename(permutation) => domain.rename(a(), &|dim| permutation.of(dim)),
            Self::Result(target, operation, left, right) => {
                domain.assume_result(a(), *target, *operation, left, right)
            }
            Self::Assign(target, value) => domain.assign(a(), *target, value),
            Self::Substitute(target, value) => domain.substitute(a(), *target, value),
            Self::Expand(summary, copy) => domain.expand(a(), *summary, *copy),
            Self::Fold(summary, copy) => domain.fold(a(), *summary, *copy),
            Self::Chain(_) => unreachable!("a chain is made of other steps"),
            Self::IsBottom => return Reply::Truth(domain.is_bottom(a())),
            Self::Leq => return Reply::Truth(domain.leq(a(), b())),
            Self::Entails(constraint) => return Reply::Truth(domain.entails(a(), constraint)),
            Self::Bounds(expression) => return Reply::Range(domain.bounds(a(), expression)),
            Self::Constraints => return Reply::Formula(domain.constraints(a())),
            Self::Dimensions => return Reply::Dims(domain.dimensions(a())),
        })
    }

    pub fn parts(&mut self) -> Parts<'_> {
        let mut parts = Parts::default();
        match self {
            Self::Assume(constraints) | Self::Widen(constraints) => parts.constraints.extend(constraints),
            Self::Satisfying(formula) => parts.constraints.extend(formula.iter_mut().flatten()),
            Self::Entails(constraint) => parts.constraints.push(constraint),
            Self::Bounds(expression) => parts.expressions.push(expression),
            Self::Project(dropped) => parts.dims.extend(dropped),
            Self::Rename(permutation) => {
                parts.dims.extend(permutation.0.iter_mut().flat_map(|(one, other)| [one, other]))
            }
            Self::Result(target, _, left, right) => {
                (parts.dims, parts.expressions) = (vec![target], vec![left, right])
            }
            Self::Assign(target, value) | Self::Substitute(target, value) => {
                (parts.dims, parts.expressions) = (vec![target], vec![value]);
            }
            Self::Expand(summary, copy) | Self::Fold(summary, copy) => parts.dims = vec![summary, copy],
            Self::Chain(Chain { curve, thresholds, .. }) => {
                (parts.dims, parts.curves) = curve.iter_mut().map(|(dim, value)| (dim, value)).unzip();
                parts.constraints.extend(thresholds);
            }
            Self::Bottom | Self::Join | Self::Meet | Self::Narrow => {}
            Self::IsBottom | Self::Leq | Self::Constraints | Self::Dimensions => {}
        }
        parts
    }

    /// Its expressions over dimensions, with those of its constraints.
    pub fn expressions(&mut self) -> Vec<&mut Linear> {
        let Parts { expressions, constraints, .. } = self.parts();
        expressions.into_iter().chain(constraints.into_iter().map(|it| &mut it.expression)).collect()
    }

    pub fn dims(&self) -> BTreeSet<Dim> {
        let mut call = self.clone();
        let mut dims = BTreeSet::from_iter(call.parts().dims.into_iter().map(|dim| *dim));
        call.expressions().iter().for_each(|expression| dims.extend(dims_of(expression)));
        dims
    }

    /// The length of its longest number.
    pub fn bits(&self) -> usize {
        let mut call = self.clone();
        let Parts { expressions, constraints, curves, .. } = call.parts();
        let moduli = constraints.iter().filter_map(|it| match &it.relation {
            Relation::MultipleOf(modulus) => Some(modulus),
            _ => None,
        });
        let expressions = expressions
            .iter()
            .chain(&curves)
            .map(|it| &**it)
            .chain(constraints.iter().map(|it| &it.expression));
        let numbers = expressions.flat_map(|it| it.terms().iter().map(|term| &term.1).chain([it.constant()]));
        numbers.chain(moduli).map(bits).max().unwrap_or(0)
    }
}

/// The name under which one kind of `assume_result` can be skipped.
pub(crate) fn arithmetic_name(operation: Nonlinear) -> &'static str {
    match operation {
        Nonlinear::Multiply => "multiply",
        Nonlinear::Divide => "divide",
        _ => "modulo",
    }
}
