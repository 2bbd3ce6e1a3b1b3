//! How a domain fared against the laws.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::{Finding, Kind, Law, Settings};

/// How one law fared.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LawReport {
    /// The law.
    pub law: Law,
    /// What follows if it is broken.
    pub kind: Kind,
    /// How often it was put to the test.
    pub checks: u64,
    /// The first breach.
    pub finding: Option<Finding>,
    /// Later ones that differ from it in their operation, their steps or the size of their numbers.
    pub others: Vec<Finding>,
}

/// How an operation compares with the best one, on small boxes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tightness {
    /// How often it was measured.
    pub trials: u64,
    /// How often no better result was found.
    pub best: u64,
}

impl Tightness {
    pub(super) fn add(&mut self, is_best: bool) {
        (self.trials, self.best) = (self.trials + 1, self.best + u64::from(is_best));
    }
}

/// How a domain fared.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// How many sequences were run. A crash that no sequence can avoid ends the search early.
    pub sequences: u64,
    /// Every law, in the order of [`Law::ALL`].
    pub laws: Vec<LawReport>,
    /// Each operation that could be measured against the best one.
    pub best: BTreeMap<&'static str, Tightness>,
    /// The operations that the settings left out.
    pub skipped: Vec<String>,
    /// The operations that later sequences left out, since they kept crashing or hung.
    pub left_out: Vec<&'static str>,
}

impl Report {
    pub(super) fn empty(settings: &Settings) -> Self {
        let fresh = |law: &Law| LawReport {
            law: *law,
            kind: law.kind(),
            checks: 0,
            finding: None,
            others: Vec::new(),
        };
        Self {
            sequences: 0,
            laws: Law::ALL.iter().map(fresh).collect(),
            best: BTreeMap::new(),
            skipped: settings.skipped.clone(),
            left_out: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, finding: Finding) {
        match self.laws.iter_mut().find(|entry| entry.law == finding.law) {
            Some(LawReport { finding: first @ None, .. }) => *first = Some(finding),
            entry => entry.into_iter().for_each(|entry| entry.others.push(finding.clone())),
        }
    }

    pub(crate) fn of(&self, law: Law, operation: &str) -> impl Iterator<Item = &Finding> {
        self.findings().filter(move |it| it.law == law && it.operation == operation)
    }

    /// Every finding, law by law.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.laws.iter().flat_map(|law| law.finding.iter().chain(&law.others))
    }

    /// The findings that cost more than precision.
    pub fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.findings().filter(|finding| finding.law.kind() != Kind::Imprecise)
    }

    /// Whether nothing worse than imprecision was found.
    pub fn holds(&self) -> bool {
        self.failures().next().is_none()
    }

    /// The result in a few lines. A failure has only its headline there.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let checks: u64 = self.laws.iter().map(|law| law.checks).sum();
        let result =
            match self.laws.iter().filter(|it| it.kind != Kind::Imprecise && it.finding.is_some()).count() {
                0 if checks == 0 => "not tested".to_owned(),
                0 => "hold".to_owned(),
                broken => format!("{broken} broken"),
            };
        let mut lines = vec![format!("laws: {result} ({} sequences, {checks} checks)", self.sequences)];
        for it @ Finding { law, operation, .. } in
            self.failures().chain(self.findings().filter(|it| it.law.kind() == Kind::Imprecise))
        {
            let head = format!("{}: `{operation}` breaks the law `{law}`", law.kind());
            let line = if law.kind() == Kind::Imprecise {
                format!("{head}: {}: {}", it.steps.join("; "), it.message)
            } else {
                head
            };
            lines.extend((!lines.contains(&line)).then_some(line));
        }
        lines.extend(
            self.left_out
                .iter()
                .map(|it| format!("`{it}` kept crashing or hung, so later sequences left it out")),
        );
        lines.extend((!self.skipped.is_empty()).then(|| format!("skipped: {}", self.skipped.join(", "))));
        let shares =
            Vec::from_iter(self.best.iter().map(|(name, it)| format!("{name} {} of {}", it.best, it.trials)));
        lines.extend((!shares.is_empty()).then(|| format!("best on small boxes: {}", shares.join(", "))));
        lines.join("\n  ")
    }
}

/// The failures in full, and then the summary.
impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failures().try_for_each(|finding| writeln!(formatter, "{finding}"))?;
        formatter.write_str(&self.summary())
    }
}
