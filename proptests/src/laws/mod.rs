//! The laws of [`Domain`](plumbline_abstract::domain::Domain), written once for all domains.
//!
//! Random sequences of operations build elements, and concrete points are followed through them. Each
//! result must hold the points that it should, and every answer about an element must fit its points.
//!
//! ```
//! use plumbline_abstract::domain::{AnyDomain, Intervals};
//! use plumbline_proptests::laws;
//!
//! let report = laws::check(&AnyDomain::new(Intervals), &laws::Settings::default().with_sequences(20));
//! assert!(report.holds(), "{report}");
//! ```

mod generate;
mod law;
mod questions;
mod run;
mod script;
mod shrink;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use plumbline_abstract::domain::AnyDomain;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use serde::Serialize;

pub use law::{Kind, Law};
use run::run;
use script::Script;

/// Enough random bytes for the longest script.
const SCRIPT_BYTES: usize = 2048;

/// How long one finding may be shrunk. Only a domain that hangs or crawls comes near it.
const SHRINKING_TIME: Duration = Duration::from_secs(120);

/// Which sequences to try.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The same seed gives the same sequences.
    pub seed: u64,
    /// How many sequences of operations to run.
    pub sequences: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { seed: 0, sequences: 1000 }
    }
}

impl Settings {
    /// The same settings with another seed.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The same settings with another number of sequences.
    pub fn with_sequences(self, sequences: u64) -> Self {
        Self { sequences, ..self }
    }
}

/// A broken law, with a shrunk sequence of operations that breaks it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The law.
    pub law: Law,
    /// The operations, such as `b = join(a, top)`.
    pub steps: Vec<String>,
    /// The result of each operation that gave one, as the domain prints it.
    pub elements: Vec<String>,
    /// What is wrong.
    pub message: String,
}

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
}

/// How a domain fared.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// How many sequences were run. A crash ends the search early.
    pub sequences: u64,
    /// Every law, in the order of [`Law::ALL`].
    pub laws: Vec<LawReport>,
}

impl Report {
    /// Every broken law.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.laws.iter().filter_map(|law| law.finding.as_ref())
    }

    /// The broken laws that cost more than precision.
    pub fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.findings().filter(|finding| finding.law.kind() != Kind::Imprecise)
    }

    /// Whether nothing worse than imprecision was found.
    pub fn holds(&self) -> bool {
        self.failures().next().is_none()
    }
}

/// Tests a domain against every law. A panic in the domain is a finding.
pub fn check(domain: &AnyDomain, settings: &Settings) -> Report {
    check_until(domain, settings, &|| false)
}

/// As [`check`], but once `is_over` it gives what it has, with a breach as small as it has got.
pub(crate) fn check_until(domain: &AnyDomain, settings: &Settings, is_over: &dyn Fn() -> bool) -> Report {
    let fresh = |law: &Law| LawReport { law: *law, kind: law.kind(), checks: 0, finding: None };
    let mut report = Report { sequences: 0, laws: Law::ALL.iter().map(fresh).collect() };
    let mut sequences = sequences(settings.seed);
    while report.sequences < settings.sequences
        && !report.findings().any(|finding| finding.law == Law::Answers)
        && let Some(bytes) = sequences.next()
    {
        let script = generate::script(&bytes);
        let outcome = run(domain, &script);
        // An interrupt makes an outside domain fail, which is no breach.
        if is_over() {
            break;
        }
        report.sequences += 1;
        for entry in &mut report.laws {
            entry.checks += outcome.checks.get(&entry.law).unwrap_or(&0);
            if entry.finding.is_none() && outcome.breaches.iter().any(|breach| breach.0 == entry.law) {
                entry.finding = Some(finding(domain, &script, &outcome, entry.law, is_over));
            }
        }
    }
    report
}

/// Runs the one sequence that the bytes stand for, as a fuzzer does. Imprecision is not reported.
pub fn check_bytes(domain: &AnyDomain, bytes: &[u8]) -> Option<Finding> {
    check_watched(domain, bytes, &|_| (), &|| false).1
}

/// The same with the number of its checks. `found` is told of a breach before it is shrunk.
pub(crate) fn check_watched(
    domain: &AnyDomain,
    bytes: &[u8],
    found: &dyn Fn(&Finding),
    is_over: &dyn Fn() -> bool,
) -> (u64, Option<Finding>) {
    let script = generate::script(bytes);
    let outcome = run(domain, &script);
    let broken = outcome.breaches.iter().find(|breach| breach.0.kind() != Kind::Imprecise).map(|broken| {
        found(&finding(domain, &script, &outcome, broken.0, &|| true));
        finding(domain, &script, &outcome, broken.0, is_over)
    });
    (outcome.checks.values().sum(), broken)
}

/// The bytes of each sequence of a seed.
pub(crate) fn sequences(seed: u64) -> impl Iterator<Item = [u8; SCRIPT_BYTES]> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        let mut bytes = [0; SCRIPT_BYTES];
        random.fill_bytes(&mut bytes);
        bytes
    })
}

/// Describes the last breach that was seen while shrinking, so one that never recurs is not lost.
fn finding(
    domain: &AnyDomain,
    script: &Script,
    outcome: &run::Outcome,
    law: Law,
    is_over: &dyn Fn() -> bool,
) -> Finding {
    let describe = |script: &Script, outcome: &run::Outcome| {
        let message = outcome.breaches.iter().find(|breach| breach.0 == law)?.1.clone();
        let print = |element| catch_unwind(AssertUnwindSafe(|| format!("{element:?}"))).unwrap_or_default();
        let elements = outcome.elements.iter().skip(1).map(print).collect();
        Some(Finding { law, steps: script.lines(), elements, message })
    };
    let (mut best, start) = (describe(script, outcome), Instant::now());
    shrink::shrink(script.clone(), |script| {
        let goes_on = start.elapsed() < SHRINKING_TIME && !is_over();
        let found = goes_on.then(|| describe(script, &run(domain, script))).flatten().filter(|_| !is_over());
        found.map(|found| best = Some(found)).is_some()
    });
    best.expect("the outcome breaks the law")
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}: law `{}`: {}", self.law.kind(), self.law, self.law.statement())?;
        for (at, step) in self.steps.iter().enumerate() {
            writeln!(formatter, "    {step}")?;
            if let Some(element) = self.elements.get(at) {
                writeln!(formatter, "      = {element}")?;
            }
        }
        write!(formatter, "    {}", self.message)
    }
}

/// The failures in full, and imprecision in a line each.
impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let checks: u64 = self.laws.iter().map(|law| law.checks).sum();
        let result = match self.failures().count() {
            0 if checks == 0 => "not tested".to_owned(),
            0 => "hold".to_owned(),
            broken => format!("{broken} broken"),
        };
        write!(formatter, "laws: {result} ({} sequences, {checks} checks)", self.sequences)?;
        for finding in self.failures() {
            write!(formatter, "\n  {finding}")?;
        }
        for Finding { law, steps, message, .. } in
            self.findings().filter(|found| found.law.kind() == Kind::Imprecise)
        {
            write!(formatter, "\n  imprecise: law `{law}`: {}: {message}", steps.join("; "))?;
        }
        Ok(())
    }
}
