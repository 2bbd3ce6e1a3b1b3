//! The three layers and the verifier on the papers' programs and on small ones of our own.

mod precision;
mod signatures;

use plumbline_abstract::domain::named;
use plumbline_abstract::layers;
use plumbline_abstract::transformer::{Analysis, Detail, Exhausted, Settings};
use plumbline_abstract::verify::{Configuration, Plan, verify};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::program::{Label, Program};
use plumbline_semantics::{Options, Order, load, operational};

fn program(text: &str) -> Program {
    load(text, &Options::default()).unwrap()
}

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

fn verdict(text: &str, domain: &str, settings: Settings) -> &'static str {
    verify(&program(text), &Plan::only(Configuration::new(named(domain).unwrap(), settings))).name()
}

/// The types of `id`, `q` and `a` in Program 2, with the call sites named `q` and `a`.
fn program_2(layer: impl for<'p> Fn(&'p Program, &operational::Trace) -> layers::Exact<'p>) -> [String; 3] {
    let text = "let id = fun x -> x in let u = id 1 in id 2";
    let options = Options::default().with_order(Order::Papers);
    let program = load(text, &options).unwrap();
    let label = |code: &str| {
        program
            .labels()
            .find(|&label| program.span(label).start as usize == text.find(code).unwrap())
            .unwrap()
    };
    let name = |site: Label| if site == label("id 1") { "q" } else { "a" }.to_owned();
    let analysis: &Analysis<'_> = &layer(&program, &operational::trace(&program, &Stimulus::default(), 100));
    ["fun", "id 1", "id 2"].map(|code| analysis.types_at(label(code), &name).remove(0).1)
}

fn in_full(k: usize) -> Settings {
    settings(|settings| (settings.k, settings.detail) = (k, Detail::Full))
}

const EXAMPLE_6_1: [&str; 3] = [
    "x:[q ◁ {(ν: 1)} → {(x: 1, ν: 1)}, a ◁ {(ν: 2)} → {(x: 2, ν: 2)}]",
    "x:[q ◁ {(ν: 1)} → {(x: 1, ν: 1)}]",
    "x:[a ◁ {(u: 1, ν: 2)} → {(u: 1, x: 2, ν: 2)}]",
];

#[test]
fn example_6_1_is_the_relational_map() {
    assert_eq!(
        program_2(|program, trace| layers::relational(program, trace, &in_full(0), 10).unwrap()),
        EXAMPLE_6_1
    );
}

#[test]
fn example_6_2_is_the_collapsed_map() {
    let collapsed =
        |k| program_2(|program, trace| layers::collapsed(program, trace, &in_full(k), 10).unwrap());
    let insensitive = [
        "x:[ε ◁ {(ν: 1), (ν: 2)} → {(x: 1, ν: 1), (x: 2, ν: 2)}]",
        "x:[ε ◁ {(ν: 1)} → {(x: 1, ν: 1)}]",
        "x:[ε ◁ {(u: 1, ν: 2)} → {(u: 1, x: 2, ν: 2)}]",
    ];
    assert_eq!(collapsed(0), insensitive);
    assert_eq!(collapsed(1), EXAMPLE_6_1);
}

#[test]
fn program_1_needs_one_call_site_of_context() {
    let text = include_str!("../../../examples/apply.ml");
    for text in [text, &text.replace("(apply g)", "apply g").replace("(apply h)", "apply h")] {
        assert_eq!(verdict(text, "octagon", settings(|settings| settings.k = 1)), "safe");
        assert_eq!(verdict(text, "octagon", settings(|settings| settings.k = 0)), "unknown");
    }
}

#[test]
fn shape_widening_stops_the_hungry_program() {
    let options = Options::default().with_types(false);
    let program = load(include_str!("../../../examples/untyped/hungry.ml"), &options).unwrap();
    for k in 0..3 {
        let result =
            layers::types(&program, named("octagon").unwrap(), &settings(|settings| settings.k = k), None);
        assert_eq!(result.err(), Some(Exhausted::Shape));
    }
}

#[test]
fn a_polymorphic_function_keeps_its_types_apart_without_context() {
    let text = "let id x = x
        let pair x = (x, x)
        let twice f x = f (f x)
        let main n = if id (n > 0) then (ignore (twice twice succ n); assert (id id id (fst (fst (pair (pair n)))) > 0))";
    for k in 0..2 {
        assert_eq!(verdict(text, "polyhedra", settings(|settings| settings.k = k)), "safe");
    }
}

#[test]
fn a_comparison_of_functions_has_an_alarm_whatever_their_arities() {
    for comparison in ["f = f", "f = g", "g < f", "[f] = [g]"] {
        let program = program(&format!("let f x y = x + y let g x = f (x + 1) let main () = {comparison}"));
        let types = layers::types(&program, named("interval").unwrap(), &Settings::default(), None).unwrap();
        assert_eq!(types.alarms().count(), 1, "{comparison}");
    }
}

#[test]
fn every_example_has_the_verdict_on_its_first_line() {
    let folders =
        ["", "/pitfalls"].map(|folder| format!("{}/../examples{folder}", env!("CARGO_MANIFEST_DIR")));
    let paths = folders
        .iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap())
        .map(|entry| entry.unwrap().path());
    let mut pitfalls = 0;
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "ml")) {
        let text = std::fs::read_to_string(&path).unwrap();
        let expected = text.strip_prefix("(* expect: ").unwrap().split([' ', ';']).next().unwrap();
        assert_eq!(verify(&program(&text), &Plan::default()).name(), expected, "{}", path.display());
        pitfalls += usize::from(path.parent().unwrap().ends_with("pitfalls"));
    }
    assert!(pitfalls >= 18);
}
