//! Nodes and execution maps (PSW §5.1).
//!
//! The paper names a node by a location and an environment. A stack occurs once in a run and so
//! fixes the environment; here a node is a location and a stack.

use std::rc::Rc;

use im::OrdMap;

use super::value::Value;
use crate::program::{Failure, Label, Location};
use crate::stack::{Site, Stack, Stacks};

/// A point of the execution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    /// The call that it belongs to.
    pub stack: Stack,
    /// Its place in the program.
    pub location: Location,
}

/// One evaluation of a function's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation {
    /// The function.
    pub lambda: Label,
    /// The call in which the function was made. Its variables are in scope.
    pub parent: Stack,
}

/// The meaning of a run: a value for each node.
#[derive(Clone, Debug, Default)]
pub struct ExecutionMap {
    pub(super) values: im::GenericHashMap<Node, Value, rustc_hash::FxBuildHasher, im::shared_ptr::RcK>,
    pub(super) activations: OrdMap<Stack, Activation>,
    pub(super) stacks: Rc<Stacks>,
    pub(super) failure: Option<Failure>,
    pub(super) complete: bool,
}

impl ExecutionMap {
    /// `M(node)`.
    pub fn get(&self, node: Node) -> &Value {
        self.values.get(&node).unwrap_or(&Value::Bottom)
    }

    /// The nodes that are not ⊥, in order.
    pub fn nodes(&self) -> Vec<(Node, &Value)> {
        let mut nodes: Vec<_> = self.values.iter().map(|(node, value)| (*node, value)).collect();
        nodes.sort_unstable_by_key(|node| node.0);
        nodes
    }

    /// Every call, after the call that made its function.
    pub fn activations(&self) -> impl Iterator<Item = (Stack, Activation)> {
        self.activations.iter().map(|(stack, activation)| (*stack, *activation))
    }

    /// The call with this stack.
    pub fn activation(&self, stack: Stack) -> Option<Activation> {
        self.activations.get(&stack).copied()
    }

    /// What the stacks stand for.
    pub fn stacks(&self) -> &Stacks {
        &self.stacks
    }

    /// `site · below`. Iterates share their stacks until one of them meets a new one.
    pub(super) fn push(&mut self, site: Site, below: Stack) -> Stack {
        self.stacks.find(site, below).unwrap_or_else(|| Rc::make_mut(&mut self.stacks).push(site, below))
    }

    /// Where the run fails. The paper's `M⊤` would erase the map; here it is kept.
    pub fn failure(&self) -> Option<Failure> {
        self.failure
    }

    /// Whether this is the least fixpoint. If not, a budget ran out and it is a prefix: below it.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The pointwise order.
    pub fn leq(&self, other: &Self) -> bool {
        self.values.iter().all(|(node, value)| value.leq(other.get(*node)))
    }

    /// A map with only the nodes that `keep` accepts, which is below this one.
    pub fn restricted(&self, mut keep: impl FnMut(Node) -> bool) -> Self {
        let kept = self.nodes().into_iter().filter(|(node, _)| keep(*node));
        Self {
            values: kept.map(|(node, value)| (node, value.clone())).collect(),
            complete: false,
            ..self.clone()
        }
    }
}
