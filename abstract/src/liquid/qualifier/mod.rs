//! Logical qualifiers (JM §3): conditions on `v`, on program variables and on the placeholder `*`.

mod parse;

use std::fmt;

pub use parse::QualifierError;

use super::{Assignment, Formula, System, Unknown};
use crate::domain::{Constraint, Dim, Linear};

/// A set of qualifiers, JM's ℚ. Its text has one on each line, such as `0 <= v && v < * + 1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Qualifiers(Vec<Qualifier>);

/// A formula in which `Dim(i)` stands for the hole with index `i`.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Qualifier {
    formula: Formula,
    holes: Vec<Hole>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Hole {
    Value,
    Placeholder,
    Variable(String),
}

/// The instances of a qualifier grow as a power of its holes.
const MOST_HOLES: usize = 4;

impl Default for Qualifiers {
    /// The comparisons of `v` with 0 and with one variable.
    fn default() -> Self {
        "0 <= v; v <= 0; 0 < v; v < 0; * <= v; v <= *; * < v; v < *".parse().expect("they are well formed")
    }
}

impl Qualifiers {
    /// JM's `Inst`: for each unknown, the qualifiers of ℚ* that are well formed there.
    pub fn instantiate(&self, system: &System) -> Assignment {
        Assignment(system.unknowns.iter().map(|unknown| self.instances(unknown)).collect())
    }

    fn instances(&self, unknown: &Unknown) -> Vec<Formula> {
        let fits = |hole: &Hole, index: usize| match hole {
            Hole::Value => index >= unknown.scope,
            Hole::Placeholder => true,
            Hole::Variable(name) => {
                let parameter = &unknown.parameters[index];
                parameter.name == *name || parameter.stem().trim_start_matches("main.") == name
            }
        };
        let mut instances = Vec::new();
        for Qualifier { formula, holes } in &self.0 {
            let mut fillings = vec![Vec::new()];
            for hole in holes {
                let choices = || (0..unknown.parameters.len()).filter(|&index| fits(hole, index));
                let extend =
                    |so_far: &Vec<Linear>, index| [so_far.as_slice(), &[Dim(index as u64).into()]].concat();
                fillings =
                    fillings.iter().flat_map(|it| choices().map(move |index| extend(it, index))).collect();
            }
            instances.extend(fillings.iter().map(|filling| formula.apply(filling)));
        }
        distinct(instances)
    }

    /// The comparisons in an assignment, each once, with a placeholder for each variable.
    pub fn of(assignment: &Assignment) -> Self {
        let atoms = assignment.0.iter().flatten().flat_map(Formula::atoms);
        let atoms = atoms.filter(|atom| atom.expression.terms().len() <= MOST_HOLES);
        let qualifiers = distinct(atoms.map(|atom| canonical(atom).into())).into_iter();
        let qualifiers = qualifiers
            .map(|formula| Qualifier { holes: vec![Hole::Placeholder; formula.dimensions().len()], formula });
        Self(qualifiers.collect())
    }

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

/// The formulas that are not constant, each once, in their order.
pub(super) fn distinct(formulas: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
    let mut seen = rustc_hash::FxHashSet::default();
    formulas.into_iter().filter(|it| it.as_constant().is_none() && seen.insert(it.clone())).collect()
}
