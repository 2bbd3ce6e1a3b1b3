//! Logical qualifiers (JM §3): conditions on `v`, on program variables and on the placeholder `*`.

mod parse;

use std::fmt;

pub use parse::QualifierError;

use super::formula::Formula;
use super::{Constraint, Dim, Linear};

/// A set of qualifiers, JM's ℚ. Its text has one on each line, such as `0 <= v && v < * + 1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Qualifiers(pub(crate) Vec<Qualifier>);

/// A formula in which `Dim(i)` stands for the hole with index `i`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Qualifier {
    pub(crate) formula: Formula,
    pub(crate) holes: Vec<Hole>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Hole {
    Value,
    Placeholder,
    Variable(String),
}

/// The instances of a qualifier grow as a power of its holes.
pub(crate) const MOST_HOLES: usize = 4;

impl Default for Qualifiers {
    /// The comparisons of `v` with 0 and with one variable.
    fn default() -> Self {
        "0 <= v; v <= 0; 0 < v; v < 0; * <= v; v <= *; * < v; v < *".parse().expect("they are well formed")
    }
}

impl Qualifiers {
    /// The comparisons in the qualifiers, in which each dimension is a placeholder.
    pub fn patterns(&self) -> Vec<Constraint> {
        self.0.iter().flat_map(|qualifier| qualifier.formula.atoms()).cloned().collect()
    }
}

/// A pattern over `Dim(0)`, `Dim(1)` and so on, in the order of their coefficients.
pub(crate) fn canonical(pattern: &Constraint) -> Constraint {
    let mut coefficients: Vec<_> = pattern.expression.terms().iter().map(|term| term.1.clone()).collect();
    coefficients.sort();
    let expression = Linear::new((0..).map(Dim).zip(coefficients), pattern.expression.constant().clone());
    Constraint { expression, relation: pattern.relation.clone() }
}

/// One qualifier on each line, as a file has them.
impl fmt::Display for Qualifiers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|Qualifier { formula, holes }| {
            let name = |dim: Dim| match &holes[dim.0 as usize] {
                Hole::Value => "v".to_owned(),
                Hole::Placeholder => "*".to_owned(),
                Hole::Variable(name) => name.clone(),
            };
            writeln!(formatter, "{}", formula.show(&name))
        })
    }
}
