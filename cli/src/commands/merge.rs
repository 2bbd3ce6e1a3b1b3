//! `plumbline merge`.

use std::path::{Path, PathBuf};

use clap::Args;
use plumbline_proptests::campaign::{Report, Shard};

use crate::diagnostic::Error;
use crate::flags::Strict;
use crate::output::{self, Output, counted};
use crate::status::Status;
use crate::{destination, source, summary};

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
    strict: Strict,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let (files, kept) = reports(&arguments.reports)?;
    let joined = arguments.out.as_deref().map(|out| Report::path(out, Shard::WHOLE));
    if let Some(joined) = &joined {
        destination::check(joined, &files)?;
    }
    if let Some(junit) = &arguments.junit {
        destination::check_junit(junit, files.iter().chain(&kept).chain(&joined))?;
    }
    let (report, left_out) = merged(&files, &kept)?;
    let warnings: Vec<_> = left_out.iter().map(|it| it.warning.clone()).collect();
    warnings.iter().for_each(output::warning);
    if let Some((out, joined)) = arguments.out.as_ref().zip(joined) {
        report.save_beside(&joined)?;
        report.findings().try_for_each(|finding| finding.save(out))?;
        summary::note_kept_reports(&joined);
    }
    let unsettled = left_out.into_iter().filter(|it| it.has_findings).map(|it| it.warning);
    let doubts = summary::missing_shards(&report).chain(unsettled).collect();
    let status = summary::conclude(&report, doubts, &warnings, arguments.strict, arguments.junit.as_deref());
    if arguments.output.is_json() {
        output::line(report.to_json());
    } else {
        for finding in report.findings() {
            output::line(summary::finding(finding, arguments.out.as_deref()));
        }
        output::line(summary::counts(&report, arguments.coverage));
    }
    status
}

/// The reports to join, and those that a later campaign in their folder moved aside, the newest first.
fn reports(paths: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<PathBuf>), Error> {
    let (mut files, mut kept) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let below = source::files_below(path, |name| {
            let name = name.to_ascii_lowercase();
            name.starts_with("report") && name.ends_with(".json")
        })?;
        if below.is_empty() {
            return Err(Error::new(format!("{}: the folder has no `report*.json`", path.display())));
        }
        let earlier: Vec<_> =
            below.iter().flat_map(|file| Report::kept_beside(file).into_iter().rev()).collect();
        files.extend(below.into_iter().filter(|file| !earlier.contains(file)));
        kept.extend(earlier);
    }
    Ok((files, kept))
}

/// A report that was moved aside and does not go with the others.
struct LeftOut {
    warning: String,
    /// Then the merge does not pass.
    has_findings: bool,
}

/// The joined report, and the `kept` ones that it leaves out.
fn merged(files: &[PathBuf], kept: &[PathBuf]) -> Result<(Report, Vec<LeftOut>), Error> {
    let (first, rest) = files.split_first().ok_or_else(|| Error::new("there is no report to merge"))?;
    let at = |path: &Path, cause| format!("{}: {cause}", path.display());
    let mut report = rest.iter().try_fold(Report::read(first)?, |merged, path| {
        merged.merge(Report::read(path)?).map_err(|cause| Error::new(at(path, cause)))
    })?;
    let mut left_out = Vec::new();
    for path in kept {
        let earlier = Report::read(path)?;
        let findings = earlier.findings().count() as u64;
        match report.clone().merge(earlier) {
            Ok(merged) => report = merged,
            Err(cause) => left_out.push(LeftOut {
                warning: format!("left out, with {}: {}", counted(findings, "finding"), at(path, cause)),
                has_findings: findings > 0,
            }),
        }
    }
    Ok((report, left_out))
}
