//! Adding constraints to a system. Throughout, `None` means that no point is left.

use std::rc::Rc;

use super::matrix::Literal;
use super::sum::{MAX_PAIRED_TERMS, Sum};
use super::system::{PerVariable, System, Term};
use crate::domain::num::Num;
use crate::domain::{Constraint, Dim, Linear, Relation};

/// A system that is copied when it first changes, and put in normal form at the end.
pub(super) struct Draft {
    system: Rc<System>,
    is_normal: bool,
}

impl Draft {
    pub fn new(system: &Rc<System>) -> Self {
        Self { system: system.clone(), is_normal: true }
    }

    pub fn finish(mut self) -> Rc<System> {
        self.normalise();
        self.system
    }

    fn normalise(&mut self) {
        if !self.is_normal {
            let system = Rc::make_mut(&mut self.system);
            system.merge_equal_variables();
            system.collect_garbage();
            self.is_normal = true;
        }
    }

    /// Adds the equalities and inequalities. Those that are not octagonal come last, when the
    /// bounds that approximate them are best.
    pub fn assume_all(&mut self, constraints: &[Constraint]) -> Option<()> {
        let mut deferred = Vec::new();
        for constraint in constraints {
            if !self.assume(constraint, false)? {
                deferred.push(constraint);
            }
        }
        for constraint in deferred {
            self.normalise();
            self.assume(constraint, true)?;
        }
        Some(())
    }

    /// False if the constraint was left out, because it is not octagonal and `approximate` is not set.
    fn assume(&mut self, constraint: &Constraint, approximate: bool) -> Option<bool> {
        let Constraint { expression, relation } = constraint;
        let is_equality = match relation {
            Relation::Zero if self.define(expression) => return Some(true),
            Relation::Zero => true,
            Relation::NonNegative => false,
            _ => return Some(true),
        };
        for (dim, _) in expression.terms() {
            self.mention(*dim);
        }
        let mut sum =
            Sum::of(&self.system, expression.terms(), expression.constant()).expect("each has a slot");
        if !approximate && !sum.is_octagonal() {
            return Some(false);
        }
        let mut literals: PerVariable<_> = sum.terms.iter().map(|term| term.0).collect();
        self.admit_literals(&mut literals);
        sum.terms.iter_mut().zip(literals).for_each(|(term, renumbered)| term.0 = renumbered);
        if is_equality {
            let divisor = Num::gcd_of(sum.terms.iter().map(|term| &term.1));
            (divisor.is_zero() || sum.constant.is_multiple_of(&divisor)).then_some(())?;
            self.at_most_zero(&sum)?;
        }
        self.at_most_zero(&sum.negated())?;
        Some(true)
    }

    /// Takes `expression = 0` as a slot, if it makes a new dimension a constant or a shifted copy.
    fn define(&mut self, expression: &Linear) -> bool {
        let terms = expression.terms();
        let is_new = |dim: Dim| self.system.term(dim).is_none();
        let Some((dim, factor)) = terms.iter().rfind(|term| is_new(term.0) && Num::from(&term.1).is_unit())
        else {
            return false;
        };
        let others = terms.iter().filter(|term| term.0 != *dim);
        let was_normal = self.is_normal;
        others.clone().for_each(|term| self.mention(term.0));
        let Some(sum) = Sum::of(&self.system, others, expression.constant()) else { return false };
        let literal = match &sum.terms[..] {
            [] => None,
            [(literal, weight)] if weight.is_one() => Some(*literal),
            _ => return false,
        };
        let rest = Term { literal, offset: sum.constant };
        self.insert(*dim, if factor.is_one() { rest.negated() } else { rest });
        // If a variable was made for another dimension, it now occurs in two slots.
        self.is_normal = was_normal;
        true
    }

    fn insert(&mut self, dim: Dim, term: Term) {
        let slots = &mut Rc::make_mut(&mut self.system).slots;
        slots.insert(slots.partition_point(|slot| slot.0 < dim), (dim, term));
    }

    /// Gives the dimension a slot, if it has none.
    fn mention(&mut self, dim: Dim) {
        if self.system.term(dim).is_none() {
            self.insert(dim, Term::variable(self.system.variables));
            Rc::make_mut(&mut self.system).variables += 1;
            self.is_normal = false;
        }
    }

    /// Brings the variable of a dimension into the matrix.
    fn admit(&mut self, dim: Dim) {
        if let Some(literal) = self.system.term(dim).and_then(|term| term.literal) {
            self.admit_literals(&mut [literal]);
        }
    }

