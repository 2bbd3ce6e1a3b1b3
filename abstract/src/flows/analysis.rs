//! A flow analysis `(Mem, C, ρ, Φ)` (AT §4): a claim about a program, which may or may not be valid.

use plumbline_semantics::program::Var;
use rustc_hash::FxHashMap;

use super::context::Bodies;
use super::{Context, Contexts, Curried, FlowSet, Memento, Mementoes, Node};

/// Something that has a flow set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// `C(l, me)`.
    Result(Node),
    /// `ρ(x, m)`.
    Parameter(Var, Memento),
    /// A variable of a `let`, `let rec` or pattern, in the context of its binder.
    Local(Var, Context),
    /// The elements of the arrays that a node makes.
    Elements(Node),
}

impl Place {
    /// `ρ(z, me(z))`: the place of a variable that is in scope in a context.
    pub fn of(variable: Var, context: Context, program: &Curried<'_>, contexts: &Contexts) -> Self {
        let binder = program.binder(variable);
        let scope = contexts.truncate(context, binder.depth);
        match contexts.split(scope) {
            Some((_, memento)) if binder.is_parameter => Self::Parameter(variable, memento),
            _ => Self::Local(variable, scope),
        }
    }
}

// ANCHOR: analysis
/// A flow analysis `F` of a [`Curried`] program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Analysis {
    /// `Mem` is the mementoes below this number.
    pub mementoes: u32,
    /// The memento environments that the tables mention.
    pub contexts: Contexts,
    /// `C` and `ρ`. A place without an entry is `⊥`, which is not the empty set: it is not analysed.
    pub flows: FxHashMap<Place, FlowSet>,
    /// `Φ`: the mementoes in which a closure (second) is applied to an argument (first).
    pub covers: FxHashMap<(Node, Node), Mementoes>,
}
// ANCHOR_END: analysis

impl Analysis {
    /// `C(l, me)`.
    pub fn result(&self, node: Node) -> Option<&FlowSet> {
        self.flows.get(&Place::Result(node))
    }

    /// The nodes that are not `⊥`, in no particular order.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.flows.keys().filter_map(|place| match place {
            Place::Result(node) => Some(*node),
            _ => None,
        })
    }

    /// `F₁ ≤ F₂` (AT §4.4): this one is at least as precise. Both must number mementoes alike.
    pub fn is_below(&self, other: &Self) -> bool {
        let context = self.contexts.renumbering(&other.contexts);
        let node = |node: Node| Some(Node { context: context(node.context)?, ..node });
        let flows_below = |place: Place, set: &FlowSet| {
            let larger = other.flows.get(&match place {
                Place::Result(at) => Place::Result(node(at)?),
                Place::Elements(at) => Place::Elements(node(at)?),
                Place::Local(variable, scope) => Place::Local(variable, context(scope)?),
                Place::Parameter(..) => place,
            })?;
            set.iter().try_for_each(|(value, sinks)| {
                let value = value.source().map_or(Some(value), |at| Some(value.with_source(node(at)?)))?;
                larger.admits(value, sinks).then_some(())
            })
        };
        let cover_below = |argument, closure, cover: &Mementoes| {
            cover.is_subset(other.covers.get(&(node(argument)?, node(closure)?))?).then_some(())
        };
        self.mementoes == other.mementoes
            && self.flows.iter().all(|(&place, set)| flows_below(place, set).is_some())
            && self.covers.iter().all(|(key, cover)| cover_below(key.0, key.1, cover).is_some())
    }

    /// Whether `from` is analysed and `from ≤ to`.
    pub(super) fn flows_into(&self, from: Place, to: Place) -> bool {
        self.flows.get(&from).zip(self.flows.get(&to)).is_some_and(|(from, to)| from.is_below(to))
    }

    /// For each closure, each `m` such that `Analyzes_m(closure)` (AT §4.6), with the body's node.
    pub(super) fn analysed_bodies(&self, program: &Curried<'_>) -> Bodies {
        let has_parameter = |node: &Node| {
            let parameter = program.function_with_body(node.point).and_then(|at| program.function(at));
            parameter.is_some_and(|(x, _)| {
                self.flows.contains_key(&Place::of(x, node.context, program, &self.contexts))
            })
        };
        Bodies::among(self.nodes().filter(has_parameter), program, &self.contexts)
    }
}

/// The same entries, however the two tables number their contexts.
impl PartialEq for Analysis {
    fn eq(&self, other: &Self) -> bool {
        self.is_below(other) && other.is_below(self)
    }
}

/// Why an analysis is not valid, or a typing not a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("rule [{rule}] needs that {premise}")]
#[non_exhaustive]
pub struct Rejection {
    /// The node at which the rule fails.
    pub node: Node,
    /// The rule's name in the paper.
    pub rule: &'static str,
    /// The premise that is false.
    pub premise: &'static str,
}

impl Node {
    /// A function that checks the premises of a rule at this node.
    pub(super) fn rule(self, rule: &'static str) -> impl Fn(bool, &'static str) -> Result<(), Rejection> {
        move |holds, premise| if holds { Ok(()) } else { Err(Rejection { node: self, rule, premise }) }
    }
}
