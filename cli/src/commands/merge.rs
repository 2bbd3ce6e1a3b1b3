//! `plumbline merge`.

use std::path::PathBuf;

use clap::Args;
use plumbline_proptests::campaign::{self, Report, Shard};

use crate::diagnostic::Error;
use crate::output::{self, Output};
use crate::status::Status;
use crate::{source, summary};

/// Join the reports of a campaign's shards, and drop duplicate findings
///
/// Reports of different seeds may be joined too. If a shard is missing or unfinished, and no other has
/// a finding, the result is inconclusive.
#[derive(Args)]
#[command(after_help = "Example:\n  plumbline merge shards --out merged --junit merged/junit.xml")]
pub struct Arguments {
    /// Reports, or folders to search for `report*.json`
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    /// The folder for the joined report and its findings
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the report to this file as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// List how often each rule and construct was reached
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let report = merged(&arguments.reports)?;
    if let Some(out) = &arguments.out {
        let path = Report::path(out, Shard::WHOLE);
        Report::existing(&path)?;
        report.violations.iter().try_for_each(|finding| finding.save(out))?;
        report.save(&path)?;
    }
    if let Some(path) = &arguments.junit {
        campaign::write_atomically(path, &report.to_junit())?;
    }
    if arguments.output.is_json() {
        output::line(report.to_json());
    } else {
        for finding in &report.violations {
            output::line(summary::finding(finding, arguments.out.as_deref()));
        }
        output::line(summary::counts(&report, arguments.coverage));
    }
    let shards = if report.missing_shards().next().is_some() { Status::Inconclusive } else { Status::Holds };
    Ok(summary::status(&report).max(shards))
}

fn merged(paths: &[PathBuf]) -> Result<Report, Error> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let below = source::files_below(path, |name| name.starts_with("report") && name.ends_with(".json"))?;
        if below.is_empty() {
            return Err(Error::new(format!("{}: the folder has no `report*.json`", path.display())));
        }
        files.extend(below);
    }
    let (first, rest) = files.split_first().ok_or_else(|| Error::new("there is no report to merge"))?;
    rest.iter().try_fold(Report::read(first)?, |merged, path| {
        merged.merge(Report::read(path)?).map_err(|cause| Error::new(format!("{}: {cause}", path.display())))
    })
}
