//! The parameters of the abstract transformer.

use std::sync::Arc;

use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::fixpoint::Engine;

use super::seams::Seams;
use crate::domain::Constraint;

/// How a program is analysed. Every choice is sound; they trade precision for time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How many call sites an abstract stack keeps.
    pub k: usize,
    /// How chains of refinements are cut short.
    pub widening: Widening,
    /// How many times a refinement on a cycle grows by joins before it is widened.
    pub delay: u32,
    /// How many times widened refinements are narrowed once the fixpoint is reached.
    pub narrowing: u32,
    /// More thresholds. Each is a pattern: its dimensions stand for any others.
    pub thresholds: Vec<Constraint>,
    /// Whether calls whose boolean, list or variant arguments differ in their constructors have
    /// separate table entries.
    pub partition_arguments: bool,
    /// What a function's type may depend on. `None` is lexical if `k` is 0, and wide otherwise.
    pub scoping: Option<Scoping>,
    /// Which nodes have types of their own.
    pub detail: Detail,
    /// The order of the rules.
    pub engine: Engine,
    /// The budget, which bounds time and memory. A step costs 1, and a new refinement more, by its size.
    pub work: u64,
    /// The sizes at which the analyses give a cheaper answer. Those of a domain belong to the domain.
    #[doc(hidden)]
    pub caps: Caps,
    #[doc(hidden)]
    pub seams: Option<Arc<dyn Seams>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            k: 1,
            widening: Widening::Thresholds,
            delay: 1,
            narrowing: 0,
            thresholds: Vec::new(),
            partition_arguments: true,
            scoping: None,
            detail: Detail::Compact,
            engine: Engine::Incremental,
            work: 8_000_000,
            caps: Caps::USUAL,
            seams: None,
        }
    }
}

impl Settings {
    /// How many arguments of a call are told apart by their constructors.
    pub(crate) fn partitioned(&self) -> usize {
        if self.partition_arguments { self.caps.get(Cap::Partition) } else { 0 }
    }

    pub(crate) fn scoping(&self) -> Scoping {
        self.scoping.unwrap_or(if self.k == 0 { Scoping::Lexical } else { Scoping::Wide })
    }
}

/// The widening of base refinements (PSW §8).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Widening {
    /// The domain's own.
    Plain,
    /// Keeps those of the program's conditions and of the inequalities between variables that still hold.
    Thresholds,
}

/// What the type of a function may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scoping {
    /// The variables bound before it, as in the paper.
    Lexical,
    /// Also the inputs of `main`, and for a parameter the parameters after it. This tells calls
    /// apart by their values, so it is a kind of context sensitivity.
    Wide,
}

/// Which nodes have types of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// As in the paper: every node, over every variable in scope.
    Full,
    /// The fast path. Variables and linear arithmetic are used in place, a branch shares the type of
    /// its conditional, and a variable leaves the scope after its last use.
    Compact,
}

/// Why an analysis has no result but ⊤.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Exhausted {
    /// Shape widening (PSW §7.3).
    #[error("types nest without end, or too deeply")]
    Shape,
    /// See [`Settings::work`].
    #[error("the analysis ran out of its work budget")]
    Work,
    /// One refinement was widened hundreds of times. That is a fault in the domain.
    #[error("a widening does not become stable")]
    Widening,
    /// The caller stopped it.
    #[error("the analysis ran out of time")]
    Time,
    /// A finite set of dependency vectors, or an integer in it, passed its limit.
    #[error("a set of dependency vectors grew past its limit")]
    Vectors,
}