    /// Brings variables into the matrix. Each trades numbers with the first variable beyond it.
    fn admit_literals(&mut self, literals: &mut [Literal]) {
        for index in 0..literals.len() {
            let (old, new) = (literals[index].variable(), self.system.matrix.variables());
            if old < new {
                continue;
            }
            let system = Rc::make_mut(&mut self.system);
            let in_slots = system.slots.iter_mut().filter_map(|slot| slot.1.literal.as_mut());
            for literal in in_slots.chain(literals.iter_mut()) {
                if literal.variable() == old || literal.variable() == new {
                    *literal = literal.with_variable(old + new - literal.variable());
                }
            }
            Rc::make_mut(&mut system.matrix).grow();
            self.is_normal = false;
        }
    }

    /// `p + q ≤ bound`, for literals of the matrix.
    fn bound(&mut self, p: Literal, q: Literal, bound: &Num) -> Option<()> {
        if self.system.matrix.entails(p, q, bound) {
            return Some(());
        }
        self.is_normal = false;
        Rc::make_mut(&mut Rc::make_mut(&mut self.system).matrix).add(p, q, bound)
    }

    /// Bounds each literal, and each pair of them, by the least value of the rest of the sum.
    fn at_most_zero(&mut self, sum: &Sum) -> Option<()> {
        if sum.terms.is_empty() {
            return sum.constant.sign().is_le().then_some(());
        }
        if let [(p, weight), (q, other)] = &sum.terms[..]
            && weight == other
        {
            return self.bound(*p, *q, &(-&sum.constant).floor_div(weight));
        }
        for (p, weight) in &sum.terms {
            if let Some(limit) = self.limit(sum, weight, &[*p]) {
                self.bound(*p, *p, &(&limit + &limit))?;
            }
        }
        if sum.terms.len() <= MAX_PAIRED_TERMS {
            for (index, (p, weight)) in sum.terms.iter().enumerate() {
                for (q, other) in &sum.terms[..index] {
                    // The greater weight leaves a term of the opposite sign, which has other bounds.
                    for weight in [weight, other].into_iter().take(if weight == other { 1 } else { 2 }) {
                        if let Some(limit) = self.limit(sum, weight, &[*p, *q]) {
                            self.bound(*p, *q, &limit)?;
                        }
                    }
                }
            }
        }
        Some(())
    }

    /// The bound that `sum ≤ 0` puts on the sum of some literals, taken `weight` times.
    fn limit(&self, sum: &Sum, weight: &Num, literals: &[Literal]) -> Option<Num> {
        Some(sum.without(weight, literals).negated().upper(&self.system.matrix)?.floor_div(weight))
    }

    /// `a + b ≤ bound`.
    fn bound_terms(&mut self, a: &Term, b: &Term, bound: &Num) -> Option<()> {
        let bound = bound - &a.offset - &b.offset;
        match (a.literal, b.literal) {
            (Some(p), Some(q)) if p != q.negated() => self.bound(p, q, &bound),
            (Some(p), None) | (None, Some(p)) => self.bound(p, p, &(&bound + &bound)),
            _ => (!bound.is_negative()).then_some(()),
        }
    }

    /// Adds all that another system says.
    pub fn meet(&mut self, other: &System) -> Option<()> {
        let leaders = other.leaders();
        for (dim, term) in &other.slots {
            let leader = term.literal.and_then(|literal| leaders[literal.variable()]);
            match leader {
                Some(leader) if leader.0 == *dim => self.mention(*dim),
                _ => self.equate(*dim, term, leader)?,
            }
        }
        let bounded = leaders.iter().take(other.matrix.variables()).flatten();
        bounded.clone().for_each(|leader| self.admit(leader.0));
        let images: PerVariable<_> = bounded.map(|leader| self.image(leader)).collect();
        let image = |literal: Literal| images[literal.variable()].signed_as(literal);
        other.matrix.finite().try_for_each(|(p, q, bound)| self.bound_terms(&image(p), &image(q), bound))
    }

    /// The variable of another system as a term of this one, given the slot that leads it there.
    fn image(&self, (dim, there): &(Dim, Term)) -> Term {
        let here = self.system.term(*dim).expect("a leader is mentioned first").clone().plus(&-&there.offset);
        there.literal.map_or(here.clone(), |literal| here.signed_as(literal))
    }

    /// Adds the slot of another system.
    fn equate(&mut self, dim: Dim, term: &Term, leader: Option<&(Dim, Term)>) -> Option<()> {
        let value = |draft: &Self| match leader.zip(term.literal) {
            Some((leader, literal)) => draft.image(leader).signed_as(literal).plus(&term.offset),
            None => term.clone(),
        };
        match self.system.term(dim) {
            None => self.insert(dim, value(self)),
            Some(here) if *here == value(self) => {}
            Some(_) => {
                self.admit(dim);
                leader.iter().for_each(|leader| self.admit(leader.0));
                let (here, value) = (self.system.term(dim)?.clone(), value(self));
                self.bound_terms(&here, &value.negated(), &Num::ZERO)?;
                self.bound_terms(&here.negated(), &value, &Num::ZERO)?;
            }
        }
        Some(())
    }
}
