//! Equality of types (AT §3): their infinite unwindings are the same.

use rustc_hash::FxHashSet;

use super::{Arrow, Intersection, Member, Tag, Types, Union};

/// Compares the types of one graph with those of another, or the same, by building a bisimulation.
pub struct Equality<'a, R> {
    left: &'a Types,
    right: &'a Types,
    rename: R,
    related: FxHashSet<(Intersection, Intersection)>,
    pending: Vec<(Intersection, Intersection)>,
}

impl<'a, R: Fn(Tag) -> Option<Tag>> Equality<'a, R> {
    /// `rename` gives the U-tag on the right for each on the left, and must be one-to-one. Pass `Some`
    /// to compare tags as they are.
    pub fn new(left: &'a Types, right: &'a Types, rename: R) -> Self {
        Self { left, right, rename, related: FxHashSet::default(), pending: Vec::new() }
    }

    /// `u = u'`.
    pub fn unions(&mut self, left: Union, right: Union) -> bool {
        let so_far = self.same_members(left, right);
        self.finish(so_far)
    }

    /// `t = t'`.
    pub fn intersections(&mut self, left: Intersection, right: Intersection) -> bool {
        self.relate(left, right);
        self.finish(true)
    }

    /// The same I-tags, parameter and result.
    pub fn arrows(&mut self, left: &Arrow, right: &Arrow) -> bool {
        let so_far = self.same_arrow(left, right);
        self.finish(so_far)
    }

    fn finish(&mut self, mut equal: bool) -> bool {
        while equal && let Some((left, right)) = self.pending.pop() {
            let (lefts, rights) = (self.left.arrows(left), self.right.arrows(right));
            equal = lefts.len() == rights.len()
                && lefts.iter().zip(rights).all(|(left, right)| self.same_arrow(left, right));
        }
        if !equal {
            // Some of the pairs were related only on trust.
            self.related.clear();
            self.pending.clear();
        }
        equal
    }

    fn same_arrow(&mut self, left: &Arrow, right: &Arrow) -> bool {
        left.tags == right.tags
            && self.same_members(left.parameter, right.parameter)
            && self.same_members(left.result, right.result)
    }

    fn same_members(&mut self, left: Union, right: Union) -> bool {
        let members = self.left.members(left);
        members.len() == self.right.members(right).len()
            && members.iter().all(|&member| self.same_member(member, right).is_some())
    }

    fn same_member(&mut self, member: Member, right: Union) -> Option<()> {
        let Some((tag, arrows)) = member.function() else {
            return self.right.member(right, member).map(drop);
        };
        let (_, other) =
            self.right.member(right, Member::Function((self.rename)(tag)?, arrows))?.function()?;
        self.relate(arrows, other);
        Some(())
    }

    fn relate(&mut self, left: Intersection, right: Intersection) {
        if self.related.insert((left, right)) {
            self.pending.push((left, right));
        }
    }
}
