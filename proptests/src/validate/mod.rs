//! Validates a domain: the laws, then soundness on whole programs, then precision.
//!
//! ```no_run
//! use plumbline_abstract::domain::Intervals;
//! use plumbline_proptests::validate::validate;
//!
//! let report = validate(Intervals);
//! assert!(report.holds(), "{report}");
//! ```

mod precision;
mod stage;

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::atomic::Ordering;

use plumbline_abstract::domain::{AnyDomain, Domain};
use serde::Serialize;

use crate::campaign::{self, Budget, Campaign, Finding, LayerTally, Progress, Soundness, Target, Trial};
use crate::check::{self, Layer};
use crate::generate;
use crate::laws::{self, Kind};
pub use precision::{Precision, Rival};

/// Validates a domain with the usual budgets, and writes no files. For other budgets, or a domain that
/// cannot be shared between threads, see [`Validation`].
pub fn validate(domain: impl Domain + Clone + Send + Sync) -> Report {
    Validation::new(move || AnyDomain::new(domain.clone())).run().expect("the system can start a thread")
}

/// The plan of a validation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validation {
    /// The sequences that test the laws.
    pub laws: laws::Settings,
    /// How many programs test the analysis, and where findings go.
    pub campaign: Campaign,
    /// The domain, the analysis and the kind of programs.
    pub target: Soundness,
    /// How many programs precision is compared on.
    pub compared: u64,
    /// The shell command that repeats the validation, for the files of findings.
    pub replay: String,
    /// Flags that a broken law needs in order to be replayed, besides those of the target.
    #[doc(hidden)]
    pub law_flags: String,
}

/// What a validation found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The domain's name.
    pub domain: String,
    /// The laws.
    #[serde(flatten)]
    pub laws: laws::Report,
    /// The programs. There are none if the laws show that an analysis may crash or never end.
    #[serde(flatten)]
    pub programs: campaign::Report,
    /// The comparison with the built-in domains. Only a domain that holds is compared.
    pub precision: Option<Precision>,
    /// Whether no program was asked for, and the laws were tested to the end.
    #[serde(skip)]
    is_of_laws: bool,
}

impl Validation {
    /// The default of [`Validation::compared`].
    pub const COMPARED: u64 = 50;

    /// The usual plan: 1,000 sequences and 300 programs of seed 0, up to the first violation. Each
    /// thread calls `domain` for a domain of its own.
    pub fn new(domain: impl Fn() -> AnyDomain + Send + Sync + 'static) -> Self {
        let check = check::Settings::new(domain).with_layers([Layer::Types]);
        let mut campaign = Campaign::new(0, Budget::Programs(300));
        campaign.max_findings = Some(NonZeroUsize::MIN);
        Self {
            laws: laws::Settings::default(),
            campaign,
            target: Soundness { blames: true, ..Soundness::new(check, generate::Settings::default()) },
            compared: Self::COMPARED,
            replay: "cargo test".to_owned(),
            law_flags: String::new(),
        }
    }

    /// Runs all three stages. It fails only if it cannot write a file or start a thread.
    pub fn run(&self) -> Result<Report, campaign::Error> {
        let mut unsaved = None;
        let mut watch = |_: &laws::Event<'_>, stored: Option<Result<&Finding, _>>| {
            unsaved = unsaved.take().or(stored.and_then(Result::err));
        };
        let report = self.run_watched(&mut watch, |_, campaign, target| campaign.run(target))?;
        unsaved.map_or(Ok(report), Err)
    }

    /// As [`Validation::run`], but `run_campaign` is shown the result of the laws and runs the
    /// campaign, so that it can show progress.
    pub fn run_with<E>(
        &self,
        run_campaign: impl FnOnce(&laws::Report, &Campaign, &dyn Target) -> Result<campaign::Report, E>,
    ) -> Result<Report, E> {
        self.run_watched(&mut |_, _| (), run_campaign)
    }

    /// As [`Validation::run_with`], and `watch` is shown each event of the laws, with the file of a new finding.
    #[doc(hidden)]
    pub fn run_watched<E>(
        &self,
        watch: stage::Watch<'_>,
        run_campaign: impl FnOnce(&laws::Report, &Campaign, &dyn Target) -> Result<campaign::Report, E>,
    ) -> Result<Report, E> {
        let is_over = || self.campaign.interrupt.load(Ordering::SeqCst);
        let (mut campaign, domain) = (self.campaign.clone(), self.target.check.domain.as_ref());
        let mut laws;
        (laws, campaign.laws.broken) = self.test_laws(&is_over, watch);
        let is_of_laws = campaign.budget == Budget::Programs(0) && laws.sequences > 0 && !is_over();
        if is_of_laws && laws.holds() {
            let facts = laws.laws.iter().map(|law| law.checks).sum();
            campaign.laws.alone = Some(LayerTally { sound: laws.sequences, facts, ..LayerTally::default() });
        }
        if laws.failures().any(|finding| finding.law.kind() != Kind::Unsound) {
            campaign.budget = Budget::Programs(0);
        }
        let programs = run_campaign(&laws, &campaign, self)?;
        for violation in programs.violations.iter().take_while(|_| !is_over()) {
            let cause = laws::replay(&domain(), &violation.to_source()).ok().flatten();
            if let Some(cause) = cause.filter(|it| laws.of(it.law, it.operation).next().is_none()) {
                laws.add(cause);
            }
        }
        let mut report = Report { domain: domain().name(), laws, programs, precision: None, is_of_laws };
        if report.holds() && !is_of_laws && self.compared > 0 {
            report.precision = precision::compare(&self.target, campaign.seed, self.compared, &is_over);
        }
        Ok(report)
    }
}

