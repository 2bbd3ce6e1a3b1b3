//! Files as people save them, files that cannot be used, and batches.

use serde_json::json;

use crate::Folder;

const FAILS: &str = "(* é *)\nlet x = 1\nlet () =\n\t(* à *) assert (x = 2)\n";

#[test]
fn every_encoding_gives_the_same_place() {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{FAILS}").encode_utf16().flat_map(bytes).collect();
    let encodings: [Vec<u8>; 7] = [
        FAILS.into(),
        format!("\u{feff}{FAILS}").into(),
        FAILS.replace('\n', "\r\n").into(),
        FAILS.trim_end().into(),
        FAILS.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in encodings {
        let ran = Folder::new().with("mon été/a b.ml", bytes).run("run 'mon été/a b.ml' --format json");
        let failure = json!({ "kind": "assertion", "line": 4, "column": 10 });
        assert_eq!(ran.json(), json!({ "file": "mon été/a b.ml", "outcome": "failure", "failure": failure }));
    }
}

#[test]
fn a_dash_is_standard_input() {
    assert_eq!(Folder::new().run_with_input("run - --input 2", "let main x = x + 1").stdout, "3\n");
}

#[test]
fn an_unusable_file_gets_its_cause() {
    let folder = Folder::new()
        .with("a.ml", "")
        .with("b.ml", b"\x7fELF\x02\x01\0\0\0\0")
        .with("c.ml", "let x = 1\n".repeat(1 << 20))
        .with("d/notes.txt", "");
    folder.run("run a.ml").is_refused_for("a.ml: the file is empty");
    folder.run("run b.ml").is_refused_for("binary");
    folder.run("run c.ml").is_refused_for("too large");
    folder.run("run d").is_refused_for("folder");
    folder.run("check d").is_refused_for("no `.ml` files");
    folder.run("run e.ml").is_refused_for("cannot read");
}

#[test]
fn a_bad_program_gets_its_place_and_an_excerpt() {
    let folder = Folder::new().with("a.ml", "let x = 1\nlet y = x + true\n").with("b.ml", "let x = (1");
    folder.run("run a.ml").is_refused_for("a.ml:2:13\n  |\n2 | let y = x + true\n  |             ^^^^");
    folder.run("run b.ml").is_refused_for("b.ml:1:");
    let line = folder.run("run a.ml --format json").json();
    assert!(line["error"].is_string() && line["line"] == 2 && line["column"] == 13, "{line}");
}

#[test]
fn a_batch_goes_on_past_errors_and_into_folders() {
    let good = "let main x = x + 1";
    let folder =
        Folder::new().with("d/b.ml", good).with("d/a/z.ml", good).with("d/.hidden.ml", "").with("e.ml", good);
    let ran = folder.run("check missing.ml d e.ml --input 1 --format json");
    let lines = ran.lines();
    let files: Vec<_> =
        lines.iter().map(|line| (line["file"].as_str().unwrap(), line["error"].is_string())).collect();
    assert_eq!(files, [("missing.ml", true), ("d/a/z.ml", false), ("d/b.ml", false), ("e.ml", false)]);
    assert_eq!(ran.status, 2);
}
