//! `sound` needs evidence, and says how much there is.

use serde_json::{Value, json};

use crate::Folder;

const FIB: &str = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\nlet main n = fib (3 * n)";

#[test]
fn no_layer_is_sound_on_a_run_that_was_cut_short() {
    let ran = Folder::new()
        .with("a.ml", FIB)
        .run("check a.ml --layer all --input 1 --input 9 --fuel 300 --format json");
    assert_eq!(ran.status, 3);
    for (name, layer) in ran.json()["layers"].as_object().unwrap() {
        assert_eq!(layer["result"], "inconclusive", "{name}");
    }
    let types = &ran.json()["layers"]["types"];
    assert_eq!(types["run"]["input"], "9");
    assert!(types["help"].as_str().unwrap().contains("--input 9 is too large; try --fuel"), "{types}");
}

#[test]
fn a_layer_without_a_fact_is_not_conclusive() {
    let folder = Folder::new().with("id.ml", "fun x -> x");
    for flags in ["--layer types --fuel 1", "--layer correlations --untyped"] {
        let ran = folder.run(&format!("fuzz --programs 10 {flags} --format json --junit junit.xml"));
        assert_eq!((ran.status, &ran.json()["conclusive"]), (3, &json!(0)), "{flags}");
        assert!(folder.read("junit.xml").contains("<error "));
    }
    let ran = folder.run("check id.ml --layer types --format json");
    assert_eq!((ran.status, &ran.json()["layers"]["types"]["reason"]), (3, &json!("no fact was checked")));
}

#[test]
fn facts_against_top_are_counted_apart() {
    let folder = Folder::new().with("any.ml", "()").with("one.ml", "1");
    let check = |file: &str| {
        let ran = folder.run(&format!("check {file} --layer types --strict --format json"));
        let layer = &ran.json()["layers"]["types"];
        (ran.status, layer["facts"].as_u64().unwrap() - layer["top_facts"].as_u64().unwrap())
    };
    assert_eq!([check("any.ml"), check("one.ml")], [(3, 0), (0, 1)]);
    assert_eq!(folder.run("check any.ml --layer types").status, 0);

    let report = folder.run("fuzz --programs 10 --layer types,correlations --format json").json();
    for layer in report["layers"].as_object().unwrap().values() {
        assert!(
            (1..layer["facts"].as_u64().unwrap()).contains(&layer["top_facts"].as_u64().unwrap()),
            "{layer}"
        );
    }
}

#[test]
fn a_thin_campaign_fails_under_strict_and_its_programs_can_be_listed() {
    let (folder, fuzz) = (Folder::new(), "fuzz --layer types --programs 20 --fuel 60 --format json");
    let ran = folder.run(&format!("{fuzz} --inconclusive open --out out"));
    assert!(ran.status == 0 && ran.stderr.contains("under 90%"), "{ran:?}");
    let listed = folder.run("check open --format json").lines();
    assert_eq!(listed.len() as u64, 20 - ran.json()["conclusive"].as_u64().unwrap());
    assert!(listed.iter().all(|line| line["result"] == "inconclusive"));

    assert_eq!(folder.run(&format!("{fuzz} --strict")).status, 3);
    assert_eq!(folder.run("merge out --strict").status, 3);
    assert_eq!(folder.run("fuzz --layer types --programs 20 --strict").status, 0);
    let validate = "validate --domain interval --programs 5 --compare 0 --strict --sequences";
    assert_eq!([0, 1].map(|sequences| folder.run(&format!("{validate} {sequences}")).status), [3, 0]);
}

#[test]
fn a_mutant_says_which_layers_it_leaves_out() {
    let folder = Folder::new().with("a.ml", "1");
    let flags = "--mutant flows-cover-keeps-one-memento --strict --layer";
    for command in ["check a.ml", "fuzz --programs 1 --enumerate 1"] {
        let ran = folder.run(&format!("{command} {flags} types"));
        assert!(ran.status == 3 && (ran.stdout + &ran.stderr).contains("--layer types has no effect"));
        assert_eq!(folder.run(&format!("{command} {flags} flows")).status, 0);
    }
}

#[test]
fn picked_runs_fit_the_budgets() {
    let line = Folder::new().with("a.ml", FIB).run("check a.ml --format json").json();
    assert!(line["result"] == "sound" && line["replaced_runs"] != 0 && line["runs"] != 1, "{line}");
}

#[test]
fn a_run_that_is_too_large_still_shows_its_violation() {
    let program = "let rec spin x = spin x\nlet main x = if x mod 3 < 0 then spin x else 0";
    let ran = Folder::new().with("a.ml", program).run("check a.ml --mutant domain-remainder-is-positive");
    assert_eq!(ran.status, 1, "{ran:?}");
}

#[test]
fn every_example_is_sound_by_default() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");
    let check = |path: &str, flags: &str| {
        Folder::new().run(&format!("check {} --format json {flags}", shlex::try_quote(path).unwrap()))
    };
    let mut lines = check(examples, "").lines();
    for line in lines.iter_mut().filter(|line| line["error"].is_string()) {
        *line = check(line["file"].as_str().unwrap(), "--untyped").json();
    }
    // These two show shape widening: no finite type describes them.
    let expected = |line: &Value| {
        if line["file"].as_str().unwrap().ends_with("hungry.ml") { "inconclusive" } else { "sound" }
    };
    let others: Vec<_> = lines.iter().filter(|line| line["result"] != expected(line)).collect();
    assert!(lines.len() > 20 && others.is_empty(), "{others:#?}");
}

#[test]
fn layers_that_share_the_programs_of_the_definition_are_warned_of() {
    let fuzz =
        |layers| Folder::new().run(&format!("fuzz --layer {layers} --programs 1 --size 8 --strict")).status;
    assert_eq!([fuzz("definition"), fuzz("definition,types")], [0, 3]);
}
