//! The file format.

use plumbline_abstract::certificate::{Certificate, FILE_BYTES, FormatError};
use serde_json::{Value, json};

use crate::program;

/// Written once and never refreshed: files that users have saved must stay valid.
const VERSION_1: &str = include_str!("version-1.json");

#[test]
fn a_file_of_version_1_is_valid_and_is_written_as_it_was_read() {
    let certificate = Certificate::from_json(VERSION_1).unwrap();
    assert_eq!(certificate.check(&program(include_str!("version-1.ml"))), Ok(()));
    assert_eq!(certificate.to_json(), VERSION_1);
}

fn refusal(edit: impl FnOnce(&mut Value)) -> String {
    let mut file: Value = serde_json::from_str(VERSION_1).unwrap();
    edit(&mut file);
    Certificate::from_json(&file.to_string()).unwrap_err().to_string()
}

#[test]
fn a_malformed_item_is_refused_with_its_place() {
    let int = json!({ "head": "int", "refinement": 0 });
    let fact = |place: &str, factor: &str, is: &str| json!([[{ "terms": { place: factor }, "constant": "0", "is": is }]]);
    let cases = [
        ("/version", json!(2), "version 2"),
        ("/format", json!("other"), "`format`"),
        ("/partitioned", json!(-1), "line 1"),
        ("/nodes/0/at", json!("é"), "nodes[0]: its location"),
        ("/nodes/0/type", json!(1 << 30), "nodes[0]: type"),
        ("/types/0", json!([int, int]), "types[0]: two cases"),
        ("/types/0", json!([{ "head": "function 0", "refinement": 0 }]), "unknown head"),
        ("/types/0", json!([{ "head": "int", "refinement": 1 << 30 }]), "no refinement"),
        ("/types/0", json!([{ "head": "tuple 4000000000", "refinement": 0 }]), "number of parts"),
        ("/types/0", json!([{ "head": "::", "refinement": 0, "parts": [0] }]), "does not come before"),
        ("/types/1", json!([{ "head": "tuple 2", "refinement": 0, "parts": [0, 0] }]), "used twice"),
        ("/refinements/0", fact("e4194304", "1", "= 0"), "refinements[0]: a place"),
        ("/refinements/0", fact(&format!("v0{}", ".0".repeat(40)), "1", "= 0"), "a place"),
        ("/refinements/0", fact("v0", "1.5", "= 0"), "an integer"),
        ("/refinements/0", fact("v0", &"9".repeat(10_001), "= 0"), "10000 digits"),
        ("/refinements/0", fact("v0", "1", "= 0 mod 0"), "positive"),
        ("/refinements/0", json!(vec![json!([]); 256]), "255 cases"),
    ];
    for (pointer, value, cause) in cases {
        let message = refusal(|file| *file.pointer_mut(pointer).unwrap() = value);
        assert!(message.contains(cause), "{pointer}: {message}");
    }
}

#[test]
fn size_and_nesting_are_limited() {
    let list = |part| json!([{ "head": "::", "refinement": 0, "parts": [part] }]);
    let tower: Vec<_> = [json!([])].into_iter().chain((0..1000).map(list)).collect();
    assert!(refusal(|file| file["types"] = tower.into()).contains("types[200]: a type may nest at most 200"));
    assert!(matches!(Certificate::from_json(&"[".repeat(100_000)), Err(FormatError::Json(_))));
    assert!(matches!(Certificate::from_json(&" ".repeat(FILE_BYTES + 1)), Err(FormatError::TooLarge)));
    assert!(matches!(Certificate::from_json(&VERSION_1[..VERSION_1.len() / 2]), Err(FormatError::Json(_))));
}
