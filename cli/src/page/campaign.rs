//! The page of a campaign: its findings, and how much it covered.

use plumbline_proptests::campaign::{Finding, Report};
use serde_json::{Value, json};

use super::{Page, shorten};
use crate::status::Status;
use crate::summary;

/// The most findings, layers, or names in a chart.
const ITEMS: usize = 200;
/// The most bytes of one text, such as a finding's program.
const TEXT: usize = 20_000;

/// The page for the report that was read from `file`.
pub fn campaign(file: &str, report: &Report) -> Page {
    let mut notes: Vec<_> = (report.missing_shards().take(ITEMS))
        .map(|(seed, here, all)| format!("This is {here} of the {all} shards of seed {seed}."))
        .collect();
    let shards = if notes.is_empty() { Status::Holds } else { Status::Inconclusive };
    if !report.finished {
        notes.push("The campaign did not run to its end.".to_owned());
    }
    notes.extend(report.generator_note().map(|note| format!("Note that {note}.")));
    // A seed is text, because a number in JavaScript has only 53 bits.
    let mut seeds: Vec<_> = report.parts.iter().map(|part| part.seed.to_string()).collect();
    seeds.dedup();
    let mut content = json!({
        "settings": report.settings,
        "seeds": seeds,
        "seconds": report.seconds,
        "tally": report.tally,
        "found": report.findings().count(),
        "findings": report.findings().map(finding).collect::<Value>(),
    });
    if bound(&mut content) {
        notes.push(format!(
            "Lists are cut to {ITEMS} items and texts to {TEXT} bytes. The report has the rest."
        ));
    }
    let status = summary::status(report).max(shards);
    Page { status, notes, file: file.to_owned(), script: include_str!("web/campaign.js"), content }
}

fn finding(finding: &Finding) -> Value {
    let place =
        if finding.layer == "laws" { "a sequence".to_owned() } else { format!("program {}", finding.index) };
    let origin = ("found in", format!("{place} of seed {}", finding.seed));
    let details = finding.evidence().map(|(label, text)| (label.as_str(), text.clone()));
    let details: Vec<_> =
        details.chain([origin, ("replay", finding.command(&finding.file_name()))]).collect();
    json!({ "layer": finding.layer, "message": finding.message, "program": finding.program, "details": details })
}

/// Cuts every long list and text, and says whether there was one.
fn bound(value: &mut Value) -> bool {
    let (before, parts): (usize, Vec<_>) = match value {
        Value::String(text) => return shorten(text, TEXT),
        Value::Array(items) => {
            let before = items.len();
            items.truncate(ITEMS);
            (before, items.iter_mut().collect())
        }
        Value::Object(fields) => {
            let before = fields.len();
            *fields = std::mem::take(fields).into_iter().take(ITEMS).collect();
            (before, fields.values_mut().collect())
        }
        _ => return false,
    };
    parts.into_iter().map(bound).filter(|&was_cut| was_cut).count() > 0 || before > ITEMS
}
