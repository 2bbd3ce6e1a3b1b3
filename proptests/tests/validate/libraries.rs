//! The adapters and the Python package, on the real libraries.
#![cfg(unix)]

use std::process::Command;

use plumbline_proptests::campaign::Budget;
use plumbline_proptests::laws::Law;
use plumbline_proptests::protocol::External;
use plumbline_proptests::validate::{Report, Validation};

use crate::cases;
use crate::protocol::{EXAMPLES, PATIENT};

fn validate(words: &[&str], sequences: u64, programs: u64) -> Report {
    let external = External::start(&shlex::try_join(words.iter().copied()).unwrap(), PATIENT).unwrap();
    let mut validation = Validation::new(move || external.domain());
    validation.laws.sequences = cases(sequences);
    validation.campaign.budget = Budget::Programs(programs);
    validation.compared = 2;
    validation.run().unwrap()
}

fn compile(name: &str, flags: &[&str]) -> String {
    let adapter = format!("{}/{name}-adapter", env!("CARGO_TARGET_TMPDIR"));
    let source = format!("{EXAMPLES}/{name}/adapter.cc");
    let mut command = Command::new("c++");
    command.args(["-std=c++17", "-O1", "-o", &adapter, &source]).args(flags).args(["-lgmpxx", "-lgmp"]);
    assert!(command.status().unwrap().success());
    adapter
}

#[test]
#[ignore = "needs a C++ compiler and libppl-dev"]
fn the_ppl_adapter_is_valid() {
    let report = validate(&[&compile("ppl", &["-lppl"])], 100, 20);
    assert!(report.holds(), "{report}");
}

#[test]
#[ignore = "needs an installed Apron, whose prefix is in APRON_PREFIX"]
fn the_apron_adapter_is_valid_but_for_division() {
    let prefix = std::env::var("APRON_PREFIX").expect("APRON_PREFIX names an installed Apron");
    let paths =
        [format!("-I{prefix}/include"), format!("-L{prefix}/lib"), format!("-Wl,-rpath,{prefix}/lib")];
    let libraries = ["-lboxMPQ", "-loctMPQ", "-lpolkaMPQ", "-lt1pMPQ", "-lapron", "-lmpfr"];
    let adapter = compile("apron", &Vec::from_iter(paths.iter().map(String::as_str).chain(libraries)));
    for domain in ["box", "octagons", "polka"] {
        let report = validate(&[&adapter, domain], 100, 0);
        assert!(report.laws.sequences > 0 && report.laws.best.contains_key("fold"), "{report}");
        assert!(report.laws.failures().all(|it| it.steps.concat().contains(") / (")), "{report}");
    }
}

#[test]
#[ignore = "needs python3 with `pip install './python[isl,ppl]'`"]
fn the_python_adapters_are_valid() {
    for module in ["plumbline_domain.isl", "plumbline_domain.ppl"] {
        let report = validate(&["python3", "-m", module], 40, 4);
        assert!(report.holds(), "{report}");
    }
}

#[test]
#[ignore = "needs python3 with `pip install ./python`"]
fn the_python_tutorial_works_as_written() {
    let (page, domain) =
        (include_str!("../../../docs/python.md"), include_str!("../../../examples/python/boxes.py"));
    let diff = |sign| {
        page.split("```diff").nth(1).unwrap().lines().find_map(|line| line.strip_prefix(sign)).unwrap()
    };
    let validate = |text: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        validate(&["python3", file.path().to_str().unwrap()], 100, 10)
    };
    let report = validate(domain);
    assert!(report.holds(), "{report}");
    // A renaming may lose precision, and the analysis must not take that for an inclusion.
    let report = validate(
        &domain.replace("a.items()}\n\n    def bounds", "a.items() if names[dim] == dim}\n\n    def bounds"),
    );
    assert!(report.holds() && report.laws.findings().any(|it| it.law == Law::RenameExact), "{report}");
    let report = validate(&domain.replace(diff('-'), diff('+')));
    assert!(report.laws.failures().any(|it| (it.law, it.operation) == (Law::Assume, "assume")), "{report}");
    let report = validate(&domain.replace("names[dim]", "print('noise') or names[dim + '?']"));
    let crash = report.laws.failures().next().unwrap();
    assert!(crash.operation == "rename" && crash.message.contains("KeyError"), "{report}");
}
