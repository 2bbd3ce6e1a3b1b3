//! The layer `definition`.

use plumbline_proptests::campaign::{Budget, Campaign, Soundness};
use plumbline_proptests::check::{Layer, Outcome, Settings, Subject, check};
use plumbline_proptests::generate::{self, Mode, Size};
use plumbline_proptests::mutants;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::{Options, load};

use crate::cases;

fn settings() -> Settings {
    Settings::default().with_layers([Layer::Definition])
}

fn subject(text: &str) -> Subject {
    Subject::new(text, load(text, &Options::default().with_types(false)).unwrap(), vec![Stimulus::default()])
}

#[test]
fn the_definition_covers_the_run_and_agrees_with_the_engine() {
    for mode in [Mode::Typed, Mode::Untyped] {
        let programs = generate::Settings::default().with_size(Size::Nodes(30)).with_mode(mode).with_runs(1);
        let report =
            Campaign::new(1, Budget::Programs(cases(20))).run(&Soundness::new(settings(), programs)).unwrap();
        assert_eq!(report.violations, []);
        assert!(report.tally.conclusive * 10 >= report.tally.programs * 8, "{:?}", report.tally);
        assert!(report.tally.layers["definition"].rules.unreached().all(|claim| claim.contains("failure")));
    }
}

#[test]
fn each_way_to_go_wrong_gives_top() {
    for text in ["1 2", "1 + true", "true < 1", "if 1 then 2 else 3", "(fun x -> x) * 2", "assert (1 > 2)"] {
        let report = check(&subject(text), &settings());
        assert_eq!(report.outcome(), &Outcome::Sound, "{text}");
        assert!(report.layers[0].rules.counts().any(|it| it.0 == "failure-is-top" && it.1 > 0), "{text}");
    }
}

#[test]
fn another_language_and_types_without_end_are_inconclusive() {
    let mut settings = settings();
    settings.fuel = 500;
    let hungry =
        "let rec eat x = eat in let rec feed f n = if n = 0 then 0 else feed (f ()) (n - 1) in feed eat 2";
    for (text, why) in [("[1; 2]", "calculus"), (hungry, "no fixpoint")] {
        let report = check(&subject(text), &settings);
        assert!(
            matches!(report.outcome(), Outcome::Inconclusive(reason) if reason.contains(why)),
            "{report:?}"
        );
    }
}

#[test]
fn the_engine_may_know_more_of_a_function_that_a_test_has_chosen() {
    let text = "let f c = (if c then (fun x -> x) else (fun x -> 0)) 1 in f true + f false";
    assert_eq!(check(&subject(text), &settings()).outcome(), &Outcome::Sound);
}

#[test]
fn a_collapsed_map_that_is_top_gives_facts_against_top() {
    let text = "let id x = x in let a = id 1 in let b = id true in a";
    assert!(check(&subject(text), &settings()).layers[0].top_facts > 0);
}

#[test]
fn lost_precision_and_a_wrong_definition_are_violations() {
    let text = "let f x = if x <> 1 then x - 5 else x in let g y = f y in let h z = g (z + 1) in h 0 - h 1";
    let subject = subject(text);
    assert_eq!(check(&subject, &settings()).outcome(), &Outcome::Sound);
    for mutant in mutants::all().into_iter().filter(|it| it.layer == Layer::Definition) {
        let report = mutant.check(&subject, &settings());
        assert!(report.violations().any(|it| !it.panicked), "{}: {report:?}", mutant.name);
    }
}
