//! The program logic of MJ §4.1 (Fig. 3), as a checker of derivations of `E ⊢ t : R`.

use super::{Combinator, Environment, Form, Index, Name, Relation, Runner, Substitution, Term, World};

/// The fuel for testing one inclusion on one substitution.
const INCLUSION_FUEL: u64 = 100_000;

// ANCHOR: rules
/// A derivation: the rule that concludes it, with the derivations of that rule's premises.
#[derive(Clone, Debug)]
pub enum Derivation {
    /// `E ⊢ x : E(x)`.
    Var,
    /// `E ⊢ () : UNITᴿ`.
    Unit,
    /// `E ⊢ let x = t₁ in t₂ : LET x ← R₁ IN R₂`, from `E ⊢ t₁ : R₁` and `E, x : R₁ ⊢ t₂ : R₂`.
    Let(Box<[Derivation; 2]>),
    /// `E ⊢ λx. t : (x : R₁) → R₂`, from `E, x : R₁ ⊢ t : R₂`, for this well-formed `R₁`.
    Lam(Relation, Box<Derivation>),
    /// `E ⊢ t₁ t₂ : APP(R₁, R₂)`.
    App(Box<[Derivation; 2]>),
    /// `E ⊢ (t₁, t₂) : PAIRᴿ(R₁, R₂)`.
    Pair(Box<[Derivation; 2]>),
    /// `E ⊢ π₁ t : R ; PAIRᴸ(EQ, ⊤)`, and likewise for `π₂`.
    Proj(Box<Derivation>),
    /// `E ⊢ inj₁ t : SUMᴿ(R, ⊥)`, and likewise for `inj₂`.
    Inj(Box<Derivation>),
    /// `E ⊢ match … : MATCH R WITH …`, from the scrutinee and the two arms.
    Match(Box<[Derivation; 3]>),
    /// An operation, from its operands.
    Primitive(Vec<Derivation>),
    /// `E ⊢ w : SELF(w)` for an extended value `w`.
    Itself,
    /// `E ⊢ t : GATHER(E)`.
    Gather,
    /// `E ⊢ t : R₁ ∩ R₂`, from both.
    Inter(Box<[Derivation; 2]>),
    /// `E ⊢ t : R′`, from `E ⊢ t : R`, for this well-formed `R′ ⊇ R`.
    Sub(Box<Derivation>, Relation),
}
// ANCHOR_END: rules

/// What an accepted derivation shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conclusion {
    /// The `R` of `E ⊢ t : R`.
    pub relation: Relation,
    /// How many inclusions of the rule Sub were only tested. At 0, the derivation is a proof.
    pub tested_inclusions: usize,
}

/// Why a derivation is not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("rule {rule} does not apply to {term}: {premise}")]
#[non_exhaustive]
pub struct Rejection {
    /// The rule's name in Fig. 3.
    pub rule: &'static str,
    /// The term that it was applied to.
    pub term: String,
    /// The premise or side condition that fails.
    pub premise: String,
}

impl Derivation {
    /// The derivation whose conclusion is the term's denotation (Lemma 4.3).
    pub fn of_denotation(term: &Term) -> Self {
        let both = |first, second| Self::Inter(Box::new([first, second]));
        let of = Self::of_denotation;
        match term.form() {
            Form::Variable(_) | Form::Unit | Form::Opaque(_) | Form::Fix(..) => {
                both(Self::Itself, Self::Gather)
            }
            Form::Lambda(_, _, body) => {
                both(both(Self::Itself, Self::Gather), Self::Lam(Relation::top(), of(body).into()))
            }
            Form::Let(_, bound, body) => Self::Let([bound, body].map(of).into()),
            Form::Apply(function, argument) => Self::App([function, argument].map(of).into()),
            Form::Pair(parts) => Self::Pair(parts.each_ref().map(of).into()),
            Form::Project(_, pair) => Self::Proj(of(pair).into()),
            Form::Inject(_, payload) => Self::Inj(of(payload).into()),
            Form::Match(sum, [(_, u1), (_, u2)]) => Self::Match([sum, u1, u2].map(of).into()),
            Form::Primitive(_, operands) => {
                both(Self::Primitive(operands.iter().map(of).collect()), Self::Gather)
            }
        }
    }

