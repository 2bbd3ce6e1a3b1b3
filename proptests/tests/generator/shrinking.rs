//! The shrinker is strong, well behaved and bounded.

use plumbline_proptests::generate::{Case, Mode, Settings};
use plumbline_proptests::shrink::{shrink, shrink_within};
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::program::{FailureKind, Program};

use crate::pitfalls::passes_a_closure_to_itself;
use crate::{cases, loaded, written};

fn fails(kind: FailureKind) -> impl Fn(&Case, &Program) -> bool {
    move |case, program| {
        let mut outcomes = case.stimuli.iter().map(|stimulus| run(program, stimulus, 2_000));
        outcomes.any(|outcome| matches!(outcome, Outcome::Failure(failure) if failure.kind == kind))
    }
}

/// The sizes to which the first few cases that `holds` of shrink, in order.
fn shrunk_sizes(settings: Settings, count: usize, holds: impl Fn(&Case, &Program) -> bool) -> Vec<usize> {
    let found = cases(2_000, settings).filter(|case| holds(case, &loaded(case))).take(count);
    let mut sizes: Vec<usize> = found
        .map(|case| {
            let shrunk = shrink(&case, &holds);
            assert_eq!(shrunk.typed, case.typed);
            assert!(holds(&shrunk, &loaded(&shrunk)), "{}", shrunk.text);
            shrunk.nodes()
        })
        .collect();
    assert_eq!(sizes.len(), count);
    sizes.sort();
    sizes
}

#[test]
fn a_failure_shrinks_to_its_core() {
    for kind in [FailureKind::Assertion, FailureKind::DivisionByZero, FailureKind::IndexOutOfBounds] {
        let sizes = shrunk_sizes(Settings::default(), 3, fails(kind));
        assert!(sizes[1] <= 8, "{kind:?}: {sizes:?}");
    }
    let sizes = shrunk_sizes(Settings::default().with_mode(Mode::Untyped), 5, fails(FailureKind::WrongSort));
    assert!(sizes[2] <= 4, "{sizes:?}");
}

#[test]
fn a_property_of_several_calls_shrinks_to_at_most_twenty_nodes() {
    let sizes = shrunk_sizes(Settings::default(), 5, passes_a_closure_to_itself);
    assert!(sizes[2] <= 20, "{sizes:?}");
}

#[test]
fn inputs_and_draws_shrink_too() {
    let case = written("let main (first : int) (second : int list) = (first, read_int (), second, 900)", 40);
    let large = |run: &Stimulus| matches!(run.inputs.first(), Some(Datum::Int(value)) if *value > 37.into());
    assert!(case.stimuli.iter().any(large));
    let shrunk = shrink(&case, |case, _| case.stimuli.iter().any(large));
    assert_eq!(shrunk.stimuli, [Stimulus { inputs: vec![Datum::Int(38.into())], draws: vec![] }]);
}

#[test]
fn names_are_tidied() {
    let case = written("let rec spin count = spin count let main (n : int) = 1 + spin n", 1);
    let shrunk = shrink(&case, |case, program| run(program, &case.stimuli[0], 100) == Outcome::OutOfFuel);
    assert!(shrunk.text.starts_with("let rec ") && !shrunk.text.contains("spin"), "{}", shrunk.text);
}

#[test]
fn it_is_deterministic_and_keeps_to_its_budget() {
    let holds = fails(FailureKind::Assertion);
    let case = cases(2_000, Settings::default()).find(|case| holds(case, &loaded(case))).unwrap();
    assert_eq!(shrink(&case, &holds), shrink(&case, &holds));
    for budget in [0, 1, 7] {
        let mut calls = 0;
        let unchanged = shrink_within(&case, budget, |_, _| {
            calls += 1;
            false
        });
        assert_eq!((calls, &unchanged.text), (budget, &case.text));
    }
}
