//! Pointwise relations (MJ §5.1): how each variable, taken alone, is related to a term's value.
//!
//! [`Pointwise`] and the analysis [`analyse`] are generic in the [`BinaryRelation`] that each
//! variable maps to. With [`Symbolic`] relations they are the first abstraction of MJ, and with
//! [`crate::correlations::Correlation`]s the second.

mod analysis;
mod pattern;
mod solver;
mod symbolic;

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use plumbline_semantics::caps::Caps;
use plumbline_semantics::stable::{Name, Operation, Substitution, Term, Value};

#[doc(hidden)]
pub use analysis::analyse_capped;
pub use analysis::{Observer, analyse};
pub use solver::Solver;
pub use symbolic::Symbolic;

/// One of the two values that a binary relation relates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The first, which is the input.
    Left,
    /// The second, which is the output.
    Right,
}

impl Side {
    /// The other side.
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

impl Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Left { "L" } else { "R" })
    }
}

// ANCHOR: relation
/// A domain of relations between two values. Each operation must contain the relation that it names.
pub trait BinaryRelation: Clone + Display {
    /// How many rounds to spend on the fixed point of a recursive function. After that, nothing is
    /// assumed of its recursive calls.
    const ROUNDS: u32;

    /// `⊥`.
    fn bottom() -> Self;
    /// `⊤ᵥ`.
    fn top() -> Self;
    /// `EQ`.
    fn equal() -> Self;
    /// Any value on the left, and this one on the right.
    fn constant(value: &Value) -> Self;
    /// `PAIRˢ(R₁, R₂)`: a pair on this side, whose components are related to the other side.
    fn pair(side: Side, components: [Self; 2]) -> Self;
    /// `SUMˢ(R₁, R₂)`: some `injᵢ u` on this side, and `Rᵢ` relates `u` and the other side.
    fn sum(side: Side, cases: [Self; 2]) -> Self;
    /// `FUNᴿ(⊤ᵥ, inner, outer)`: `(v, f)` such that `f u ⇝* w` gives `(u, w) ∈ inner`, `(v, w) ∈ outer`.
    fn function(inner: Self, outer: Self) -> Self;
    /// `(v, w)` such that the operation can give `w` on operands that are related to `v`.
    fn primitive(operation: Operation, operands: Vec<Self>) -> Self;
    /// `self ∪ other`.
    fn union(&self, other: &Self) -> Self;
    /// `self ∩ other`.
    fn intersection(&self, other: &Self) -> Self;
    /// `self ; other`.
    fn compose(&self, other: &Self) -> Self;
    /// `APPᵥ(self, argument)`: `(v, w)` such that `f u ⇝* w` for some `f` and `u` related to `v`.
    fn apply(&self, argument: &Self) -> Self;
    /// `self⁻¹`.
    fn converse(&self) -> Self;
    /// True only if `self ⊆ other`.
    fn is_included_in(&self, other: &Self) -> bool;
    /// A relation that contains this one and is small enough to go on with.
    fn bounded(self) -> Self;
    /// A map that contains this one and is within caps that may be lower than the usual ones.
    #[doc(hidden)]
    fn capped(map: Pointwise<Self>, _: &Caps) -> Pointwise<Self> {
        map
    }
}
// ANCHOR_END: relation

/// A call that returned: its argument and its result.
pub type Call = (Value, Value);

/// The calls on which a claim about all the calls of a function is tested.
pub trait Calls {
    /// Some calls of this function.
    fn of(&self, function: &Value) -> &[Call];
}

/// `⊥♮`, or `{x ↦ Rₓ, …, this ↦ R}`. It relates `σ` to `v` if every `(σ(x), v) ∈ Rₓ`, and `this`
/// relates every value to `v` (Fig. 6).
///
/// So `this` is a valid relation for any variable, and one is stored only if it says more.
#[derive(Clone, Debug)]
pub struct Pointwise<R> {
    this: R,
    variables: BTreeMap<Name, R>,
}

impl<R: BinaryRelation> Pointwise<R> {
    /// The map with these relations. `this` must not depend on its left side.
    pub fn new(this: R, variables: impl IntoIterator<Item = (Name, R)>) -> Self {
        let (this, bottom) = (this.bounded(), R::bottom());
        let variables = variables.into_iter().map(|(x, relation)| (x, relation.bounded()));
        let variables: BTreeMap<_, _> =
            variables.filter(|(_, relation)| !this.is_included_in(relation)).collect();
        if variables.values().any(|relation| relation.is_included_in(&bottom)) {
            return Self::bottom();
        }
        Self { this, variables }
    }

    /// `⊥♮`.
    pub fn bottom() -> Self {
        Self { this: R::bottom(), variables: BTreeMap::new() }
    }

    /// The map that says nothing.
    pub fn top() -> Self {
        Self { this: R::top(), variables: BTreeMap::new() }
    }

    /// `SELF♮(x)`.
    pub fn itself(x: Name) -> Self {
        Self::new(R::top(), [(x, R::equal())])
    }

