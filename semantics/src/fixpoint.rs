//! The order in which rules run on the way to a least fixpoint. No rule lives here.
//!
//! A task is one rule at one node. Tasks read and write cells of a map, and demand the tasks of
//! their subexpressions. Both engines run the same tasks and differ in when they run one again.

use std::collections::BinaryHeap;
use std::hash::Hash;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::resources::InternerWith;

/// Demands nest on the native stack down to this depth, and wait in the queue below it.
const NESTING: usize = 48;

/// Tables start with room for a small program, so that they seldom grow.
const ROOM: usize = 200;

/// How a fixpoint is reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Runs a rule again only when something that it read has changed.
    #[default]
    Incremental,
    /// The papers' definition: whole-program passes, until one changes nothing.
    Reference,
}

#[doc(hidden)]
pub struct Agenda<Task, Cell> {
    engine: Engine,
    /// In order of first demand, each with whether it has to run.
    tasks: InternerWith<Task, bool>,
    /// The latest task comes first, so a callee is stable before its caller goes on.
    queue: BinaryHeap<u32>,
    running: Vec<u32>,
    readers: FxHashMap<Cell, SmallVec<[u32; 4]>>,
    changed_in_pass: bool,
    passes: usize,
}

#[doc(hidden)]
impl<Task: Copy + Eq + Hash, Cell: Eq + Hash> Agenda<Task, Cell> {
    pub fn new(engine: Engine, root: Task) -> Self {
        let mut tasks = InternerWith::with_capacity_and_hasher(ROOM, FxBuildHasher);
        tasks.insert(root, true);
        Self {
            engine,
            tasks,
            queue: BinaryHeap::from([0]),
            running: Vec::new(),
            readers: FxHashMap::with_capacity_and_hasher(ROOM, FxBuildHasher),
            changed_in_pass: false,
            passes: 1,
        }
    }

    /// Starts the next task. The caller runs it and then calls [`Agenda::finish`].
    pub fn start_next(&mut self) -> Option<Task> {
        loop {
            while let Some(number) = self.queue.pop() {
                if self.start(number) {
                    return Some(self.tasks.keys()[number as usize]);
                }
            }
            if !std::mem::take(&mut self.changed_in_pass) {
                return None;
            }
            self.passes += 1;
            self.tasks.values_mut().for_each(|due| *due = true);
            self.queue.push(0);
        }
    }

    /// Says that the running task needs this one. If true, it has started, as by `start_next`.
    pub fn demand(&mut self, task: Task) -> bool {
        let entry = self.tasks.entry(task);
        let number = entry.index() as u32;
        entry.or_insert(true);
        if self.running.len() < NESTING {
            return self.start(number);
        }
        if self.tasks[number as usize] {
            self.queue.push(number);
        }
        false
    }

    fn start(&mut self, number: u32) -> bool {
        let due = std::mem::take(&mut self.tasks[number as usize]);
        if due {
            self.running.push(number);
        }
        due
    }

    pub fn finish(&mut self) {
        self.running.pop();
    }

    /// Says that the running task depends on a cell.
    pub fn watch(&mut self, cell: Cell) {
        if let (Engine::Incremental, Some(&reader)) = (self.engine, self.running.last()) {
            let readers = self.readers.entry(cell).or_default();
            if readers.last() != Some(&reader) {
                readers.push(reader);
            }
        }
    }

    /// Says that a cell has changed.
    pub fn notify(&mut self, cell: &Cell) {
        self.changed_in_pass = self.engine == Engine::Reference;
        for reader in self.readers.get_mut(cell).into_iter().flat_map(|readers| readers.drain(..)) {
            if !std::mem::replace(&mut self.tasks[reader as usize], true) {
                self.queue.push(reader);
            }
        }
    }

    /// The number of the current whole-program pass, from 1.
    pub fn pass(&self) -> usize {
        self.passes
    }
}
