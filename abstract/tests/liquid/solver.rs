//! Solvers that are missing, crash, hang or talk nonsense.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use plumbline_abstract::domain::Dim;
use plumbline_abstract::liquid::{self, Answer, Error, Formula, Settings, Solver, Verdict};

use crate::{example, program};

fn script(name: &str, text: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, format!("#!/bin/sh\n{text}\n")).unwrap();
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    path
}

fn verdict(path: &Path, seconds: u64) -> Verdict {
    let mut solver = Solver::find(path).unwrap();
    solver.allow(Duration::from_secs(seconds));
    liquid::refine(&program(&example("sum.ml")), &Settings::default(), &mut solver).verdict
}

#[test]
fn a_missing_solver_comes_with_advice() {
    let error = Solver::find("no-such-solver").err().unwrap();
    assert!(error.to_string().contains("apt install z3"), "{error}");
}

/// One test, since a script cannot run while another thread is between writing it and closing it.
#[test]
fn a_broken_solver_gives_unknown_and_leaves_no_process() {
    let always = |answer: &str| {
        format!(
            "echo success; echo success; while read line; do case $line in *check-sat*) echo '{answer}';; esac; done"
        )
    };
    for (name, text) in [
        ("crash", "exit 1".to_owned()),
        ("babble", "echo hello; cat".to_owned()),
        ("error", always("(error \"no\")")),
    ] {
        assert!(matches!(verdict(&script(name, &text), 60), Verdict::Unknown(Error::Solver(_))), "{name}");
    }
    assert_eq!(verdict(&script("shrug", &always("unknown")), 60), Verdict::Unknown(Error::OutOfRounds));

    let unscoped = script(
        "unscoped",
        "echo success; echo success; while read -r line; do case $line in
           *check-sat-using*) echo sat;; *check-sat*) echo unknown;;
           *get-model*) echo '((define-fun k1 ((a Int) (b Int) (c Int)) Bool (<= 0 c)))';;
         esac; done",
    );
    let fault = Error::Solver("an interpolant has a variable out of scope".to_owned());
    assert_eq!(verdict(&unscoped, 60), Verdict::Unknown(fault));

    // The first query hangs. That leaves time for the next, which goes to a new process.
    let slow = script(
        "slow",
        r#"echo success; echo success; [ -e "$0.asked" ] || { : > "$0.asked"; sleep 600; }
           while read -r line; do case $line in *assert*) known=1;; esac
           case $known$line in 1*check-sat*) echo unsat;; esac; done"#,
    );
    let _ = std::fs::remove_file(slow.with_extension("asked"));
    let (mut solver, formula) = (Solver::find(&slow).unwrap(), Formula::Flag(Dim(0)));
    solver.allow(Duration::from_secs(8));
    let answers = [(); 2].map(|()| solver.satisfy(&formula, &[].into(), 1));
    assert_eq!(answers, [Ok(Answer::Unknown), Ok(Answer::Unsatisfiable)]);

    let hang = script("hang", "sleep 600 & echo $$ $! > \"$0.processes\"; wait");
    assert_eq!(verdict(&hang, 2), Verdict::Unknown(Error::OutOfTime));
    for process in std::fs::read_to_string(hang.with_extension("processes")).unwrap().split_whitespace() {
        let command = std::fs::read_to_string(format!("/proc/{process}/cmdline")).unwrap_or_default();
        assert_eq!(command, "", "process {process} is still running");
    }
}
