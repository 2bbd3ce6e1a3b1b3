//! Files as people save them, files that cannot be used, and batches.

use serde_json::json;

use crate::Folder;

const FAILS: &str = "(* é *)\nlet x = 1\nlet () =\n\t(* à *) assert (x = 2)\n";

/// A text as editors and shells save it.
fn encodings(text: &str) -> [Vec<u8>; 9] {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    [
        text.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(text, u16::to_le_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into(),
    ]
}

#[test]
fn certificates_reports_and_qualifiers_are_read_in_every_encoding() {
    let program = "let rec f n = if n <= 0 then 7 else f (n - 1)\nlet main n = assert (f n = 7)";
    let mut folder = Folder::new().with("a.ml", program).with("q", "# é\nv <= 7\n7 <= v\n");
    folder.run("verify a.ml --certificate c.json");
    folder.run("fuzz --layer dataflow --programs 2 --out out");
    for (file, command) in [
        ("c.json", "certify a.ml c.json"),
        ("q", "verify a.ml --method liquid --qualifiers q"),
        ("out/report.json", "merge out"),
        ("out/report.json", "report out/report.json --out page.html"),
    ] {
        let text = std::fs::read_to_string(folder.path(file)).unwrap();
        let expected = folder.run(command).stdout;
        for bytes in encodings(&text) {
            folder = folder.with(file, bytes);
            let ran = folder.run(command);
            assert_eq!((ran.status, &ran.stdout), (0, &expected), "{command}: {ran:?}");
        }
        folder = folder.with(file, b"\x7fELF\x02\x01\0\0");
        folder.run(command).is_refused_for("binary");
        folder = folder.with(file, text);
    }
}

#[test]
fn the_limit_on_qualifiers_counts_decoded_text() {
    let verify = |lines: usize| {
        let folder = Folder::new().with("a.ml", "let x = 1").with("q", "#\r\n".repeat(lines));
        folder.run("verify a.ml --method liquid --qualifiers q")
    };
    assert_eq!(verify(1 << 19).status, 0);
    verify((1 << 19) + 1).is_refused_for("the limit is 1048576 bytes");
}

#[test]
fn every_encoding_gives_the_same_place() {
    for bytes in encodings(FAILS) {
        let ran = Folder::new().with("mon été/a b.ml", bytes).run("run 'mon été/a b.ml' --format json");
        let failure = json!({ "kind": "assertion", "line": 4, "column": 10 });
        assert_eq!(
            ran.json(),
            json!({ "file": "mon été/a b.ml", "outcome": "failure", "failure": failure, "output": "" })
        );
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

#[test]
#[cfg(unix)]
fn a_folder_has_its_capitals_and_links_each_once() {
    let folder = Folder::new().with("d/UP.ML", "1").with("d/real/a.ml", "1").with("elsewhere/b.ml", "1");
    for (target, link) in [("../elsewhere", "d/link"), ("..", "d/real/cycle"), ("real", "d/alias")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    let lines = folder.run("check d --layer dataflow --format json").lines();
    let files: Vec<_> = lines.iter().map(|line| line["file"].as_str().unwrap()).collect();
    assert_eq!(files, ["d/UP.ML", "d/link/b.ml", "d/real/a.ml"]);
}

#[test]
#[cfg(unix)]
fn control_characters_from_outside_are_escaped() {
    let name = "d/a\x1b[2J\u{9b}.ml";
    let folder = Folder::new().with(name, "1").with("d/b\x07.ml", "(* \x1b[2J *) 1 + true");
    let analyzer = r#"fuzz --analyzer 'printf "safe\033[2J%.0s" {}' --safe-if safe --size 5 --programs 1"#;
    for command in ["check d --layer dataflow", "verify d --format json", analyzer] {
        let ran = folder.run(command);
        assert!(ran.stdout.contains("\\u001b[2J"), "{ran:?}");
        assert!(!(ran.stdout + &ran.stderr).contains(|c: char| c.is_control() && c != '\n'), "{command}");
    }
    assert_eq!(folder.run("verify d --format json").lines()[0]["file"], name);
}
