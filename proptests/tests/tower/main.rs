//! The tower of Pavlinovic, Su and Wies (2021) on generated programs.

mod data;
mod definition;
mod faults;
mod lemmas;

use plumbline_abstract::domain::named;
use plumbline_abstract::layers;
use plumbline_abstract::transformer::{self, Detail, Scoping, Widening};
use plumbline_proptests::check::{self, Layer, Outcome, Settings, Subject};
use plumbline_proptests::generate::{self, Case, Mode};
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::{dataflow, operational};
use quickcheck::{Gen, QuickCheck, TestResult};

fn cases(usual: u64) -> u64 {
    std::env::var("PLUMBLINE_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

fn subject(seed: u64, mode: Mode) -> Subject {
    let case = Case::from_seed(seed, &generate::Settings::default().with_mode(mode));
    Subject::new(case.text.clone(), case.load().unwrap(), case.stimuli)
}

/// Runs a property of seeds under quickcheck, which fails if it discards too many.
fn for_seeds(count: u64, property: fn(u64) -> TestResult) {
    let count = cases(count);
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 7))
        .tests(count)
        .max_tests(2 * count)
        .min_tests_passed(count)
        .quickcheck(property);
}

fn holds(subject: &Subject, settings: &Settings) -> TestResult {
    match check::check(subject, settings).outcome() {
        Outcome::Sound => TestResult::passed(),
        Outcome::Inconclusive(_) => TestResult::discard(),
        Outcome::Violation(violation) => {
            TestResult::error(format!("{violation:#?}\n{settings:?}\n{}", subject.text))
        }
    }
}

/// Theorem 7.2.
#[test]
fn each_layer_covers_the_run_and_the_layer_below() {
    for_seeds(60, |seed| holds(&subject(seed, Mode::Typed), &Settings::default()));
}

#[test]
fn untyped_programs_are_covered_too() {
    for_seeds(60, |seed| holds(&subject(seed, Mode::Untyped), &Settings::default()));
}

#[test]
fn a_layer_that_cannot_tell_a_tuple_from_its_neighbour_is_no_measure_of_the_next() {
    let text = "let main (x : (int * bool) option) = x :: [Some (0, (x, 0))]";
    let program =
        plumbline_semantics::load(text, &plumbline_semantics::Options::default().with_types(false)).unwrap();
    let inputs = plumbline_semantics::parse_inputs(&program, "(Some (1, false))").unwrap();
    let subject =
        Subject::new(text, program, vec![plumbline_semantics::datum::Stimulus { inputs, draws: vec![] }]);
    assert_eq!(check::check(&subject, &Settings::default()).outcome(), &Outcome::Sound);
}

#[test]
fn every_domain_and_option_is_sound() {
    for_seeds(50, |seed| {
        let mut digits = seed ^ (seed >> 32);
        let mut digit = |base: u64| {
            let digit = digits % base;
            digits /= base;
            digit as usize
        };
        let domain =
            ["interval", "congruence", "polyhedra", "octagon+congruence", "disjunctive-4-interval"][digit(5)];
        let mut settings = Settings::new(move || named(domain).unwrap());
        let analysis = &mut settings.analysis;
        (analysis.k, analysis.delay, analysis.narrowing) = (digit(3), digit(3) as u32, digit(3) as u32);
        analysis.widening = [Widening::Plain, Widening::Thresholds][digit(2)];
        analysis.scoping = Some([Scoping::Lexical, Scoping::Wide][digit(2)]);
        analysis.engine = [Engine::Incremental, Engine::Incremental, Engine::Reference][digit(3)];
        analysis.partition_arguments = digit(2) == 0;
        holds(&subject(seed, Mode::Typed), &settings)
    });
}

#[test]
fn verdicts_agree_with_runs() {
    for_seeds(40, |seed| {
        holds(&subject(seed, Mode::Typed), &Settings::default().with_layers([Layer::Verify]))
    });
}

#[test]
fn both_engines_give_the_same_maps() {
    for_seeds(40, |seed| {
        let Subject { program, stimuli, text, .. } = subject(seed, Mode::Typed);
        let trace = operational::trace(&program, &stimuli[0], 600);
        let engines = [Engine::Incremental, Engine::Reference];
        if trace.outcome == operational::Outcome::OutOfFuel {
            return TestResult::discard();
        }
        let [fast, slow] = engines
            .map(|engine| dataflow::evaluate(&program, &trace, &dataflow::Settings::new(engine, 10_000_000)));
        assert!(
            fast.is_complete() && fast.nodes() == slow.nodes() && fast.failure() == slow.failure(),
            "{text}"
        );
        for layer in [layers::relational, layers::collapsed] {
            let analyse = |engine| {
                let mut settings = transformer::Settings::default();
                (settings.engine, settings.detail) =
                    (engine, [Detail::Full, Detail::Compact][seed as usize % 2]);
                layer(&program, &trace, &settings, 40)
            };
            let Ok(fast) = analyse(engines[0]) else { return TestResult::discard() };
            let slow = analyse(engines[1]).unwrap();
            for (lower, upper) in [(&fast, &slow), (&slow, &fast)] {
                lower
                    .is_covered_by(upper, &|label| label.0.to_string())
                    .unwrap_or_else(|miss| panic!("{miss:#?}\n{text}"));
            }
        }
        TestResult::passed()
    });
}

#[test]
fn every_pitfall_is_covered() {
    let folder = format!("{}/../examples/pitfalls", env!("CARGO_MANIFEST_DIR"));
    for entry in std::fs::read_dir(folder).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let program = plumbline_semantics::load(&text, &Default::default()).unwrap();
        let stimuli = generate::stimuli(&program, 4, 0);
        let report = check::check(&Subject::new(text.clone(), program, stimuli), &Settings::default());
        assert_eq!(report.violations().next(), None, "{text}");
        assert!(report.layer(Layer::Types).unwrap().facts > 0, "{text}");
    }
}
