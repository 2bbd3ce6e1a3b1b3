//! The report of a campaign, for people.

use std::fmt::Write;
use std::path::Path;

use plumbline_proptests::campaign::{Finding, Report, write_atomically};
use plumbline_proptests::check::Coverage;

use crate::diagnostic::Error;
use crate::flags::Strict;
use crate::output::{self, counted};
use crate::status::Status;

/// A campaign holds only if it ran to its end and some program was conclusive.
pub fn status(report: &Report) -> Status {
    if report.findings().next().is_some() {
        Status::Refuted
    } else if report.doubts().is_empty() {
        Status::Holds
    } else {
        Status::Inconclusive
    }
}

/// The exit status of a campaign, and the JUnit file, which is green only if the status is 0. The
/// `doubts` are further reasons not to pass, and the `warnings` have been printed.
pub fn conclude(
    report: &Report,
    mut doubts: Vec<String>,
    warnings: &[String],
    strict: Strict,
    junit: Option<&Path>,
) -> Result<Status, Error> {
    report.generator_note().into_iter().for_each(|note| output::note(format_args!("note: {note}")));
    let thin = report.tally.warning().filter(|_| report.violations.is_empty());
    if let Some(thin) = &thin {
        output::warning(format_args!("{thin}; --inconclusive DIR saves the others during a campaign"));
    }
    doubts.extend(report.doubts());
    let warnings: Vec<_> = warnings.iter().cloned().chain(thin).collect();
    if strict.status(Status::Holds, !warnings.is_empty()) != Status::Holds {
        doubts.extend(warnings);
    }
    if let Some(path) = junit {
        write_atomically(path, &report.to_junit_with(&doubts))?;
    }
    Ok(status(report).max(if doubts.is_empty() { Status::Holds } else { Status::Inconclusive }))
}

/// A line for each seed that lacks some of its shards.
pub fn missing_shards(report: &Report) -> impl Iterator<Item = String> {
    report
        .missing_shards()
        .map(|(seed, here, all)| format!("this is {here} of the {all} shards of seed {seed}"))
}

/// Names the reports that were moved aside from this path, if there are any.
pub fn note_kept_reports(path: &Path) {
    let kept = Report::kept_beside(path);
    if let Some(last) = kept.last() {
        let (path, last, count) = (path.display(), last.display(), counted(kept.len() as u64, "report"));
        output::note(format_args!(
            "note: {path} is of the campaign that started last; kept beside it: {count}, up to {last}"
        ));
    }
}

/// A finding, with the command that replays it from the folder that it was saved in.
pub fn finding(finding: &Finding, folder: Option<&Path>) -> String {
    let mut text = format!("violation in {}: {}\n", finding.layer, finding.message);
    for (number, line) in (1..).zip(finding.program.trim_end().lines()) {
        let _ = writeln!(text, "{number:>4} | {line}");
    }
    for (label, value) in finding.evidence() {
        let _ = writeln!(text, "  {label}: {value}");
    }
    let path = folder.unwrap_or(Path::new("")).join(finding.file_name());
    let _ = writeln!(text, "  replay: {}", finding.command_for(&path));
    text
}

/// The counts of each layer and the totals. With `coverage`, also the count of each rule and construct.
pub fn counts(report: &Report, coverage: bool) -> String {
    let tally = &report.tally;
    let mut text = String::from(
        "layer            sound  violations  inconclusive         facts     against ⊤  rules reached\n",
    );
    let mut notes = String::new();
    for (name, layer) in &tally.layers {
        let inconclusive = layer.all_inconclusive();
        let (sound, violations, facts, top, rules) =
            (layer.sound, layer.violations, layer.facts, layer.top_facts, reached(&layer.rules));
        let _ = writeln!(
            text,
            "{name:<12} {sound:>9} {violations:>11} {inconclusive:>13} {facts:>13} {top:>13} {rules:>14}"
        );
        for (reason, count) in &layer.inconclusive {
            let _ = writeln!(notes, "{name}: {count} inconclusive: {reason}");
        }
        notes += &reach(name, &layer.rules, coverage);
    }
    text += &(notes + &reach("constructs", &tally.constructs, coverage));
    text.extend(missing_shards(report).map(|line| line + "\n"));
    if !report.finished {
        text += "the campaign did not run to its end; --resume goes on from the report in --out\n";
    }
    let _ = write!(
        text,
        "{}, {} conclusive, {}, {} constructs, {} in {:.1} s",
        counted(tally.programs, "program"),
        tally.conclusive,
        counted(tally.facts, "fact"),
        reached(&tally.constructs),
        counted(report.findings().count() as u64, "finding"),
        report.seconds,
    );
    text
}

fn reached(coverage: &Coverage) -> String {
    let all = coverage.counts().len();
    format!("{} of {all}", all - coverage.unreached().count())
}

/// Every count, or else a line with the names at 0.
fn reach(heading: &str, coverage: &Coverage, every: bool) -> String {
    if every {
        return coverage
            .counts()
            .map(|(name, count)| format!("{heading:<12} {name:<28} {count:>12}\n"))
            .collect();
    }
    let unreached: Vec<_> = coverage.unreached().collect();
    if unreached.is_empty() {
        String::new()
    } else {
        format!("{heading}: never reached: {}\n", unreached.join(", "))
    }
}
