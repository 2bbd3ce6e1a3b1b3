use std::collections::BTreeMap;

use plumbline_abstract::flows::types::{Witness, check_typing};
use plumbline_abstract::flows::{
    self, CallGraph, Curried, NamedPolicy, Sinks, reduce_with_flows, sort_alarms, to_flows, to_types,
    validate,
};
use plumbline_proptests::check::flows::with_junk;
use plumbline_proptests::check::{self, Coverage, Layer, Outcome, Subject};
use plumbline_proptests::generate::{Case, Feature, Features, Mode, Settings};
use plumbline_proptests::mutants;
use plumbline_semantics::operational::{self, trace};
use plumbline_semantics::{Options, Order, load};
use quickcheck::TestResult;

use crate::holds;

const FUEL: u64 = 1000;
pub const CALCULUS: Features =
    Features::LAMBDA.with(Feature::Recursion).with(Feature::Draws).with(Feature::Divide);

pub fn case(seed: u64, typed: bool, features: Features) -> Case {
    let mode = if typed { Mode::Typed } else { Mode::Untyped };
    Case::from_seed(seed, &Settings::default().with_mode(mode).with_features(features))
}

pub fn policy(name: &str) -> NamedPolicy {
    name.parse().unwrap()
}

fn settings() -> check::Settings {
    let mut settings = check::Settings::default().with_layers([Layer::Flows]);
    settings.fuel = FUEL;
    settings
}

fn subject(case: &Case) -> Subject {
    Subject::new(&case.text, case.load().unwrap(), case.stimuli.clone())
}

fn layer(case: &Case) -> check::LayerReport {
    check::check(&subject(case), &settings()).layers.remove(0)
}

#[test]
fn the_layer_holds_on_random_programs() {
    fn sound(seed: u64, typed: bool, small: bool) -> TestResult {
        let case = case(seed, typed, if small { CALCULUS } else { Features::ALL });
        match layer(&case).outcome {
            Outcome::Sound => TestResult::passed(),
            Outcome::Inconclusive(_) => TestResult::discard(),
            Outcome::Violation(violation) => TestResult::error(format!("{violation:?}\n{}", case.text)),
        }
    }
    holds(80, sound as fn(_, _, _) -> _);
}

