//! Properties of whole typings: uniformity (AT §3.4), strong consistency (Def. 7.3) and equality.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Equality, Judgement, Member, Tag, Typing, Witness};
use crate::flows::{Curried, Node, Place};

impl Typing {
    /// Whether the type of each parameter depends only on its own I-tag, and not on the rest of
    /// the address. Only then is `A_T`, and so `ρ`, a function.
    pub fn is_uniform(&self, program: &Curried<'_>) -> bool {
        let (mut first, mut equality) = (FxHashMap::default(), Equality::new(&self.types, &self.types, Some));
        self.bindings.iter().all(|(&(variable, address), &union)| {
            let place = Place::of(variable, address, program, &self.contexts);
            equality.unions(*first.entry(place).or_insert(union), union)
        })
    }

    /// Whether each U-tag belongs to exactly one `[fun]` judgement, and every type with that tag is
    /// that judgement's type with some arrows left out.
    pub fn is_strongly_consistent(&self) -> bool {
        let mut sources = FxHashMap::<Tag, Vec<_>>::default();
        self.functions().for_each(|(_, tag, whole)| sources.entry(tag).or_default().push(whole));
        let mut equality = Equality::new(&self.types, &self.types, Some);
        let roots = self.judgements.values().map(|judgement| judgement.union);
        let mut pending: Vec<_> = roots.chain(self.bindings.values().copied()).collect();
        let mut seen = FxHashSet::default();
        while let Some(union) = pending.pop() {
            let functions = self.types.members(union).iter().filter_map(Member::function);
            for (tag, part) in functions.filter(|&function| seen.insert(function)) {
                let Some(&[whole]) = sources.get(&tag).map(Vec::as_slice) else { return false };
                for arrow in self.types.arrows(part) {
                    let original = self.types.arrows(whole).iter().find(|other| other.tags == arrow.tags);
                    if !original.is_some_and(|original| equality.arrows(original, arrow)) {
                        return false;
                    }
                    pending.extend([arrow.parameter, arrow.result]);
                }
            }
        }
        true
    }

    /// Whether both have judgements for the same terms at the same addresses.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        self.paired_judgements(other).is_some()
    }

    /// Whether both are the same derivation, up to a renaming of the U-tags of their functions.
    pub fn equals_up_to_tags(&self, other: &Self) -> bool {
        let Some(pairs) = self.paired_judgements(other) else { return false };
        let (mut forth, mut back) = (FxHashMap::default(), FxHashMap::default());
        let one_to_one = pairs.iter().all(|(left, right)| match (&left.witness, &right.witness) {
            (&Witness::Function(left, _), &Witness::Function(right, _)) => {
                *forth.entry(left).or_insert(right) == right && *back.entry(right).or_insert(left) == left
            }
            _ => true,
        });
        let rename = |tag| forth.get(&tag).copied();
        let mut equality = Equality::new(&self.types, &other.types, rename);
        let same_judgements = pairs.iter().all(|(left, right)| {
            equality.unions(left.union, right.union)
                && match (&left.witness, &right.witness) {
                    (&Witness::Function(_, left), &Witness::Function(_, right)) => {
                        equality.intersections(left, right)
                    }
                    (Witness::Apply(left), Witness::Apply(right)) => {
                        let chosen = |(tag, tags): &(Tag, _)| {
                            right.iter().any(|choice| Some(choice.0) == rename(*tag) && choice.1 == *tags)
                        };
                        left.len() == right.len() && left.iter().all(chosen)
                    }
                    (left, right) => left == right,
                }
        });
        let address = self.contexts.renumbering(&other.contexts);
        let same_bindings = self.bindings.iter().all(|(&(variable, scope), &left)| {
            let right = address(scope).and_then(|scope| other.bindings.get(&(variable, scope)));
            right.is_some_and(|&right| equality.unions(left, right))
        });
        one_to_one && same_judgements && same_bindings && self.bindings.len() == other.bindings.len()
    }

    fn paired_judgements<'a>(&'a self, other: &'a Self) -> Option<Vec<(&'a Judgement, &'a Judgement)>> {
        let address = self.contexts.renumbering(&other.contexts);
        let pair = |(node, judgement): (&Node, _)| {
            Some((judgement, other.judgements.get(&Node { context: address(node.context)?, ..*node })?))
        };
        (self.judgements.len() == other.judgements.len())
            .then(|| self.judgements.iter().map(pair).collect())?
    }
}
