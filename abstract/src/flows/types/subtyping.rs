//! Subtyping (AT §3.1): the greatest fixed point of the paper's functional `H`.
//!
//! The rule for arrows has an "or" in it, so a pair that was assumed may turn out false without the
//! whole question being false. Every pair starts as true, and is struck out when `H` no longer
//! supports it. Then the pairs that leaned on it are looked at again.

use rustc_hash::FxHashMap;

use super::{Arrow, Intersection, Member, Types, Union};

type Pair = (Intersection, Intersection);

/// Decides subtyping in one graph of types, and remembers its answers.
#[derive(Debug)]
pub struct Subtyping<'a> {
    types: &'a Types,
    decided: FxHashMap<Pair, bool>,
}

// ANCHOR: functional
/// `⋁(q : t) ≤ u`, given `≤` on intersections.
fn member_below(types: &Types, member: Member, union: Union, below: &mut impl FnMut(Pair) -> bool) -> bool {
    match (member, types.member(union, member)) {
        (Member::Function(_, small), Some(Member::Function(_, large))) => below((small, large)),
        (_, same_tag) => same_tag.is_some(),
    }
}

/// `t ≤ ⋀(K : u → u')`, given `≤` on intersections. The tags choose the arrows `I₀`: between them
/// they must accept each member of `u`, and each must return a `u'`.
fn has_arrow(types: &Types, t: Intersection, wanted: &Arrow, below: &mut impl FnMut(Pair) -> bool) -> bool {
    let chosen = || types.arrows(t).iter().filter(|arrow| arrow.tags.is_subset(&wanted.tags));
    let mut results = chosen().flat_map(|arrow| types.members(arrow.result));
    let mut arguments = types.members(wanted.parameter).iter();
    chosen().map(|arrow| arrow.tags.iter().len()).sum::<usize>() == wanted.tags.iter().len()
        && results.all(|&member| member_below(types, member, wanted.result, below))
        && arguments.all(|&member| chosen().any(|arrow| member_below(types, member, arrow.parameter, below)))
}
// ANCHOR_END: functional

impl<'a> Subtyping<'a> {
    /// Nothing is decided yet.
    pub fn new(types: &'a Types) -> Self {
        Self { types, decided: FxHashMap::default() }
    }

    /// `u ≤ u'`.
    pub fn unions(&mut self, small: Union, large: Union) -> bool {
        self.types.members(small).iter().all(|&member| self.member(member, large))
    }

    /// `⋁(q : t) ≤ u`.
    pub fn member(&mut self, member: Member, union: Union) -> bool {
        member_below(self.types, member, union, &mut |(small, large)| self.intersections(small, large))
    }

    /// `t ≤ ⋀(K : u → u')`. Here `K` may be empty, and then `u` must be.
    pub fn arrow(&mut self, intersection: Intersection, arrow: &Arrow) -> bool {
        has_arrow(self.types, intersection, arrow, &mut |(small, large)| self.intersections(small, large))
    }

    /// `t ≤ t'`.
    pub fn intersections(&mut self, small: Intersection, large: Intersection) -> bool {
        if let Some(&answer) = self.decided.get(&(small, large)) {
            return answer;
        }
        // The pairs that are assumed to hold, each with the pairs that lean on it.
        let mut assumed = FxHashMap::from_iter([((small, large), Vec::new())]);
        let mut pending = vec![(small, large)];
        while let Some(pair) = pending.pop() {
            let mut below = |premise: Pair| {
                self.decided.get(&premise).copied().unwrap_or_else(|| {
                    let leaning = assumed.entry(premise).or_insert_with(|| {
                        pending.push(premise);
                        Vec::new()
                    });
                    leaning.push(pair);
                    true
                })
            };
            // Lemma 3.1 says that every type is below itself.
            let mut arrows = self.types.arrows(pair.1).iter();
            if pair.0 != pair.1 && !arrows.all(|arrow| has_arrow(self.types, pair.0, arrow, &mut below)) {
                self.decided.insert(pair, false);
                pending.extend(assumed.remove(&pair).unwrap_or_default());
            }
        }
        self.decided.extend(assumed.into_keys().map(|pair| (pair, true)));
        self.decided[&(small, large)]
    }
}
