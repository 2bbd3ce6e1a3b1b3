//! Environments of relations: `E ::= • | E, x : R` (MJ §4.1).

use std::rc::Rc;

use super::{Name, Names, Relation};

/// A sequence of variables, each with the relation between the earlier ones and its value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Environment(Option<Rc<Binding>>);

#[derive(Debug, PartialEq, Eq)]
struct Binding {
    name: Name,
    relation: Relation,
    earlier: Environment,
    domain: Names,
}

impl Environment {
    /// `self, x : relation`.
    #[must_use]
    pub fn with(&self, x: Name, relation: Relation) -> Self {
        let domain = self.domain().update(x);
        Self(Some(Rc::new(Binding { name: x, relation, earlier: self.clone(), domain })))
    }

    /// `dom E`.
    pub fn domain(&self) -> Names {
        self.0.as_ref().map(|binding| binding.domain.clone()).unwrap_or_default()
    }

    /// The last binding, and the environment before it.
    pub fn split(&self) -> Option<(&Self, Name, &Relation)> {
        self.0.as_ref().map(|binding| (&binding.earlier, binding.name, &binding.relation))
    }

    /// `E(x)`.
    pub fn get(&self, x: Name) -> Option<&Relation> {
        self.bindings().find(|binding| binding.1 == x).map(|binding| binding.2)
    }

    /// Definition 4.1: no variable is bound twice, and each relation depends only on earlier ones.
    pub fn is_well_formed(&self) -> bool {
        self.bindings().all(|(earlier, x, relation)| {
            !earlier.domain().contains(&x) && relation.is_well_formed(&earlier.domain())
        })
    }

    /// Every [`Environment::split`], from the last binding to the first.
    pub(super) fn bindings(&self) -> impl Iterator<Item = (&Self, Name, &Relation)> {
        std::iter::successors(self.split(), |(earlier, ..)| earlier.split())
    }

    /// Whether one is a clone of the other.
    pub(super) fn is(&self, other: &Self) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }
}
