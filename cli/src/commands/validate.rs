//! `plumbline validate`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::{ArgGroup, Args, value_parser};
use indicatif::ProgressBar;
use plumbline_abstract::domain::{AnyDomain, Intervals};
use plumbline_proptests::campaign::{self, Budget};
use plumbline_proptests::generate::Feature;
use plumbline_proptests::laws::{self, Event};
use plumbline_proptests::validate::Validation;
use serde_json::json;

use crate::batch::{self, Answer};
use crate::campaign::{Plan, seconds};
use crate::diagnostic::Error;
use crate::flags::{Analysis, Recorded};
use crate::output::{self, Output};
use crate::source::Source;
use crate::status::Status;

/// The bits of the largest constants that programs have.
const EXTREME_BITS: u16 = 64;

/// Test one numeric domain: its laws, its soundness on programs, and its precision
///
/// The domain is built in (--domain), or a process in any language that speaks the JSON-lines protocol
/// of the manual (--domain-cmd). A process that crashes, hangs or answers nonsense is a finding. A
/// loss of precision is reported, but is no failure. Without --max-findings, the programs stop at the
/// first violation. With --programs 0, only the laws are tested.
#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true).args(["domain", "domain_cmd"]))]
#[command(after_help = "Examples:
  plumbline validate --domain polyhedra+congruence
  plumbline validate --domain-cmd 'python3 zones.py' --programs 0 --max-bits 30 --skip divide
  plumbline validate --domain-cmd 'python3 zones.py' --replay findings/laws-1f0e2d3c4b5a6978.ml")]
pub struct Arguments {
    /// The same as --domain-timeout
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with_all = ["domain", "domain_timeout"])]
    timeout: Option<Duration>,
    /// How many sequences of operations test the laws
    #[arg(long, value_name = "N", default_value_t = laws::Settings::default().sequences)]
    sequences: u64,
    /// The most bits of a number in a sequence; under 64, programs have no extreme constants
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(8..))]
    max_bits: Option<u16>,
    /// The most dimensions of a sequence
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(2..))]
    max_dimensions: Option<u16>,
    /// Run only the sequence of this finding
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sequences", "programs", "seconds", "out", "junit"])]
    replay: Option<PathBuf>,
    /// How many programs to compare precision on
    #[arg(long, value_name = "N", default_value_t = Validation::COMPARED)]
    compare: u64,
    #[command(flatten)]
    plan: Plan,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    analysis: Recorded<Analysis>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let Arguments { plan, output, .. } = arguments;
    let validation = validation(arguments)?;
    if let Some(file) = &arguments.replay {
        return Ok(batch::one_file(file, *output, |source| {
            replay(&(validation.target.check.domain)(), source)
        }));
    }
    plan.prepare(arguments.analysis.files())?;
    let (bar, mut unsaved) = (output::progress(arguments.sequences as usize).with_message("sequences"), None);
    let mut watch = |event: &Event<'_>, stored: Option<Result<&campaign::Finding, campaign::Error>>| {
        unsaved = unsaved.take().or(show(event, stored, &bar, arguments).err());
    };
    let report = validation.run_watched(&mut watch, |laws, campaign, target| {
        bar.finish_and_clear();
        if !output.is_json() {
            output::line(laws.summary());
        }
        let mut plan = plan.clone();
        plan.max_findings = plan.max_findings.or(Some(NonZeroUsize::MIN));
        plan.laws = campaign.laws.clone();
        if campaign.budget == Budget::Programs(0) {
            (plan.programs, plan.seconds) = (0, None);
        }
        plan.run(target, *output)
    })?;
    let untested = (report.laws.sequences == 0).then(|| "no law was tested".to_owned());
    untested.iter().for_each(output::warning);
    let is_cut = report.laws.sequences < arguments.sequences && !report.is_refuted();
    let doubts = Vec::from_iter(is_cut.then(|| "the laws were not tested to the end".to_owned()));
    let status = plan.conclude(&report.programs, doubts, untested.as_slice());
    if output.is_json() {
        let mut json = json!(report);
        json["result"] = json!(report.verdict());
        output::line(json);
    } else {
        output::line(report.summary());
    }
    unsaved.map_or(status, |cause| Err(cause.into()))
}

/// Shows progress, and as text each finding of the laws when it has been shrunk. It fails if that has no file.
fn show(
    event: &Event<'_>,
    stored: Option<Result<&campaign::Finding, campaign::Error>>,
    bar: &ProgressBar,
    Arguments { plan, output, .. }: &Arguments,
) -> Result<(), campaign::Error> {
    match event {
        Event::Progress(sequences) => bar.set_position(*sequences),
        Event::Shrunk(Some(finding)) if !output.is_json() => {
            let saved = stored.as_ref().and_then(|it| it.as_ref().ok());
            let replay = saved
                .map(|it| format!("\n  replay: {}", it.command_for(&plan.folder().join(it.file_name()))));
            bar.suspend(|| output::line(format_args!("{finding}{}\n", replay.unwrap_or_default())));
        }
        _ => {}
    }
    stored.transpose().map(drop)
}

/// Runs the sequence in the file of a finding.
pub(super) fn replay(domain: &AnyDomain, source: &Source) -> Result<Answer, Error> {
    Ok(match laws::replay(domain, &source.text)? {
        Some(finding) => Answer {
            status: Status::Refuted,
            text: format!("{}: {finding}", source.name),
            json: json!({ "result": "violation", "finding": finding }),
        },
        None => Answer {
            status: Status::Holds,
            text: format!("{}: its sequence breaks no law", source.name),
            json: json!({ "result": "sound" }),
        },
    })
}

fn validation(arguments: &Arguments) -> Result<Validation, Error> {
    let (plan, mut analysis) = (&arguments.plan, arguments.analysis.clone());
    analysis.domain_timeout = analysis.domain_timeout.or(arguments.timeout);
    analysis.interrupt_by(&plan.interrupt);
    analysis.start()?;
    let mut validation = Validation::new(|| AnyDomain::new(Intervals));
    let timeout = arguments.timeout.map(|time| format!(" --domain-timeout {}", time.as_secs_f64()));
    validation.law_flags = timeout.unwrap_or_default();
    let flags = analysis.shell_text("--qualifiers") + &validation.law_flags;
    validation.replay = format!("plumbline check {{}} --layer types {flags}");
    analysis.apply(&mut validation.target.check);
    validation.target.flags = analysis.shell_text("");
    validation.target.qualifiers = analysis.qualifiers.as_ref().map(ToString::to_string);
    if arguments.max_bits.is_some_and(|bits| bits < EXTREME_BITS) {
        validation.target.generate.features = validation.target.generate.features.without(Feature::Extremes);
    }
    let laws = &mut validation.laws;
    (laws.seed, laws.sequences, laws.skipped) = (plan.seed, arguments.sequences, analysis.skip.clone());
    laws.bits = arguments.max_bits.map_or(laws.bits, usize::from);
    laws.dimensions = arguments.max_dimensions.map_or(laws.dimensions, usize::from);
    validation.campaign.seed = plan.seed;
    validation.campaign.budget = plan.seconds.map_or(Budget::Programs(plan.programs), Budget::Time);
    validation.campaign.findings = Some(plan.folder().to_owned());
    validation.campaign.interrupt = Arc::clone(&plan.interrupt);
    validation.compared = arguments.compare;
    Ok(validation)
}
