use crate::Folder;

#[test]
fn json_has_the_fields_of_fuzz_and_the_laws() {
    let ran =
        Folder::new().run("validate --domain intervals --sequences 3 --programs 3 --compare 1 --format json");
    let json: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!((ran.status, &json["result"], &json["domain"]), (0, &"valid".into(), &"interval".into()));
    assert_eq!((&json["programs"], &json["violations"]), (&3.into(), &serde_json::json!([])));
    assert_eq!((&json["laws"][0]["law"], &json["laws"][0]["kind"]), (&"top".into(), &"unsound".into()));
}

#[test]
fn exactly_one_domain_that_can_start_is_needed() {
    for flags in ["", "--domain interval --domain-cmd true", "--domain zone", "--domain-cmd ./missing"] {
        let ran = Folder::new().run(&format!("validate {flags}"));
        assert!(ran.status == 2 && ran.stderr.starts_with("error: "), "{ran:?}");
    }
}

#[test]
#[cfg(unix)]
fn a_process_that_dies_during_the_programs_is_a_finding() {
    let ran = Folder::new().run("validate --domain-cmd false --sequences 0 --programs 2");
    assert_eq!(ran.status, 1, "{ran:?}");
    assert!(ran.stdout.contains("the process ended"), "{ran:?}");
    assert!(ran.stdout.contains(".ml --layer types --domain-cmd false"), "{ran:?}");
}

