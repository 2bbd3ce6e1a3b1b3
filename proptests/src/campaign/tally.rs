//! The counts of a campaign. They take the same room after a million programs as after one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::check::{self, Coverage, Outcome};

/// Counts over some programs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// The programs that were tried.
    pub programs: u64,
    /// Those that gave a violation, or were sound on every layer.
    pub conclusive: u64,
    /// The concrete base values that were tested for membership.
    pub facts: u64,
    /// The counts of each layer, by its name.
    pub layers: BTreeMap<String, LayerTally>,
    /// How often each construct of the language occurred.
    pub constructs: Coverage,
}

/// The counts of one layer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LayerTally {
    /// The programs on which the layer was sound.
    pub sound: u64,
    /// The programs on which it was not, before duplicates are dropped.
    pub violations: u64,
    /// The programs on which a budget ran out, by the reason.
    pub inconclusive: BTreeMap<String, u64>,
    /// The layer's share of [`Tally::facts`].
    pub facts: u64,
    /// How often each rule was reached.
    pub rules: Coverage,
}

impl From<check::Report> for Tally {
    fn from(report: check::Report) -> Self {
        let conclusive = !matches!(report.outcome(), Outcome::Inconclusive(_));
        let mut tally = Self::one(conclusive);
        tally.facts = report.facts();
        for layer in report.layers {
            let mut counts = LayerTally { facts: layer.facts, rules: layer.rules, ..LayerTally::default() };
            match layer.outcome {
                Outcome::Sound => counts.sound = 1,
                Outcome::Violation(_) => counts.violations = 1,
                Outcome::Inconclusive(reason) => counts.inconclusive = [(reason, 1)].into(),
            }
            tally.layers.insert(layer.layer.name().to_owned(), counts);
        }
        tally
    }
}

impl Tally {
    /// One program, with nothing else counted yet.
    pub fn one(conclusive: bool) -> Self {
        Self { programs: 1, conclusive: conclusive.into(), ..Self::default() }
    }

    /// The counts of a layer, which start at 0.
    pub fn layer(&mut self, name: &str) -> &mut LayerTally {
        self.layers.entry(name.to_owned()).or_default()
    }

    pub(super) fn merge(&mut self, other: &Self) {
        add(&mut self.programs, other.programs);
        add(&mut self.conclusive, other.conclusive);
        add(&mut self.facts, other.facts);
        self.constructs.merge(&other.constructs);
        for (name, theirs) in &other.layers {
            let ours = self.layer(name);
            add(&mut ours.sound, theirs.sound);
            add(&mut ours.violations, theirs.violations);
            add(&mut ours.facts, theirs.facts);
            ours.rules.merge(&theirs.rules);
            for (reason, count) in &theirs.inconclusive {
                add(ours.inconclusive.entry(reason.clone()).or_default(), *count);
            }
        }
    }
}

/// Counts may come from a damaged file, so they saturate.
fn add(total: &mut u64, more: u64) {
    *total = total.saturating_add(more);
}
