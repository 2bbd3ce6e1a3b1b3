//! Computes least analyses (AT Theorem 4.4).
//!
//! Each place is a cell whose values only grow. A rule watches cells, and each new value is
//! delivered once to each watcher. Nothing here is trusted: [`super::validate`] checks the result.

mod rules;
mod sinks;

use std::collections::VecDeque;

use plumbline_semantics::resources::{Budget, Interner, InternerWith};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Analysis, Call, Context, Contexts, Curried, Memento, NamedPolicy, Node, Place, Policy, Value};

/// Which sinks the closures of a solved analysis are annotated with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sinks {
    /// Only the mementoes in which the closure goes on to be applied. These give the smallest types.
    #[default]
    Needed,
    /// Every memento. This analysis is the least in the paper's order.
    All,
}

/// The solver's settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The sink annotations.
    pub sinks: Sinks,
    /// How many steps the solver may take. A step visits a node, or moves one value or sink along one edge.
    pub budget: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { sinks: Sinks::default(), budget: 2_000_000 }
    }
}

/// The solver stopped at its budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the analysis needs more than its budget of {budget} steps; it had reached {contexts} contexts")]
#[non_exhaustive]
pub struct OverBudget {
    /// [`Settings::budget`].
    pub budget: u64,
    /// How many contexts it had made.
    pub contexts: usize,
}

/// The most precise valid analysis that follows a policy.
pub fn solve(
    program: &Curried<'_>,
    policy: &impl Policy,
    settings: Settings,
) -> Result<Analysis, OverBudget> {
    Solver::new(program, policy, settings).solve()
}

impl NamedPolicy {
    /// [`solve`] with this policy.
    pub fn solve(self, program: &Curried<'_>, settings: Settings) -> Result<Analysis, OverBudget> {
        match self {
            Self::CallStrings(policy) => solve(program, &policy, settings),
            Self::CartesianProduct(policy) => solve(program, &policy, settings),
        }
    }
}

/// A solver that can be told of further flows, and asked again.
pub struct Solver<'a, P: Policy> {
    program: &'a Curried<'a>,
    policy: &'a P,
    settings: Settings,
    budget: Budget,
    contexts: Contexts,
    mementoes: Interner<P::Memento>,
    cells: InternerWith<Place, Cell>,
    members: FxHashSet<(CellId, Value)>,
    /// Edges as (from, to, the one value that takes the edge if not all do).
    edges: FxHashSet<(CellId, CellId, Option<Value>)>,
    /// `Φ`, keyed by application and closure.
    covers: FxHashMap<(Node, Node), SmallVec<[Memento; 2]>>,
    unvisited: Vec<Node>,
    /// Cells with a watcher that has not seen all their values.
    changed: VecDeque<CellId>,
}

type CellId = usize;

#[derive(Default)]
struct Cell {
    values: SmallVec<[Value; 2]>,
    /// Each watcher, with the number of values that it has seen.
    watchers: SmallVec<[(Watcher, u32); 1]>,
    queued: bool,
}

/// What to do with each value of a cell.
#[derive(Clone, Copy)]
enum Watcher {
    /// Add it to another cell.
    Copy(CellId),
    /// It is an operand that this application, match or array operation acts on.
    Operate(Node),
    /// It is the argument with which this application calls this closure.
    Pass(Node, Node),
}

impl<'a, P: Policy> Solver<'a, P> {
    /// A solver that has done nothing yet.
    pub fn new(program: &'a Curried<'a>, policy: &'a P, settings: Settings) -> Self {
        let mut solver = Self {
            program,
            policy,
            settings,
            budget: Budget::new(settings.budget),
            contexts: Contexts::default(),
            mementoes: Interner::default(),
            cells: InternerWith::default(),
            members: FxHashSet::default(),
            edges: FxHashSet::default(),
            covers: FxHashMap::default(),
            unvisited: Vec::new(),
            changed: VecDeque::new(),
        };
        solver.result(Node { point: program.root(), context: Context::TOP });
        solver
    }

    /// Makes a place analysed, and adds a value that no rule may call for: junk, in the paper's word.
    /// Mementoes and contexts are those of the last [`Solver::solve`], or of [`Solver::extend`].
    pub fn assume(&mut self, place: Place, value: Option<Value>) {
        let cell = self.cell(place);
        value.into_iter().for_each(|value| self.add(cell, value));
    }

    /// `me[x ↦ m]`, for use in assumptions.
    pub fn extend(&mut self, context: Context, memento: Memento) -> Context {
        self.contexts.extend(context, memento)
    }

    /// The most precise valid analysis that follows the policy and holds all the assumptions.
    pub fn solve(&mut self) -> Result<Analysis, OverBudget> {
        loop {
            if let Some(node) = self.unvisited.pop() {
                self.spend(1)?;
                self.visit(node);
            } else if let Some(cell) = self.changed.pop_front() {
                self.notify(cell)?;
            } else {
                return self.annotate();
            }
        }
    }

    fn notify(&mut self, cell: CellId) -> Result<(), OverBudget> {
        self.cells[cell].queued = false;
        for index in 0..self.cells[cell].watchers.len() {
            let (watcher, seen) = self.cells[cell].watchers[index];
            for position in seen as usize..self.cells[cell].values.len() {
                self.spend(1)?;
                self.cells[cell].watchers[index].1 += 1;
                self.deliver(watcher, self.cells[cell].values[position]);
            }
        }
        Ok(())
    }

    fn spend(&mut self, steps: usize) -> Result<(), OverBudget> {
        let over = |_| OverBudget { budget: self.settings.budget, contexts: self.contexts.all().len() };
        self.budget.spend(steps as u64).map_err(over)
    }

    /// The cell of a place, which is no longer `⊥` from here on.
    fn cell(&mut self, place: Place) -> CellId {
        let entry = self.cells.entry(place);
        let id = entry.index();
        entry.or_insert_with(|| {
            if let Place::Result(node) = place {
                self.unvisited.push(node);
            }
            Cell::default()
        });
        id
    }

    fn result(&mut self, node: Node) -> CellId {
        self.cell(Place::Result(node))
    }

    fn add(&mut self, cell: CellId, value: Value) {
        if self.members.insert((cell, value)) {
            self.cells[cell].values.push(value);
            self.queue(cell);
        }
    }

    fn watch(&mut self, cell: CellId, watcher: Watcher) {
        self.cells[cell].watchers.push((watcher, 0));
        self.queue(cell);
    }

    fn queue(&mut self, id: CellId) {
        let cell = &mut self.cells[id];
        if !cell.queued && !cell.values.is_empty() && !cell.watchers.is_empty() {
            cell.queued = true;
            self.changed.push_back(id);
        }
    }

    /// `from ≤ to`, now and later.
    fn flow(&mut self, from: Place, to: Place) {
        let (from, to) = (self.cell(from), self.cell(to));
        if self.edges.insert((from, to, None)) {
            self.watch(from, Watcher::Copy(to));
        }
    }

    fn call(&self, site: Node, closure: Node) -> Call<'_, P::Memento> {
        Call { site, closure, contexts: &self.contexts, mementoes: &self.mementoes }
    }

    fn number(&mut self, memento: P::Memento) -> Memento {
        self.budget.charge(self.policy.cost(&memento) as u64);
        Memento(self.mementoes.insert_full(memento).0 as u32)
    }
}
