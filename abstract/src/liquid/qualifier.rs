//! From qualifiers to an assignment, and back (JM §3).

use plumbline_semantics::resources::Interner;

use super::{Assignment, Formula, System, Unknown};
use crate::domain::qualifier::{Hole, MOST_HOLES, Qualifier, Qualifiers, canonical};
use crate::domain::{Dim, Linear};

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
}

/// The formulas that are not constant, each once, in their order.
pub(super) fn distinct(formulas: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
    Interner::from_iter(formulas.into_iter().filter(|it| it.as_constant().is_none())).into_iter().collect()
}
