//! Inclusion and least upper bounds. Both are exact over the integers, as closure is tight.

use std::rc::Rc;

use super::matrix::{Literal, Matrix};
use super::system::{PerVariable, System, Term};
use crate::domain::num::Num;

impl System {
    pub fn leq(&self, other: &Self) -> bool {
        if self.slots == other.slots {
            let mut entries = other.matrix.finite();
            return Rc::ptr_eq(&self.matrix, &other.matrix)
                || entries.all(|(p, q, bound)| self.matrix.entails(p, q, bound));
        }
        let Some(images) = self.images(other) else { return false };
        let image = |literal: Literal| images[literal.variable()].signed_as(literal);
        let mut entries = other.matrix.finite();
        entries.all(|(p, q, bound)| self.sum(&image(p), &image(q)).is_some_and(|known| known <= *bound))
    }

    /// Dimensions share a variable in the join if the same equality relates them on both sides.
    pub fn join(&self, other: &Self) -> Self {
        let mut values = PerVariable::<[Term; 2]>::new();
        let mut slots = Vec::with_capacity(self.slots.len());
        for (dim, a) in &self.slots {
            let Some(b) = other.term(*dim) else { continue };
            if a.literal.is_none() && a == b {
                slots.push((*dim, a.clone()));
                continue;
            }
            let mut literals = (0..values.len()).map(Literal::positive).flat_map(|p| [p, p.negated()]);
            let known = literals.find_map(|literal| {
                let [in_a, in_b] = &values[literal.variable()];
                let offset = difference(a, &in_a.signed_as(literal))?;
                (difference(b, &in_b.signed_as(literal))? == offset)
                    .then_some(Term { literal: Some(literal), offset })
            });
            slots.push((
                *dim,
                known.unwrap_or_else(|| {
                    values.push([a.clone(), b.clone()]);
                    Term::variable(values.len() - 1)
                }),
            ));
        }
        let bound = |system: &Self, side: usize, p: Literal, q: Literal| {
            system.sum(&values[p.variable()][side].signed_as(p), &values[q.variable()][side].signed_as(q))
        };
        let matrix =
            Matrix::from_fn(values.len(), |p, q| Some(bound(self, 0, p, q)?.max(bound(other, 1, p, q)?)));
        let mut joined = Self { slots, variables: values.len(), matrix: Rc::new(matrix) };
        joined.collect_garbage();
        joined
    }
}

/// `a − b`, if it is constant.
fn difference(a: &Term, b: &Term) -> Option<Num> {
    (a.literal == b.literal).then(|| &a.offset - &b.offset)
}