    /// The abstraction of Fig. 6, for the variables in `scope`, of a finite relation. A substitution
    /// that lacks one of them is left out.
    pub fn abstraction(scope: &[Name], relation: &[(Substitution, Value)]) -> Self {
        let point = |(substitution, value): &(Substitution, Value)| {
            let output = R::constant(value);
            let input =
                |x: &Name| Some((*x, R::constant(substitution.get(x)?).converse().intersection(&output)));
            Some(Self::new(output.clone(), scope.iter().map(input).collect::<Option<Vec<_>>>()?))
        };
        relation.iter().filter_map(point).fold(Self::bottom(), |all, point| all.union(&point))
    }

    /// Whether it is `⊥♮`.
    pub fn is_bottom(&self) -> bool {
        self.this.is_included_in(&R::bottom())
    }

    /// What is known of the value alone.
    pub fn this(&self) -> &R {
        &self.this
    }

    /// `M(x)`.
    pub fn get(&self, x: Name) -> &R {
        self.variables.get(&x).unwrap_or(&self.this)
    }

    /// The variables of which more is known than [`Pointwise::this`].
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (Name, &R)> {
        self.variables.iter().map(|(x, relation)| (*x, relation))
    }

    /// The concretisation of Fig. 6, given that of the binary relations.
    pub fn contains(
        &self,
        substitution: &Substitution,
        value: &Value,
        mut relates: impl FnMut(&R, &Value, &Value) -> bool,
    ) -> bool {
        relates(&self.this, &Term::unit(), value)
            && self
                .variables()
                .all(|(x, r)| substitution.get(&x).is_some_and(|input| relates(r, input, value)))
    }

    /// `⊑♮` (Fig. 5).
    pub fn is_included_in(&self, other: &Self) -> bool {
        self.is_bottom()
            || self.this.is_included_in(&other.this)
                && other.variables().all(|(x, relation)| self.get(x).is_included_in(relation))
    }

    /// `map` and `map₂` of Fig. 7, for any number of maps.
    fn zip<'a>(maps: &[&'a Self], operation: impl Fn(&[&'a R]) -> R) -> Self {
        let mut names: Vec<_> = maps.iter().flat_map(|map| map.variables.keys().copied()).collect();
        names.sort();
        names.dedup();
        let at = |x| (x, operation(&maps.iter().map(|map| map.get(x)).collect::<Vec<_>>()));
        Self::new(operation(&maps.iter().map(|map| &map.this).collect::<Vec<_>>()), names.into_iter().map(at))
    }

    // ANCHOR: operators
    /// `⊔♮`.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Self::zip(&[self, other], |r| r[0].union(r[1]))
    }

    /// `⊓♮`.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self::zip(&[self, other], |r| r[0].intersection(r[1]))
    }

    /// `self ;♮ relation`.
    #[must_use]
    pub fn compose(&self, relation: &R) -> Self {
        Self::zip(&[self], |r| r[0].compose(relation))
    }

    /// `PAIR♮ᴿ`.
    pub fn pair([first, second]: [&Self; 2]) -> Self {
        Self::zip(&[first, second], |r| R::pair(Side::Right, [r[0].clone(), r[1].clone()]))
    }

    /// `SUM♮ᴿ`.
    pub fn sum([first, second]: [&Self; 2]) -> Self {
        Self::zip(&[first, second], |r| R::sum(Side::Right, [r[0].clone(), r[1].clone()]))
    }

    /// `LET♮ x ← self IN body`: `y` is related to the result through `x`, and also directly.
    #[must_use]
    pub fn let_in(&self, x: Name, body: &Self) -> Self {
        Self::zip(&[self, &body.without(x)], |r| r[0].compose(body.get(x)).intersection(r[1]))
    }

    /// `FUN♮(x, ⊤, body)`: what the body knows of `x` is the function's input–output relation.
    pub fn function(x: Name, body: &Self) -> Self {
        Self::zip(&[&body.without(x)], |r| R::function(body.get(x).clone(), r[0].clone()))
    }

    /// `APP♮`. A variable that *is* the function says nothing of its results, so `this` is used too.
    #[must_use]
    pub fn apply(&self, argument: &Self) -> Self {
        Self::zip(&[self, argument], |r| match r[0].apply(r[1]) {
            direct if r[0].is_included_in(&self.this) => direct,
            direct => direct.intersection(&self.this.apply(r[1])),
        })
    }
    // ANCHOR_END: operators

    /// An operation on values of these maps.
    pub fn primitive(operation: Operation, operands: &[&Self]) -> Self {
        Self::zip(operands, |r| R::primitive(operation, r.iter().copied().cloned().collect()))
    }

    /// `self \ x`.
    #[must_use]
    pub fn without(&self, x: Name) -> Self {
        let mut map = self.clone();
        map.variables.remove(&x);
        map
    }
}

impl<R: BinaryRelation> Display for Pointwise<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("{")?;
        self.variables().try_for_each(|(x, relation)| write!(f, "{x} ↦ {relation}, "))?;
        write!(f, "this ↦ {}}}", self.this)
    }
}
