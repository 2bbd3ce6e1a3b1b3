//! How a type grows: `n := t`, with widening (PSW §7.3) and narrowing (Su §3.1.2).
//!
//! The paper widens every node after every pass. Every cycle passes through a function's table or
//! an array, or a summary with one of those in it. So only their parts are widened here, and those of
//! recursive calls first.

use plumbline_semantics::caps::Cap;
use plumbline_semantics::program::Label;

use super::coverage::Rule;
use super::reference::Reference;
use super::refinements::{Refinement, Refinements};
use super::settings::{Exhausted, Widening};
use super::state::{State, Watched};
use super::stop::{Limited, Step};
use super::types::{Case, Position, Type};
use crate::refinement::vocabulary::Head;

/// A widening that has not become stable after this many steps never will, for all practical ends.
const WIDENINGS: u32 = 300;

impl State<'_> {
    // ANCHOR: grow
    /// Adds to a type the values with this head that `path` describes.
    pub(super) fn grow(&mut self, to: &Reference, head: Head, path: Refinement) -> Step {
        let cell = self.map.cell(to.ty);
        let position = cell.position;
        let new = if position.is_covered(head) {
            Refinement::TOP
        } else {
            self.refinements.close(path, &to.view, &cell.visible, &self.layout.scopes)?
        };
        match cell.cases.binary_search_by_key(&head, |case| case.head) {
            Err(index) => {
                let case = Case { head, refinement: new, calls: Vec::new(), growth: 0, received: Some(new) };
                self.map.cell_mut(to.ty).cases.insert(index, case);
            }
            Ok(index) => {
                let Case { refinement: old, growth, received, .. } = cell.cases[index];
                if self.settings.narrowing > 0 && self.widens(position) {
                    let received = received.map_or(new, |received| self.refinements.join(received, new));
                    self.map.cell_mut(to.ty).cases[index].received = Some(received);
                }
                let joined = self.refinements.join(old, new);
                if joined == old {
                    return Ok(());
                }
                let refinement = self.extrapolate(old, joined, to.ty, growth)?;
                // An incomplete order may miss that `new` adds nothing, and yet see it of the result.
                if self.refinements.leq(refinement, old) {
                    return Ok(());
                }
                let case = &mut self.map.cell_mut(to.ty).cases[index];
                (case.refinement, case.growth) = (refinement, growth + 1);
            }
        }
        self.agenda.notify(&Watched::Cases(to.ty));
        Ok(())
    }

    /// The join, or on a cycle and after the delay `old ∇ joined`.
    fn extrapolate(
        &mut self,
        old: Refinement,
        joined: Refinement,
        ty: Type,
        growth: u32,
    ) -> Limited<Refinement> {
        let mut position = self.map.cell(ty).position;
        position.owner = position.owner.or(self.map.is_fed_back(ty).then_some(self.running));
        // A part that no recursive call feeds is on a cycle only through a closure or a merged context.
        let patience = if position.recursive { 0 } else { self.settings.caps.get(Cap::Patience) };
        let delay = self.settings.delay.saturating_add(patience as u32);
        match (position.owner, growth.checked_sub(delay)) {
            (Some(owner), Some(earlier)) if self.widens(position) => self.widen(old, joined, owner, earlier),
            _ => Ok(joined),
        }
    }
    // ANCHOR_END: grow

    /// `old ∇ joined`, in the type of `owner` and after so many `earlier` widenings.
    fn widen(
        &mut self,
        old: Refinement,
        joined: Refinement,
        owner: Label,
        earlier: u32,
    ) -> Limited<Refinement> {
        self.count(Rule::Widen);
        if earlier > WIDENINGS {
            return Err(Exhausted::Widening);
        }
        let thresholds = |refinements: &Refinements| self.thresholds.candidates(owner, joined, refinements);
        let guided = self.settings.widening == Widening::Thresholds
            && (earlier as usize) < self.settings.caps.get(Cap::ThresholdSteps);
        Ok(self.refinements.widen(old, joined, guided.then_some(&thresholds)))
    }

    fn widens(&self, position: Position) -> bool {
        !self.describes_one_run() && position.owner.is_some() && position.depth > 0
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
