//! The abstract semantics of Pavlinovic, Su and Wies (2021), "PSW", as their figures define it.
//!
//! Figs. 10–11 (relational) and Figs. 6–7 (types) are the same text with other parameters, so there is
//! one [`Definition`]. The rules for `if`, operators and recursion are those of Su (2020, Fig. 2.4).
//!
//! | Layer | [`Stacks`] | [`Base`] |
//! |---|---|---|
//! | relational (§6.1) | `Whole` | [`Vectors`] |
//! | collapsed (§6.2) | `Last(k)` | [`Vectors`] |
//! | types (§7) | `Last(k)` | a numeric domain |
//!
//! Read `calculus`, `base`, `types` and `map` for the notation, then `propagation` and `rules`, then
//! `abstraction`. It is slow on purpose, and shares no rule with the engine that is tested against it.

mod abstraction;
mod base;
mod calculus;
mod map;
mod propagation;
mod rules;
mod types;

pub use abstraction::{Run, Value};
pub use base::{Base, Fact, Name, Vector, Vectors};
pub use calculus::{Expression, Form, Operation, Sort};
pub use map::{Environment, Map, Node, Stack, Stacks, Top};
pub use propagation::propagate;
pub use types::{Table, Type};

/// One abstract semantics.
#[derive(Clone, Debug)]
pub struct Definition<B> {
    /// The abstract stacks `Ŝ`.
    pub stacks: Stacks,
    /// `⊤ᵇ`, which stands for its lattice of base refinements.
    pub top: B,
}

impl<B: Base> Definition<B> {
    /// `ΛM. let ⟨_, M'⟩ = step⟦e⟧(ε, ε)(M) in M'`.
    pub fn pass(&self, program: &Expression, map: &Map<B>) -> Result<Map<B>, Top> {
        let start = rules::At {
            environment: Environment::default(),
            stack: Stack::default(),
            path: Type::Base(Sort::Unit, self.top.clone()),
        };
        Ok(self.step(program, &start, map.clone())?.1)
    }

    // ANCHOR: iterates
    /// The iterates `M ∇ step(M)` from `M⊥` (§7.3). If they end, the last is a fixpoint or `M⊤`.
    /// Where `∇` is the join, that is the least one: `C⟦e⟧`.
    pub fn iterates(&self, program: &Expression) -> impl Iterator<Item = Result<Map<B>, Top>> {
        std::iter::successors(Some(Ok(Map::bottom())), move |map: &Result<Map<B>, Top>| {
            let map = map.as_ref().ok()?;
            match self.pass(program, map) {
                Ok(next) => (!next.leq(map)).then(|| Ok(map.widen(&next))),
                Err(Top) => Some(Err(Top)),
            }
        })
    }
    // ANCHOR_END: iterates
}
