//! Linear expressions over the variables of a system, and their upper bounds.

use smallvec::SmallVec;

use super::matrix::{Bound, Literal, Matrix, least};
use super::system::System;
use crate::domain::num::Num;
use crate::domain::{Dim, Int};

/// The pairings of a longer sum are too many to try.
pub(super) const MAX_PAIRED_TERMS: usize = 5;

/// A constant plus positive multiples of literals, of different variables.
#[derive(Clone, Debug)]
pub(super) struct Sum {
    pub terms: SmallVec<[(Literal, Num); 4]>,
    pub constant: Num,
}

impl Sum {
    /// The expression over the system's variables. `None` if it has a dimension without a slot.
    pub fn of<'a>(
        system: &System,
        terms: impl IntoIterator<Item = &'a (Dim, Int)>,
        constant: &Int,
    ) -> Option<Self> {
        let mut sum = Self { terms: SmallVec::new(), constant: constant.into() };
        for (dim, factor) in terms {
            let (term, factor) = (system.term(*dim)?, Num::from(factor));
            sum.constant = &factor * &term.offset + &sum.constant;
            if let Some(literal) = term.literal {
                sum.add(literal, factor);
            }
        }
        Some(sum)
    }

    /// Adds `factor·literal`, for a factor of any sign.
    pub fn add(&mut self, literal: Literal, mut factor: Num) {
        let index = self.terms.iter().position(|term| term.0.variable() == literal.variable());
        if let Some((present, weight)) = index.map(|index| self.terms.remove(index)) {
            factor = if present == literal { factor + &weight } else { factor - &weight };
        }
        if !factor.is_zero() {
            self.terms.push((if factor.is_negative() { literal.negated() } else { literal }, factor.abs()));
        }
    }

    pub fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|(literal, weight)| (literal.negated(), weight.clone()));
        Self { terms: terms.collect(), constant: -&self.constant }
    }

    /// This sum less `weight·(p + q)`.
    pub fn without(&self, weight: &Num, literals: &[Literal]) -> Self {
        let mut rest = self.clone();
        for &literal in literals {
            rest.add(literal, -weight);
        }
        rest
    }

    pub fn is_octagonal(&self) -> bool {
        match &self.terms[..] {
            [] | [_] => true,
            [first, second] => first.1 == second.1,
            _ => false,
        }
    }

    /// The least bound among the ways to split the sum into literals and pairs of literals.
    pub fn upper(&self, matrix: &Matrix) -> Bound {
        let linear = match &self.terms[..] {
            [(p, weight), (q, other)] if weight == other => weight * matrix.sum(*p, *q)?,
            [(p, weight), others @ ..] if (1..MAX_PAIRED_TERMS).contains(&others.len()) => {
                let part = |weight: &Num, literals: &[Literal], bound: Bound| {
                    Some(bound? * weight + &self.without(weight, literals).upper(matrix)?)
                };
                let paired = others
                    .iter()
                    .map(|(q, other)| part(weight.min(other), &[*p, *q], matrix.sum(*p, *q).cloned()));
                return paired.fold(part(weight, &[*p], matrix.upper(*p)), least);
            }
            terms => terms
                .iter()
                .try_fold(Num::ZERO, |sum, (p, weight)| Some(matrix.upper(*p)? * weight + &sum))?,
        };
        Some(linear + &self.constant)
    }
}
