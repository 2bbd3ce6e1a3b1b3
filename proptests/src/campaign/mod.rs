//! Campaigns: many random programs through one [`Target`], on several threads or machines.
//!
//! Program number `i` depends only on the seed and `i`, and results are counted in the order of their
//! numbers. So a report does not depend on the number of threads, and is at every moment that of a
//! shorter campaign, from which a later one can resume.

mod checkpoint;
mod error;
mod finding;
mod junit;
mod laws;
mod progress;
mod report;
mod schedule;
mod shard;
mod soundness;
mod store;
mod tally;
mod varied;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};
use std::thread;

use checkpoint::Checkpoint;
pub use error::Error;
pub(crate) use finding::SEQUENCE;
pub use finding::{Finding, Replay, Run};
#[doc(hidden)]
pub use laws::Laws;
#[doc(hidden)]
pub use progress::Progress;
pub use report::{Part, Report};
pub use shard::{BadShard, Shard};
pub use soundness::Soundness;
pub use store::write_atomically;
pub use tally::{LayerTally, Tally};
#[doc(hidden)]
pub use varied::{Variation, Varied};

pub use crate::generate::series::{Budget, program_seed};

/// The stack of each thread that interprets programs, in bytes. Only the part in use takes memory.
pub const STACK_SIZE: usize = plumbline_semantics::resources::LARGE_STACK;

/// What a campaign does with each program.
pub trait Target: Sync {
    /// Everything but the seed that decides a trial, written as flags. Only reports with the same
    /// settings are merged or resumed.
    fn settings(&self) -> String;

    /// Makes the program of this seed, tests it, and shrinks it if it shows a fault. The result
    /// should depend on nothing else: no clock, and no earlier trial.
    fn trial(&self, seed: u64) -> Trial;

    /// As [`Target::trial`], and tells the campaign what it finds on the way.
    #[doc(hidden)]
    fn watched_trial(&self, seed: u64, _progress: Progress<'_>) -> Trial {
        self.trial(seed)
    }

    /// How many programs there are, if they come to an end. The campaign then ends with them.
    #[doc(hidden)]
    fn programs(&self) -> Option<u64> {
        None
    }
}

/// What one program gave.
#[derive(Clone, Debug)]
pub struct Trial {
    /// Its counts.
    pub tally: Tally,
    /// The fault that it showed, if any.
    pub finding: Option<Finding>,
}

/// The plan of a campaign.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// Decides the programs.
    pub seed: u64,
    /// When to end. A resumed campaign counts what it spent before.
    pub budget: Budget,
    /// The number of threads.
    pub jobs: NonZeroUsize,
    /// The share of the programs to try.
    pub shard: Shard,
    /// Ends the campaign at the program that gives this many distinct findings.
    pub max_findings: Option<NonZeroUsize>,
    /// The folder to write each finding to, as it occurs. It is made for the first one.
    pub findings: Option<PathBuf>,
    /// The folder to write each inconclusive program to, in the form of a finding.
    pub inconclusive: Option<PathBuf>,
    /// The file to keep the report in. It is brought up to date every second. Another campaign's
    /// report in it is kept under a numbered name.
    pub checkpoint: Option<PathBuf>,
    /// Whether to go on from the report in that file, if there is one.
    pub resume: bool,
    /// Set this, from another thread or a signal handler, to end the campaign early.
    pub interrupt: Arc<AtomicBool>,
    /// What the laws of the domain have shown before it, for its report.
    #[doc(hidden)]
    pub laws: Laws,
}

impl Campaign {
    /// A campaign on one thread that writes no files.
    pub fn new(seed: u64, budget: Budget) -> Self {
        Self {
            seed,
            budget,
            jobs: NonZeroUsize::MIN,
            shard: Shard::WHOLE,
            max_findings: None,
            findings: None,
            inconclusive: None,
            checkpoint: None,
            resume: false,
            interrupt: Arc::default(),
            laws: Laws::default(),
        }
    }

    /// Runs the campaign.
    pub fn run(&self, target: &dyn Target) -> Result<Report, Error> {
        self.run_watched(target, &mut |_| ())
    }

