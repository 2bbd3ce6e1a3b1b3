//! Where a campaign's programs and runs come from: enumeration, a corpus, aiming, and an earlier generator.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::Folder;

const STRICT: &str = "--mutant types-comparison-is-strict --max-findings 1 --format json";

fn programs(lines: &[Value]) -> Vec<&str> {
    lines.iter().map(|line| line["program"].as_str().unwrap()).collect()
}

#[test]
fn an_enumeration_has_each_program_once_and_the_smaller_first() {
    let lines = |flags: &str| Folder::new().run(&format!("generate --format json {flags}")).lines();
    // Of 4 integers and `()`: 5 leaves, 2 × 16 sums, 6 × 17 comparisons, and 4 × 6 + 6 `let`s.
    assert_eq!(lines("--enumerate 3 --features none").len(), 5 + 32 + 102 + 30);
    let (three, four) = (lines("--enumerate 3"), lines("--enumerate 4"));
    assert_eq!(three, four[..three.len()]);
    assert_eq!(BTreeSet::from_iter(programs(&four)).len(), four.len());
    assert!(programs(&four).contains(&"let main (x0 : int) (x1 : int) = assert (x1 < x0)\n"));
    // `generate` loads what it prints.
    assert_eq!(lines("--enumerate 12 --index 123456789012 --programs 20").len(), 20);
}

#[test]
fn the_shards_of_an_enumeration_resume_and_end_with_it() {
    let (folder, fuzz) = (Folder::new(), "fuzz --enumerate 3 --features none --out out --format json");
    assert_eq!(folder.run(&format!("{fuzz} --shard 1/2 --programs 20")).json()["programs"], 10);
    assert_eq!(folder.run(&format!("{fuzz} --shard 1/2 --resume")).json()["programs"], 85);
    assert_eq!(folder.run(&format!("{fuzz} --shard 2/2 --seconds 100000")).json()["programs"], 84);
    let merged = folder.run("merge out --format json");
    assert_eq!((merged.status, &merged.json()["parts"][0]["programs"]), (0, &json!(169)));
}

#[test]
fn a_corpus_is_checked_as_it_is_and_then_changed() {
    let (first, second) = ("let main x = if x < 3 then x + 1 else 0\n", "let main l = List.length l - 2\n");
    let folder = Folder::new().with("own/a.ml", first).with("own/deep/b.ml", second);
    let lines = folder.run("generate --corpus own --programs 40 --format json").lines();
    assert_eq!(programs(&lines)[..2], [first, second]);
    assert!(BTreeSet::from_iter(programs(&lines)).len() > 30);

    // Neither program has the division that this fault needs.
    let fuzz = "fuzz --corpus own --mutant types-trust-divisors --max-findings 1";
    assert_eq!(folder.run(&format!("{fuzz} --programs 2")).status, 0);
    assert_eq!(folder.run(fuzz).status, 1);
    fs::remove_dir_all(folder.path("own")).unwrap();
    assert_eq!(folder.run("check findings").status, 1);
}

#[test]
fn each_bad_file_of_a_corpus_is_named() {
    let folder = Folder::new().with("own/bad.ml", "let main x =\n  x + true").with("empty/notes.txt", "");
    let folder = folder.with("own/entry.ml", "[@@@assert \"typeof(f) <: int\"]\nlet f x = x + 1");
    folder.run("fuzz --corpus own").is_refused_for("bad.ml:2:7");
    folder.run("fuzz --corpus empty").is_refused_for("no `.ml` files");
    folder.run("fuzz --corpus nowhere").is_refused_for("cannot read");
    let folder = folder.with("own/good.ml", "let main x = x + 1");
    let ran = folder.run("fuzz --corpus own --programs 5 --out out");
    assert!(
        ran.status == 0 && ran.stderr.contains("bad.ml:2:7") && ran.stderr.contains("entry.ml"),
        "{ran:?}"
    );
    assert_eq!(folder.run("fuzz --corpus own --programs 5 --strict").status, 3);
    let changed = folder.with("own/good.ml", "let main x = x + 2");
    changed.run("fuzz --corpus own --programs 9 --out out --resume").is_refused_for("--corpus");
}

#[test]
fn a_file_of_a_corpus_that_tests_nothing_is_named() {
    let cases = [
        ("let f x = assert (x > 0); 10 / x", "there is no `main`"),
        ("let rec f x = 10 / f x", "there is no `main`"),
        ("let main (x (*-:{v:Int | v < v}*)) = 10 / x", "found no input"),
    ];
    for (text, cause) in cases {
        let folder = Folder::new().with("own/idle.ml", text).with("own/good.ml", "let main x = x + 1");
        let ran = folder.run("fuzz --corpus own --programs 1 --strict");
        assert!(ran.status == 3 && ran.stderr.contains(&format!("idle.ml: {cause}")), "{ran:?}");
    }
    let folder = Folder::new().with("own/a.ml", "let f x = assert (x > 0) let _ = f 1");
    let folder = folder.with("own/b.ml", "let main (x (*-:{v:Int | v > 0}*)) = 10 / x");
    let ran = folder.run("fuzz --corpus own --programs 2 --strict");
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
}

#[test]
fn rejected_runs_make_no_program_conclusive() {
    let folder = Folder::new().with("own/a.ml", "let main (x (*-:{v:Int | v < v}*)) = 10 / x");
    let ran = folder.run("fuzz --corpus own --layer types --programs 5 --format json");
    assert_eq!((ran.status, &ran.json()["conclusive"]), (3, &json!(0)), "{ran:?}");
}

#[test]
fn only_an_aimed_run_shows_a_fault_on_a_far_edge_and_its_finding_replays() {
    let folder = Folder::new().with("own/a.ml", "let main x = if x + 170 <= 1170 then x else 0");
    assert_eq!(folder.run(&format!("fuzz --corpus own --programs 1 --aimed 0 {STRICT}")).status, 0);
    assert_eq!(folder.run(&format!("fuzz --corpus own --programs 1 {STRICT}")).status, 1);
    assert_eq!(folder.run("check findings").status, 1);
}

#[test]
fn a_report_of_an_earlier_generator_opens_merges_and_resumes_with_a_note() {
    let folder = Folder::new();
    let new = folder.run("fuzz --programs 3 --seed 1 --out new --format json");
    assert!(new.json()["generators"] == json!([2]) && !new.stderr.contains("generator"), "{new:?}");
    let mut old = folder.run("fuzz --programs 3 --format json").json();
    old.as_object_mut().unwrap().remove("generators");
    let folder = folder.with("old/report.json", old.to_string());
    assert!(folder.run("report old/report.json --out page.html").stdout.contains("from version 1"));
    for command in ["merge old new", "fuzz --programs 6 --out old --resume"] {
        let ran = folder.run(&format!("{command} --format json"));
        assert_eq!(
            (ran.status, &ran.json()["programs"], &ran.json()["generators"]),
            (0, &json!(6), &json!([1, 2]))
        );
        assert!(ran.stderr.contains("from version 1"), "{ran:?}");
    }
}
