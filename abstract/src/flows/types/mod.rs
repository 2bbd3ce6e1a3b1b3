//! Tagged union and intersection types (AT §3), and their derivations.

mod canonical;
mod equality;
mod notation;
mod rules;
mod subtyping;
mod tree;
mod typing;

pub use equality::Equality;
pub use notation::Notation;
pub use rules::check_typing;
pub use subtyping::Subtyping;
pub use tree::{Arrow, Intersection, MalformedType, Member, Tag, Types, Union};
pub use typing::{Judgement, Typing, Witness};

pub(super) use rules::Rules;