    /// Runs the campaign, and shows `watch` the report so far about ten times a second.
    pub fn run_watched(&self, target: &dyn Target, watch: &mut dyn FnMut(&Report)) -> Result<Report, Error> {
        self.start(target, watch, None)
    }

    /// As [`Campaign::run_watched`], for a process that ends with the campaign. Trials that overrun the
    /// time or an interrupt are left running and are not counted; the flag tells whether any were.
    #[doc(hidden)]
    pub fn run_and_leave(
        &self,
        target: impl Target + Send + 'static,
        watch: &mut dyn FnMut(&Report),
    ) -> Result<(Report, bool), Error> {
        let (campaign, (sender, receiver)) = (self.clone(), mpsc::channel());
        let supervisor = thread::Builder::new().spawn(move || {
            let end = |is_left, result: Result<Report, Error>| {
                drop(sender.send(ControlFlow::Break(result.map(|report| (report, is_left)))));
            };
            let mut watch = |report: &Report| drop(sender.send(ControlFlow::Continue(report.clone())));
            end(false, campaign.start(&target, &mut watch, Some(&|result| end(true, result))));
        });
        let supervisor = supervisor.map_err(Error::Thread)?;
        for message in receiver {
            match message {
                ControlFlow::Continue(report) => watch(&report),
                ControlFlow::Break(result) => return result,
            }
        }
        resume_unwind(supervisor.join().expect_err("only a panic ends the campaign without a result"))
    }

    /// The settings of the stored reports that it could resume, the newest first. A target takes from
    /// these what its flags leave open. A file that cannot be read is left for the run to report.
    #[doc(hidden)]
    pub fn stored_settings(&self) -> Vec<String> {
        let Some(path) = self.checkpoint.as_ref().filter(|_| self.resume) else { return Vec::new() };
        let files = [path.clone()].into_iter().chain(Report::kept_beside(path).into_iter().rev());
        let is_ours = |report: &Report| matches!(report.parts[..], [part] if (part.seed, part.shard) == (self.seed, self.shard));
        files.filter_map(|file| Report::read(&file).ok()).filter(is_ours).map(|it| it.settings).collect()
    }

    fn start(
        &self,
        target: &dyn Target,
        watch: &mut dyn FnMut(&Report),
        leave: Option<schedule::Leave<'_>>,
    ) -> Result<Report, Error> {
        let fresh = Report::empty(target.settings(), self.seed, self.shard);
        let Some(path) = &self.checkpoint else {
            return schedule::run(self, target, self.laws.added_to(fresh), None, watch, leave);
        };
        let is_ours = |earlier: &Report| {
            Report::basic(&identity(earlier)) == Report::basic(&identity(&fresh))
                && (self.resume || self.repeats(earlier))
        };
        let (checkpoint, earlier) = Checkpoint::open(path, is_ours)?;
        let start = match earlier {
            _ if !self.resume => fresh,
            Some(earlier) => earlier.resumed(self.findings.as_deref())?,
            None => match Report::existing(path)? {
                Some(other) => {
                    return Err(Error::Mismatch { expected: identity(&fresh), found: identity(&other) });
                }
                None => fresh,
            },
        };
        schedule::run(self, target, self.laws.added_to(start), Some(checkpoint), watch, leave)
    }

    /// Whether this campaign tries again all that an earlier one with the same flags did, in vain.
    fn repeats(&self, earlier: &Report) -> bool {
        let covers = |programs| self.shard.share(programs) >= earlier.tally.programs;
        earlier.finished
            && earlier.generator_note().is_none()
            && earlier.findings().next().is_none()
            && matches!(self.budget, Budget::Programs(programs) if covers(programs))
    }
}

/// The flags that a campaign must share with the one that it resumes.
fn identity(report: &Report) -> String {
    let parts = report.parts.iter().map(|part| match part.shard {
        Shard::WHOLE => format!("--seed {} ", part.seed),
        shard => format!("--seed {} --shard {shard} ", part.seed),
    });
    parts.collect::<String>() + &report.settings
}
