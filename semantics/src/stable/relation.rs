//! The combinators of MJ Fig. 2, and their transposition and support (§3).
//!
//! Every combinator preserves stability, so every [`Relation`] is stable. Fig. 2's `MATCH` says
//! `PAIR` where §2.5, which is followed here, says `SUM`.

use std::rc::Rc;

use super::{Environment, Index, Name, Operation, Term};

/// A finite set of names.
pub type Names = im::OrdSet<Name>;

/// A stable relation between substitutions and closed values. `==` compares how two are built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation(Rc<Combinator>);

// ANCHOR: combinators
/// The outermost combinator of a [`Relation`]. Each line gives the pairs `(σ, v)` that it relates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Combinator {
    /// `⊤`: all.
    Top,
    /// `⊥`: none.
    Bottom,
    /// `R₁ ∪ R₂`.
    Union([Relation; 2]),
    /// `R₁ ∩ R₂`.
    Intersection([Relation; 2]),
    /// `R ; B`: `(σ, u) ∈ R` and `(u, v) ∈ B` for some `u`.
    Compose(Relation, ValueRelation),
    /// `SELF(t)`: `v` is `t · σ`. `UNITᴿ` is `SELF(())`.
    Itself(Term),
    /// `GATHER(E)`: `(σ, σ(x)) ∈ E(x)` for each `x` of `E`.
    Gather(Environment),
    /// `LETˢ x ← R₁ IN R₂`: `(σ, u) ∈ R₁` and `(σ[x ↦ u], v) ∈ R₂` for some `u`.
    Let(Name, Relation, Relation),
    /// `(x : R₁) →ˢ R₂`: `S ⊆ dom σ`, and if `(σ, u) ∈ R₁` and `v u ⇝* w` then `(σ[x ↦ u], w) ∈ R₂`.
    Arrow(Names, Name, Relation, Relation),
    /// `APP(R₁, R₂)`: `(σ, f) ∈ R₁`, `(σ, u) ∈ R₂` and `f u ⇝* v` for some `f` and `u`.
    Apply(Relation, Relation),
    /// `PAIRᴿ(R₁, R₂)`: `v` is `(v₁, v₂)` with `(σ, vᵢ) ∈ Rᵢ`.
    Pair([Relation; 2]),
    /// `SUMᴿ(R₁, R₂)`: `v` is `injᵢ u` with `(σ, u) ∈ Rᵢ`.
    Sum([Relation; 2]),
    /// `MATCHˢ R WITH x₁ ← R₁ | x₂ ← R₂`: the union of `LETˢ xᵢ ← R.case(i) IN Rᵢ`.
    Match(Relation, [(Name, Relation); 2]),
    /// `[a ↔ b] · R`: `([a ↔ b] · σ, v) ∈ R`.
    Transposed(Name, Name, Relation),
    /// Not in MJ: `v` is a result of the operation on values of the relations.
    Primitive(Operation, Vec<Relation>),
}
// ANCHOR_END: combinators

/// A relation between values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ValueRelation {
    /// `⊤ᵥ`.
    Top,
    /// `⊥`.
    Bottom,
    /// `EQ`.
    Equal,
    /// `PAIRᴸ(B₁, B₂)` relates `(u₁, u₂)` to `v` if each `(uᵢ, v) ∈ Bᵢ`.
    Pair(Rc<[ValueRelation; 2]>),
    /// `SUMᴸ(B₁, B₂)` relates `injᵢ u` to `v` if `(u, v) ∈ Bᵢ`.
    Sum(Rc<[ValueRelation; 2]>),
}

impl From<Combinator> for Relation {
    fn from(combinator: Combinator) -> Self {
        Self(Rc::new(combinator))
    }
}

impl Relation {
    /// Its outermost combinator.
    pub fn combinator(&self) -> &Combinator {
        &self.0
    }

    /// `⊤`.
    pub fn top() -> Self {
        Combinator::Top.into()
    }

    /// `⊥`.
    pub fn bottom() -> Self {
        Combinator::Bottom.into()
    }

    /// `SELF(term)`.
    pub fn itself(term: &Term) -> Self {
        Combinator::Itself(term.clone()).into()
    }

    /// `GATHER(environment)`.
    pub fn gather(environment: &Environment) -> Self {
        Combinator::Gather(environment.clone()).into()
    }

    /// `self ∩ other`.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Combinator::Intersection([self, other]).into()
    }

    /// `self ; PAIRᴸ(EQ, ⊤ᵥ)` or `self ; PAIRᴸ(⊤ᵥ, EQ)`: one component of each pair.
    #[must_use]
    pub fn component(self, index: Index) -> Self {
        let projection = index.place(ValueRelation::Equal, ValueRelation::Top);
        Combinator::Compose(self, ValueRelation::Pair(projection.into())).into()
    }

    /// `self ; SUMᴸ(EQ, ⊥)` or `self ; SUMᴸ(⊥, EQ)`: the payloads of one case.
    #[must_use]
    pub fn case(self, index: Index) -> Self {
        let projection = index.place(ValueRelation::Equal, ValueRelation::Bottom);
        Combinator::Compose(self, ValueRelation::Sum(projection.into())).into()
    }

    /// `SUMᴿ(self, ⊥)` or `SUMᴿ(⊥, self)`.
    #[must_use]
    pub fn inject(self, index: Index) -> Self {
        Combinator::Sum(index.place(self, Self::bottom())).into()
    }

    /// `[a ↔ b] · self`.
    #[must_use]
    pub fn transpose(&self, a: Name, b: Name) -> Self {
        Combinator::Transposed(a, b, self.clone()).into()
    }

    /// A supporting set (Definition 3.1): exchanging two other names leaves the relation unchanged.
    /// The environments inside are taken to be well formed.
    pub fn support(&self) -> Names {
        let under = |x: &Name, body: &Self| body.support().without(x);
        match self.combinator() {
            Combinator::Top | Combinator::Bottom => Names::new(),
            Combinator::Itself(term) => term.free().iter().copied().collect(),
            Combinator::Gather(environment) => environment.domain(),
            Combinator::Compose(relation, _) => relation.support(),
            Combinator::Union([r1, r2])
            | Combinator::Intersection([r1, r2])
            | Combinator::Pair([r1, r2])
            | Combinator::Sum([r1, r2])
            | Combinator::Apply(r1, r2) => r1.support() + r2.support(),
            Combinator::Let(x, bound, body) => bound.support() + under(x, body),
            Combinator::Arrow(scope, x, argument, result) => {
                scope.clone() + argument.support() + under(x, result)
            }
            Combinator::Match(sum, [(x1, r1), (x2, r2)]) => sum.support() + under(x1, r1) + under(x2, r2),
            Combinator::Transposed(a, b, relation) => {
                relation.support().iter().map(|x| x.transpose(*a, *b)).collect()
            }
            Combinator::Primitive(_, operands) => Names::unions(operands.iter().map(Self::support)),
        }
    }

    /// Definition 3.3: the relation is stable, which always holds, and is supported by `names`.
    pub fn is_well_formed(&self, names: &Names) -> bool {
        self.support().is_subset(names)
    }
}
