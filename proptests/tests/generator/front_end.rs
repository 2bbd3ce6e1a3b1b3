//! The front end and the machine agree with the interpreter of the surface tree, and with real OCaml.

use plumbline_abstract::verify::{Plan, Verdict, verify};
use plumbline_proptests::campaign::{Budget, program_seed};
use plumbline_proptests::check::{self, Coverage, Layer, LayerReport, Outcome, Subject};
use plumbline_proptests::generate::{Mode, Settings, stimuli};
use plumbline_proptests::{mutants, targets};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::{Options, Order, load, load_entry, parse_inputs};

use crate::cases;

const CALLBACKS: &str = "let f x = x + read_int () let g x = let y = f x in fun z -> y - 2 * f z
let p x = f x > 1 let u x = ignore (f x) let w x y = ignore (g x y)\n";

fn readings() -> [Options; 4] {
    let [typed, untyped] = [true, false].map(|typed| Options::default().with_types(typed));
    [typed, typed.with_order(Order::Papers), untyped, untyped.with_order(Order::Papers)]
}

/// The programs of `corners.ml`, `everyday.ml` and `library.txt`.
fn written() -> impl Iterator<Item = String> {
    let library =
        include_str!("library.txt").lines().skip(1).map(|line| format!("{CALLBACKS}let main {line}"));
    let paragraphs =
        [include_str!("corners.ml"), include_str!("everyday.ml")].map(|it| it.split("\n\n").skip(1));
    paragraphs.into_iter().flatten().map(str::to_owned).chain(library)
}

/// Each line of `edges.txt` ends as the layer's other side says, and with the same output.
fn assert_edges_agree(layer: Layer) {
    for line in include_str!("edges.txt").lines().skip(1) {
        let text = format!("{};;\n{line}", include_str!("edges.ml"));
        let program = load(&text, &Options::default()).expect(line);
        let report = report(layer, &Subject::new(text, program, vec![Stimulus::default()]), 3_000_000);
        assert_eq!(report.outcome, Outcome::Sound, "{line}");
        // A failure would hide the rest of the line.
        assert!(
            report.rules.counts().any(|(rule, count)| count > 0 && ["value", "exit"].contains(&rule)),
            "{line}"
        );
    }
}

fn subject(text: &str, options: &Options) -> Option<Subject> {
    let program = load(text, options).ok()?;
    let stimuli = stimuli(&program, 24, 0);
    Some(Subject::new(text, program, stimuli))
}

/// The report of one layer, which is not violated.
fn report(layer: Layer, subject: &Subject, fuel: u64) -> LayerReport {
    let mut settings = check::Settings::default().with_layers([layer]);
    settings.fuel = fuel;
    let report = check::check(subject, &settings).layers.remove(0);
    assert_eq!(report.violation(), None, "{:?}\n{}", subject.program.annex().order, subject.text);
    report
}

/// What the layer reaches on generated programs, of which at least `percent` are conclusive.
fn campaign(layer: Layer, count: u64, options: &Options, percent: usize) -> Coverage {
    let mode = if options.typed { Mode::Typed } else { Mode::Untyped };
    let (mut rules, mut sound, mut all) = (Coverage::default(), 0, 0);
    for case in cases(count, Settings::default().with_mode(mode).with_extended(50)) {
        let program = load(&case.text, options).unwrap();
        let report = report(layer, &Subject::new(case.text, program, case.stimuli), 10_000);
        rules.merge(&report.rules);
        (sound, all) = (sound + usize::from(report.outcome == Outcome::Sound), all + 1);
    }
    assert!(100 * sound >= percent * all, "{sound} of {all}");
    rules
}

fn assert_killed(layer: Layer, least: usize) {
    let ours = Vec::from_iter(mutants::by_name().into_iter().filter(|mutant| mutant.layer == layer));
    assert!(ours.len() >= least);
    for mutant in ours {
        assert!(mutant.hunt(0, Budget::Programs(20_000)).kill.is_some(), "{mutant:?} survives");
    }
}

#[test]
fn generated_programs_run_as_their_source_says() {
    for options in readings() {
        let rules = campaign(Layer::Surface, 250, &options, if options.typed { 90 } else { 70 });
        assert!(!options.typed || rules.unreached().next().is_none(), "{rules:?}");
    }
}

#[test]
fn written_programs_run_as_their_source_says() {
    for text in written() {
        let typed = subject(&text, &Options::default()).expect(&text);
        assert!(report(Layer::Surface, &typed, 10_000).facts > 0, "{text}");
        for subject in readings()[1..].iter().filter_map(|options| subject(&text, options)) {
            report(Layer::Surface, &subject, 10_000);
        }
    }
}

