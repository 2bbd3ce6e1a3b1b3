//! Polyvariant flow analyses, union and intersection types, and the translations between them
//! (Amtoft and Turbak 2000, here AT).
//!
//! [`solve`] computes an [`Analysis`] of a [`Curried`] program under a [`Policy`]. The flow logic
//! judges it: [`validate`], [`sort_alarms`] and [`reachable`]. [`to_types`] and [`to_flows`] translate
//! to and from the derivations of [`types`]. [`cover_run`] is the concretisation.
//!
//! ```
//! use plumbline_abstract::flows::{CallStrings, Curried, Settings, solve, sort_alarms, validate};
//! use plumbline_semantics::{Options, load};
//!
//! let untyped = Options::default().with_types(false);
//! let program = load("let r = (fun g -> g g 0) (fun x -> x)", &untyped)?;
//! let program = Curried::new(&program);
//! for (length, safe) in [(0, false), (1, true)] {
//!     let analysis = solve(&program, &CallStrings { length }, Settings::default())?;
//!     validate(&program, &analysis)?;
//!     assert_eq!(sort_alarms(&program, &analysis).is_empty(), safe);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod call_graph;
mod context;
mod curried;
mod logic;
mod policy;
mod solver;
mod soundness;
mod term;
mod translate;
pub mod types;
mod value;

pub use analysis::{Analysis, Place, Rejection};
pub use call_graph::{Applied, CallGraph};
pub use context::{Context, Contexts, Memento, Node};
pub use curried::{Curried, OutsideCalculus};
pub use logic::{SortAlarm, reachable, sort_alarms, validate, without_unreachable};
pub use policy::{
    Argument, Call, CallString, CallStrings, CartesianProduct, NamedPolicy, Policy, UnknownPolicy,
};
pub use solver::{OverBudget, Settings, Sinks, Solver, solve};
pub use soundness::{Covered, Reduced, Uncovered, cover_run, reduce_with_flows, reduce_with_types};
pub use term::{Base, Demand, Point};
pub use translate::{Translated, to_flows, to_types};
pub use value::{FlowSet, Mementoes, Value};
