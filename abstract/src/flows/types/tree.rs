//! Types as regular trees: a finite graph stands for its infinite unwinding.

use crate::flows::{Base, Mementoes};

/// A U-tag `q`, which names the source of a function. A base type is its own tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

/// A union type `u` of a [`Types`]. Different numbers may be equal types: see [`super::Equality`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Union(u32);

/// An intersection type of a [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Intersection(u32);

// ANCHOR: types
/// `q : t`, one alternative of a union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Member {
    /// A base type.
    Base(Base),
    /// A function with every arrow of the intersection.
    Function(Tag, Intersection),
}

/// `K : u → u'`, one component of an intersection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrow {
    /// The I-tags `K`, which name the uses of this arrow.
    pub tags: Mementoes,
    /// `u`.
    pub parameter: Union,
    /// `u'`.
    pub result: Union,
}
// ANCHOR_END: types

/// A type that breaks the conditions on tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MalformedType {
    /// Two members of a union have one tag.
    #[error("the U-tags of a union must be distinct")]
    Union,
    /// An arrow has no tag, or shares one.
    #[error("the I-tagsets of an intersection must be non-empty and disjoint")]
    Intersection,
}

/// A graph of types. To make a recursive type, declare an intersection, use it, and then define it.
#[derive(Clone, Debug, Default)]
pub struct Types {
    unions: Vec<Vec<Member>>,
    intersections: Vec<Vec<Arrow>>,
}

impl Member {
    fn tag(&self) -> (Option<Tag>, Option<Base>) {
        match *self {
            Self::Base(sort) => (None, Some(sort)),
            Self::Function(tag, _) => (Some(tag), None),
        }
    }

    /// The tag and intersection of a function.
    pub fn function(&self) -> Option<(Tag, Intersection)> {
        match *self {
            Self::Base(_) => None,
            Self::Function(tag, intersection) => Some((tag, intersection)),
        }
    }
}

impl Types {
    /// `⋁ members`.
    pub fn union(&mut self, members: impl IntoIterator<Item = Member>) -> Result<Union, MalformedType> {
        let mut members: Vec<_> = members.into_iter().collect();
        members.sort_unstable();
        if members.windows(2).any(|pair| pair[0].tag() == pair[1].tag()) {
            return Err(MalformedType::Union);
        }
        self.unions.push(members);
        Ok(Union(self.unions.len() as u32 - 1))
    }

    /// A new intersection, without arrows so far.
    pub fn declare(&mut self) -> Intersection {
        self.intersections.push(Vec::new());
        Intersection(self.intersections.len() as u32 - 1)
    }

    /// Makes an intersection `⋀ arrows`.
    pub fn define(
        &mut self,
        intersection: Intersection,
        mut arrows: Vec<Arrow>,
    ) -> Result<(), MalformedType> {
        let count: usize = arrows.iter().map(|arrow| arrow.tags.iter().len()).sum();
        let distinct: Mementoes = arrows.iter().flat_map(|arrow| arrow.tags.iter()).collect();
        if distinct.iter().len() != count || arrows.iter().any(|arrow| arrow.tags.iter().len() == 0) {
            return Err(MalformedType::Intersection);
        }
        arrows.sort_unstable_by(|left, right| left.tags.cmp(&right.tags));
        self.intersections[intersection.0 as usize] = arrows;
        Ok(())
    }

    /// The members of a union: base types, then functions in the order of their tags.
    pub fn members(&self, union: Union) -> &[Member] {
        &self.unions[union.0 as usize]
    }

    /// The arrows of an intersection, in the order of their tags.
    pub fn arrows(&self, intersection: Intersection) -> &[Arrow] {
        &self.intersections[intersection.0 as usize]
    }

    /// Every union.
    pub fn unions(&self) -> impl ExactSizeIterator<Item = Union> + use<> {
        (0..self.unions.len() as u32).map(Union)
    }

    /// `dom(t)`: all the I-tags of an intersection.
    pub fn domain(&self, intersection: Intersection) -> Mementoes {
        self.arrows(intersection).iter().flat_map(|arrow| arrow.tags.iter()).collect()
    }

    /// `u.q`, where `q` is the tag of `like`.
    pub(super) fn member(&self, union: Union, like: Member) -> Option<Member> {
        let members = self.members(union);
        members.binary_search_by_key(&like.tag(), Member::tag).ok().map(|index| members[index])
    }

    /// The same graph with other U-tags.
    pub(super) fn with_tags(&self, rename: impl Fn(Tag) -> Tag) -> Result<Self, MalformedType> {
        let mut renamed = Self { unions: Vec::new(), intersections: self.intersections.clone() };
        for members in &self.unions {
            renamed.union(members.iter().map(|member| {
                member.function().map_or(*member, |(tag, arrows)| Member::Function(rename(tag), arrows))
            }))?;
        }
        Ok(renamed)
    }
}
