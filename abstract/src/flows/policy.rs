//! Policies: how the solver chooses mementoes (AT §4.3).

use std::hash::Hash;

use plumbline_semantics::resources::Interner;
use smallvec::SmallVec;

use super::{Context, Contexts, Node, Point, Value};

// ANCHOR: policy
/// Decides which calls of a function are analysed together: those that get the same memento.
///
/// Every policy gives a valid analysis. The solver ends if the policy has finitely many mementoes
/// for each program, and otherwise stops at its budget.
pub trait Policy {
    /// What tells calls apart.
    type Memento: Clone + Eq + Hash;

    /// The memento in which the function is applied to one value of the argument.
    fn memento(&self, call: &Call<'_, Self::Memento>, argument: Value) -> Self::Memento;

    /// The memento of a call, if it does not depend on the argument. The function is then analysed
    /// even if no value reaches the argument, and [`Policy::memento`] is not asked.
    fn memento_of_call(&self, _call: &Call<'_, Self::Memento>) -> Option<Self::Memento> {
        None
    }

    /// The steps that making a memento costs, so that large ones use up the budget before the memory.
    fn cost(&self, _memento: &Self::Memento) -> usize {
        0
    }
}
// ANCHOR_END: policy

/// An abstract closure meeting an application.
#[derive(Debug)]
pub struct Call<'a, M> {
    /// The application, in the caller's context.
    pub site: Node,
    /// The closure that is applied.
    pub closure: Node,
    pub(super) contexts: &'a Contexts,
    pub(super) mementoes: &'a Interner<M>,
}

impl<M> Call<'_, M> {
    /// The mementoes of a context, from the innermost function outwards.
    pub fn mementoes(&self, context: Context) -> impl Iterator<Item = &M> {
        self.contexts.mementoes(context).map(|memento| &self.mementoes[memento.0 as usize])
    }
}

/// k-CFA: a memento is the last `length` applications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallStrings {
    /// `k`.
    pub length: usize,
}

/// A memento of [`CallStrings`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CallString(SmallVec<[Point; 4]>);

impl CallStrings {
    /// `β(l, me)`: this application, then the string of the innermost function around it.
    fn string(&self, call: &Call<'_, CallString>) -> CallString {
        let earlier = call.mementoes(call.site.context).take(1).flat_map(|string| string.0.iter().copied());
        CallString([call.site.point].into_iter().chain(earlier).take(self.length).collect())
    }
}

impl Policy for CallStrings {
    type Memento = CallString;

    fn memento(&self, call: &Call<'_, CallString>, _argument: Value) -> CallString {
        self.string(call)
    }

    fn memento_of_call(&self, call: &Call<'_, CallString>) -> Option<CallString> {
        Some(self.string(call))
    }

    fn cost(&self, memento: &CallString) -> usize {
        memento.0.len()
    }
}

/// Agesen's cartesian product algorithm: a memento is one value of the argument.
///
/// A closure holds mementoes, which hold closures, without end. So closures that nest more deeply
/// than `depth` are told apart only by their code. Data and arrays always are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CartesianProduct {
    /// The bound. A closure whose context holds no closure has depth 1.
    pub depth: u32,
}

impl Default for CartesianProduct {
    fn default() -> Self {
        Self { depth: 3 }
    }
}

/// A memento of [`CartesianProduct`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Argument(Described);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Described {
    Exactly(Value, u32),
    ByCode(Point, u32),
}

impl Policy for CartesianProduct {
    type Memento = Argument;

    fn memento(&self, call: &Call<'_, Argument>, argument: Value) -> Argument {
        let depth = |&Argument(Described::Exactly(_, depth) | Described::ByCode(_, depth))| depth;
        Argument(match argument {
            Value::Base(_) => Described::Exactly(argument, 0),
            Value::Data(node) | Value::Array(node) => Described::ByCode(node.point, 0),
            Value::Closure(node) => match call.mementoes(node.context).map(depth).max().unwrap_or(0) {
                inner if inner < self.depth => Described::Exactly(argument, inner + 1),
                _ => Described::ByCode(node.point, self.depth),
            },
        })
    }
}

/// A built-in policy, by its name: `0cfa`, `1cfa`, `2cfa` and so on, `cpa`, or `cpa:DEPTH`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NamedPolicy {
    /// `Kcfa`.
    CallStrings(CallStrings),
    /// `cpa`.
    CartesianProduct(CartesianProduct),
}

/// A name that is not a [`NamedPolicy`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a policy: use 0cfa, 1cfa, 2cfa and so on, cpa, or cpa:DEPTH")]
pub struct UnknownPolicy(String);

impl std::str::FromStr for NamedPolicy {
    type Err = UnknownPolicy;

    fn from_str(name: &str) -> Result<Self, UnknownPolicy> {
        let policy = if name == "cpa" {
            Some(Self::CartesianProduct(CartesianProduct::default()))
        } else if let Some(depth) = name.strip_prefix("cpa:") {
            depth.parse().ok().map(|depth| Self::CartesianProduct(CartesianProduct { depth }))
        } else {
            let length = name.strip_suffix("cfa").and_then(|length| length.parse().ok());
            length.map(|length| Self::CallStrings(CallStrings { length }))
        };
        policy.ok_or_else(|| UnknownPolicy(name.to_owned()))
    }
}

impl std::fmt::Display for NamedPolicy {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::CallStrings(policy) => write!(out, "{}cfa", policy.length),
            Self::CartesianProduct(policy) if policy == CartesianProduct::default() => write!(out, "cpa"),
            Self::CartesianProduct(policy) => write!(out, "cpa:{}", policy.depth),
        }
    }
}
