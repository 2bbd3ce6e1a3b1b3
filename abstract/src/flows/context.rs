//! Mementoes and memento environments (AT §4), which the type system calls I-tags and addresses.

use plumbline_semantics::resources::InternerWith;
use rustc_hash::FxHashMap;

use super::{Curried, Point};

/// One of the ways in which the body of a function is analysed: `m`, or the I-tag `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Memento(pub u32);

/// A memento for each enclosing function: `me`, or the address `ke`. It belongs to a [`Contexts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Context(u32);

impl Context {
    /// `[]`, the context of the top level.
    pub const TOP: Self = Self(0);
}

/// A term in a context. If the term is a function, this is also an abstract closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    /// `l`.
    pub point: Point,
    /// `me`.
    pub context: Context,
}

impl Node {
    /// Another point in the same context.
    pub fn at(self, point: Point) -> Self {
        Self { point, ..self }
    }
}

/// The contexts in use, each stored once. A clone keeps their numbers.
#[derive(Clone, Debug)]
pub struct Contexts {
    /// What each is made of, and its depth. The top level's is made of nothing.
    entries: InternerWith<Option<(Context, Memento)>, u32>,
}

impl Default for Contexts {
    fn default() -> Self {
        Self { entries: InternerWith::from_iter([(None, 0)]) }
    }
}

impl Contexts {
    /// `me[x ↦ m]`.
    pub fn extend(&mut self, context: Context, memento: Memento) -> Context {
        Context(self.entries.insert_full(Some((context, memento)), self.depth(context) + 1).0 as u32)
    }

    /// `me[x ↦ m]`, if it is in use.
    pub fn find(&self, context: Context, memento: Memento) -> Option<Context> {
        self.entries.get_index_of(&Some((context, memento))).map(|index| Context(index as u32))
    }

    /// The mementoes of a context, from the innermost function outwards.
    pub fn mementoes(&self, context: Context) -> impl Iterator<Item = Memento> {
        std::iter::successors(self.split(context), |&(outer, _)| self.split(outer)).map(|last| last.1)
    }

    /// The number of mementoes in a context.
    pub fn depth(&self, context: Context) -> u32 {
        self.entries[context.0 as usize]
    }

    /// Every context, each after those that it extends.
    pub fn all(&self) -> impl ExactSizeIterator<Item = Context> + use<> {
        (0..self.entries.len() as u32).map(Context)
    }

    /// The context without its innermost memento, and that memento.
    pub(super) fn split(&self, context: Context) -> Option<(Context, Memento)> {
        self.entries.keys()[context.0 as usize]
    }

    /// The part of a context that belongs to the `depth` outermost functions.
    pub(super) fn truncate(&self, mut context: Context, depth: u32) -> Context {
        while let Some((outer, _)) = self.split(context).filter(|_| self.depth(context) > depth) {
            context = outer;
        }
        context
    }

    /// For each context here, the same list of mementoes in another table.
    pub(super) fn renumbering(&self, other: &Self) -> impl Fn(Context) -> Option<Context> + use<> {
        let mut same: Vec<Option<Context>> = Vec::with_capacity(self.entries.len());
        for last in self.entries.keys() {
            same.push(
                last.map_or(Some(Context::TOP), |(outer, memento)| {
                    other.find(same[outer.0 as usize]?, memento)
                }),
            );
        }
        move |context| same[context.0 as usize]
    }
}

/// The nodes that are bodies of functions, by the closure that they are entered from.
pub(super) struct Bodies(FxHashMap<Node, Vec<(Memento, Node)>>);

impl Bodies {
    pub(super) fn among(
        nodes: impl Iterator<Item = Node>,
        program: &Curried<'_>,
        contexts: &Contexts,
    ) -> Self {
        let mut bodies = FxHashMap::<_, Vec<_>>::default();
        for body in nodes {
            if let Some(point) = program.function_with_body(body.point)
                && let Some((context, memento)) = contexts.split(body.context)
            {
                bodies.entry(Node { point, context }).or_default().push((memento, body));
            }
        }
        bodies.values_mut().for_each(|bodies| bodies.sort_unstable());
        Self(bodies)
    }

    /// The bodies of a closure, in the order of their mementoes.
    pub(super) fn of(&self, closure: Node) -> &[(Memento, Node)] {
        self.0.get(&closure).map_or(&[], Vec::as_slice)
    }
}
