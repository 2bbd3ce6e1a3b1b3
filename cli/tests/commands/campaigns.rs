//! `fuzz`, `merge` and `mutants`.

use std::fs;
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use crate::{Folder, PLUMBLINE};

/// A campaign in which some programs show a fault.
const FAULTY: &str = "fuzz --seed 1 --size 20 --mutant flows-cover-keeps-one-memento --format json";

fn timeless(mut report: Value) -> Value {
    report["seconds"].take().as_f64().unwrap();
    report
}

impl Folder {
    /// Starts a campaign without end in `out`, and waits until its report has a finding.
    fn start_endless(&self) -> Child {
        let mut child =
            self.command(&format!("{FAULTY} --programs 1000000000 --jobs 2 --out out")).spawn().unwrap();
        let has_finding =
            || fs::read_to_string(self.path("out/report.json")).is_ok_and(|it| it.contains("replay"));
        let found = (0..2400).any(|_| {
            sleep(Duration::from_millis(50));
            has_finding()
        });
        if !found {
            child.kill().unwrap();
        }
        child
    }

    /// Merges the folder `shards`, and compares that with the unsharded campaign.
    fn assert_shards_make_the_whole(&self) {
        let whole = self.run(&format!("{FAULTY} --programs 30 --jobs 1 --out whole"));
        let merged = self.run("merge shards --out merged --junit junit.xml --format json");
        assert_eq!((whole.status, merged.status), (1, 1));
        assert_eq!(timeless(merged.json()), timeless(whole.json()));
        assert_eq!(self.findings("merged"), self.findings("whole"));
        assert!(fs::read_to_string(self.path("junit.xml")).unwrap().contains("<failure "));
    }
}

#[test]
fn a_clean_campaign_holds_and_writes_nothing() {
    let folder = Folder::new();
    let ran = folder.run("fuzz --programs 10 --format json");
    let report = ran.json();
    assert_eq!((ran.status, &report["programs"], &report["violations"]), (0, &json!(10), &json!([])));
    assert!(report["conclusive"].as_u64() > Some(0) && report["facts"].as_u64() > Some(0));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 0);
    assert_eq!(folder.run("fuzz --programs 0").status, 3);
}

#[test]
fn a_finding_replays_by_its_command_and_by_its_folder() {
    let folder = Folder::new();
    let report = folder
        .run("fuzz --seed 1 --mutant flows-logic-shares-the-solver-fault --max-findings 1 --format json")
        .json();
    let finding = &report["violations"][0];
    let path = format!("findings/{}", finding["file"].as_str().unwrap());
    assert!(
        fs::read_to_string(folder.path(&path))
            .unwrap()
            .starts_with(finding["program"].as_str().unwrap().trim())
    );

    let replayed =
        folder.run(&finding["replay"].as_str().unwrap().replace("plumbline ", "").replace("{}", &path));
    assert!(
        replayed.status == 1 && replayed.stdout.contains(finding["message"].as_str().unwrap()),
        "{replayed:?}"
    );
    let line = folder.run("check findings --format json").json();
    assert_eq!(
        line["layers"][finding["layer"].as_str().unwrap()]["violation"]["message"],
        finding["message"]
    );

    let folder =
        folder.with("fine.ml", "let x = 1").with("endless.ml", "let rec f x = f x\nlet y : int = f 0");
    let status = |files: &str| folder.run(&format!("check {files} --layer relational")).status;
    let batches =
        ["fine.ml", "endless.ml fine.ml", "endless.ml findings fine.ml", "findings missing.ml endless.ml"];
    assert_eq!(batches.map(status), [0, 3, 1, 2]);
}

#[test]
fn merged_shards_equal_one_run() {
    let folder = Folder::new();
    for shard in 1..=4 {
        folder.run(&format!("{FAULTY} --programs 30 --jobs 2 --shard {shard}/4 --out shards"));
    }
    folder.assert_shards_make_the_whole();
    folder.run("merge shards whole").is_refused_for("programs in common");
    folder
        .with("bad.json", "{}")
        .run("merge bad.json")
        .is_refused_for("bad.json: not a valid campaign report");
}

#[test]
#[ignore = "needs GNU parallel"]
fn four_shards_under_gnu_parallel_equal_one_run() {
    let folder = Folder::new();
    let arguments =
        shlex::split(&format!("{FAULTY} --programs 30 --jobs 1 --shard {{}}/4 --out shards ::: 1 2 3 4"));
    let mut parallel = Command::new("parallel");
    parallel.args(["--quote", "--jobs", "4", PLUMBLINE]).args(arguments.unwrap());
    let output = parallel.current_dir(folder.path("")).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap().lines().count(), 4);
    folder.assert_shards_make_the_whole();
}

#[test]
fn a_missing_shard_is_inconclusive() {
    let folder = Folder::new();
    assert_eq!(folder.run("fuzz --programs 8 --shard 1/2 --out shards").status, 0);
    let merged = folder.run("merge shards --junit junit.xml");
    assert!(merged.status == 3 && merged.stdout.contains("1 of the 2 shards"), "{merged:?}");
    assert!(folder.read("junit.xml").contains(r#"<error message="this is 1 of the 2 shards"#));

    for command in ["fuzz --programs 8 --shard 2/2 --out shards", "merge shards"] {
        assert_eq!(folder.run(&format!("{command} --junit junit.xml")).status, 0);
        assert!(!folder.read("junit.xml").contains("<error"));
    }
}

#[test]
fn a_killed_campaign_keeps_its_findings_and_resumes() {
    let folder = Folder::new();
    let mut child = folder.start_endless();
    child.kill().unwrap();
    child.wait().unwrap();
    let kept = folder.findings("out");
    let checkpoint = folder.run("merge out --format json").json();
    assert!(!kept.is_empty() && checkpoint["finished"] == false);

    let programs = checkpoint["violations"].as_array().unwrap().iter().map(|it| &it["index"]);
    let programs =
        programs.chain([&checkpoint["programs"]]).map(|it| it.as_u64().unwrap()).max().unwrap() + 5;
    let resumed = folder.run(&format!("{FAULTY} --programs {programs} --out out --resume"));
    let whole = folder.run(&format!("{FAULTY} --programs {programs} --out whole"));
    assert_eq!(timeless(resumed.json()), timeless(whole.json()));
    let now = folder.findings("out");
    let shrunk = kept.keys().filter(|name| !name.contains("unshrunk"));
    assert!(shrunk.chain(folder.findings("whole").keys()).all(|name| now.contains_key(name)));
    folder.run("fuzz --seed 2 --out out --resume").is_refused_for("--seed 1");
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_a_campaign_with_its_report() {
    let folder = Folder::new();
    let child = folder.start_endless();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(output.stdout, fs::read(folder.path("out/report.json")).unwrap());
}

#[test]
fn mutants_are_chosen_by_name_and_a_survivor_fails_the_command() {
    let folder = Folder::new();
    let ran = folder.run("mutants flows-cover-keeps-one-memento --seed 1 --format json");
    let mutant = &ran.json()["mutants"][0];
    assert_eq!(
        (ran.status, &mutant["name"], &mutant["killed"]),
        (0, &json!("flows-cover-keeps-one-memento"), &json!(true))
    );
    assert!(mutant["seconds"].is_f64() && mutant["program"].is_string());
    assert_eq!(folder.run("mutants flows-cover-keeps-one-memento --programs 0").status, 1);
    folder.run("mutants no-such-fault").is_refused_for("--list");
}
