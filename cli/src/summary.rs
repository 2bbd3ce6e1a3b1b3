//! The report of a campaign, for people.

use std::fmt::Write;
use std::path::Path;

use plumbline_proptests::campaign::{Finding, Report};
use plumbline_proptests::check::Coverage;

use crate::output::counted;
use crate::status::Status;

/// A campaign holds only if it ran to its end and some program was conclusive.
pub fn status(report: &Report) -> Status {
    if !report.violations.is_empty() {
        Status::Refuted
    } else if report.finished && report.tally.conclusive > 0 {
        Status::Holds
    } else {
        Status::Inconclusive
    }
}

/// A finding, with the command that replays it from the folder that it was saved in.
pub fn finding(finding: &Finding, folder: Option<&Path>) -> String {
    let mut text = format!("violation in {}: {}\n", finding.layer, finding.message);
    for (number, line) in (1..).zip(finding.program.trim_end().lines()) {
        let _ = writeln!(text, "{number:>4} | {line}");
    }
    for (label, value) in &finding.details {
        let _ = writeln!(text, "  {label}: {value}");
    }
    let path = folder.unwrap_or(Path::new("")).join(finding.file_name());
    let _ = writeln!(text, "  replay: {}", finding.command(&path.to_string_lossy()));
    text
}

/// The counts of each layer and the totals. With `coverage`, also the count of each rule and construct.
pub fn counts(report: &Report, coverage: bool) -> String {
    let tally = &report.tally;
    let mut text =
        String::from("layer            sound  violations  inconclusive         facts  rules reached\n");
    let mut notes = String::new();
    for (name, layer) in &tally.layers {
        let inconclusive = layer.inconclusive.values().fold(0_u64, |sum, count| sum.saturating_add(*count));
        let (sound, violations, facts, rules) =
            (layer.sound, layer.violations, layer.facts, reached(&layer.rules));
        let _ = writeln!(
            text,
            "{name:<12} {sound:>9} {violations:>11} {inconclusive:>13} {facts:>13} {rules:>14}"
        );
        for (reason, count) in &layer.inconclusive {
            let _ = writeln!(notes, "{name}: {count} inconclusive: {reason}");
        }
        notes += &reach(name, &layer.rules, coverage);
    }
    text += &(notes + &reach("constructs", &tally.constructs, coverage));
    for (seed, here, all) in report.missing_shards() {
        let _ = writeln!(text, "this is {here} of the {all} shards of seed {seed}");
    }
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
        counted(report.violations.len() as u64, "finding"),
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
