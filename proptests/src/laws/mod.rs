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

// What a sequence is.
mod point;
mod script;
mod step;
// What must hold of it.
mod algebra;
mod chain;
mod image;
mod law;
mod operations;
mod questions;
mod run;
mod tested;
// Where sequences and their points come from.
mod aim;
mod best;
mod blame;
mod generate;
mod probes;
mod record;
mod theme;
// What becomes of a breach.
mod finding;
mod report;
mod search;
mod shrink;

use plumbline_abstract::domain::AnyDomain;

#[doc(hidden)]
pub use blame::blame;
pub use finding::Finding;
pub(crate) use finding::LAYER;
pub use law::{Kind, Law};
pub use report::{LawReport, Report, Tightness};
use run::{Run, Stop};
pub(crate) use step::arithmetic_name;
use tested::Tested;

use crate::campaign;
use crate::dice::Dice;

/// What [`Settings::skipped`] may name. The last three are the kinds of `assume_result`.
pub const SKIPPABLE: &[&str] = &[
    "assume_all",
    "satisfying",
    "join",
    "meet",
    "widen",
    "widen_with_thresholds",
    "narrow",
    "project",
    "rename",
    "assign",
    "substitute",
    "expand",
    "fold",
    "is_bottom",
    "leq",
    "entails",
    "bounds",
    "constraints",
    "dimensions",
    "assume_result",
    "multiply",
    "divide",
    "modulo",
];

/// Which sequences to try.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The same seed gives the same sequences.
    pub seed: u64,
    /// How many sequences of operations to run.
    pub sequences: u64,
    /// The operations that no sequence tests, from [`SKIPPABLE`].
    pub skipped: Vec<String>,
    /// The most bits of a number that the domain is given, without the sign.
    pub bits: usize,
    /// The most dimensions of a sequence. It has at least two.
    pub dimensions: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { seed: 0, sequences: 1000, skipped: Vec::new(), bits: 12_000, dimensions: 69 }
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

/// What a search tells as it goes.
#[doc(hidden)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This many sequences have been run.
    Progress(u64),
    /// A failure that is about to be shrunk.
    Seen(&'a Finding),
    /// What has become of it, unless that is like an earlier finding.
    Shrunk(Option<&'a Finding>),
}

/// Tests a domain against every law. A panic in the domain is a finding.
pub fn check(domain: &AnyDomain, settings: &Settings) -> Report {
    check_until(domain, settings, &|| false, &mut |_| ())
}

/// As [`check`], but once `is_over` it gives what it has, with a breach as small as it has got.
pub(crate) fn check_until(
    domain: &AnyDomain,
    settings: &Settings,
    is_over: &dyn Fn() -> bool,
    watch: &mut dyn FnMut(Event<'_>),
) -> Report {
    search::run(&Tested::new(domain, settings), settings, is_over, watch)
}

/// Runs the one sequence that the bytes stand for, as a fuzzer does. Imprecision is not reported.
pub fn check_bytes(domain: &AnyDomain, bytes: &[u8]) -> Option<Finding> {
    check_watched(domain, Dice::loaded(bytes), &|_| (), &|| false).1
}

fn is_failure(law: Law, _: &str) -> bool {
    law.kind() != Kind::Imprecise
}

/// The same with the number of its checks. `found` is told of a breach before it is shrunk.
pub(crate) fn check_watched(
    domain: &AnyDomain,
    dice: Dice,
    found: &dyn Fn(&Finding),
    is_over: &dyn Fn() -> bool,
) -> (u64, Option<Finding>) {
    let settings = Settings::default();
    let tested = Tested::new(domain, &settings);
    let mut run = Run::new(&tested, &is_failure);
    generate::sequence(&mut run, theme::Theme::new(dice, &settings), is_over);
    let broken = run.breaches.first().filter(|_| !is_over()).map(Finding::from).inspect(found);
    (run.checks.values().sum(), broken.map(|it| it.shrunk(&tested, is_over)))
}

/// Why a finding cannot be run again.
#[doc(hidden)]
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    #[error(transparent)]
    File(#[from] campaign::Error),
    #[error("it is not a finding with a sequence of operations")]
    NoSequence,
    #[error("its sequence is damaged: {0}")]
    Damaged(#[from] serde_json::Error),
    #[error("step {0} of its sequence does not fit its operands in this domain")]
    Unfit(usize),
}

/// Runs the sequence in the file of a finding, and gives the law that it breaks, if it still does.
#[doc(hidden)]
pub fn replay(domain: &AnyDomain, file: &str) -> Result<Option<Finding>, ReplayError> {
    let sequence = campaign::Replay::from_source(file)?.and_then(|replay| replay.sequence);
    let script = serde_json::from_str(&sequence.ok_or(ReplayError::NoSequence)?)?;
    let tested = Tested::new(domain, &Settings::default());
    let mut run = Run::new(&tested, &is_failure);
    match run.replay(&script) {
        Err(Stop::Void) => Err(ReplayError::Unfit(run.steps.len() + 1)),
        _ => Ok(run.breaches.first().map(Finding::from)),
    }
}
