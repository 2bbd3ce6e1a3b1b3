//! Random derivations in MJ's program logic, for the second half of Lemma 4.3.
//!
//! Rules are proposed whether or not they apply, and Sub is proposed with relations that may be
//! smaller as well as larger. Only the checker decides what stays, so its side conditions are tested too.

use plumbline_semantics::stable::{Combinator, Derivation, Environment, Form, Index, Name, Relation, Term};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::RngCore;

/// A derivation that the checker has accepted without samples, and its conclusion.
pub(super) type Proof = (Derivation, Relation);

pub(super) struct Prover(pub(super) ChaCha8Rng);

impl Prover {
    /// Some proof of `e ⊢ term : R`. The binders of the term must be distinct, and outside `e`.
    pub(super) fn prove(&mut self, e: &Environment, term: &Term) -> Proof {
        let (by_form, steps) = (self.by_form(e, term), self.below(5).saturating_sub(2));
        self.extend(e, term, by_form, steps)
    }

    /// Proposes so many more rules that keep the term.
    fn extend(&mut self, e: &Environment, term: &Term, start: Derivation, steps: usize) -> Proof {
        use Derivation::{Gather, Inter, Itself, Sub, Unit, Var};
        let accepted = |derivation: Derivation| {
            let conclusion = derivation.check(e, term, &[]).ok()?;
            Some((derivation, conclusion.relation))
        };
        let mut proof = accepted(start).or_else(|| accepted(Gather)).expect("Gather applies to any term");
        for _ in 0..steps {
            let axiom = [Itself, Itself, Gather, Var, Unit][self.below(5)].clone();
            let proposal = match self.below(8) {
                0 => axiom,
                1 => Inter([proof.0.clone(), axiom].into()),
                _ => Sub(proof.0.clone().into(), self.vary(e, &proof.1)),
            };
            proof = accepted(proposal).unwrap_or(proof);
        }
        proof
    }

    /// The rule for the form of the term.
    fn by_form(&mut self, e: &Environment, term: &Term) -> Derivation {
        match term.form() {
            Form::Variable(_) if self.below(3) == 0 => Derivation::Var,
            Form::Unit => Derivation::Unit,
            Form::Variable(_) | Form::Opaque(_) | Form::Fix(..) => Derivation::Itself,
            Form::Lambda(x, _, body) => {
                let argument = self.simple(e);
                let body = self.prove(&e.with(*x, argument.clone()), body).0;
                let arrow = self.extend(e, term, Derivation::Lam(argument, body.into()), 2).0;
                // An arrow alone has infinitely many values, so little can be decided of a call.
                if self.below(4) == 0 { arrow } else { Derivation::Inter([Derivation::Itself, arrow].into()) }
            }
            Form::Let(x, bound, body) => {
                let (first, bound) = self.prove(e, bound);
                Derivation::Let([first, self.prove(&e.with(*x, bound), body).0].into())
            }
            Form::Apply(t1, t2) => Derivation::App([t1, t2].map(|t| self.prove(e, t).0).into()),
            Form::Pair(parts) => Derivation::Pair(parts.each_ref().map(|t| self.prove(e, t).0).into()),
            Form::Project(_, pair) => Derivation::Proj(self.prove(e, pair).0.into()),
            Form::Inject(_, payload) => Derivation::Inj(self.prove(e, payload).0.into()),
            Form::Match(sum, arms) => {
                let (scrutinee, sum) = self.prove(e, sum);
                let [first, second] = Index::BOTH.map(|index| {
                    let (x, body) = index.of(arms);
                    self.prove(&e.with(*x, sum.clone().case(index)), body).0
                });
                Derivation::Match([scrutinee, first, second].into())
            }
            Form::Primitive(_, operands) => {
                Derivation::Primitive(operands.iter().map(|t| self.prove(e, t).0).collect())
            }
        }
    }

    /// A relation without arrows. Membership in an arrow is sampled, which must not decide a premise.
    fn simple(&mut self, e: &Environment) -> Relation {
        let names: Vec<Name> = e.domain().into_iter().collect();
        match self.below(6) {
            0 => Relation::bottom(),
            1 => Relation::itself(&Term::unit()),
            2 => Relation::top().inject(Index::BOTH[self.below(2)]),
            3 if !names.is_empty() => Relation::itself(&Term::variable(names[self.below(names.len())])),
            _ => Relation::top(),
        }
    }

    /// The relation with one part changed.
    fn vary(&mut self, e: &Environment, relation: &Relation) -> Relation {
        use Combinator::{Apply, Arrow, Compose, Intersection, Let, Match, Pair, Sum, Union};
        let (mut changed, side) = (relation.combinator().clone(), self.below(2));
        let part = match &mut changed {
            _ if self.below(4) == 0 => None,
            Intersection(parts) | Union(parts) if self.below(3) == 0 => return parts[side].clone(),
            Intersection(parts) | Union(parts) | Pair(parts) | Sum(parts) => Some(&mut parts[side]),
            Apply(r1, r2) | Let(_, r1, r2) | Arrow(_, _, r1, r2) => Some(if side == 0 { r1 } else { r2 }),
            Match(_, arms) if self.below(2) == 0 => Some(&mut arms[side].1),
            Match(first, _) | Compose(first, _) => Some(first),
            _ => None,
        };
        if let Some(part) = part {
            *part = self.vary(e, part);
            return changed.into();
        }
        match (self.below(3), self.simple(e)) {
            (0, other) => Union([relation.clone(), other]).into(),
            (1, other) => relation.clone().and(other),
            (_, other) => other,
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }
}
