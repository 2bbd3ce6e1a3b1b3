#![cfg(unix)]

use std::process::Command;
use std::time::Duration;

use plumbline_proptests::campaign::Budget;
use plumbline_proptests::laws::{self, Law, Report, Settings};
use plumbline_proptests::protocol::{Error, External};
use plumbline_proptests::validate::Validation;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");
const PATIENT: Duration = Duration::from_secs(60);

fn shell(script: &str, timeout: Duration) -> External {
    External::start(&shlex::try_join(["sh", "-c", script]).unwrap(), timeout).unwrap()
}

fn check(external: &External, sequences: u64) -> Report {
    laws::check(&external.domain(), &Settings::default().with_sequences(sequences))
}

/// The shell domain of the examples, with one more arm at the head of its `case`.
fn reachability(arm: &str) -> String {
    let script = std::fs::read_to_string(format!("{EXAMPLES}/reachability.sh")).unwrap();
    script.replace("case $request in", &format!("case $request in {arm}"))
}

fn complaint(script: &str, timeout: Duration) -> String {
    let report = check(&shell(script, timeout), 50);
    let finding = report.findings().find(|finding| finding.law == Law::Answers);
    finding.unwrap_or_else(|| panic!("no crash in {report}")).message.clone()
}

#[test]
fn a_shell_script_can_be_a_domain() {
    let report = check(&shell(&reachability(""), PATIENT), 5);
    assert!(report.holds(), "{report}");
}

#[test]
fn a_wrong_answer_breaks_its_law() {
    let report = check(&shell(&reachability(r#"*'"op":"leq"'*) answer=true ;;"#), PATIENT), 12);
    assert!(report.failures().any(|finding| finding.law == Law::Order), "{report}");
}

#[test]
fn a_crash_is_shrunk_and_shows_the_last_words() {
    let script = reachability(r#"*'"op":"rename"'*) echo out of memory >&2; exit 7 ;;"#);
    let report = check(&shell(&script, PATIENT), 50);
    let finding = report.failures().next().unwrap();
    assert_eq!(finding.steps, ["a = rename(top, [])"]);
    assert_eq!(
        finding.message,
        r#"the process ended (exit status: 7); the request was {"op":"rename","a":"top","map":{}}; its standard error ends with: out of memory"#
    );
}

#[test]
fn a_hang_is_a_finding() {
    assert!(complaint("exec sleep 100", Duration::from_millis(20)).contains("sent no reply within 20ms"));
}

#[test]
fn every_kind_of_nonsense_is_a_finding() {
    let answering =
        |op: &str, answer: &str| reachability(&format!(r#"*'"op":"{op}"'*) answer='{answer}' ;;"#));
    for (script, expected) in [
        ("echo hello".to_owned(), "answered nonsense"),
        (r"printf '\377\n'".to_owned(), "answered nonsense"),
        (r#"echo '{"error":"no licence"}'"#.to_owned(), "reported an error: no licence"),
        ("head -c 5000000 /dev/zero".to_owned(), "more than 4 MiB"),
        ("true".to_owned(), "ended (exit status: 0)"),
        (answering("hello", r#"{"protocol":2}"#), "speaks version 2"),
        (answering("leq", "3"), "expected a boolean"),
        (answering("dimensions", r#"["y"]"#), "a dimension is `x` and a number"),
    ] {
        let complaint = complaint(&script, PATIENT);
        assert!(complaint.contains(expected), "`{expected}` is not in: {complaint}");
    }
}

#[test]
fn a_command_that_cannot_start_is_an_error() {
    assert!(matches!(External::start("./no-such-program", PATIENT), Err(Error::Start { .. })));
    assert!(matches!(External::start("sh 'open", PATIENT), Err(Error::Words(_))));
    assert!(matches!(External::start(" ", PATIENT), Err(Error::Words(_))));
}

#[test]
#[ignore = "needs a C++ compiler and libppl-dev"]
fn the_ppl_adapter_is_valid() {
    let adapter = concat!(env!("CARGO_TARGET_TMPDIR"), "/ppl-adapter");
    let source = format!("{EXAMPLES}/ppl/adapter.cc");
    let flags = ["-std=c++17", "-O1", "-o", adapter, &source, "-lppl", "-lgmpxx", "-lgmp"];
    assert!(Command::new("c++").args(flags).status().unwrap().success());
    let external = External::start(&shlex::try_quote(adapter).unwrap(), PATIENT).unwrap();
    let mut validation = Validation::new(move || external.domain());
    validation.laws.sequences = crate::cases(200);
    validation.campaign.budget = Budget::Programs(crate::cases(40));
    validation.compared = 10;
    let report = validation.run().unwrap();
    assert!(report.holds(), "{report}");
}