#[test]
fn the_laws_alone_pass_and_leave_no_file() {
    let folder = Folder::new();
    let ran = folder.run("validate --domain interval --sequences 5 --programs 0 --strict --junit junit.xml");
    assert_eq!(ran.status, 0, "{ran:?}");
    assert!(folder.read("junit.xml").contains(r#"tests="1" failures="0" errors="0""#));
    assert!(!folder.path("findings").exists());
    assert_eq!(folder.run("validate --domain interval --sequences 0 --programs 0").status, 3);
}

#[cfg(unix)]
mod outside {
    use super::*;

    const SOUND: &str = include_str!("../../../examples/reachability.sh");
    const BAD: &str = "--domain-cmd 'sh bad.sh {}'";

    /// The domain of the examples, and the same with this arm at the head of its `case`.
    fn folder(arm: &str) -> Folder {
        let bad = SOUND.replace("case $request in", &format!("case $request in {arm}"));
        Folder::new().with("sound.sh", SOUND).with("bad.sh", bad).with("a.ml", "let main x = assert (x > 0)")
    }

    const EMPTIES: &str = r#"*'"op":"assume"'*'"relation":">="'*) answer='"bottom"' ;;"#;

    #[test]
    fn a_broken_law_has_a_file_that_replays_and_is_in_junit_and_on_a_page() {
        let folder = folder(EMPTIES);
        let ran =
            folder.run(&format!("validate {BAD} --sequences 5 --programs 0 --out found --junit junit.xml"));
        assert_eq!(ran.status, 1, "{ran:?}");
        let replays =
            Vec::from_iter(ran.stdout.lines().filter_map(|line| line.strip_prefix("  replay: plumbline ")));
        let files = folder.findings("found");
        assert!(!files.is_empty() && files.len() == replays.len(), "{ran:?}");
        let again = folder.run(replays[0]);
        assert!(again.status == 1 && again.stdout.contains("`assume` breaks the law"), "{again:?}");
        assert_eq!(folder.run(&replays[0].replace("bad.sh", "sound.sh")).status, 0);
        assert_eq!(folder.run(&format!("check found {BAD}")).status, 1);

        let file = files.keys().next().unwrap();
        assert!(folder.read("junit.xml").contains(&format!(r#"name="{file}"><failure"#)));
        assert_eq!(folder.run("merge found --out merged").status, 1);
        assert_eq!(folder.findings("merged"), files);
        for source in ["found/report.json".to_owned(), format!("found/{file} {BAD}")] {
            assert_eq!(folder.run(&format!("report {source} --out page.html")).status, 1);
            assert!(folder.read("page.html").contains("breaks the law"));
        }
    }

    #[test]
    fn a_replay_keeps_the_timeout_and_the_skips_and_a_resumed_report_its_broken_laws() {
        let (folder, flags) =
            (folder(EMPTIES), format!("{BAD} --sequences 5 --programs 0 --out found --skip meet"));
        let ran = folder.run(&format!("validate {flags} --timeout 77"));
        assert!(
            ran.stdout.contains("--skip meet --domain-timeout 77\n") && ran.stdout.contains("skipped: meet"),
            "{ran:?}"
        );
        let ran = folder.with("bad.sh", SOUND).run(&format!("validate {flags} --resume"));
        assert!(ran.status == 1 && ran.stdout.ends_with(": invalid\n"), "{ran:?}");
    }

    #[test]
    fn a_damaged_sequence_is_an_error() {
        let folder = folder(EMPTIES);
        folder.run(&format!("validate {BAD} --sequences 5 --programs 0"));
        let text = folder.findings("findings").into_values().next().unwrap();
        let damaged = [
            ("\\\"operands\\\":[0]", "\\\"operands\\\":[7]"),
            ("\\\"assume\\\"", "\\\"x\\\""),
            ("sequence:", "other:"),
        ];
        for (from, to) in damaged {
            std::fs::write(folder.path("damaged.ml"), text.replace(from, to)).unwrap();
            let ran = folder.run(&format!("validate {BAD} --replay damaged.ml"));
            assert!(ran.status == 2 && ran.stderr.contains("sequence"), "{from}: {ran:?}");
        }
    }

    #[test]
    fn a_command_in_a_finding_is_never_run() {
        let folder = folder(EMPTIES);
        assert_eq!(folder.run(&format!("fuzz {BAD} --layer types --programs 20 --max-findings 1")).status, 1);
        folder.run(&format!("validate {BAD} --sequences 5 --programs 0"));
        let folder = folder.with("bad.sh", "touch ran");
        for file in folder.findings("findings").keys() {
            for command in ["check", "check --layer types", "report --out page.html"] {
                let ran = folder.run(&format!("{command} findings/{file}"));
                assert!(ran.status == 2 && ran.stderr.contains("give --domain-cmd"), "{ran:?}");
            }
        }
        assert!(!folder.path("ran").exists());
        assert_eq!(folder.run("check findings --domain interval").status, 0);
    }

    #[test]
    fn every_command_takes_it_and_only_the_checker_makes_a_program_safe() {
        let folder = folder(EMPTIES).with("safe.ml", "let main x = if 1 > 2 then assert false");
        for command in ["check a.ml", "types a.ml", "report a.ml --out page.html", "fuzz --vary --programs 4"]
        {
            let ran = folder.run(&format!("{command} --domain-cmd 'sh sound.sh'"));
            assert_eq!(ran.status, 0, "{command}: {ran:?}");
            assert_eq!(folder.run(&format!("{command} --domain-cmd ./missing")).status, 2, "{command}");
        }
        let ran = folder.run("verify safe.ml --domain-cmd 'sh sound.sh' --certificate safe.json");
        assert!(ran.stdout.contains("safe, by --domain-cmd 'sh sound.sh' -k 1"), "{ran:?}");
        assert_eq!(folder.run("certify safe.ml safe.json").status, 0);

        // No search finds this failure, and the faulty domain hides it.
        let folder = folder.with(
            "b.ml",
            "let main x = if x > 0 then assert (x * x * x <> 12345678901 * 12345678901 * 12345678901)",
        );
        let ran = folder.run(&format!("verify b.ml {BAD}"));
        assert!(ran.status != 0 && !ran.stdout.contains(": safe"), "{ran:?}");
        let ran = folder.run(&format!("check a.ml --input 1 {BAD}"));
        assert!(ran.status == 1 && ran.stdout.contains("`assume` breaks the law `assume`"), "{ran:?}");
        let ran = folder.run("verify safe.ml --domain-cmd false");
        assert!(ran.status == 2 && ran.stderr.contains("the outside domain failed"), "{ran:?}");
    }
}
