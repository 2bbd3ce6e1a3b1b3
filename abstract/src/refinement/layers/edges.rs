//! What an analysis claims of each expression in all its frames together. That is much less than γ
//! tests, but it can be tested as the machine runs.

use plumbline_semantics::program::{Label, Location};
use rustc_hash::FxHashMap;

use crate::domain::Range;
use crate::refinement::engine::Analysis;
use crate::refinement::vocabulary::{Head, Place, Root};

/// What is claimed of the values of one expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// No run gets there.
    Unreached,
    /// None is an integer.
    NoInteger,
    /// Those that are integers lie in this range.
    Within(Range),
}

impl Analysis<'_> {
    /// The claim for each label.
    #[doc(hidden)]
    pub fn claims(&self) -> Vec<Claim> {
        let (mut claims, mut known) =
            (vec![Claim::NoInteger; self.program.labels().len()], FxHashMap::default());
        let subject = Place::from(Root::Subject(0)).measure();
        for (location, _, ty) in self.map.nodes() {
            let (Location::Expression(label), Some(case)) = (location, self.map.case(ty, Head::Int)) else {
                continue;
            };
            let bounds =
                || self.refinements.domain.bounds(self.refinements.element(case.refinement), &subject);
            let range: &Range = known.entry(case.refinement).or_insert_with(bounds);
            claims[label.index()] = Claim::Within(match &claims[label.index()] {
                Claim::Within(other) => range.hull(other),
                Claim::Unreached | Claim::NoInteger => range.clone(),
            });
        }
        let mut is_reached = vec![false; claims.len()];
        self.reached().for_each(|label| is_reached[label.index()] = true);
        let claim = |label: Label| match self.location_for(Location::Expression(label)) {
            Some(Location::Expression(result)) if is_reached[label.index()] => claims[result.index()].clone(),
            Some(_) => Claim::Unreached,
            None => Claim::Within(Range::ALL),
        };
        self.program.labels().map(claim).collect()
    }
}
