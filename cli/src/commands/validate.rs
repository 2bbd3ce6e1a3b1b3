//! `plumbline validate`.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use clap::{ArgGroup, Args};
use plumbline_abstract::domain::{AnyDomain, Intervals};
use plumbline_proptests::campaign::Budget;
use plumbline_proptests::laws;
use plumbline_proptests::protocol::External;
use plumbline_proptests::validate::Validation;
use serde_json::json;

use crate::campaign::{Plan, seconds};
use crate::diagnostic::Error;
use crate::flags::{Analysis, Recorded};
use crate::output::{self, Output};
use crate::status::Status;

/// Test one numeric domain: its laws, its soundness on programs, and its precision
///
/// The domain is built in (--domain), or a process in any language that speaks the JSON-lines protocol
/// of the manual (--domain-cmd). A process that crashes, hangs or answers nonsense is a finding. A
/// loss of precision is reported, but is no failure. Without --max-findings, the programs stop at the
/// first violation.
#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true).args(["domain", "domain_cmd"]))]
#[command(after_help = "Examples:
  plumbline validate --domain polyhedra+congruence
  plumbline validate --domain-cmd 'python3 zones.py' --sequences 200 --seconds 60")]
pub struct Arguments {
    /// The command of an outside domain; it is split into words, but no shell runs it
    #[arg(long, value_name = "CMD")]
    domain_cmd: Option<String>,
    /// How long the command may take for one reply
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, conflicts_with = "domain")]
    timeout: Duration,
    /// How many sequences of operations test the laws
    #[arg(long, value_name = "N", default_value_t = laws::Settings::default().sequences)]
    sequences: u64,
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
    let words = arguments.domain_cmd.as_deref().and_then(shlex::split).unwrap_or_default();
    plan.prepare(words.iter().map(String::as_str).chain(arguments.analysis.value("--qualifiers")))?;
    let report = validation.run_with(|laws, campaign, target| {
        if !output.is_json() {
            output::line(laws);
        }
        let mut plan = plan.clone();
        plan.max_findings = plan.max_findings.or(Some(NonZeroUsize::MIN));
        if campaign.budget == Budget::Programs(0) {
            (plan.programs, plan.seconds) = (0, None);
        }
        plan.run(target, *output)
    })?;
    let untested = (report.laws.sequences == 0).then(|| "no law was tested".to_owned());
    untested.iter().for_each(output::warning);
    let broken = report.laws.failures().map(|it| format!("the law `{}` is broken: {}", it.law, it.message));
    let status = plan.conclude(&report.programs, broken.collect(), untested.as_slice());
    if output.is_json() {
        let mut json = json!(report);
        json["result"] = json!(report.verdict());
        output::line(json);
    } else {
        output::line(report.summary());
    }
    status.map(|status| if report.is_refuted() { Status::Refuted } else { status })
}

fn validation(arguments: &Arguments) -> Result<Validation, Error> {
    let (plan, mut flags) = (&arguments.plan, arguments.analysis.shell_text(""));
    let mut validation = Validation::new(|| AnyDomain::new(Intervals));
    validation.replay =
        format!("plumbline check {{}} --layer types {}", arguments.analysis.shell_text("--qualifiers"));
    if let Some(command) = &arguments.domain_cmd {
        let external =
            External::start(command, arguments.timeout)?.with_interrupt(Arc::clone(&plan.interrupt));
        validation.target.check.domain = Arc::new(move || external.domain());
        flags = format!("--domain-cmd {} {flags}", shlex::try_quote(command)?).trim_end().to_owned();
        let budget = match plan.seconds {
            Some(time) => format!("--seconds {}", time.as_secs_f64()),
            None => format!("--programs {}", plan.programs),
        };
        validation.replay = format!("plumbline validate {flags} --sequences 0 --seed {} {budget}", plan.seed);
    }
    arguments.analysis.apply(&mut validation.target.check);
    validation.target.flags = flags;
    validation.laws = validation.laws.with_seed(plan.seed).with_sequences(arguments.sequences);
    validation.campaign.seed = plan.seed;
    validation.campaign.interrupt = Arc::clone(&plan.interrupt);
    validation.target.qualifiers = arguments.analysis.qualifiers.as_ref().map(ToString::to_string);
    validation.compared = arguments.compare;
    Ok(validation)
}