    /// Checks that this derives `environment ⊢ term : R`, and gives `R`.
    ///
    /// Inclusion of relations is undecidable. An inclusion that does not follow from the shapes of
    /// its sides is tested on `samples`, and is refused if one refutes it or none can decide it.
    pub fn check(
        &self,
        environment: &Environment,
        term: &Term,
        samples: &[Substitution],
    ) -> Result<Conclusion, Rejection> {
        if !environment.is_well_formed() {
            return Err(self.reject(term, "the environment is not well formed"));
        }
        if let Some(x) = term.free().iter().find(|&&x| environment.get(x).is_none()) {
            return Err(self.reject(term, format!("{x} is not in the environment")));
        }
        let mut checker = Checker { samples, tested_inclusions: 0 };
        let relation = checker.conclude(self, environment, term)?;
        Ok(Conclusion { relation, tested_inclusions: checker.tested_inclusions })
    }

    fn reject(&self, term: &Term, premise: impl Into<String>) -> Rejection {
        Rejection { rule: self.rule(), term: term.to_string(), premise: premise.into() }
    }

    /// The name of the last rule.
    pub(super) fn rule(&self) -> &'static str {
        match self {
            Self::Var => "Var",
            Self::Unit => "Unit",
            Self::Let(_) => "Let",
            Self::Lam(..) => "Lam",
            Self::App(_) => "App",
            Self::Pair(_) => "Pair",
            Self::Proj(_) => "Proj",
            Self::Inj(_) => "Inj",
            Self::Match(_) => "Match",
            Self::Primitive(_) => "Primitive",
            Self::Itself => "Self",
            Self::Gather => "Gather",
            Self::Inter(_) => "Inter",
            Self::Sub(..) => "Sub",
        }
    }
}

struct Checker<'a> {
    samples: &'a [Substitution],
    tested_inclusions: usize,
}

