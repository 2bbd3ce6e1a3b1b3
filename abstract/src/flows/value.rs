//! Flow values and flow sets (AT §4).

use std::sync::Arc;

use plumbline_semantics::program::Constructor;
use smallvec::{SmallVec, smallvec};

use super::term::Term;
use super::{Base, Curried, Memento, Node, Point};

/// A flow value without its sinks. Data and arrays are named by the node that makes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// Any base value of this sort.
    Base(Base),
    /// The abstract closure `(fn, me)`.
    Closure(Node),
    /// A tuple, list or variant. Its fields hold the flow sets of the constructor's operands.
    Data(Node),
    /// An array. Its elements are at [`super::Place::Elements`].
    Array(Node),
}

impl Value {
    /// The node that makes the value, unless it is a base value.
    pub fn source(self) -> Option<Node> {
        match self {
            Self::Base(_) => None,
            Self::Closure(node) | Self::Data(node) | Self::Array(node) => Some(node),
        }
    }

    pub(super) fn with_source(self, node: Node) -> Self {
        match self {
            Self::Base(_) => self,
            Self::Closure(_) => Self::Closure(node),
            Self::Data(_) => Self::Data(node),
            Self::Array(_) => Self::Array(node),
        }
    }

    /// The constructor of data, and the nodes of its fields.
    pub(super) fn data(self, program: &Curried<'_>) -> Option<(Constructor, SmallVec<[Node; 2]>)> {
        let Self::Data(node) = self else { return None };
        let Term::Construct { constructor, fields } = program.term(node.point) else { return None };
        Some((*constructor, fields.iter().map(|&field: &Point| node.at(field)).collect()))
    }

    /// What a match may find when it looks at this value.
    pub(super) fn constructors(self, program: &Curried<'_>) -> SmallVec<[Option<Constructor>; 2]> {
        match self {
            Self::Base(sort @ (Base::Bool | Base::Unit)) => {
                sort.constructors().iter().copied().map(Some).collect()
            }
            _ => smallvec![self.data(program).map(|data| data.0)],
        }
    }
}

/// A set of mementoes: the sinks `M` of a closure, the cover `Φ` of a call, or an I-tagset `K`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mementoes(Arc<[Memento]>);

impl Mementoes {
    /// The members, in increasing order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Memento> {
        self.0.iter().copied()
    }

    /// Whether this is a member.
    pub fn contains(&self, memento: Memento) -> bool {
        self.0.binary_search(&memento).is_ok()
    }

    /// `⊆`.
    pub fn is_subset(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.iter().all(|memento| other.contains(memento))
    }

    pub(super) fn all_below(&self, count: u32) -> bool {
        self.0.last().is_none_or(|last| last.0 < count)
    }
}

impl FromIterator<Memento> for Mementoes {
    fn from_iter<I: IntoIterator<Item = Memento>>(members: I) -> Self {
        let mut members: SmallVec<[Memento; 8]> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        if members.is_empty() { Self::default() } else { Self(members.as_slice().into()) }
    }
}

/// `V`: values, each once, and for each closure the mementoes in which it may go on to be applied.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FlowSet(SmallVec<[(Value, Mementoes); 1]>);

impl FlowSet {
    /// The values in increasing order, with their sinks. Only closures have any.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Value, &Mementoes)> {
        self.0.iter().map(|(value, sinks)| (*value, sinks))
    }

    /// `ε(V)`: the values without their sinks.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value> {
        self.0.iter().map(|entry| entry.0)
    }

    /// The abstract closures, with their sinks.
    pub fn closures(&self) -> impl Iterator<Item = (Node, &Mementoes)> {
        self.iter().filter_map(|(value, sinks)| match value {
            Value::Closure(closure) => Some((closure, sinks)),
            _ => None,
        })
    }

    /// `{ι(v)} ≤ V`: the value is here, with whatever sinks.
    pub fn contains(&self, value: Value) -> bool {
        self.sinks(value).is_some()
    }

    // ANCHOR: order
    /// `{(value, sinks)} ≤ V`: the value is here, and has gained no sink on the way.
    pub fn admits(&self, value: Value, sinks: &Mementoes) -> bool {
        self.sinks(value).is_some_and(|remaining| remaining.is_subset(sinks))
    }

    /// `V₁ ≤ V₂`: along a flow, sources are added and sinks are removed.
    pub fn is_below(&self, other: &Self) -> bool {
        self.iter().all(|(value, sinks)| other.admits(value, sinks))
    }
    // ANCHOR_END: order

    fn sinks(&self, value: Value) -> Option<&Mementoes> {
        self.0.binary_search_by_key(&value, |entry| entry.0).ok().map(|index| &self.0[index].1)
    }
}

/// Of several entries for one value, the first counts.
impl FromIterator<(Value, Mementoes)> for FlowSet {
    fn from_iter<I: IntoIterator<Item = (Value, Mementoes)>>(entries: I) -> Self {
        let mut entries: SmallVec<[_; 1]> = entries.into_iter().collect();
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by_key(|entry| entry.0);
        Self(entries)
    }
}
