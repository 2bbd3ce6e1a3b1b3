//! What a certificate says: a type for each expression in each frame (PSW §4).
//!
//! Types are finite trees, with the nesting levels of `Root::Subject`. A table is an
//! intersection of function types, so its keys are mere names: any way of choosing them is sound.

use plumbline_semantics::program::{Label, Location};
use plumbline_semantics::stack::Site;
use rustc_hash::FxHashMap;

use crate::refinement::vocabulary::{Head, Partition};

/// The number of an abstract stack. The top level has 0.
pub(super) type Stack = u32;
/// The number of one typing of a function's body. The top level has 0.
pub(super) type Frame = u32;
/// The name of a table's entry: a stack, and the heads of the arguments that are told apart.
pub(super) type Key = (Stack, Partition);

#[derive(Clone, Default)]
pub(super) struct Typing {
    /// An expression without a type here has the one that its context expects.
    pub(super) nodes: FxHashMap<(Location, Frame), Type>,
    /// The frame of a function's body, by the frame that makes the function and the entry of its table.
    pub(super) frames: FxHashMap<(Label, Frame, Key), Frame>,
    /// `site ·̂ Ŝ`, as far as the typing needs it.
    pub(super) pushes: FxHashMap<(Site, Stack), Stack>,
    /// How many arguments of one call are told apart by their constructors.
    pub(super) partitioned: usize,
}

/// A union of cases, sorted by head and without repeats. With none it is ⊥.
#[derive(Clone, Default)]
pub(super) struct Type(pub(super) Vec<Case>);

pub(super) static BOTTOM: Type = Type(Vec::new());

#[derive(Clone)]
pub(super) struct Case {
    pub(super) head: Head,
    /// A position in the certificate's list of refinements.
    pub(super) refinement: usize,
    /// The fields of a tuple or variant; or else [`ELEMENT`], and for an array also [`WRITTEN`].
    pub(super) parts: Vec<Type>,
    /// Sorted by key and without repeats.
    pub(super) table: Vec<Entry>,
}

/// The part that holds each element of a list, whatever may be read from an array, or a summary.
pub(super) const ELEMENT: u32 = 0;
/// The part that holds whatever may be written to an array.
pub(super) const WRITTEN: u32 = 1;

/// `Ŝ ◁ input → output`. The input is the tuple of all arguments.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) key: Key,
    pub(super) input: Type,
    pub(super) output: Type,
}

/// How many parts a case with this head has.
pub(super) fn parts(head: Head) -> u32 {
    match head {
        Head::CONS => 1,
        Head::Array => 2,
        Head::Node(variant, _) => variant.arity,
        _ => head.fields(),
    }
}

impl Type {
    pub(super) fn case(&self, head: Head) -> Option<&Case> {
        self.0.binary_search_by_key(&head, |case| case.head).ok().map(|index| &self.0[index])
    }

    pub(super) fn part(&self, head: Head, index: u32) -> &Self {
        self.case(head).and_then(|case| case.parts.get(index as usize)).unwrap_or(&BOTTOM)
    }

    /// The summary for all heads of a group, which the first of them that has a part holds.
    pub(super) fn summary(&self, group: u32) -> &Self {
        let of_group = self.0.iter().filter(|case| case.head.summary().is_some_and(|it| it.0 == group));
        of_group.filter_map(|case| case.parts.first()).next().unwrap_or(&BOTTOM)
    }

    pub(super) fn table(&self, arity: u32) -> &[Entry] {
        self.case(Head::Function(arity)).map_or(&[], |case| &case.table)
    }

    pub(super) fn entry(&self, arity: u32, key: &Key) -> Option<&Entry> {
        let table = self.table(arity);
        table.binary_search_by(|entry| entry.key.cmp(key)).ok().map(|index| &table[index])
    }
}
