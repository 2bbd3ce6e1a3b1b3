//! `fuzz --vary` and `--caps`.

use crate::Folder;

#[test]
fn a_varied_campaign_meets_many_layers_and_does_not_depend_on_its_threads() {
    let run = |jobs| {
        let ran =
            Folder::new().run(&format!("fuzz --vary --programs 60 --size 15 --jobs {jobs} --format json"));
        assert_eq!(ran.status, 0, "{ran:?}");
        ran.json()
    };
    let (one, two) = (run(1), run(2));
    assert_eq!((&one["settings"], &one["layers"]), (&"--vary --size 15".into(), &two["layers"]));
    for layer in ["surface", "dataflow", "collapsed", "types", "certificate", "correlations", "flows", "laws"]
    {
        assert!(one["layers"][layer]["facts"].as_u64() > Some(0), "{layer}");
    }
}

#[test]
fn a_finding_keeps_the_given_flags_and_only_the_drawn_ones_that_it_needs() {
    let folder = Folder::new();
    let flags = "--vary --size 20 --max-findings 1 --format json";
    let report = folder.run(&format!("fuzz {flags} --mutant checker-divides-by-zero -k 2")).json();
    let replay = "plumbline check {} --layer certificate --mutant checker-divides-by-zero -k 2";
    assert_eq!(report["violations"][0]["replay"], replay);
    assert_eq!(folder.run("check findings").status, 1);
}

#[test]
fn a_lowered_cap_costs_precision() {
    let cases = [
        ("let main x y z w = if x + y <= z && 0 <= y && z <= w then assert (x <= w)", "cuts=3", "-k 0"),
        (
            "let f b x = if b then x else - x let main x = assert (f true x + f false x = 0)",
            "partition=0",
            "-k 0",
        ),
        (
            "let rec f x = if x < 100 then f (x + 1) else x let main () = assert (f 0 = 100)",
            "threshold-steps=0",
            "--domain interval",
        ),
    ];
    let verify = |program, flags: &str| Folder::new().run_with_input(&format!("verify - {flags}"), program);
    for (program, caps, flags) in cases {
        let (usual, lowered) = (verify(program, flags), verify(program, &format!("{flags} --caps {caps}")));
        assert_eq!((usual.status, lowered.status), (0, 3), "{caps}: {usual:?} {lowered:?}");
    }
}

#[test]
fn a_wrong_cap_is_refused_with_the_right_ones() {
    Folder::new().run("fuzz --caps ray=4").is_refused_for("there is no cap `ray`: use match-work");
    Folder::new().run("fuzz --caps rays=1").is_refused_for("with N from 2 to 512");
}
