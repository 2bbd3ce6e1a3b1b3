//! The stored formats. A numbered fixture stands for the files that users keep: never change it.

use plumbline_proptests::campaign::{Budget, Campaign, Error, Finding, Replay, Report, Run};
use plumbline_semantics::syntax::tree::parse;

use crate::Arithmetic;

const FINDING: &str = include_str!("fixtures/finding-1.ml");
const REPORT: &str = include_str!("fixtures/report-1.json");
const AWKWARD: &str = "*) (* \" ' {| \\ <a> & ]]> \u{1} é\n*)";

fn awkward_finding() -> Finding {
    let mut finding = Finding::new("../<types>", "let main x = x < 1\n", AWKWARD, "tool {} '(.*)'");
    finding.details = vec![(AWKWARD.to_owned(), AWKWARD.to_owned())];
    finding.runs = vec![Run { input: "(-4)".to_owned(), draws: "-1 0".to_owned() }];
    finding
}

#[test]
fn a_finding_of_version_1_opens() {
    let replay = Replay::from_source(FINDING).unwrap().unwrap();
    assert_eq!(replay.runs, [Run { input: "(-4)".to_owned(), draws: "1 0".to_owned() }]);
    assert_eq!(replay.command[..2], ["plumbline", "check"]);
    assert_eq!(replay.command[3..], ["--layer", "types", "--domain", "interval"]);
}

#[test]
fn a_report_of_version_1_opens() {
    let report = Report::from_json(REPORT.as_bytes()).unwrap();
    assert_eq!((report.tally.programs, report.tally.layers["types"].inconclusive["out of fuel"]), (40, 2));
    assert_eq!(report.violations[0].to_source(), FINDING);
}

#[test]
fn later_versions_and_damaged_files_are_refused() {
    let later = Replay::from_source(&FINDING.replace("version 1", "version 2"));
    assert!(matches!(later, Err(Error::Version { .. })));
    assert!(matches!(Replay::from_source(&FINDING.replace("runs:", "rums:")), Err(Error::Malformed { .. })));
    assert_eq!(Replay::from_source("let x = 1").unwrap(), None);

    assert!(matches!(Report::from_json(br#"{"version":2}"#), Err(Error::Version { .. })));
    for damaged in [&REPORT[..REPORT.len() / 2], "", &"[".repeat(100_000), &REPORT.replace("1/1", "1/0")] {
        assert!(matches!(Report::from_json(damaged.as_bytes()), Err(Error::Malformed { .. })));
    }
}

#[test]
fn a_finding_gives_back_exactly_the_text_that_was_checked() {
    let program = |source: &str| Replay::from_source(source).unwrap().unwrap().program;
    for text in ["let x = 1", "let x = 1\n", "let x = 1\n\n"] {
        assert_eq!(program(&Finding::new("types", text, "", "").to_source()), text);
    }
    let longer = format!("{FINDING}let y = 2\n");
    assert_eq!(program(&longer), longer);
}

#[test]
fn a_report_reads_back() {
    let mut report = Campaign::new(u64::MAX, Budget::Programs(100)).run(&Arithmetic).unwrap();
    report.seconds = 1.5;
    assert_eq!(Report::from_json(report.to_json().as_bytes()).unwrap(), report);
}

#[test]
fn no_text_in_a_finding_ends_its_comment_or_leaves_its_folder() {
    let finding = awkward_finding();
    let source = finding.to_source();
    assert_eq!(parse(&source).unwrap().items.len(), 1);
    let replay = Replay::from_source(&source).unwrap().unwrap();
    assert_eq!(
        (replay.runs, replay.command),
        (finding.runs.clone(), vec!["tool".into(), finding.file_name(), "(.*)".into()])
    );
    assert!(finding.file_name().starts_with("____types_-"));
}

#[test]
fn junit_escapes_all_text() {
    let mut report = Report::from_json(REPORT.as_bytes()).unwrap();
    report.settings = "--safe-if \"<safe>\"".to_owned();
    report.tally.layer("stable").sound = 40;
    report.tally.layer("flows").inconclusive.insert("out of fuel".to_owned(), 40);
    report.violations.push(awkward_finding());
    snapbox::assert_data_eq!(report.to_junit(), snapbox::file!["fixtures/junit.xml"].raw());
}
