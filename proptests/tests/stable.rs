//! Stable relations and their abstractions, on generated terms and programs.

use plumbline_proptests::check::{Layer, Outcome, Settings, Subject, TermReport, check, check_term, reason};
use plumbline_proptests::generate::{self, Case, Mode, TermCase, stimuli};
use plumbline_proptests::{mutants, targets};
use plumbline_semantics::stable::Extent;
use plumbline_semantics::{Options, load};
use quickcheck::{Gen, QuickCheck, TestResult};

const LAYERS: [Layer; 3] = [Layer::Stable, Layer::Pointwise, Layer::Correlations];

fn cases(default: u64) -> u64 {
    std::env::var("PLUMBLINE_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(default)
}

fn outcome(subject: &Subject) -> Outcome {
    let layers =
        LAYERS.into_iter().filter(|&layer| layer != Layer::Correlations || subject.program.is_typed());
    check(subject, &Settings::default().with_layers(layers)).outcome().clone()
}

fn outcome_of_text(text: &str, typed: bool) -> Outcome {
    let program = load(text, &Options::default().with_types(typed)).unwrap();
    let stimuli = stimuli(&program, 4, 0);
    outcome(&Subject::new(text, program, stimuli))
}

/// With `--nocapture` it prints what was tested.
#[test]
fn theorem_4_7_and_both_abstractions_hold_on_generated_terms() {
    let run = |seed| {
        let case = TermCase::from_seed(seed);
        let report = check_term(&case).unwrap_or_else(|violation| panic!("seed {seed}: {violation}\n{case}"));
        (report, !case.term.free().is_empty(), case.simple_type.is_some())
    };
    let results: Vec<_> = (0..cases(500)).map(run).collect();
    let count =
        |holds: fn(&(TermReport, bool, bool)) -> bool| results.iter().filter(|result| holds(result)).count();
    let counts = [
        ("conclusive", count(|result| result.0.conclusive), 97),
        ("within 4 random derivations", count(|result| result.0.derived >= 4), 40),
        ("open", count(|result| result.1), 30),
        ("closed", count(|result| !result.1), 20),
        ("typed", count(|result| result.2), 60),
        ("without a value", count(|result| result.0.outputs == 0), 5),
        ("with several values", count(|result| result.0.outputs > 1), 2),
        ("with sampled arguments", count(|result| result.0.arguments == Extent::Sampled), 10),
    ];
    println!("{} terms, {} facts", results.len(), results.iter().map(|result| result.0.facts).sum::<usize>());
    for (what, count, least_percent) in counts {
        println!("{count} {what}");
        assert!(count * 100 >= least_percent * results.len(), "only {count} terms are {what}");
    }
}

fn quickcheck(tests: u64, property: fn(Vec<u8>) -> TestResult) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(600, 2020))
        .tests(tests)
        .max_tests(tests)
        .quickcheck(property);
}

#[test]
fn any_bytes_describe_a_term_that_has_the_properties() {
    targets::term(&[]);
    quickcheck(cases(100), |bytes| {
        let case = TermCase::from_bytes(&bytes);
        check_term(&case).map_or_else(
            |violation| TestResult::error(format!("{violation}\n{case}")),
            |_| TestResult::passed(),
        )
    });
}

#[test]
fn the_layers_hold_on_generated_programs() {
    quickcheck(cases(16), |bytes| {
        let mode = if bytes.len() % 4 == 0 { Mode::Untyped } else { Mode::Typed };
        let case = Case::from_bytes(&bytes, &generate::Settings::default().with_mode(mode));
        match outcome(&Subject::new(&case.text, case.load().unwrap(), case.stimuli.clone())) {
            Outcome::Violation(violation) => TestResult::error(format!("{violation:?}\n{}", case.text)),
            _ => TestResult::passed(),
        }
    });
}

#[test]
fn the_layers_hold_on_corners_of_the_language() {
    for text in [
        include_str!("../../examples/stable/paper.ml"),
        include_str!("../../examples/stable/records.ml"),
        "let y = None let main c = if c then y else Some y",
        "let id x = x let main c = (if c then id else fun (a, b) -> (a, b + 1)) (1, 2)",
        "let f x = assert (x > 0); fun y -> y let main n = f n (1 / n)",
        "let main n = let a = Array.make 2 n in let b = a in b.(0) <- 7; (a, a = b, a.(n))",
        "type t = A | B of int | C | D of bool let main x = match x with B n -> D (n > 0) | _ -> x",
        "let f a b c d e g h i j k l m = m let main n = f n n n n n n n n n n n n",
    ] {
        assert_eq!(outcome_of_text(text, true), Outcome::Sound, "{text}");
    }
    let sorts = "let main n = match (if n > 0 then None else (1, 2)) with false -> 1 | _ -> fst (1, 2, 3)";
    assert_eq!(outcome_of_text(sorts, false), Outcome::Sound);
}

#[test]
fn a_run_without_an_end_is_inconclusive() {
    for text in ["let rec f x = f (x + 1) let main () = f 0", "let rec f x = f x let main () = f 0"] {
        assert_eq!(outcome_of_text(text, true), Outcome::Inconclusive(reason::OUT_OF_FUEL.into()));
    }
}

#[test]
fn a_long_chain_of_lets_is_checked() {
    let chain: String = (1..=500).map(|n| format!("let x{n} = x{} in\n", n - 1)).collect();
    assert_eq!(outcome_of_text(&format!("let main () = let x0 = 1 in {chain} x500"), true), Outcome::Sound);
}

#[test]
fn every_mutant_is_caught_in_its_layer() {
    let ours: Vec<_> = mutants::all().into_iter().filter(|mutant| LAYERS.contains(&mutant.layer)).collect();
    assert!(ours.len() >= 6);
    let settings = generate::Settings::default().with_runs(1);
    let subject = |seed| {
        let case = Case::from_seed(seed, &settings);
        Subject::new(&case.text, case.load().unwrap(), case.stimuli.clone())
    };
    for mutant in ours {
        let exposes = |subject: &Subject| {
            let report = mutant.check(subject, &Settings::default());
            report.violations().any(|violation| violation.layer == mutant.layer && !violation.panicked)
        };
        let witness =
            (0..200).map(subject).find(exposes).unwrap_or_else(|| panic!("{} survived", mutant.name));
        let without_fault = check(&witness, &Settings::default().with_layers([mutant.layer]));
        assert_eq!(without_fault.violations().count(), 0, "{}", mutant.name);
    }
}