#[test]
fn the_library_agrees_with_the_interpreter_at_its_edges() {
    assert_edges_agree(Layer::Surface);
}

#[test]
#[ignore = "needs ocaml"]
fn the_library_agrees_with_ocaml_at_its_edges() {
    assert_edges_agree(Layer::Ocaml);
}

#[test]
fn without_types_a_wrong_sort_is_met_in_its_turn() {
    let bodies = [
        "(1 :: x, assert false)",
        "(assert false, 1 :: x)",
        "[|(fun y -> y); 1 / 0|]",
        "[|1; (fun y -> y); read_int (); 2|]",
        "((let () = x in 1), read_int ())",
        "((let (() as u) = x in u), read_int ())",
    ];
    for (body, options) in
        bodies.iter().flat_map(|body| readings().into_iter().skip(2).map(move |it| (body, it)))
    {
        let subject = subject(&format!("let main x = {body}"), &options).unwrap();
        assert_eq!(report(Layer::Surface, &subject, 1_000).outcome, Outcome::Sound, "{body}");
        // Stored certificates are for the core that met it out of turn.
        assert!(options.order == Order::Papers || subject.program.annex().first_reading.is_some(), "{body}");
    }
}

#[test]
fn without_types_a_case_is_taken_whatever_the_sorts_of_later_ones() {
    let bodies = [
        "match 0 with 0 -> assert false | None -> 2 | _ -> 3",
        "match (1, 2) with (a, b) -> a | 0 -> 2 | _ -> 3",
        "match None with None -> 1 | true -> 2 | [] -> 3",
    ];
    for body in bodies {
        let subject = subject(&format!("let main x = {body}"), &readings()[2]).unwrap();
        assert_eq!(report(Layer::Surface, &subject, 1_000).outcome, Outcome::Sound, "{body}");
    }
}

#[test]
fn a_certificate_for_a_core_that_never_meets_its_wrong_sort_is_refused() {
    let program = load("let rec spin u = spin u let main x = (spin (), 1 :: x)", &readings()[2]).unwrap();
    let first = program.annex().first_reading.as_ref().unwrap();
    let Verdict::Safe(proof) = verify(first, &Plan::default()) else { panic!("it never gets to `::`") };
    assert!(proof.certificate.check(&program).is_err());
}

#[test]
fn each_function_of_the_library_is_tried() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../semantics/src/load/resolve/prelude");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let sources = paths.filter(|path| path.extension().is_some_and(|it| it == "ml"));
    let prelude = String::from_iter(sources.map(|path| std::fs::read_to_string(path).unwrap()));
    let names = prelude
        .lines()
        .filter_map(|line| line.strip_prefix("let ")?.trim_start_matches("rec ").split(' ').next())
        .filter(|name| !name.starts_with("internal__"));
    let tried =
        concat!(include_str!("library.txt"), include_str!("edges.txt")).to_lowercase().replace('.', "__");
    let tried = Vec::from_iter(tried.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let untried = Vec::from_iter(names.filter(|name| *name != "(" && !tried.contains(name)));
    assert!(prelude.contains("list__map") && untried.is_empty(), "{untried:?}");
}

#[test]
fn another_entry_gets_the_inputs() {
    let text = "let start (n (*-:{v:Int | v > 0}*)) = 10 / n let main (b : bool) = b";
    let program = load_entry(text, &Options::default(), "start").unwrap();
    let runs = stimuli(&program, 4, 0);
    let report = report(Layer::Surface, &Subject::new(text, program, runs), 1_000);
    assert!(report.outcome == Outcome::Sound && report.rules.unreached().all(|rule| rule != "rejection"));
}

#[test]
fn deep_runs_and_open_questions_are_inconclusive() {
    let outcome = |text: &str, typed| {
        let program = load(text, &Options::default().with_types(typed)).unwrap();
        match report(Layer::Surface, &Subject::new(text, program, vec![Stimulus::default()]), 1_000_000)
            .outcome
        {
            Outcome::Inconclusive(reason) => reason,
            other => other.name().to_owned(),
        }
    };
    let recursion = "let rec f n = match n with 0 -> 0 | _ -> List.fold_left (fun _ -> f) 0 [n - 1];; f";
    assert_eq!(outcome(&format!("{recursion} 1000"), true), "sound");
    assert_eq!(outcome(&format!("{recursion} 20000"), true), check::reason::TOO_DEEP);
    assert_eq!(outcome("let rec f n = 1 + f n;; f 0", true), check::reason::OUT_OF_FUEL);
    assert!(outcome("match 1 with [] -> 0 | _ -> 1", false).contains("wrong sort"));
    assert!(outcome("type a = X | Y type b = Y | X;; X < Y", true).contains("one name"));
}

