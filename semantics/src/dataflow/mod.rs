//! The concrete data flow semantics of Pavlinovic, Su and Wies (2021, §5).
//!
//! A function is the table of the calls that it receives, and a run is the least map from nodes to
//! values that is closed under `step`. From the machine's trace the rules take only what does not
//! follow from the flow of data: inputs, draws and the contents of arrays.

mod map;
mod notation;
mod operators;
mod propagation;
mod rules;
mod state;
mod value;

use std::rc::Rc;

pub use crate::program::{Location, binding_locations};
pub use map::{Activation, ExecutionMap, Node};
pub use notation::Notation;
pub use propagation::propagate;
pub use value::{Data, Entry, Table, Value};

use crate::fixpoint::Engine;
use crate::operational::Trace;
use crate::program::Program;
use state::State;

/// How the fixpoint is computed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The order of the rules.
    pub engine: Engine,
    /// The budget: each rule costs one unit, and each table that it stores its size.
    pub work: u64,
}

impl Settings {
    /// Settings with this engine and budget.
    pub fn new(engine: Engine, work: u64) -> Self {
        Self { engine, work }
    }
}

fn bottom(trace: &Trace) -> ExecutionMap {
    ExecutionMap { stacks: Rc::new(trace.stacks.clone()), ..ExecutionMap::default() }
}

/// `S⟦e⟧`: the least fixpoint of `step`, or a prefix of it if the budget runs out.
pub fn evaluate(program: &Program, trace: &Trace, settings: &Settings) -> ExecutionMap {
    State::new(program, trace, bottom(trace), settings).solve(|_| true)
}

/// The maps after each whole-program pass that changes something. The last is the fixpoint, or a
/// prefix of it if the budget runs out. Persistent maps make keeping them all cheap.
pub fn iterates(program: &Program, trace: &Trace, work: u64) -> Vec<ExecutionMap> {
    let mut iterates = Vec::new();
    let last =
        State::new(program, trace, bottom(trace), &Settings::new(Engine::Reference, work)).solve(|map| {
            iterates.push(ExecutionMap { complete: false, ..map.clone() });
            true
        });
    if iterates.last().is_some_and(|before| last.leq(before)) {
        iterates.pop();
    }
    iterates.push(last);
    iterates
}

/// One whole-program pass of `step` over a map of this run.
pub fn step(program: &Program, trace: &Trace, map: &ExecutionMap) -> ExecutionMap {
    State::new(program, trace, map.clone(), &Settings::new(Engine::Reference, u64::MAX)).solve(|_| false)
}