impl Checker<'_> {
    fn conclude(&mut self, rule: &Derivation, e: &Environment, term: &Term) -> Result<Relation, Rejection> {
        let bind = |x: Name, relation: &Relation| match e.get(x) {
            None => Ok(e.with(x, relation.clone())),
            Some(_) => Err(rule.reject(term, format!("{x} is already in the environment"))),
        };
        Ok(match (rule, term.form()) {
            (Derivation::Lam(relation, _) | Derivation::Sub(_, relation), _)
                if !relation.is_well_formed(&e.domain()) =>
            {
                return Err(rule.reject(term, "the relation is not well formed"));
            }
            (Derivation::Var, Form::Variable(x)) => e.get(*x).expect("`check` saw that it is bound").clone(),
            (Derivation::Unit, Form::Unit) => Relation::itself(term),
            (Derivation::Let(premises), Form::Let(x, bound, body)) => {
                let bound = self.conclude(&premises[0], e, bound)?;
                let body = self.conclude(&premises[1], &bind(*x, &bound)?, body)?;
                Combinator::Let(*x, bound, body).into()
            }
            (Derivation::Lam(argument, premise), Form::Lambda(x, _, body)) => {
                let result = self.conclude(premise, &bind(*x, argument)?, body)?;
                Combinator::Arrow(e.domain(), *x, argument.clone(), result).into()
            }
            (Derivation::App(premises), Form::Apply(t1, t2)) => {
                Combinator::Apply(self.conclude(&premises[0], e, t1)?, self.conclude(&premises[1], e, t2)?)
                    .into()
            }
            (Derivation::Pair(premises), Form::Pair([t1, t2])) => {
                Combinator::Pair([self.conclude(&premises[0], e, t1)?, self.conclude(&premises[1], e, t2)?])
                    .into()
            }
            (Derivation::Proj(premise), Form::Project(index, t)) => {
                self.conclude(premise, e, t)?.component(*index)
            }
            (Derivation::Inj(premise), Form::Inject(index, t)) => {
                self.conclude(premise, e, t)?.inject(*index)
            }
            (Derivation::Match(premises), Form::Match(t, [(x1, u1), (x2, u2)])) => {
                let sum = self.conclude(&premises[0], e, t)?;
                let r1 = self.conclude(&premises[1], &bind(*x1, &sum.clone().case(Index::First))?, u1)?;
                let r2 = self.conclude(&premises[2], &bind(*x2, &sum.clone().case(Index::Second))?, u2)?;
                Combinator::Match(sum, [(*x1, r1), (*x2, r2)]).into()
            }
            (Derivation::Primitive(premises), Form::Primitive(operation, operands))
                if premises.len() == operands.len() =>
            {
                let operands = premises.iter().zip(operands).map(|(premise, t)| self.conclude(premise, e, t));
                Combinator::Primitive(*operation, operands.collect::<Result<_, _>>()?).into()
            }
            (Derivation::Itself, _) if term.is_extended_value() => Relation::itself(term),
            (Derivation::Itself, _) => return Err(rule.reject(term, "the term is not an extended value")),
            (Derivation::Gather, _) => Relation::gather(e),
            (Derivation::Inter(premises), _) => {
                self.conclude(&premises[0], e, term)?.and(self.conclude(&premises[1], e, term)?)
            }
            (Derivation::Sub(premise, larger), _) => {
                let smaller = self.conclude(premise, e, term)?;
                if !evidently_included(&smaller, larger) {
                    self.test_inclusion(&smaller, larger).map_err(|premise| rule.reject(term, premise))?;
                }
                larger.clone()
            }
            _ => return Err(rule.reject(term, "the term has another form")),
        })
    }

    fn test_inclusion(&mut self, smaller: &Relation, larger: &Relation) -> Result<(), String> {
        let mut decided = false;
        for sample in self.samples {
            if !smaller.support().iter().all(|x| sample.contains_key(x)) {
                continue;
            }
            let (mut runner, world) = (Runner::default(), &mut World::new(INCLUSION_FUEL));
            let Ok(values) = runner.image(smaller, sample, world) else { continue };
            let answers: Vec<_> =
                values.iter().map(|value| runner.contains(larger, sample, value, world)).collect();
            if let Some(position) = answers.iter().position(|answer| *answer == Ok(false)) {
                return Err(format!("the larger relation lacks {} under {sample:?}", values[position]));
            }
            decided |= answers.iter().all(Result::is_ok);
        }
        self.tested_inclusions += 1;
        if decided { Ok(()) } else { Err("no sample decides the inclusion".into()) }
    }
}

/// Inclusion by the laws of lattices and the variance of the combinators.
fn evidently_included(smaller: &Relation, larger: &Relation) -> bool {
    use Combinator::{Apply, Arrow, Bottom, Compose, Intersection, Let, Match, Pair, Sum, Top, Union};
    let within = evidently_included;
    let by_variance = match (smaller.combinator(), larger.combinator()) {
        (Bottom, _) | (_, Top) => true,
        (Union(parts), _) => parts.iter().all(|part| within(part, larger)),
        (_, Intersection(parts)) => parts.iter().all(|part| within(smaller, part)),
        (Pair([a, b]), Pair([c, d])) | (Sum([a, b]), Sum([c, d])) | (Apply(a, b), Apply(c, d)) => {
            within(a, c) && within(b, d)
        }
        (Compose(a, b), Compose(c, d)) => b == d && within(a, c),
        (Let(x, a, b), Let(y, c, d)) => x == y && within(a, c) && within(b, d),
        (Arrow(s, x, a, b), Arrow(t, y, c, d)) => t.is_subset(s) && x == y && within(c, a) && within(b, d),
        (Match(a, arms), Match(c, others)) => {
            within(a, c) && arms.iter().zip(others).all(|((x, b), (y, d))| x == y && within(b, d))
        }
        _ => smaller == larger,
    };
    by_variance
        || matches!(smaller.combinator(), Intersection(parts) if parts.iter().any(|part| within(part, larger)))
        || matches!(larger.combinator(), Union(parts) if parts.iter().any(|part| within(smaller, part)))
}
