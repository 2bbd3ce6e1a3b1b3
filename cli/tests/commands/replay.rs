//! Findings and replay lines work after a change of layout, from any folder, and under any name.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use crate::{Folder, PLUMBLINE};

#[test]
fn a_finding_that_needs_one_lot_replays_after_reformatting() {
    let folder = Folder::new();
    folder.run("fuzz --seed 1 --size 20 --mutant flows-sinks-stop-at-variables --max-findings 3");
    let findings = folder.findings("findings");
    assert_eq!(findings.len(), 3);
    for (name, text) in findings {
        for spaces in 0..4 {
            let text = text.replace("\n*)", " *)").replace('\n', &format!("\n{}", " ".repeat(spaces)));
            let ran = folder.run_with_input("check -", &format!("(* {spaces} *)\n{text}"));
            assert_eq!(ran.status, 1, "{name}: {ran:?}");
        }
    }
}

#[test]
fn comments_change_nothing_in_a_check() {
    let program = "let twice f x = f (f x)\nlet main n = twice (fun y -> y + n) 1";
    let check = |n: usize| {
        Folder::new().run_with_input("check - --format json", &format!("(* {n} *) {program}")).json()
    };
    assert!((1..8).map(check).all(|line| line == check(0)));
}

#[test]
fn a_finding_holds_its_qualifiers() {
    let folder = Folder::new().with("my q", "v >= 0\nv < * + 1\n");
    let ran = folder.run("fuzz --mutant domain-remainder-is-positive --features mod --domain predicates --qualifiers 'my q' --max-findings 1");
    assert!(ran.status == 1 && !ran.stdout.contains("--qualifiers"), "{ran:?}");
    let (_, text) = folder.findings("findings").pop_first().unwrap();
    assert_eq!(Folder::new().run_with_input("check -", &text).status, 1);
    let damaged = text.replace("qualifiers: \"", "qualifiers: \"?? ");
    Folder::new().run_with_input("check -", &damaged).is_refused_for("in the qualifiers");
}

#[test]
fn the_replay_line_of_verify_keeps_the_language_and_any_file_name() {
    // It is ill typed, and fails only from left to right.
    let program = "let a = Array.make 1 0\nlet main x = let id y = y y in let _ = ((a.(0) <- x), assert (a.(0) = 0)) in ()";
    let names: [&[u8]; 5] = [b"a b.ml", b"-x.ml", b"it's $HOME {}.ml", b"tab\tline\n\x1b.ml", b"\xff%s.ml"];
    for name in names.map(OsStr::from_bytes) {
        let folder = Folder::new();
        if fs::write(folder.path("").join(name), program).is_err() {
            // Some file systems hold only Unicode names.
            assert!(name.to_str().is_none());
            continue;
        }
        let output = folder.command("verify --untyped --order papers --").arg(name).output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        let replay = text.lines().find_map(|line| line.split_once("replay: plumbline")).expect(&text).1;
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", &format!("\"$0\"{replay}"), PLUMBLINE])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1), "{replay}: {output:?}");
    }
}

#[test]
fn a_type_that_has_not_grown_is_stable_even_if_the_order_cannot_tell() {
    let folder = Folder::new().with("a.ml", "let _ = List.partition (fun x -> x <= 1) [0; 0; 0; 0]");
    let analysis = "--domain polyhedra --partition branches --engine reference -k 0 --delay 0";
    let caps = "--caps patience=0,threshold-instances=8,cuts=3,point-search=1";
    let ran = folder.run(&format!("check a.ml --layer types {analysis} {caps}"));
    assert_eq!(ran.status, 0, "{ran:?}");
}
