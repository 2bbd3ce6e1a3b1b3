//! `verify --format sarif`.

use serde_json::{Value, json};

use crate::Folder;

fn folder() -> Folder {
    Folder::new()
        .with("safe.ml", "let main x = if x > 0 then assert (x >= 0)")
        .with("é dir/un#safe.ml", "let main x =\n  (* é *) 10 / (x - 1)")
        .with("unknown.ml", "let main x y = if x < y then assert (x <> y)")
        .with("wraps.ml", "let main () = assert (max_int + 50 > 0)")
        .with("broken.ml", "let x = 1\nlet y = z")
}

fn scan(arguments: &str) -> (i32, Value) {
    let ran = folder().run(&format!("verify {arguments} --domain interval --format sarif"));
    let log: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!((&log["version"], log["runs"].as_array().unwrap().len()), (&json!("2.1.0"), 1));
    let rules = log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap();
    for result in log["runs"][0]["results"].as_array().unwrap() {
        assert!(rules.iter().any(|rule| rule["id"] == result["ruleId"]), "{result}");
        assert!(result["partialFingerprints"]["primaryLocationLineHash"].is_string(), "{result}");
    }
    for rule in rules {
        let has = |key| rule[key]["text"].as_str().is_some_and(|text| !text.is_empty());
        assert!(["shortDescription", "fullDescription", "help"].into_iter().all(has), "{rule}");
    }
    (ran.status, log["runs"][0].clone())
}

fn at(uri: &str, line: u32, column: u32, end: impl Into<Option<u32>>) -> Value {
    let mut region = json!({ "startLine": line, "startColumn": column });
    if let Some(end) = end.into() {
        (region["endLine"], region["endColumn"]) = (line.into(), end.into());
    }
    json!([{ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } }])
}

#[test]
fn a_witness_is_an_error_and_an_alarm_is_a_warning() {
    let (status, run) = scan("safe.ml './é dir' unknown.ml safe.ml");
    let [error, warning] = run["results"].as_array().unwrap().as_slice() else { panic!("{run}") };
    assert_eq!((&error["ruleId"], &error["level"]), (&json!("division-by-zero"), &json!("error")));
    assert_eq!(error["locations"], at("%C3%A9%20dir/un%23safe.ml", 2, 11, 23));
    assert_eq!(error["properties"]["witness"]["input"], "1");
    assert_eq!((&warning["ruleId"], &warning["level"]), (&json!("assertion"), &json!("warning")));
    assert_eq!(warning["locations"], at("unknown.ml", 1, 30, 45));
    assert_eq!((status, run["artifacts"].as_array().unwrap().len()), (1, 3));
    assert_eq!(run["invocations"][0]["executionSuccessful"], true);
}

#[test]
fn only_a_safe_program_without_warnings_has_no_result() {
    let (status, run) = scan("safe.ml");
    assert_eq!((status, &run["results"]), (0, &json!([])));
    let (status, run) = scan("wraps.ml");
    assert_eq!((status, &run["results"][0]["ruleId"]), (0, &json!("overflow")));
    let (status, run) = scan("unknown.ml --timeout 0");
    assert_eq!((status, &run["results"][0]["ruleId"]), (3, &json!("undecided")));
    assert_eq!(run["results"][0]["locations"], at("unknown.ml", 1, 1, 45));
}

#[test]
fn a_fingerprint_follows_its_line_and_tells_equal_lines_apart() {
    let fingerprints = |before: &str| {
        let line = format!("{before}(if x < y then assert (x <> y));");
        let folder = Folder::new().with("a.ml", format!("let main x y =\n{line}\n{line}\n()"));
        let ran = folder.run("verify a.ml --domain interval --format sarif");
        let log: Value = serde_json::from_str(&ran.stdout).unwrap();
        let results = log["runs"][0]["results"].as_array().unwrap();
        results.iter().map(|result| result["partialFingerprints"].clone()).collect::<Vec<_>>()
    };
    let plain = fingerprints("");
    assert!(plain.len() == 2 && plain[0] != plain[1], "{plain:?}");
    assert_eq!(fingerprints("\n\n  "), plain);
    assert_ne!(fingerprints("(); ")[0], plain[0]);
}

#[test]
fn an_unusable_file_is_a_notification_and_the_batch_goes_on() {
    let (status, run) = scan("missing.ml broken.ml unknown.ml");
    let notifications = &run["invocations"][0]["toolExecutionNotifications"];
    assert!(notifications[0]["message"]["text"].as_str().unwrap().contains("cannot read"));
    assert_eq!(notifications[1]["locations"], at("broken.ml", 2, 9, None));
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    assert_eq!((status, run["results"].as_array().unwrap().len()), (2, 1));
}

#[test]
fn other_commands_refuse_the_format() {
    for command in ["run", "check", "types", "flow"] {
        folder().run(&format!("{command} safe.ml --format sarif")).is_refused_for("invalid value 'sarif'");
    }
}
