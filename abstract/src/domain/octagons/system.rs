//! A satisfiable octagonal system: each dimension is a constant or an offset from a literal, and a
//! matrix relates the variables behind the literals.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::matrix::{Bound, Literal, Matrix};
use crate::domain::num::Num;
use crate::domain::{Constraint, Dim, Int, Linear};

/// `literal + offset`, or a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub literal: Option<Literal>,
    pub offset: Num,
}

impl Term {
    pub fn variable(variable: usize) -> Self {
        Self { literal: Some(Literal::positive(variable)), offset: Num::ZERO }
    }

    pub fn negated(&self) -> Self {
        Self { literal: self.literal.map(Literal::negated), offset: -&self.offset }
    }

    /// The value of `literal`, if this term is the value of its variable.
    pub fn signed_as(&self, literal: Literal) -> Self {
        if literal.is_negative() { self.negated() } else { self.clone() }
    }

    pub fn plus(self, offset: &Num) -> Self {
        Self { literal: self.literal, offset: self.offset + offset }
    }
}

/// One value for each variable.
pub(super) type PerVariable<T> = SmallVec<[T; 16]>;

/// In normal form the matrix implies no equality, each of its variables is bounded by it and occurs
/// in a slot, and a variable beyond it occurs in several.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct System {
    /// Sorted by dimension.
    pub slots: Vec<(Dim, Term)>,
    /// The number of variables, in the matrix and beyond it.
    pub variables: usize,
    pub matrix: Rc<Matrix>,
}

impl Clone for System {
    /// Leaves room, since a copy is usually made to add a slot.
    fn clone(&self) -> Self {
        let mut slots = Vec::with_capacity(self.slots.len() + 2);
        slots.extend_from_slice(&self.slots);
        Self { slots, variables: self.variables, matrix: self.matrix.clone() }
    }
}

impl System {
    pub fn term(&self, dim: Dim) -> Option<&Term> {
        self.slots.binary_search_by_key(&dim, |slot| slot.0).ok().map(|index| &self.slots[index].1)
    }

    /// The bound on the sum of two terms.
    pub fn sum(&self, a: &Term, b: &Term) -> Bound {
        let offset = &a.offset + &b.offset;
        Some(match (a.literal, b.literal) {
            (Some(p), Some(q)) => offset + self.matrix.sum(p, q)?,
            (Some(p), None) | (None, Some(p)) => offset + &self.matrix.upper(p)?,
            (None, None) => offset,
        })
    }

    /// For each variable, the first slot in which it occurs.
    pub fn leaders(&self) -> PerVariable<Option<&(Dim, Term)>> {
        let mut leaders: PerVariable<_> = smallvec![None; self.variables];
        for slot in &self.slots {
            if let Some(literal) = slot.1.literal {
                leaders[literal.variable()].get_or_insert(slot);
            }
        }
        leaders
    }

    /// The variables of `other` as terms of this system, if every slot of `other` holds here.
    pub fn images(&self, other: &Self) -> Option<PerVariable<Term>> {
        let mut images: PerVariable<Option<Term>> = smallvec![None; other.variables];
        let mut own = self.slots.iter();
        for (dim, term) in &other.slots {
            let (_, here) = own.find(|slot| slot.0 >= *dim).filter(|slot| slot.0 == *dim)?;
            let holds = match term.literal {
                None => here == term,
                Some(literal) => {
                    let image = here.clone().plus(&-&term.offset).signed_as(literal);
                    *images[literal.variable()].get_or_insert_with(|| image.clone()) == image
                }
            };
            holds.then_some(())?;
        }
        images.into_iter().take(other.matrix.variables()).collect()
    }

    pub fn contains(&self, point: &dyn Fn(Dim) -> Int) -> bool {
        let constant = |dim| Term { literal: None, offset: Num::from(&point(dim)) };
        let slots = self.slots.iter().map(|slot| (slot.0, constant(slot.0))).collect();
        Self { slots, variables: 0, matrix: self.matrix.clone() }.leq(self)
    }

