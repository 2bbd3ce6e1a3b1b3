//! How a type grows: `n := t`, with widening (PSW §7.3) and narrowing (Su §3.1.2).
//!
//! The paper widens every node after every pass. Every cycle passes through a function's table or
//! an array, so only their parts are widened here, and those of recursive calls first.

use std::mem::discriminant;

use super::coverage::Rule;
use super::reference::Reference;
use super::refinements::{Refinement, Refinements};
use super::seams::Growth;
use super::settings::{Exhausted, Widening};
use super::state::{State, Step, Watched};
use super::types::{Case, Position, Type};
use crate::refinement::vocabulary::Head;

/// How many more joins a part gets if no recursive call is known to feed it. It is on a cycle only
/// through a closure or a merged context, and otherwise stops growing by itself.
const PATIENCE: u32 = 4;

/// After this many widenings of one refinement, thresholds are no longer tried.
const THRESHOLD_STEPS: u32 = 24;

/// A widening that has not become stable after this many steps never will, for all practical ends.
const WIDENINGS: u32 = 300;

impl State<'_> {
    // ANCHOR: join_into
    /// Adds to a type the values with this head that `path` describes.
    pub(crate) fn join_into(&mut self, to: &Reference, head: Head, path: Refinement) -> Step {
        self.tick().filter(|()| self.may_grow(to.ty, head))?;
        let cell = self.map.cell(to.ty);
        let position = cell.position;
        let new = if position.field.is_some() && !head.has_alternatives() {
            Refinement::TOP
        } else {
            self.refinements.close(path, &to.view, &cell.visible, &self.layout.scopes)?
        };
        let Some(&Case { refinement: old, growth, received, .. }) = self.map.case(to.ty, head) else {
            let cases = &mut self.map.cell_mut(to.ty).cases;
            let case = Case { head, refinement: new, calls: Vec::new(), growth: 0, received: Some(new) };
            cases.insert(cases.partition_point(|case| case.head < head), case);
            self.agenda.notify(&Watched::Cases(to.ty));
            return Some(());
        };
        if self.settings.narrowing > 0 && self.widens(position) {
            self.map.case_mut(to.ty, head)?.received =
                self.refinements.join_all(received.into_iter().chain([new]));
        }
        let joined = self.refinements.join(old, new);
        if joined != old {
            let refinement = self.extrapolate(old, joined, position, growth);
            let case = self.map.case_mut(to.ty, head)?;
            (case.refinement, case.growth) = (refinement, growth + 1);
            self.agenda.notify(&Watched::Cases(to.ty));
        }
        Some(())
    }

    fn extrapolate(
        &mut self,
        old: Refinement,
        joined: Refinement,
        position: Position,
        growth: u32,
    ) -> Refinement {
        let delay = self.settings.delay.saturating_add(if position.recursive { 0 } else { PATIENCE });
        let (Some(owner), true) = (position.owner, self.widens(position) && growth >= delay) else {
            return joined;
        };
        self.count(Rule::Widen);
        if growth - delay > WIDENINGS {
            self.exhausted = Some(Exhausted::Widening);
        }
        let thresholds = |refinements: &Refinements| self.thresholds.candidates(owner, joined, refinements);
        let guided = self.settings.widening == Widening::Thresholds && growth - delay < THRESHOLD_STEPS;
        self.refinements.widen(old, joined, guided.then_some(&thresholds))
    }
    // ANCHOR_END: join_into

    fn may_grow(&self, ty: Type, head: Head) -> bool {
        self.seams.is_none_or(|seams| {
            let (position, cases) = (self.map.cell(ty).position, self.map.cases(ty));
            let growth = Growth {
                role: position.role,
                depth: position.depth,
                in_recursive_call: position.recursive,
                has_head: cases.iter().any(|case| case.head == head),
                has_other_sort: cases.iter().any(|case| discriminant(&case.head) != discriminant(&head)),
                is_false: head == Head::bool(false),
            };
            seams.grows(self.program, self.running, growth)
        })
    }

    fn widens(&self, position: Position) -> bool {
        self.mode.observations.is_none() && position.owner.is_some() && position.depth > 0
    }

    /// Shrinks each widened refinement to what flowed into it, and forgets all that followed from
    /// them. Iterating again ends in a fixpoint, so this is sound whatever the domain's narrowing does.
    pub(crate) fn narrow(&mut self) {
        self.paths.clear();
        self.alarms.clear();
        for cell in self.map.cells_mut() {
            if cell.position.owner.is_none() {
                cell.cases.clear();
            } else if cell.position.depth > 0 {
                cell.cases.retain(|case| case.received.is_some());
                for case in &mut cell.cases {
                    let received = case.received.take().unwrap_or(case.refinement);
                    case.refinement = self.refinements.narrow(case.refinement, received);
                    case.growth = 0;
                }
            }
        }
    }
}
