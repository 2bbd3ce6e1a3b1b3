//! The state that the rules read and update, and the iteration that drives them.
//!
//! The operations here pay for their work and pass through the [`Seams`], so that no rule has to.

use std::collections::BTreeMap;

use plumbline_semantics::fixpoint::Agenda;
use plumbline_semantics::program::{Failure, FailureKind, Label, Program};
use plumbline_semantics::stack::Site;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::context::{Context, Contexts, Key};
use super::coverage::Rule;
use super::layout::Layout;
use super::observations::Observations;
use super::reference::Reference;
use super::refinements::{Refinement, Refinements};
use super::seams::{Growth, Seams};
use super::settings::{Exhausted, Settings};
use super::stop::{Branch, Limited, Reachable, Step, Stop};
use super::thresholds::Thresholds;
use super::types::{Frame, Type, TypeMap};
use crate::domain::Constraint;
use crate::refinement::vocabulary::{Head, View};

/// An expression in one frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub(crate) label: Label,
    pub(crate) frame: Frame,
}

impl Point {
    pub(crate) fn child(self, label: Label) -> Self {
        Self { label, ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    Step(Point),
    Body(Point, Key),
}

/// What a task may depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Watched {
    Path(Point),
    Cases(Type),
    Calls(Type),
}

/// Each possible failure, with the frames in which and the conditions under which it may happen.
pub(crate) type Alarms = BTreeMap<Failure, BTreeMap<Frame, Refinement>>;

/// What makes one layer differ from another, besides its domain and stacks.
#[derive(Clone, Copy)]
pub(crate) struct Mode<'a> {
    /// For the exact layers, which describe one run and are not widened.
    pub(crate) observations: Option<&'a Observations>,
    /// Asked at each unit of work; stops the analysis.
    pub(crate) interrupt: &'a dyn Fn() -> Option<Exhausted>,
}

/// The rules see the program, the refinements, the contexts and the map. The rest is the engine's own.
pub(crate) struct State<'a> {
    pub(crate) program: &'a Program,
    pub(super) settings: &'a Settings,
    pub(super) layout: &'a Layout,
    pub(super) mode: Mode<'a>,
    pub(super) seams: Option<&'a dyn Seams>,
    /// The expression whose rule is running.
    pub(super) running: Label,
    pub(super) thresholds: Thresholds<'a>,
    pub(crate) refinements: Refinements,
    pub(crate) contexts: Contexts,
    pub(crate) map: TypeMap,
    /// The path condition (Su Fig. 2.4): what is known of the scope where an expression is reached.
    /// It stands for the paper's strengthening `t[Γ]`.
    pub(super) paths: FxHashMap<Point, Refinement>,
    pub(super) alarms: Alarms,
    pub(super) agenda: Agenda<Task, Watched>,
    pub(super) rules: [u64; Rule::COUNT],
    /// The propagations between summaries that are under way.
    pub(super) under_way: Vec<[(Type, View); 2]>,
}