#[test]
fn an_entry_in_a_module_gets_the_inputs() {
    let text =
        "let f () = 0 module M = struct let k = 1 let f (n (*-:{v:Int | v > k}*)) = print_int n; 10 / n end";
    let program = load_entry(text, &Options::default(), "M.f").unwrap();
    let runs = stimuli(&program, 4, 0);
    let report = report(Layer::Surface, &Subject::new(text, program, runs), 1_000);
    assert_eq!(report.outcome, Outcome::Sound);
    assert!(report.rules.unreached().all(|rule| rule != "rejection" && rule != "output"));
}

/// The core of `other` is not that of `text`, which has the same places.
fn assert_told_apart(layer: Layer, text: &str, other: &str, message: &str) {
    let subject = Subject::new(text, load(other, &Options::default()).unwrap(), vec![Stimulus::default()]);
    let report = check::check(&subject, &check::Settings::default().with_layers([layer]));
    assert!(report.violations().any(|it| it.message.contains(message)), "{text}: {report:?}");
}

#[test]
fn output_that_the_core_does_not_know_of_is_seen() {
    assert_told_apart(Layer::Surface, "print_int 1; 0", "ignore    1; 0", "print the same");
}

#[test]
#[ignore = "needs ocaml"]
fn ocaml_tells_apart_what_differs_in_one_place() {
    assert_told_apart(Layer::Ocaml, "print_int 1; 0", "ignore    1; 0", "print the same");
    let pairs = [
        ("exit 1", "exit 2"),
        ("raise Exit", "raise Not_found"),
        ("\"ab\"", "\"ac\""),
        ("[1; 2]", "[1]"),
        ("ref 'a'", "ref 'b'"),
        ("Ok (1, 2)", "Ok (1, 3)"),
        ("Ok 1", "Error 1"),
        ("Failure \"a\"", "Invalid_argument \"a\""),
        ("Failure \"a\"", "Failure \"b\""),
    ];
    for (text, other) in pairs {
        assert_told_apart(Layer::Ocaml, text, other, "end alike");
    }
}

#[test]
fn a_lost_wildcard_row_is_seen() {
    let text =
        "let main n m = match (n, m) with (0, _) -> () | (_, 1) -> assert (n <> 2) | (2, _) -> () | _ -> ()";
    let program = load(text, &Options::default()).unwrap();
    let run = Stimulus { inputs: parse_inputs(&program, "2 1").unwrap(), draws: vec![] };
    let subject = Subject::new(text, program, vec![run]);
    assert_eq!(report(Layer::Surface, &subject, 1_000).outcome, Outcome::Sound);
    let mutant = mutants::all().into_iter().find(|it| it.name == "surface-wildcard-row-lost").unwrap();
    assert_eq!(mutant.check(&subject, &check::Settings::default()).outcome().name(), "violation");
}

#[test]
fn faults_of_lowering_are_killed() {
    assert_killed(Layer::Surface, 36);
}

#[test]
#[ignore = "needs ocaml"]
fn faults_of_the_parser_are_killed() {
    assert_killed(Layer::Ocaml, 3);
}

#[test]
#[ignore = "needs ocaml"]
fn generated_programs_run_as_in_ocaml() {
    let rules = campaign(Layer::Ocaml, 2_000, &Options::default(), 85);
    assert_eq!(rules.unreached().next(), None, "{rules:?}");
}

#[test]
#[ignore = "needs ocaml"]
fn written_programs_run_as_in_ocaml() {
    for text in written() {
        let report = report(Layer::Ocaml, &subject(&text, &Options::default()).unwrap(), 10_000);
        assert!(report.rules.counts().any(|(rule, count)| count > 0 && !rule.starts_with("re")), "{text}");
    }
}

#[test]
#[ignore = "needs ocaml"]
fn the_fuzz_target_of_ocaml_holds_on_seeded_bytes() {
    for seed in 0..8 {
        targets::layer(
            Layer::Ocaml,
            &Vec::from_iter((0..100).flat_map(|it| program_seed(seed, it).to_le_bytes())),
        );
    }
}

#[test]
fn the_fuzz_target_of_ocaml_fails_without_ocaml() {
    // The path belongs to the whole process, so the test above runs in another.
    let mut test = std::process::Command::new(std::env::current_exe().unwrap());
    test.args(["--ignored", "the_fuzz_target_of_ocaml_holds_on_seeded_bytes"]).env("PATH", "");
    let output = String::from_utf8(test.output().unwrap().stdout).unwrap();
    assert!(output.contains("1 failed") && output.contains("needs the program `ocaml`"), "{output}");
}