    /// Rewrites the slots of each variable that the matrix makes constant, or equal to an earlier one.
    pub fn merge_equal_variables(&mut self) {
        let matrix = &self.matrix;
        let exact = |p: Literal, q: Literal| {
            let (high, minus_low) = matrix.sum(p, q).zip(matrix.sum(p.negated(), q.negated()))?;
            (high + minus_low).is_zero().then(|| high.clone())
        };
        for variable in 0..matrix.variables() {
            let p = Literal::positive(variable);
            let constant = exact(p, p).and_then(|_| Some(Term { literal: None, offset: matrix.upper(p)? }));
            let mut earlier = matrix.literals().take(2 * variable);
            let copy =
                || earlier.find_map(|q| Some(Term { literal: Some(q), offset: exact(p, q.negated())? }));
            let Some(value) = constant.or_else(copy) else { continue };
            for (_, term) in &mut self.slots {
                if let Some(literal) = term.literal.filter(|literal| literal.variable() == variable) {
                    *term = value.signed_as(literal).plus(&term.offset);
                }
            }
        }
    }

    /// Drops the variables and slots that say nothing, and numbers the rest afresh.
    pub fn collect_garbage(&mut self) {
        let mut uses: PerVariable<usize> = smallvec![0; self.variables];
        for literal in self.slots.iter().filter_map(|slot| slot.1.literal) {
            uses[literal.variable()] += 1;
        }
        let matrix = &self.matrix;
        let is_bounded = |variable: usize| {
            let p = Literal::positive(variable);
            let mut used = matrix.literals().filter(|q| uses[q.variable()] > 0);
            used.any(|q| [p, p.negated()].iter().any(|&p| q != p.negated() && matrix.sum(p, q).is_some()))
        };
        let mut kept: PerVariable<_> =
            (0..matrix.variables()).filter(|&old| uses[old] > 0 && is_bounded(old)).collect();
        let bounded = kept.len();
        if bounded < matrix.variables() {
            let old = |p: Literal| p.with_variable(kept[p.variable()]);
            self.matrix = Rc::new(Matrix::from_fn(bounded, |p, q| matrix.sum(old(p), old(q)).cloned()));
        }
        let mut numbers: PerVariable<_> = smallvec![None; self.variables];
        for (new, &old) in kept.iter().enumerate() {
            numbers[old] = Some(new);
        }
        self.slots.retain_mut(|(_, term)| {
            let Some(literal) = &mut term.literal else { return true };
            let old = literal.variable();
            if numbers[old].is_none() && uses[old] > 1 {
                numbers[old] = Some(kept.len());
                kept.push(old);
            }
            numbers[old].map(|new| *literal = literal.with_variable(new)).is_some()
        });
        self.variables = kept.len();
    }

    /// A literal as an expression in the first dimension of its variable.
    fn expression(leaders: &[Option<&(Dim, Term)>], literal: Literal) -> Linear {
        let (dim, term) = leaders[literal.variable()].expect("a variable in use has a slot");
        let value = Linear::new([(*dim, Int::ONE)], -Int::from(&term.offset));
        if term.literal == Some(literal) { value } else { -&value }
    }

    pub fn equalities(&self) -> Vec<Constraint> {
        let leaders = self.leaders();
        let equalities = self.slots.iter().map(|(dim, term)| {
            let base = term.literal.map(|literal| Self::expression(&leaders, literal)).unwrap_or_default();
            Constraint::equal(&(*dim).into(), &(&base + &Int::from(&term.offset).into()))
        });
        equalities.filter(|equality| equality.expression.as_constant().is_none()).collect()
    }

    /// Inequalities that give the matrix, of which none follows from the others.
    pub fn inequalities(&self) -> Vec<Constraint> {
        let matrix = &self.matrix;
        let mut needed: Vec<_> =
            matrix.finite().filter(|&(p, q, bound)| !matrix.is_implied(p, q, bound)).collect();
        // Rounding implies more: `x + y ≤ 1` and `x − y ≤ 0` give `x ≤ 0`.
        for index in (0..needed.len()).rev() {
            let (p, q, bound) = needed[index];
            if p == q && matrix.is_implied(p, p, &(bound + &Num::ONE)) {
                let mut rest = Matrix::from_fn(matrix.variables(), |_, _| None);
                let mut others = needed[..index].iter().chain(&needed[index + 1..]);
                if others.all(|&(a, b, bound)| rest.add(a, b, bound).is_some()) && rest.entails(p, p, bound) {
                    needed.remove(index);
                }
            }
        }
        let leaders = self.leaders();
        let inequalities = needed.into_iter().map(|(p, q, bound)| {
            let (first, bound) = (Self::expression(&leaders, p), Int::from(bound));
            if p == q {
                Constraint::at_most(&first, &(bound / Int::from(2)).into())
            } else {
                Constraint::at_most(&(&first + &Self::expression(&leaders, q)), &bound.into())
            }
        });
        inequalities.collect()
    }
}
