//! Campaigns and the checks under them. Most tests use a target so cheap that trials take no time.

mod checks;
mod formats;
mod scheduling;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use plumbline_proptests::campaign::{Finding, Report, Run, Tally, Target, Trial};

/// One program in 16 gives one of 7 findings, whose duplicates differ in their runs.
struct Arithmetic;

impl Target for Arithmetic {
    fn settings(&self) -> String {
        "--layer types".to_owned()
    }

    fn trial(&self, seed: u64) -> Trial {
        let mut tally = Tally::one(seed % 16 != 1);
        tally.facts = seed % 1000;
        tally.constructs.extend([("let", seed % 3), ("for", 0)]);
        let layer = tally.layer("types");
        layer.facts = seed % 1000;
        layer.rules.add("variable", seed % 5);
        match seed % 16 {
            0 => layer.violations = 1,
            1 => layer.inconclusive = [("out of fuel".to_owned(), 1)].into(),
            _ => layer.sound = 1,
        }
        let finding = seed.is_multiple_of(16).then(|| {
            let program = format!("let main x = x + {}\n", seed % 7);
            let mut finding =
                Finding::new("types", &program, "a value is not covered", "plumbline check {} -k 1");
            finding.details = vec![("concrete".to_owned(), "3".to_owned())];
            finding.runs = vec![Run { input: (seed % 1000).to_string(), draws: "1 0".to_owned() }];
            finding
        });
        Trial { tally, finding }
    }
}

fn timeless(mut report: Report) -> Report {
    report.seconds = 0.0;
    report
}

/// The name and contents of each file in a folder.
fn files(folder: &Path) -> BTreeMap<String, String> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries
        .map(|it| (it.file_name().into_string().unwrap(), fs::read_to_string(it.path()).unwrap()))
        .collect()
}