impl State<'_> {
    pub(super) fn root(program: &Program) -> Point {
        Point { label: program.root(), frame: Frame::TOP_LEVEL }
    }

    /// Iterates from the present map until it is a fixpoint.
    pub(super) fn solve(&mut self) -> Limited {
        let root = Self::root(self.program);
        self.agenda = Agenda::new(self.settings.engine, Task::Step(root));
        self.paths.insert(root, Refinement::TOP);
        while let Some(task) = self.agenda.start_next() {
            self.perform(task)?;
        }
        Ok(())
    }

    fn perform(&mut self, task: Task) -> Limited {
        let (Task::Step(at) | Task::Body(at, _)) = task;
        let outer = std::mem::replace(&mut self.running, at.label);
        self.agenda.watch(Watched::Path(at));
        self.tick()?;
        if let Some(&path) = self.paths.get(&at) {
            self.count(Rule::of(self.program, task));
            match task {
                Task::Step(_) => self.step(at, path).if_reached()?,
                Task::Body(_, key) => self.body(at, key, path).if_reached()?,
            }
        }
        self.agenda.finish();
        self.running = outer;
        Ok(())
    }

    /// Spends one unit of work, and goes on only within the budgets.
    pub(super) fn tick(&mut self) -> Limited {
        self.refinements.budget.spend(1).or(Err(Exhausted::Work))?;
        (self.mode.interrupt)().map_or(Ok(()), Err)
    }

    /// Runs a task now, or sees to it that it runs.
    pub(crate) fn demand(&mut self, task: Task) -> Limited {
        if self.agenda.demand(task) { self.perform(task) } else { Ok(()) }
    }

    /// Analyses a subexpression, which is reached under the condition `path`.
    pub(crate) fn evaluate(&mut self, at: Point, path: Refinement) -> Step {
        let scopes = &self.layout.scopes;
        let path = self.refinements.restrict(path, scopes.of_context(at.label), scopes)?;
        if !self.paths.get(&at).is_some_and(|&old| self.refinements.leq(path, old)) {
            self.paths.insert(at, path);
            self.agenda.notify(&Watched::Path(at));
        }
        Ok(self.demand(Task::Step(at))?)
    }

    /// `n := t`: adds to a type the values with this head that `path` describes.
    pub(crate) fn join_into(&mut self, to: &Reference, head: Head, path: Refinement) -> Step {
        self.tick()?;
        let growth = || Growth::of(self.map.cell(to.ty), head);
        if self.seams.is_some_and(|seams| !seams.grows(self.program, self.running, growth())) {
            return Err(Stop::Unreachable);
        }
        self.grow(to, head, path)
    }

    /// `path ∧ constraints`.
    pub(crate) fn assume(
        &mut self,
        path: Refinement,
        mut constraints: Vec<Constraint>,
    ) -> Reachable<Refinement> {
        if let Some(seams) = self.seams {
            seams.assume(self.program, self.running, &mut constraints);
        }
        self.refinements.assume(path, constraints)
    }

    /// `site ·̂ Ŝ`.
    pub(crate) fn push(&mut self, site: Site, below: Context) -> Context {
        let top = || self.contexts.stacks.sites(below.stack).next();
        let site = self.seams.map_or(Some(site), |seams| seams.pushes(site, top()));
        site.map_or(below, |site| self.contexts.push(self.program, site, below))
    }

    /// The heads of a type with their refinements.
    pub(crate) fn cases(&mut self, ty: Type) -> SmallVec<[(Head, Refinement); 2]> {
        self.agenda.watch(Watched::Cases(ty));
        self.map.cases(ty).iter().map(|case| (case.head, case.refinement)).collect()
    }

    /// The entries of a type's table for functions of this arity.
    pub(crate) fn calls(&mut self, ty: Type, arity: u32) -> Vec<Key> {
        self.agenda.watch(Watched::Calls(ty));
        self.map.case(ty, Head::Function(arity)).map_or(vec![], |case| case.calls.clone())
    }

    /// Gives a function's table an entry.
    pub(crate) fn add_call(&mut self, function: &Reference, arity: u32, key: Key) {
        let cases = &mut self.map.cell_mut(function.ty).cases;
        if let Some(case) = cases.iter_mut().find(|case| case.head == Head::Function(arity))
            && let Err(index) = case.calls.binary_search(&key)
        {
            case.calls.insert(index, key);
            self.agenda.notify(&Watched::Calls(function.ty));
        }
    }

    /// Reports that the program may fail here, under the condition `path`.
    pub(crate) fn alarm(&mut self, at: Point, kind: FailureKind, path: Refinement) {
        if self.seams.is_none_or(|seams| seams.raises(kind)) {
            self.alarms.entry(Failure { label: at.label, kind }).or_default().insert(at.frame, path);
        }
    }

    /// An operation may meet a head that it is not defined for. In a typed program that value comes
    /// from another use of a polymorphic function, and never arrives.
    pub(crate) fn wrong_sort(&mut self, at: Point, path: Refinement) {
        if !self.program.is_typed() {
            self.alarm(at, FailureKind::WrongSort, path);
        }
    }
}
