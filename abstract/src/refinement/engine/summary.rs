//! Summaries as a rule sees them, which keep the types of recursive variants finite.
//!
//! A summary holds the field of a value, and that of each value of its group below it. So within it, a value of
//! that group has heads and refinements but no summary of its own: it shares the one around it.

use super::reference::{Ends, Reference};
use super::state::State;
use super::stop::{Limited, Shallow};
use super::types::Part;
use crate::refinement::vocabulary::{Head, Place, ROOT_LIMIT, Root, View};

impl State<'_> {
    /// The summary of the values with this head, where one of its entries is known as `root`.
    pub(crate) fn summary(&mut self, whole: &Reference, head: Head, root: Root) -> Shallow<Reference> {
        let ty = match self.map.shared_summary(whole.ty, head) {
            Some(shared) => {
                self.map.cell_mut(shared.summary).is_fed_back |= shared.is_reversed;
                shared.summary
            }
            None => self.part(whole.ty, head, Part::Element)?,
        };
        // One summary within another speaks of no subject between them: no condition has the places that stand for
        // those. So it has one view, however it is reached.
        let cell = self.map.cell(ty);
        let outermost = self.map.cell(cell.summaries[0].summary).position.level;
        let hidden =
            (outermost..cell.position.level).map(|level| Root::Nested(ROOT_LIMIT as u32 - 1 - level));
        let seen = whole.view[..outermost as usize].iter().copied();
        let view = seen.chain(hidden.chain([root]).map(Place::from)).collect();
        let unused = if let Root::Nested(used) = root { used + 1 } else { whole.unused };
        Ok(Reference { ty, view, place: root.into(), assumed: false, unused })
    }

    /// The summary of the values with this head, unless they share one around them.
    pub(crate) fn own_summary(&mut self, whole: &Reference, head: Head) -> Shallow<Option<Reference>> {
        if head.summary().is_none() || self.map.shared_summary(whole.ty, head).is_some() {
            return Ok(None);
        }
        self.any_entry(whole, head).map(Some)
    }

    /// The summary, where one of its entries is known by a place that is new.
    pub(crate) fn any_entry(&mut self, whole: &Reference, head: Head) -> Shallow<Reference> {
        self.summary(whole, head, Root::Nested(whole.unused))
    }

    /// Lets `flow` work on two summaries, unless it is at work on them already: it then has a weaker condition.
    pub(crate) fn between_summaries(
        &mut self,
        [from, to]: Ends,
        head: Head,
        flow: impl FnOnce(&mut Self, Ends) -> Limited,
    ) -> Limited {
        let entry = Root::Nested(from.unused.max(to.unused));
        let ends = [&self.summary(from, head, entry)?, &self.summary(to, head, entry)?];
        let pair = ends.map(|end| (end.ty, View::from_slice(&end.view[..end.view.len() - 1])));
        if self.under_way.contains(&pair) {
            return Ok(());
        }
        self.under_way.push(pair);
        let flowed = flow(self, ends);
        self.under_way.pop();
        flowed
    }
}
