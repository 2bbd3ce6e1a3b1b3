//! `verify --certificate` and `certify`.

use std::fs;

use serde_json::json;

use crate::Folder;

const SAFE: &str = "let main n =\n  let m = n + 1 in\n  assert (m > n)\n";

fn certified() -> Folder {
    let folder = Folder::new().with("a.ml", SAFE);
    assert_eq!(folder.run("verify a.ml --certificate out/a.json").status, 0);
    folder
}

#[test]
fn a_saved_certificate_is_valid() {
    let ran = certified().run("certify a.ml out/a.json --format json");
    assert_eq!((ran.status, ran.json()), (0, json!({ "file": "a.ml", "valid": true })));
}

#[test]
fn a_rejection_names_the_rule_the_premise_and_the_place() {
    let folder = certified().with("b.ml", SAFE.replace("+ 1", "- 1"));
    let ran = folder.run("certify b.ml out/a.json --format json");
    assert!(
        ran.status == 1 && ran.json()["valid"] == false && ran.json()["rule"] == "Fingerprint",
        "{ran:?}"
    );

    let text = fs::read_to_string(folder.path("out/a.json")).unwrap();
    let folder = folder.with("c.json", text.replace(r#""constant":"-1""#, r#""constant":"-2""#));
    let (ran, shown) = (folder.run("certify a.ml c.json --format json"), folder.run("certify a.ml c.json"));
    let line = ran.json();
    assert_eq!((ran.status, &line["rule"], &line["within"]), (1, &json!("S-Base"), &json!("T-Arith")));
    assert_eq!((&line["line"], &line["column"]), (&json!(2), &json!(11)));
    assert!(
        shown.stdout.contains("`v = input n + 2` follows") && shown.stdout.contains("a.ml:2:11"),
        "{shown:?}"
    );
}

#[test]
fn an_unreadable_certificate_is_bad_input() {
    let folder = certified().with("b.json", b"\xff").with("c.json", "{}");
    folder.run("certify a.ml none.json").is_refused_for("none.json: cannot read");
    folder.run("certify a.ml out").is_refused_for("cannot read");
    for file in ["a.ml", "b.json", "c.json"] {
        folder.run(&format!("certify a.ml {file}")).is_refused_for("not a certificate");
    }
    assert!(folder.run("certify a.ml c.json --format json").json()["error"].is_string());
}

#[test]
fn only_a_proof_is_written_and_never_over_a_program() {
    let folder = certified().with("b.ml", "let main n = assert (n > 0)").with("plain", SAFE);
    let before = fs::read(folder.path("out/a.json")).unwrap();
    assert_eq!(folder.run("verify b.ml --certificate out/a.json").status, 1);
    assert_eq!(fs::read(folder.path("out/a.json")).unwrap(), before);

    folder.run("verify a.ml --certificate b.ml").is_refused_for("`.ml` file");
    folder.run("verify plain --certificate out/../plain").is_refused_for("would overwrite");
    folder.run("verify a.ml b.ml --certificate c.json").is_refused_for("one program");
    folder.run("verify . --certificate c.json").is_refused_for("one program");
    folder.run("verify a.ml --method liquid --certificate c.json").is_refused_for("type layer");
    folder.run("verify a.ml --certificate a.ml/c.json").is_refused_for("a.ml/c.json");
    assert_eq!(fs::read_to_string(folder.path("plain")).unwrap(), SAFE);
}
