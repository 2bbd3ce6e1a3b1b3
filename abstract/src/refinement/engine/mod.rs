//! The abstract transformer of Pavlinovic, Su and Wies (2021, §§6–7), extended to the whole core.
//!
//! The relational, collapsed and type layers are this one transformer with different stacks and base
//! refinements: see [`crate::layers`].

pub(crate) mod context;
mod coverage;
pub(crate) mod layout;
mod observations;
mod operand;
mod reference;
pub(crate) mod refinements;
pub(crate) mod scopes;
#[doc(hidden)]
#[allow(missing_docs, reason = "for the seeded faults alone")]
pub mod seams;
mod settings;
mod state;
mod stop;
mod summary;
mod thresholds;
pub(crate) mod types;
mod widening;

use std::cell::OnceCell;
use std::collections::BTreeMap;

pub use coverage::RULES;
pub(crate) use observations::Observations;
use plumbline_semantics::fixpoint::Agenda;
use plumbline_semantics::program::{Failure, Label, Program};
use plumbline_semantics::resources::Budget;
use rustc_hash::FxHashMap;
pub use settings::{Detail, Exhausted, Scoping, Settings, Widening};
pub(crate) use state::Mode;

use crate::domain::AnyDomain;
use crate::names::Names;
use crate::refinement::vocabulary::Place;
use context::Contexts;
use coverage::Rule;
use layout::Layout;
use refinements::{Refinement, Refinements};
use state::{Alarms, Point, State, Task};
use thresholds::Thresholds;
use types::{Frame, TypeMap};

/// What the rules are written in.
pub(super) mod interface {
    pub(crate) use super::context::{Context, Key};
    pub(crate) use super::layout::linear_result;
    pub(crate) use super::observations::{measures, take_apart};
    pub(crate) use super::operand::{ARGUMENTS, INTERMEDIATE, LATER_ARGUMENTS, Operand, RESULT};
    pub(crate) use super::reference::{Ends, Reference};
    pub(crate) use super::refinements::Refinement;
    pub(crate) use super::state::{Point, State, Task};
    pub(crate) use super::stop::{Branch, Limited, Reachable, Step, Stop, TooDeep};
    pub(crate) use super::types::{Frame, Part, Type};
}

/// A fixpoint of the abstract transformer: a type for each node, and the alarms.
pub struct Analysis<'p> {
    pub(crate) program: &'p Program,
    pub(crate) settings: Settings,
    pub(crate) layout: Layout,
    pub(crate) refinements: Refinements,
    pub(crate) contexts: Contexts,
    pub(crate) map: TypeMap,
    pub(crate) alarms: Alarms,
    /// Needed only to print it.
    pub(crate) names: OnceCell<Names>,
    paths: FxHashMap<Point, Refinement>,
    rules: [u64; Rule::COUNT],
}

impl<'p> Analysis<'p> {
    pub(crate) fn compute(
        program: &'p Program,
        domain: AnyDomain,
        contexts: Contexts,
        settings: &Settings,
        mode: Mode<'_>,
    ) -> Result<Self, Exhausted> {
        let layer = match (mode.observations, contexts.k) {
            (None, _) => seams::Layer::Types,
            (_, Some(_)) => seams::Layer::Collapsed,
            (_, None) => seams::Layer::Relational,
        };
        let seams = settings.seams.as_deref().filter(|seams| seams.applies_to(layer));
        let mut layout = Layout::of(program, settings, mode.interrupt)?;
        if let Some(seams) = seams {
            layout
                .scopes
                .extend(program, |label| Some(Place::of(seams.also_in_scope(program, label)?).root()));
        }
        let mut state = State {
            program,
            settings,
            layout: &layout,
            mode,
            seams,
            running: program.root(),
            thresholds: Thresholds::new(program, &layout, &settings.thresholds, &settings.caps),
            refinements: Refinements::new(domain, Budget::new(settings.work)),
            contexts,
            map: TypeMap::default(),
            paths: Default::default(),
            alarms: BTreeMap::new(),
            agenda: Agenda::new(settings.engine, Task::Step(State::root(program))),
            rules: [0; Rule::COUNT],
            under_way: Vec::new(),
        };
        state.solve()?;
        for _ in 0..if state.describes_one_run() { 0 } else { settings.narrowing } {
            state.narrow();
            state.solve()?;
        }
        let State { refinements, contexts, map, alarms, paths, rules, .. } = state;
        Ok(Self {
            program,
            settings: settings.clone(),
            layout,
            refinements,
            contexts,
            map,
            alarms,
            names: OnceCell::new(),
            paths,
            rules,
        })
    }

    /// The condition under which an expression is reached, if it is.
    pub(crate) fn path(&self, label: Label, frame: Frame) -> Option<Refinement> {
        self.paths.get(&Point { label, frame }).copied()
    }

    /// The expressions that are reached in some frame, apart from operands that are read in place.
    pub(crate) fn reached(&self) -> impl Iterator<Item = Label> {
        self.paths.keys().map(|point| point.label)
    }

    /// The failures that the analysis cannot rule out, in the order of their labels.
    pub fn alarms(&self) -> impl Iterator<Item = Failure> {
        self.alarms.keys().copied()
    }

    /// How often each of [`RULES`] has run.
    pub fn rule_counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        RULES.iter().copied().zip(self.rules)
    }
}
