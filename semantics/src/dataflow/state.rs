//! The state that the rules read and update (PSW Fig. 3), and the iteration that drives them.

use rustc_hash::FxHashMap;

use super::Settings;
use super::map::{ExecutionMap, Node};
use super::value::{Entry, Table, Value};
use crate::fixpoint::{Agenda, Engine};
use crate::operational::Trace;
use crate::program::{Failure, FailureKind, Label, Levels, Location, Program, Var, binding_locations};
use crate::stack::Stack;

/// The deepest value that a node may hold. Joins and propagation recurse this far.
pub(super) const DEPTH: u32 = 600;

/// An expression in one call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub(super) label: Label,
    pub(super) stack: Stack,
}

impl Point {
    pub(super) fn node(self) -> Node {
        self.at(Location::Expression(self.label))
    }

    pub(super) fn at(self, location: Location) -> Node {
        Node { stack: self.stack, location }
    }

    pub(super) fn child(self, label: Label) -> Self {
        Self { label, ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Task {
    Step(Point),
    Body(Point, Stack),
}

/// What a task may depend on. A function's table has an entry for every call, and most readers
/// care for just one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Whole(Node),
    Calls(Node),
    Entry(Node, Stack),
}

/// Why a rule ends early.
pub(super) enum Halt {
    /// Something that it needs is still ⊥.
    Waiting,
    /// The program fails.
    Failed(FailureKind),
    /// A budget has run out.
    Exhausted,
}

pub(super) type Step<T = ()> = Result<T, Halt>;

pub(super) struct State<'a> {
    pub(super) program: &'a Program,
    pub(super) trace: &'a Trace,
    pub(super) map: ExecutionMap,
    bindings: Vec<Location>,
    levels: Levels,
    agenda: Agenda<Task, Cell>,
    new_calls: Option<FxHashMap<Node, Vec<Stack>>>,
    work: u64,
}

impl<'a> State<'a> {
    pub(super) fn new(
        program: &'a Program,
        trace: &'a Trace,
        map: ExecutionMap,
        settings: &Settings,
    ) -> Self {
        let root = Task::Step(Point { label: program.root(), stack: Stack::EMPTY });
        Self {
            program,
            trace,
            map: ExecutionMap { complete: true, ..map },
            bindings: binding_locations(program),
            levels: Levels::of(program),
            agenda: Agenda::new(settings.engine, root),
            new_calls: (settings.engine == Engine::Incremental).then(FxHashMap::default),
            work: settings.work,
        }
    }

    /// Iterates to the fixpoint. After each whole-program pass, `go_on` sees the map.
    pub(super) fn solve(mut self, mut go_on: impl FnMut(&ExecutionMap) -> bool) -> ExecutionMap {
        let mut pass = 1;
        while let Some(task) = self.agenda.start_next() {
            if self.work == 0 || std::mem::replace(&mut pass, self.agenda.pass()) != pass && !go_on(&self.map)
            {
                self.map.complete = false;
                break;
            }
            self.perform(task);
        }
        self.map
    }

    fn perform(&mut self, task: Task) {
        let (Task::Step(point) | Task::Body(point, _)) = task;
        let result = self.spend(1).and_then(|()| match task {
            Task::Step(point) => self.step(point),
            Task::Body(lambda, stack) => self.body(lambda, stack),
        });
        match result {
            Ok(()) | Err(Halt::Waiting) => {}
            Err(Halt::Failed(kind)) => self.map.failure = Some(Failure { label: point.label, kind }),
            Err(Halt::Exhausted) => self.map.complete = false,
        }
        self.agenda.finish();
    }

    fn spend(&mut self, cost: u64) -> Step {
        self.work = self.work.saturating_sub(cost);
        if self.work == 0 { Err(Halt::Exhausted) } else { Ok(()) }
    }

    /// Runs a task now, or sees to it that it runs.
    pub(super) fn demand(&mut self, task: Task) {
        if self.agenda.demand(task) {
            self.perform(task);
        }
    }

    /// Evaluates a subexpression, and goes on only if it has a value.
    pub(super) fn evaluate(&mut self, point: Point) -> Step<Node> {
        self.demand(Task::Step(point));
        if self.map.get(point.node()).is_bottom() {
            self.agenda.watch(Cell::Whole(point.node()));
            return Err(Halt::Waiting);
        }
        Ok(point.node())
    }

    /// `E(x)`.
    pub(super) fn binding(&self, variable: Var, at: Point) -> Node {
        let outwards = 0..self.levels.distance(variable, at.label);
        let stack = outwards.fold(at.stack, |stack, _| self.map.activations[&stack].parent);
        Node { stack, location: self.bindings[variable.index()] }
    }

    /// `!n`.
    pub(super) fn read(&mut self, node: Node) -> Value {
        self.agenda.watch(Cell::Whole(node));
        self.map.get(node).clone()
    }

    /// The stacks at which the table at a node has been called.
    pub(super) fn calls(&mut self, node: Node) -> Vec<Stack> {
        self.agenda.watch(Cell::Calls(node));
        match self.map.get(node) {
            Value::Table(table) => table.entries().map(|entry| entry.0).collect(),
            _ => vec![],
        }
    }

    /// As `calls`. The incremental engine gets only those that are new since it last asked: the body of
    /// an earlier one runs again by itself when it has to.
    pub(super) fn calls_to_evaluate(&mut self, node: Node) -> Vec<Stack> {
        match self.new_calls.as_mut().and_then(|all| all.insert(node, Vec::new())) {
            Some(new) => {
                self.agenda.watch(Cell::Calls(node));
                new
            }
            None => self.calls(node),
        }
    }

    /// `!n`, where a table is cut down to the given stacks.
    pub(super) fn read_at(&mut self, node: Node, stacks: impl IntoIterator<Item = Stack>) -> Value {
        let Value::Table(table) = self.map.get(node) else { return self.read(node) };
        let mut part = Table::empty(table.arity());
        for stack in stacks {
            self.agenda.watch(Cell::Entry(node, stack));
            part.set(stack, table.entry(stack));
        }
        Value::Table(part)
    }

    /// `n := v`: joins a value into the map.
    pub(super) fn join_into(&mut self, node: Node, value: Value) -> Step {
        let extent = value.extent();
        if extent.depth > DEPTH || extent.size > self.work {
            return Err(Halt::Exhausted);
        }
        self.spend(if extent.has_table { extent.size } else { 0 })?;
        let old = self.map.get(node);
        if value.leq(old) {
            return Ok(());
        }
        self.agenda.notify(&Cell::Whole(node));
        if let Value::Table(new) = &value {
            for (stack, entry) in new.entries() {
                let before = if let Value::Table(old) = old { old.entry(stack) } else { Entry::default() };
                if before.input.is_bottom() {
                    self.agenda.notify(&Cell::Calls(node));
                    if let Some(new) = self.new_calls.as_mut().and_then(|all| all.get_mut(&node)) {
                        new.push(stack);
                    }
                }
                if !entry.leq(&before) {
                    self.agenda.notify(&Cell::Entry(node, stack));
                }
            }
        }
        let joined = old.join(&value);
        self.map.values.insert(node, joined);
        Ok(())
    }
}
