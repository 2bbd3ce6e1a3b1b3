//! `fuzz --analyzer`, and `generate`.

use crate::{Folder, PLUMBLINE};

#[test]
fn an_analyzer_that_is_wrong_only_about_mod_is_caught_with_a_short_program() {
    // The space and the semicolon would break a command that a shell read again.
    let folder = Folder::new().with("my tool;.sh", include_str!("../../../examples/euclidean-mod.sh"));
    let ran = folder.run(&format!(
        r#"fuzz --analyzer 'env "PLUMBLINE={PLUMBLINE}" sh "my tool;.sh" {{}}' --safe-if '"safe"' --alarm-if verdict
           --max-findings 1 --jobs 1 --timeout 60 --format json"#
    ));
    assert_eq!((ran.status, ran.stderr.as_str()), (1, ""), "{ran:?}");
    let finding = &ran.json()["violations"][0];
    let program = finding["program"].as_str().unwrap();
    assert!(program.contains(" mod ") && program.len() <= 160, "{program}");
    assert!(program.contains("(*-:{v:Int | true}*)"), "{program}");

    let [file, input, draws] = [&finding["file"], &finding["runs"][0]["input"], &finding["runs"][0]["draws"]];
    let replay = folder.run(&format!("run findings/{file} --input {input} --draws {draws} --format json"));
    assert_eq!(replay.json()["outcome"], "failure");
}

#[test]
fn an_analyzer_that_reads_nothing_is_inconclusive() {
    let ran = Folder::new().run("fuzz --analyzer 'false {}' --safe-if safe --programs 5 --format json");
    assert_eq!(ran.status, 3, "{ran:?}");
    assert_eq!(ran.json()["layers"]["analyzer"]["inconclusive"]["refused"], 5);
    assert!(ran.stderr.contains("is --safe-if right?"), "{ran:?}");
}

#[test]
fn features_limit_what_the_analyzer_is_given() {
    let fuzz = "fuzz --analyzer 'cat {}' --safe-if ' mod ' --programs 30 --max-findings 1 --features";
    assert_eq!(Folder::new().run(&format!("{fuzz} no-mod")).status, 0);
    assert_eq!(Folder::new().run(&format!("{fuzz} mod")).status, 1);
}

#[test]
fn features_that_the_analyzer_refuses_are_left_out_unless_they_are_asked_for() {
    let folder =
        Folder::new().with("tool.sh", "grep -qE 'Random|read_int| mod ' \"$1\" && exit 1; echo alarm");
    let fuzz = "fuzz --analyzer 'sh tool.sh {}' --safe-if safe --programs 40 --format json";
    let probed = folder.run(fuzz);
    assert!(probed.stderr.contains("--features no-mod,no-draws\n"), "{probed:?}");
    assert_eq!(probed.json()["layers"]["analyzer"]["sound"], 40);
    assert_eq!(
        folder.run(&format!("{fuzz} --features no-mod,no-draws")).json()["settings"],
        probed.json()["settings"]
    );
    assert!(folder.run(&format!("{fuzz} --features all")).json()["layers"]["analyzer"]["sound"] != 40);
}

#[test]
fn a_wrong_command_line_is_refused() {
    let folder = Folder::new();
    folder.run("fuzz --analyzer 'cat {}'").is_refused_for("--safe-if");
    folder.run("fuzz --analyzer cat --safe-if safe").is_refused_for("needs `{}`");
    folder.run("fuzz --analyzer './absent {}' --safe-if safe").is_refused_for("cannot run the analyzer");
    folder.run("fuzz --analyzer 'cat {}' --safe-if '('").is_refused_for("unclosed group");
    folder.run("fuzz --analyzer 'cat {}' --safe-if safe -k 2").is_refused_for("-k concerns the layers");
}

#[test]
fn generate_prints_a_numbered_program_with_runs_that_replay() {
    let folder = Folder::new();
    let third = folder.run("generate --seed 5 --index 2 --format json").json();
    assert_eq!(folder.run("generate --seed 5 --programs 3 --format json").lines()[2], third);
    let text = folder.run("generate --seed 5 --index 2").stdout;
    let flags = text.lines().last().unwrap().trim_start_matches("(* run").trim_end_matches("*)");
    let ran = folder.run_with_input(&format!("run - --format json {flags}"), &text);
    assert!(ran.json()["outcome"].is_string(), "{ran:?}");
}

#[test]
fn extended_features_reach_an_analyzer_only_by_name_or_by_their_flag() {
    let fuzz = "fuzz --analyzer 'cat {}' --safe-if 'module ' --programs 30 --max-findings 1 --features";
    for (features, status) in [("all", 0), ("no-mod", 0), ("modules", 1), ("mod,modules --extended 50", 1)] {
        assert_eq!(Folder::new().run(&format!("{fuzz} {features}")).status, status, "{features}");
    }
}

#[test]
fn naming_an_extended_feature_puts_it_in_every_program() {
    let with_records = |flags: &str| {
        Folder::new().run(&format!("generate --programs 60 {flags}")).stdout.matches("\ntype item").count()
    };
    assert_eq!(with_records("--features no-extended"), 0);
    assert!((1..12).contains(&with_records("")));
    assert!(with_records("--features records") > 40);
    assert!((5..30).contains(&with_records("--features records --extended 30")));
}
