//! Stored campaigns whose flags would now give other settings.

use serde_json::json;

use crate::Folder;

/// What `--layer all` stood for in the first release.
const FIRST: &str = "dataflow,relational,collapsed,types,verify,stable,pointwise,correlations,flows,liquid";
const FUZZ: &str = "fuzz --enumerate 1 --no-solver --format json";

#[test]
fn a_campaign_of_all_layers_resumes_with_those_that_it_had() {
    for flags in ["", "--untyped"] {
        let (folder, fuzz) = (Folder::new(), format!("{FUZZ} {flags} --out out"));
        let stored = folder.run(&format!("{fuzz} --layer {FIRST} --programs 1")).json();
        folder.run(&format!("{fuzz} --layer {FIRST},surface --resume")).is_refused_for("not with");
        folder.run(&format!("{fuzz} --layer all,surface --resume")).is_refused_for("not with");
        let resumed = folder.run(&format!("{fuzz} --layer all --programs 2 --resume"));
        assert!(resumed.stderr.contains("keeps the layers"), "{resumed:?}");
        let resumed = resumed.json();
        assert_eq!((&resumed["settings"], &resumed["programs"]), (&stored["settings"], &json!(2)));
        assert!(resumed["layers"]["surface"].is_null());

        // A new campaign has every layer, and is then the one to resume.
        for again in ["--programs 1", "--programs 2 --resume"] {
            assert!(
                folder.run(&format!("{fuzz} --layer all {again}")).json()["layers"]["surface"].is_object()
            );
        }
    }
}

#[test]
fn a_shard_of_all_layers_merges_with_one_that_has_more() {
    for flags in ["", "--untyped"] {
        let (folder, fuzz) = (Folder::new(), format!("{FUZZ} {flags} --programs 2"));
        let stored = folder.run(&format!("{fuzz} --layer {FIRST} --shard 1/2 --out old")).json();
        folder.run(&format!("{fuzz} --layer all --shard 2/2 --out new"));
        for order in ["old new", "new old"] {
            let merged = folder.run(&format!("merge {order} --format json")).json();
            assert_eq!((&merged["settings"], &merged["programs"]), (&stored["settings"], &json!(2)));
        }
        folder.run(&format!("{fuzz} --layer all --shard 2/2 --out other -k 0"));
        folder.run("merge old other").is_refused_for("not with");
    }
}

#[cfg(unix)]
#[test]
fn a_campaign_of_an_analyzer_resumes_with_its_features_and_without_a_probe() {
    let tool = "echo >> calls; grep -q ' mod ' \"$1\" && exit 1; echo alarm";
    let fuzz = "fuzz --analyzer 'sh tool.sh {}' --safe-if safe --out out --format json";
    for features in ["all", "no-lists"] {
        let folder = Folder::new().with("tool.sh", tool);
        let stored = folder.run(&format!("{fuzz} --features {features} --programs 1")).json();
        folder.run(&format!("{fuzz} --features mod --resume")).is_refused_for("not with");
        let folder = folder.with("calls", "");
        let resumed = folder.run(&format!("{fuzz} --programs 2 --resume")).json();
        assert_eq!((&resumed["settings"], &resumed["programs"]), (&stored["settings"], &json!(2)));
        // The trivial program, and the one that was left.
        assert_eq!(folder.read("calls").lines().count(), 2);
    }
    let fresh = Folder::new().with("tool.sh", tool).run(&format!("{fuzz} --programs 1 --resume"));
    assert!(fresh.stderr.contains("--features no-mod\n"), "{fresh:?}");
}
