//! Annotates the solved closures with their sinks, which flow backwards from the applications.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{CellId, OverBudget, Sinks, Solver};
use crate::flows::{Analysis, Memento, Mementoes, Node, Place, Policy, Value};

type Needed = FxHashMap<(CellId, Node), SmallVec<[Memento; 2]>>;

impl<P: Policy> Solver<'_, P> {
    /// The analysis that the cells hold.
    pub(super) fn annotate(&mut self) -> Result<Analysis, OverBudget> {
        let count = self.mementoes.len() as u32;
        let (needed, otherwise) = match self.settings.sinks {
            Sinks::Needed => (self.needed_sinks()?, Mementoes::default()),
            Sinks::All => (Needed::default(), (0..count).map(Memento).collect()),
        };
        let set = |members: &SmallVec<[Memento; 2]>| members.iter().copied().collect::<Mementoes>();
        let annotated = |cell, value| match value {
            Value::Closure(closure) => {
                (value, needed.get(&(cell, closure)).map_or_else(|| otherwise.clone(), set))
            }
            _ => (value, Mementoes::default()),
        };
        let flows = self.cells.iter().enumerate().map(|(id, (place, cell))| {
            (*place, cell.values.iter().map(|&value| annotated(id, value)).collect())
        });
        let covers = self.covers.iter().filter_map(|(&(site, closure), cover)| {
            Some(((site.at(self.program.application(site.point)?.1), closure), set(cover)))
        });
        Ok(Analysis {
            mementoes: count,
            contexts: self.contexts.clone(),
            flows: flows.collect(),
            covers: covers.collect(),
        })
    }

    fn needed_sinks(&mut self) -> Result<Needed, OverBudget> {
        let sources = self.sources();
        let mut pending = Vec::new();
        for (&(site, closure), cover) in &self.covers {
            let Some((function, _)) = self.program.application(site.point) else { continue };
            let cell =
                self.cells.get_index_of(&Place::Result(site.at(function))).expect("it has been visited");
            pending.extend(cover.iter().map(|&sink| (cell, closure, sink)));
        }
        let (mut seen, mut needed) = (FxHashSet::default(), Needed::default());
        while let Some((cell, closure, sink)) = pending.pop() {
            if seen.insert((cell, closure, sink)) {
                needed.entry((cell, closure)).or_default().push(sink);
                let sources = sources.get(&(cell, closure)).map_or(&[][..], SmallVec::as_slice);
                self.spend(sources.len())?;
                pending.extend(sources.iter().map(|&source| (source, closure, sink)));
            }
        }
        Ok(needed)
    }

    /// For each closure in each cell, the cells from which it flows there.
    fn sources(&self) -> FxHashMap<(CellId, Node), SmallVec<[CellId; 2]>> {
        let mut sources = FxHashMap::<_, SmallVec<_>>::default();
        for (from, to, only) in &self.edges {
            let values = if only.is_some() { only.as_slice() } else { &self.cells[*from].values };
            for value in values {
                if let Value::Closure(closure) = value {
                    sources.entry((*to, *closure)).or_default().push(*from);
                }
            }
        }
        sources
    }
}
