//! What a type speaks of: the forms of values, and the integers that measure them.
//!
//! Inference and the certificate checker share these, so a fault here could mislead both.

mod head;
mod place;

pub(crate) use head::Head;
pub(crate) use place::{Place, ROOT_LIMIT, Root};
use smallvec::SmallVec;

/// For each nesting level of a type, the place that a rule knows its subject by.
pub(crate) type View = SmallVec<[Place; 4]>;

/// The position and head of each argument of a call that is told apart from other calls.
pub(crate) type Partition = SmallVec<[(u32, Head); 2]>;
