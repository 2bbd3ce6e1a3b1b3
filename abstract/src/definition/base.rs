//! Base refinements: what the rules ask of them (PSW §7.1), and sets of dependency vectors (§6.1).

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use plumbline_semantics::Int;
use plumbline_semantics::program::Var;

use super::calculus::Operation;

/// What a refinement speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    /// A variable in scope.
    Variable(Var),
    /// The dependency variable of the function type that lies within this many outputs. The paper
    /// has names up to renaming; numbers cannot be captured.
    Dependency(usize),
    /// Su's `nᵢ` and `nⱼ`: the operands, while an operator's rule runs.
    Left,
    Right,
    /// The dependency variable of an application's own table, while that rule runs.
    Fresh,
    /// `ν`.
    Value,
}

/// What a refinement is strengthened with.
#[derive(Clone, Debug)]
pub enum Fact {
    /// `[x = y]`.
    Same(Name, Name),
    /// `[x = c]`.
    Is(Name, Int),
    /// `[ν = nᵢ op nⱼ]`.
    Result(Operation),
}

/// A dependency vector `d`. Where the paper has `F` for a function, it has no entry.
pub type Vector = BTreeMap<Name, Int>;

// ANCHOR: base
/// A lattice of base refinements `b`. Each operation may give more than the vectors that it describes.
pub trait Base: Clone {
    /// `d ∈ γᵇ(b)`.
    fn contains(&self, vector: &Vector) -> bool;
    /// `b = ⊥ᵇ`.
    fn is_bottom(&self) -> bool;
    /// `⊑ᵇ`.
    fn leq(&self, other: &Self) -> bool;
    /// `⊔ᵇ`.
    fn join(&self, other: &Self) -> Self;
    /// `⊓ᵇ`.
    fn meet(&self, other: &Self) -> Self;
    /// The vectors for which the fact holds.
    fn assume(&self, fact: &Fact) -> Self;
    /// Renames, one to one, and projects out the names that are mapped to `None`.
    fn rename(&self, name: &dyn Fn(Name) -> Option<Name>) -> Self;
    /// `∇ᵇ`, where `self ⊑ next`. By default nothing is extrapolated.
    fn widen(&self, next: &Self) -> Self {
        next.clone()
    }
}
// ANCHOR_END: base

/// A relation `r`. A name that a vector lacks may have any value, so that `⊤` is finite and a wider
/// scope needs no change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vectors(pub Rc<BTreeSet<Vector>>);

impl FromIterator<Vector> for Vectors {
    fn from_iter<I: IntoIterator<Item = Vector>>(vectors: I) -> Self {
        Self(Rc::new(vectors.into_iter().collect()))
    }
}

impl Vectors {
    /// All vectors.
    pub fn top() -> Self {
        Self::from_iter([Vector::new()])
    }
}

// ANCHOR: union
/// The vector that has the entries of both, unless they disagree.
fn union(one: &Vector, other: &Vector) -> Option<Vector> {
    let agree = other.iter().all(|(name, value)| one.get(name).is_none_or(|own| own == value));
    let mut both = agree.then(|| one.clone())?;
    both.extend(other.iter().map(|(name, value)| (*name, value.clone())));
    Some(both)
}
// ANCHOR_END: union

impl Base for Vectors {
    fn contains(&self, vector: &Vector) -> bool {
        self.0.iter().any(|own| own.iter().all(|(name, value)| vector.get(name) == Some(value)))
    }

    fn is_bottom(&self) -> bool {
        self.0.is_empty()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.iter().all(|vector| other.contains(vector))
    }

    fn join(&self, other: &Self) -> Self {
        if other.leq(self) { self.clone() } else { self.0.union(&other.0).cloned().collect() }
    }

    // ANCHOR: meet
    fn meet(&self, other: &Self) -> Self {
        if self.leq(other) {
            return self.clone();
        }
        self.0.iter().flat_map(|one| other.0.iter().filter_map(move |other| union(one, other))).collect()
    }
    // ANCHOR_END: meet

    fn assume(&self, fact: &Fact) -> Self {
        let strengthen = |d: &Vector| {
            let entry = match fact {
                Fact::Same(x, y) => d.get(x).map(|c| (*y, c.clone())).or(d.get(y).map(|c| (*x, c.clone()))),
                Fact::Is(x, c) => Some((*x, c.clone())),
                Fact::Result(op) => {
                    d.get(&Name::Left).zip(d.get(&Name::Right)).map(|(a, b)| (Name::Value, op.apply(a, b)))
                }
            };
            union(d, &entry.into_iter().collect())
        };
        self.0.iter().filter_map(strengthen).collect()
    }

    fn rename(&self, name: &dyn Fn(Name) -> Option<Name>) -> Self {
        if self.0.iter().flat_map(Vector::keys).all(|&x| name(x) == Some(x)) {
            return self.clone();
        }
        let rename = |d: &Vector| d.iter().filter_map(|(x, c)| Some((name(*x)?, c.clone()))).collect();
        self.0.iter().map(rename).collect()
    }
}
