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
    /// The concrete values and failures that were tested against a layer.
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
    /// The programs on which a budget ran out or there was no fact, by the reason.
    pub inconclusive: BTreeMap<String, u64>,
    /// The layer's share of [`Tally::facts`].
    pub facts: u64,
    /// Those of its facts that were tested against ⊤. A stored report may lack the count.
    #[serde(default)]
    pub top_facts: u64,
    /// How often each rule was reached.
    pub rules: Coverage,
}

impl LayerTally {
    /// The inconclusive programs, whatever the reason.
    #[doc(hidden)]
    pub fn all_inconclusive(&self) -> u64 {
        self.inconclusive.values().fold(0, |sum, count| sum.saturating_add(*count))
    }
}

impl From<check::Report> for Tally {
    fn from(report: check::Report) -> Self {
        let conclusive = !matches!(report.outcome(), Outcome::Inconclusive(_));
        let mut tally = Self::one(conclusive);
        tally.facts = report.facts();
        for layer in report.layers {
            let mut counts = LayerTally {
                facts: layer.facts,
                top_facts: layer.top_facts,
                rules: layer.rules,
                ..LayerTally::default()
            };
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

    /// Says so if fewer than nine programs in ten were conclusive.
    #[doc(hidden)]
    pub fn warning(&self) -> Option<String> {
        let Self { programs, conclusive, .. } = *self;
        (u128::from(conclusive) * 10 < u128::from(programs) * 9)
            .then(|| format!("only {conclusive} of {programs} programs were conclusive, which is under 90%"))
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
            add(&mut ours.top_facts, theirs.top_facts);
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