#[test]
fn random_programs_reach_every_check_of_the_layer() {
    let mut reached = Coverage::default();
    (0..30).for_each(|seed| reached.merge(&layer(&case(seed, false, Features::ALL)).rules));
    assert_eq!(reached.unreached().collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_least_analysis_is_below_those_with_junk() {
    fn least(seed: u64, typed: bool, choice: u8) -> TestResult {
        let policy = policy(["0cfa", "1cfa", "2cfa", "cpa"][usize::from(choice % 4)]);
        let core = case(seed, typed, Features::ALL).load().unwrap();
        let (program, mut settings) = (Curried::new(&core), flows::Settings::default());
        settings.sinks = Sinks::All;
        let least = policy.solve(&program, settings).unwrap();
        let junky = with_junk(&program, policy, settings, seed).unwrap();
        if least.mementoes != junky.mementoes {
            return TestResult::discard();
        }
        TestResult::from_bool(validate(&program, &junky).is_ok() && least.is_below(&junky))
    }
    holds(200, least as fn(_, _, _) -> _);
}

/// In the typing of a 1-CFA, each application uses one arrow of each function, whose I-tag is its label.
#[test]
fn section_6_1_a_call_site_picks_its_own_arrow() {
    fn by_label(seed: u64, typed: bool) -> TestResult {
        let core = case(seed, typed, CALCULUS).load().unwrap();
        let program = Curried::new(&core);
        let analysis = policy("1cfa").solve(&program, flows::Settings::default()).unwrap();
        if program.in_calculus().is_err() || !sort_alarms(&program, &analysis).is_empty() {
            return TestResult::discard();
        }
        let typing = to_types(&program, &analysis).unwrap().typing;
        let (mut tags, mut sites) = (BTreeMap::new(), BTreeMap::new());
        let own_arrows = typing.judgements.iter().all(|(node, judgement)| {
            let Witness::Apply(choices) = &judgement.witness else { return true };
            choices.iter().all(|(_, used)| {
                used.iter().len() == 1
                    && *tags.entry(node.point).or_insert(used) == used
                    && *sites.entry(used).or_insert(node.point) == node.point
            })
        });
        TestResult::from_bool(own_arrows && check_typing(&program, &typing).is_ok())
    }
    holds(100, by_label as fn(_, _) -> _);
}

#[test]
fn longer_call_strings_find_fewer_calls_and_all_that_happen() {
    fn refines(seed: u64, typed: bool) -> bool {
        let case = case(seed, typed, Features::ALL);
        let core = case.load().unwrap();
        let program = Curried::new(&core);
        let graphs = ["0cfa", "1cfa", "3cfa"].map(|name| {
            CallGraph::new(&program, &policy(name).solve(&program, flows::Settings::default()).unwrap())
        });
        let fewer = |pair: &[CallGraph]| {
            pair[1]
                .calls
                .iter()
                .all(|(site, callees)| callees.keys().all(|f| pair[0].calls[site].contains_key(f)))
                && pair[0].never_called.is_subset(&pair[1].never_called)
        };
        let mut calls =
            case.stimuli.iter().flat_map(|stimulus| trace(&core, stimulus, FUEL).calls.into_values());
        graphs.windows(2).all(fewer) && calls.all(|call| !graphs[2].never_called.contains(&call.lambda))
    }
    holds(100, refines as fn(_, _) -> _);
}

#[test]
fn corollary_7_2_a_second_round_trip_changes_nothing() {
    fn idempotent(seed: u64, typed: bool) -> TestResult {
        let core = case(seed, typed, CALCULUS).load().unwrap();
        let program = Curried::new(&core);
        let junky = with_junk(&program, policy("1cfa"), flows::Settings::default(), seed).unwrap();
        if program.in_calculus().is_err() || !sort_alarms(&program, &junky).is_empty() {
            return TestResult::discard();
        }
        let trip = |analysis: &_| to_flows(&program, &to_types(&program, analysis).unwrap().typing);
        let once = trip(&junky);
        TestResult::from_bool(trip(&once) == once)
    }
    holds(100, idempotent as fn(_, _) -> _);
}

#[test]
fn appendix_a_agrees_with_the_machine() {
    fn agrees(seed: u64, typed: bool) -> TestResult {
        let case = case(seed, typed, CALCULUS);
        let core = load(&case.text, &Options::default().with_types(typed).with_order(Order::Papers)).unwrap();
        let (program, stimulus) = (Curried::new(&core), case.stimuli.last().cloned().unwrap_or_default());
        let analysis = policy("0cfa").solve(&program, flows::Settings::default()).unwrap();
        match (
            operational::run(&core, &stimulus, FUEL),
            reduce_with_flows(&program, &analysis, &stimulus, 3 * FUEL),
        ) {
            (operational::Outcome::OutOfFuel, _) | (_, None) => TestResult::discard(),
            (outcome, Some(reduced)) => TestResult::from_bool(reduced.unwrap().outcome == outcome),
        }
    }
    holds(200, agrees as fn(_, _) -> _);
}

#[test]
fn each_mutant_is_caught_by_the_check_that_it_is_aimed_at() {
    let aims = [
        ("flows-parameter-keeps-one-closure", "the analysis is not valid"),
        ("flows-logic-shares-the-solver-fault", "a value is not in its flow set"),
        ("flows-cover-keeps-one-memento", "each argument is covered"),
        ("flows-sinks-stop-at-variables", "rule [var]"),
        ("flows-safety-trusts-operators", "the operator is a function"),
        ("flows-types-keep-one-arrow", "Theorem 6.4"),
        ("flows-translation-ignores-tags", "Theorem 7.1"),
        ("flows-translation-forgets-sinks", "Theorem 7.1"),
    ];
    let mutants: Vec<_> = mutants::all().into_iter().filter(|mutant| mutant.layer == Layer::Flows).collect();
    assert_eq!(mutants.len(), aims.len());
    for (mutant, (name, aim)) in mutants.iter().zip(aims) {
        let caught = |seed| {
            let report = mutant.check(&subject(&case(seed, true, Features::ALL)), &settings());
            report.violations().any(|violation| violation.message.contains(aim))
        };
        assert!(mutant.name == name && (0..200).any(caught), "{name}");
    }
}

#[test]
fn junk_among_the_forms_of_an_input_is_not_taken_for_them() {
    let text = "let main x y = assert ([x; 4; x] >= y)";
    let program = load(text, &Options::default()).unwrap();
    let inputs = plumbline_semantics::parse_inputs(&program, "0 [0; 0; 0]").unwrap();
    let stimulus = plumbline_semantics::datum::Stimulus { inputs, draws: vec![] };
    let curried = Curried::new(&program);
    for seed in 0..400 {
        let analysis = with_junk(&curried, policy("1cfa"), flows::Settings::default(), seed).unwrap();
        flows::cover_run(&curried, &analysis, &stimulus, FUEL).unwrap();
    }
}
