//! Concrete points, and how large their numbers are.

use std::sync::Arc;

use dashu_int::ops::{BitTest, UnsignedAbs};
use plumbline_abstract::domain::{Constraint, Dim, Int, Linear};
use serde::{Deserialize, Serialize};

use crate::protocol::wire;

/// A disjunction of conjunctions.
pub(super) type Formula = Vec<Vec<Constraint>>;

/// A value for each dimension. Only those other than 0 are stored, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub(super) struct Point(Arc<[(Dim, Int)]>);

/// A point is stored as the expression whose coefficients are its values.
#[derive(Serialize, Deserialize)]
struct Stored(#[serde(with = "wire")] Linear);

impl From<Stored> for Point {
    fn from(stored: Stored) -> Self {
        stored.0.terms().iter().cloned().collect()
    }
}

impl From<Point> for Stored {
    fn from(point: Point) -> Self {
        Self(Linear::new(point.0.iter().cloned(), Int::ZERO))
    }
}

impl FromIterator<(Dim, Int)> for Point {
    fn from_iter<I: IntoIterator<Item = (Dim, Int)>>(values: I) -> Self {
        let mut values = Vec::from_iter(values.into_iter().filter(|(_, value)| !value.is_zero()));
        values.sort_by_key(|it| it.0);
        values.dedup_by_key(|it| it.0);
        Self(values.into())
    }
}

impl Point {
    pub fn at(&self, dim: Dim) -> Int {
        self.0.binary_search_by_key(&dim, |it| it.0).map_or(Int::ZERO, |at| self.0[at].1.clone())
    }

    pub fn with(&self, dim: Dim, value: Int) -> Self {
        let (before, after) =
            (self.0.partition_point(|it| it.0 < dim), self.0.partition_point(|it| it.0 <= dim));
        let own = (!value.is_zero()).then_some((dim, value));
        Self(self.0[..before].iter().cloned().chain(own).chain(self.0[after..].iter().cloned()).collect())
    }

    pub fn moved(&self, dim: Dim, by: impl Into<Int>) -> Self {
        self.with(dim, self.at(dim) + by.into())
    }

    /// The dimensions at which it is not 0.
    pub fn dims(&self) -> impl Iterator<Item = Dim> {
        self.0.iter().map(|it| it.0)
    }

    pub fn rename(&self, rename: impl Fn(Dim) -> Dim) -> Self {
        self.0.iter().map(|(dim, value)| (rename(*dim), value.clone())).collect()
    }

    pub fn value(&self, expression: &Linear) -> Int {
        expression.evaluate(&|dim| self.at(dim))
    }

    pub fn satisfies(&self, constraints: &[Constraint]) -> bool {
        constraints.iter().all(|constraint| constraint.holds(&|dim| self.at(dim)))
    }

    pub fn satisfies_any(&self, formula: &[Vec<Constraint>]) -> bool {
        formula.iter().any(|case| self.satisfies(case))
    }

    /// That each of these dimensions has its value here.
    pub fn equations(&self, dims: impl IntoIterator<Item = Dim>) -> Vec<Constraint> {
        dims.into_iter().map(|dim| Constraint::equal(&dim.into(), &self.at(dim).into())).collect()
    }

    pub fn bits(&self) -> usize {
        self.0.iter().map(|it| bits(&it.1)).max().unwrap_or(0)
    }
}

/// The length of a number without its sign.
pub(super) fn bits(number: &Int) -> usize {
    number.unsigned_abs().bit_len()
}

pub(super) fn dims_of(expression: &Linear) -> impl Iterator<Item = Dim> {
    expression.terms().iter().map(|term| term.0)
}

/// The coefficient of a dimension.
pub(super) fn factor(expression: &Linear, dim: Dim) -> Int {
    expression.terms().iter().find(|term| term.0 == dim).map_or(Int::ZERO, |term| term.1.clone())
}
