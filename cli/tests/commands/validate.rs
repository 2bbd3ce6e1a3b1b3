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
    assert!(ran.stdout.contains("replay: plumbline validate --domain-cmd false --sequences 0"), "{ran:?}");
}
