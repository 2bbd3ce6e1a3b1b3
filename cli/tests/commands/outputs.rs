//! No output destroys an input, a program or another campaign's report.

use std::fs;

use serde_json::Value;

use crate::Folder;

const FUZZ: &str = "fuzz --layer dataflow --jobs 1 --format json";

impl Folder {
    /// The seed and the number of programs of each report in a folder, in order.
    fn reports(&self, name: &str) -> Vec<(u64, u64)> {
        let paths = fs::read_dir(self.path(name)).unwrap().map(|entry| entry.unwrap().path());
        let reports = paths.map(|path| serde_json::from_slice::<Value>(&fs::read(path).unwrap()).unwrap());
        let counts =
            reports.map(|it| (it["parts"][0]["seed"].as_u64().unwrap(), it["programs"].as_u64().unwrap()));
        let mut counts: Vec<_> = counts.collect();
        counts.sort_unstable();
        counts
    }
}

#[test]
fn an_earlier_report_is_kept_and_can_be_merged_and_resumed() {
    let folder = Folder::new();
    for flags in ["--seed 1 --programs 3", "--seed 1 --programs 4", "--seed 2 --programs 5"] {
        assert_eq!(folder.run(&format!("{FUZZ} {flags} --out out")).status, 0);
    }
    assert_eq!(folder.reports("out"), [(1, 4), (2, 5)]);
    assert_eq!(folder.run("merge out/report.json --format json").json()["programs"], 5);
    assert_eq!(folder.run(&format!("{FUZZ} --seed 1 --programs 6 --out out --resume")).status, 0);
    assert_eq!(folder.run("merge out --format json").json()["programs"], 11);

    assert_eq!(folder.run(&format!("{FUZZ} --seed 2 --programs 2 --out out")).status, 0);
    assert_eq!(folder.reports("out"), [(1, 6), (2, 2), (2, 5)]);
    let merged = folder.run("merge out --format json");
    assert!(merged.status == 0 && merged.stderr.contains("left out"), "{merged:?}");

    folder.run(&format!("{FUZZ} --seed 3 --programs 1 --out other"));
    assert_eq!(folder.run("merge other --out out").status, 0);
    assert_eq!(folder.reports("out"), [(1, 6), (2, 2), (2, 5), (3, 1)]);
}

#[test]
fn campaigns_at_once_each_keep_one_report() {
    let folder = Folder::new();
    let start =
        |seed| folder.command(&format!("{FUZZ} --seed {seed} --seconds 2.5 --out out")).spawn().unwrap();
    let ended = [1, 2, 3].map(start).map(|child| child.wait_with_output().unwrap());
    let programs = ended
        .iter()
        .map(|it| serde_json::from_slice::<Value>(&it.stdout).unwrap()["programs"].as_u64().unwrap());
    assert_eq!(folder.reports("out"), (1..).zip(programs).collect::<Vec<_>>());
}

#[test]
fn an_output_that_is_an_input_or_a_program_is_refused() {
    let folder = Folder::new().with("a.ml", "1").with("q", "v >= 0\n").with("tool.sh", "true");
    folder.run(&format!("{FUZZ} --programs 1 --out out"));
    let files = || ["a.ml", "q", "tool.sh", "out/report.json"].map(|name| folder.read(name));
    let before = files();
    for command in [
        "merge out/report.json --junit out/../out/report.json",
        "merge out --out out",
        "merge out --out new --junit new/report.json",
        "merge out --junit a.ml",
        "fuzz --programs 1 --junit NEW.ML",
        "fuzz --programs 1 --junit out/report.json",
        "fuzz --programs 1 --out new --junit new/report.json",
        "fuzz --programs 1 --qualifiers q --junit ./q",
        "fuzz --programs 1 --analyzer 'sh tool.sh {}' --safe-if safe --junit tool.sh",
        "validate --domain predicates --qualifiers q --junit q",
        "verify a.ml --qualifiers q --certificate q",
        "report a.ml --out new.ml",
    ] {
        folder.run(command).is_refused_for("cannot write");
    }
    assert!(files() == before && !folder.path("new").exists());
}

#[test]
fn a_merge_that_leaves_out_findings_does_not_pass() {
    let folder = Folder::new();
    let faulty = "fuzz --size 20 --mutant flows-cover-keeps-one-memento --max-findings 1 --out out";
    assert_eq!(folder.run(faulty).status, 1);
    assert_eq!(folder.run(&format!("{FUZZ} --programs 2 --out out")).status, 0);
    assert_eq!(folder.run("merge out").status, 3);
}
