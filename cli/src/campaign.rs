//! Runs a campaign for a command: its flags, its progress bar and Ctrl-C.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::Duration;

use clap::Args;
use clap::builder::ArgPredicate;
use indicatif::{ProgressBar, ProgressStyle};
use plumbline_proptests::campaign::{self, Budget, Campaign, Report, Shard, Target};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::diagnostic::Error;
use crate::flags::Strict;
use crate::output::{self, Output, counted};
use crate::status::Status;
use crate::{destination, summary};

/// The default of `--programs` beside `--enumerate`, which ends by itself.
pub const ALL_PROGRAMS: &str = "18446744073709551615";

/// The flags that say which programs a campaign tries, and where it keeps what it finds.
#[derive(Args, Clone, Debug)]
pub struct Plan {
    /// Decides the programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many programs to try, over all shards
    #[arg(long, value_name = "N", default_value_t = 1000, conflicts_with = "seconds")]
    #[arg(default_value_if("enumerate", ArgPredicate::IsPresent, ALL_PROGRAMS))]
    pub programs: u64,
    /// How long to go on instead
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<Duration>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// The folder for the findings and the report [default: findings go to `findings`]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Try only share I of N, for I from 1 to N; `plumbline merge` joins the reports
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Go on from the report in the folder of --out, if there is one
    #[arg(long, requires = "out")]
    pub resume: bool,
    /// Stop at this many distinct findings
    #[arg(long, value_name = "N")]
    pub max_findings: Option<NonZeroUsize>,
    /// Also write the report to this file as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Save each inconclusive program in this folder, with its runs and the reasons
    #[arg(long, value_name = "DIR")]
    inconclusive: Option<PathBuf>,
    #[command(flatten)]
    strict: Strict,
    /// Set by the first signal, once [`Plan::prepare`] has been called.
    #[arg(skip)]
    pub interrupt: Arc<AtomicBool>,
    /// What a validation has found before its campaign.
    #[arg(skip)]
    pub laws: campaign::Laws,
}

/// Parses a flag that gives a time.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}

impl Plan {
    pub fn is_timed(&self) -> bool {
        self.seconds.is_some()
    }

    /// The folder that findings go to.
    pub fn folder(&self) -> &Path {
        self.out.as_deref().unwrap_or(Path::new("findings"))
    }

    /// Refuses an output that is among the `inputs`. From now on, a first Ctrl-C ends the campaign in
    /// good order and a second ends the process.
    pub fn prepare(&self, inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Result<(), Error> {
        if let Some(junit) = &self.junit {
            destination::check_junit(junit, inputs.into_iter().map(Into::into).chain(self.checkpoint()))?;
        }
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&self.interrupt))?;
            flag::register(signal, Arc::clone(&self.interrupt))?;
        }
        Ok(())
    }

    /// Under `--resume`, the settings of the stored reports of this seed and shard, the newest first.
    pub fn stored_settings(&self) -> Vec<String> {
        self.campaign().stored_settings()
    }

    fn checkpoint(&self) -> Option<PathBuf> {
        self.out.as_deref().map(|out| Report::path(out, self.shard.unwrap_or(Shard::WHOLE)))
    }

    fn campaign(&self) -> Campaign {
        let mut campaign =
            Campaign::new(self.seed, self.seconds.map_or(Budget::Programs(self.programs), Budget::Time));
        let jobs = self.jobs.and_then(|jobs| NonZeroUsize::new(jobs.into()));
        campaign.jobs = jobs.or_else(|| thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN);
        campaign.shard = self.shard.unwrap_or(Shard::WHOLE);
        campaign.max_findings = self.max_findings;
        campaign.findings = Some(self.folder().to_owned());
        campaign.inconclusive.clone_from(&self.inconclusive);
        campaign.checkpoint = self.checkpoint();
        campaign.resume = self.resume;
        campaign.laws = self.laws.clone();
        campaign.interrupt = Arc::clone(&self.interrupt);
        campaign
    }

    /// Runs the campaign, and waits for each program that it has begun.
    pub fn run(&self, target: &dyn Target, output: Output) -> Result<Report, Error> {
        self.show(output, target.programs(), |campaign, watch| campaign.run_watched(target, watch))
    }

    /// Runs a campaign that ends on time, since the process ends with it.
    pub fn run_last(&self, target: impl Target + Send + 'static, output: Output) -> Result<Report, Error> {
        let mut is_left = false;
        let report = self.show(output, target.programs(), |campaign, watch| {
            let report;
            (report, is_left) = campaign.run_and_leave(target, watch)?;
            Ok(report)
        })?;
        if is_left {
            let index = self.campaign().shard.index(report.tally.programs);
            output::note(format_args!(
                "note: program {index} was still running, so the counts end before it"
            ));
        }
        Ok(report)
    }

    /// Shows progress, towards `all` programs at most. As text, each finding is printed when it occurs.
    fn show(
        &self,
        output: Output,
        all: Option<u64>,
        run: impl FnOnce(&Campaign, &mut dyn FnMut(&Report)) -> Result<Report, campaign::Error>,
    ) -> Result<Report, Error> {
        let campaign = self.campaign();
        // The bar draws itself only if standard error is a terminal.
        let bar = ProgressBar::new(match campaign.budget {
            Budget::Programs(programs) => campaign.shard.share(programs.min(all.unwrap_or(programs))),
            Budget::Time(time) => time.as_millis().try_into().unwrap_or(u64::MAX),
        });
        bar.set_style(ProgressStyle::with_template("{bar:30} {percent:>3}%  {msg}")?);
        let mut shown = 0;
        let report = run(&campaign, &mut |report| {
            for finding in report.violations[shown..].iter().filter(|_| !output.is_json()) {
                bar.suspend(|| output::line(summary::finding(finding, Some(self.folder()))));
            }
            shown = report.violations.len();
            let programs = report.tally.programs;
            bar.set_position(if self.seconds.is_some() { (report.seconds * 1e3) as u64 } else { programs });
            bar.set_message(format!(
                "{}, {}",
                counted(programs, "program"),
                counted(shown as u64, "finding")
            ));
        });
        bar.finish_and_clear();
        if let Some(path) = &campaign.checkpoint {
            summary::note_kept_reports(path);
        }
        Ok(report?)
    }

    /// Ends a campaign with [`summary::conclude`].
    pub fn conclude(
        &self,
        report: &Report,
        doubts: Vec<String>,
        warnings: &[String],
    ) -> Result<Status, Error> {
        summary::conclude(report, doubts, warnings, self.strict, self.junit.as_deref())
    }
}
