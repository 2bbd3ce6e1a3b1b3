#![cfg(unix)]

use std::collections::BTreeSet;
use std::time::Duration;

use plumbline_abstract::domain::{AnyDomain, Constraint, Dim, Linear};
use plumbline_proptests::laws::{self, Law, Report, Settings};
use plumbline_proptests::protocol::{Error, External};

pub const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");
pub const PATIENT: Duration = Duration::from_secs(60);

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
    assert_eq!((finding.operation, report.sequences), ("rename", 50));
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
fn a_crash_on_top_does_not_end_the_search_and_has_a_file_of_its_own() {
    let script = reachability(
        r#"*'"op":"dimensions"'*) answer='["x0"]' ;; *'"x0":"1"}}'*) exit ;; *'"x0":"-1"}}'*) answer=false ;;"#,
    );
    let report = check(&shell(&script, PATIENT), 20);
    let on_top = report.failures().filter(|it| it.steps.is_empty());
    let files = BTreeSet::from_iter(on_top.map(|it| it.stored("").file_name()));
    assert_eq!((report.sequences, files.len()), (20, 2), "{report}");
}

#[test]
fn an_operation_that_hangs_is_left_out_and_the_others_are_still_tested() {
    let script = reachability(r#"*'"op":"meet"'*) exec sleep 100 ;; *'"op":"leq"'*) answer=true ;;"#);
    let report = check(&shell(&script, Duration::from_secs(5)), 40);
    assert_eq!((report.sequences, &report.left_out[..]), (40, &["meet"][..]), "{report}");
    assert!(report.failures().any(|finding| finding.law == Law::Order), "{report}");
}

/// The requests that a script gets while `work` is done with its domain.
fn requests(script: &str, work: impl FnOnce(&AnyDomain)) -> Vec<String> {
    let log = tempfile::NamedTempFile::new().unwrap();
    let logging = format!("echo \"$request\" >> {}; case $request in", log.path().display());
    work(&shell(&script.replacen("case $request in", &logging, 1), PATIENT).domain());
    std::fs::read_to_string(log).unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn the_same_work_under_other_names_is_asked_once() {
    let requests = requests(&reachability(""), |domain| {
        for dim in [3, 7].map(Dim) {
            let bounded = domain.assume(&domain.top(), &Constraint::at_most(&0.into(), &dim.into()));
            assert!(!domain.is_bottom(&domain.rename(&bounded, &|_| Dim(9))));
        }
    });
    assert!(matches!(&requests[..], [_hello, _top, assume] if assume.contains("assume")), "{requests:?}");
}

#[test]
fn handles_are_freed_once_and_not_used_afterwards() {
    let script = r#"n=0; while read -r request; do case $request in
        *hello*) echo '{"ok":{"protocol":1,"optional":["free"]}}' ;;
        *free*) echo '{"ok":null}' ;;
        *) n=$((n + 1)); echo "{\"ok\":\"h$n\",\"dimensions\":[],\"is_bottom\":false}" ;; esac; done"#;
    let requests = requests(script, |domain| {
        let (top, sum) = (domain.top(), Linear::from(Dim(0)));
        for bound in 0..30_000 {
            assert!(
                !domain
                    .is_bottom(&domain.assume(&top, &Constraint::equal(&(&sum * &2.into()), &bound.into())))
            );
        }
    });
    let freed = Vec::from_iter(
        requests
            .iter()
            .filter(|it| it.contains("free"))
            .flat_map(|it| it.split('"').filter(|it| it.starts_with('h'))),
    );
    assert!(freed.len() > 5_000 && !freed.contains(&"h1"));
    assert_eq!(BTreeSet::from_iter(&freed).len(), freed.len());
    assert!(requests.iter().all(|it| !it.contains("is_bottom")));
}

#[test]
fn a_finding_names_only_operations_that_the_process_has() {
    let script = reachability(r#"*'"op":"assume"'*'"relation":">="'*) answer='"bottom"' ;;"#);
    let report = check(&shell(&script, PATIENT), 20);
    assert!(!report.holds() && report.failures().all(|finding| finding.operation == "assume"), "{report}");
}