impl Target for Validation {
    fn settings(&self) -> String {
        self.target.settings()
    }

    fn trial(&self, seed: u64) -> Trial {
        self.watched_trial(seed, Progress::UNWATCHED)
    }

    /// `plumbline check` knows no domain that is written in Rust, so a finding names the validation instead.
    fn watched_trial(&self, seed: u64, progress: Progress<'_>) -> Trial {
        let renamed = |mut finding: Finding| {
            finding.replay.clone_from(&self.replay);
            finding
        };
        let keep = |program| progress.inconclusive.map_or((), |keep| keep(renamed(program)));
        let progress = Progress {
            found: &|finding| (progress.found)(renamed(finding)),
            inconclusive: progress.inconclusive.and(Some(&keep)),
            ..progress
        };
        let trial = self.target.watched_trial(seed, progress);
        Trial { finding: trial.finding.map(renamed), ..trial }
    }
}

impl Report {
    /// Whether a law failed or a program showed a violation.
    pub fn is_refuted(&self) -> bool {
        !self.laws.holds() || self.programs.findings().next().is_some()
    }

    /// Whether nothing was refuted, and the programs were run to the end and tested something. If none
    /// was asked for, the laws suffice.
    pub fn holds(&self) -> bool {
        !self.is_refuted()
            && self.programs.finished
            && (self.is_of_laws || self.programs.tally.conclusive > 0)
    }

    /// `valid`, `invalid` or `inconclusive`.
    pub fn verdict(&self) -> &'static str {
        match (self.holds(), self.is_refuted()) {
            (true, _) => "valid",
            (_, true) => "invalid",
            _ => "inconclusive",
        }
    }

    /// The lines that follow the findings: the counts of programs, the precision and the verdict.
    pub fn summary(&self) -> String {
        let campaign::Tally { programs, conclusive, facts, .. } = &self.programs.tally;
        let top = self.programs.tally.layers.values().fold(0_u64, |sum, it| sum.saturating_add(it.top_facts));
        let counts = format!("({conclusive} of {programs} conclusive, {facts} facts, {top} against ⊤)");
        let programs = match (programs, conclusive, self.programs.violations.len()) {
            (.., 1..) => format!("violated {counts}"),
            (0, ..) => "none tried".to_owned(),
            (_, 0, _) => format!("inconclusive {counts}"),
            _ => format!("sound {counts}"),
        };
        let precision = self.precision.as_ref().map(|precision| format!("{precision}\n")).unwrap_or_default();
        let is_earlier = self.laws.holds() && !self.programs.broken_laws.is_empty();
        let earlier = if is_earlier { "the report that was resumed has a broken law\n" } else { "" };
        format!("programs: {programs}\n{precision}{earlier}{}: {}", self.domain, self.verdict())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", self.laws)?;
        for finding in &self.programs.violations {
            writeln!(formatter, "violation in {}: {}", finding.layer, finding.message)?;
            finding.program.trim_end().lines().try_for_each(|line| writeln!(formatter, "    {line}"))?;
            finding.evidence().try_for_each(|(label, value)| writeln!(formatter, "  {label}: {value}"))?;
        }
        formatter.write_str(&self.summary())
    }
}
