//! What the generator and the shrinker promise about programs with the extended features.

use plumbline_proptests::campaign::{Budget, Campaign, Report, Soundness, Target};
use plumbline_proptests::generate::{
    Case, Construct, Corpus, Feature, Features, Mode, Origin, Settings, Size,
};
use plumbline_proptests::{check, shrink::shrink};
use plumbline_semantics::operational::Outcome;
use plumbline_semantics::program::FailureKind;
use plumbline_semantics::syntax::{self, tree::parse};

use crate::programs::{fails_with, outcomes};
use crate::{cases, loaded, written};

/// For each feature, texts that only it brings. The first is in many of its programs.
const SIGNS: [(Feature, &[&str]); 10] = [
    (Feature::RecursiveTypes, &["Node", "tree"]),
    (Feature::Strings, &["String.", "Char.", ".["]),
    (Feature::Records, &["size = ", "mutable"]),
    (Feature::References, &[" := ", "ref ", "incr "]),
    (Feature::Handlers, &["try", "| exception"]),
    (Feature::Output, &["printf", "print_", "exit"]),
    (Feature::Modules, &["module ", "open "]),
    (Feature::Labels, &["~", "?"]),
    (Feature::Bitwise, &[" land ", " lsl ", "lnot"]),
    (Feature::Collections, &["Result.", "Either.", "Stack.", "Hashtbl."]),
];

fn extended() -> Settings {
    Settings::default().with_size(Size::Nodes(50)).with_extended(100)
}

fn only(feature: Feature) -> Settings {
    extended().with_features(Features::ALL.basic().with(feature))
}

#[test]
fn they_load_print_faithfully_and_use_every_construct() {
    let (mut unused, mut endless, mut all) = (Construct::ALL.to_vec(), 0, 0);
    for case in cases(1_200, extended()) {
        assert_eq!(parse(&case.text).as_ref(), Ok(&case.source), "{}", case.text);
        let outcomes = outcomes(&case);
        assert!(!outcomes.iter().any(|outcome| fails_with(outcome, FailureKind::WrongSort)), "{}", case.text);
        (endless, all) = (endless + usize::from(outcomes.contains(&Outcome::OutOfFuel)), all + 1);
        unused.retain(|construct| construct.is_extended() && !case.constructs.contains(*construct));
    }
    assert_eq!(unused, []);
    assert!(endless * 100 <= all * 4, "{endless} of {all} do not end");
}

#[test]
fn each_feature_shows_only_when_it_is_on_and_has_passing_and_failing_runs() {
    for (feature, signs) in SIGNS {
        let (mut passing, mut failing) = (0, 0);
        for case in cases(80, only(feature)) {
            for (other, signs) in SIGNS.iter().filter(|other| other.0 != feature) {
                assert!(
                    !signs.iter().any(|sign| case.text.contains(sign)),
                    "{other:?} is off in\n{}",
                    case.text
                );
            }
            if signs.iter().any(|sign| case.text.contains(sign)) {
                let passes = outcomes(&case).iter().all(|outcome| matches!(outcome, Outcome::Value(_)));
                *if passes { &mut passing } else { &mut failing } += 1;
            }
        }
        assert!(passing >= 12 && failing >= 3, "{feature:?}: {passing} pass, {failing} fail");
    }
}

#[test]
fn the_other_programs_are_those_of_the_default_settings_and_have_a_public_tree() {
    let mixed = cases(300, Settings::default().with_extended(Settings::EXTENDED));
    let mut alike = 0;
    for (plain, mixed) in cases(300, Settings::default()).zip(mixed) {
        assert_eq!(plain.tree.to_string(), plain.text);
        assert_eq!(plain.features, plain.features.basic());
        alike += usize::from(plain == mixed);
    }
    assert!((170..230).contains(&alike), "{alike}");
}

#[test]
fn untyped_and_long_programs_have_none() {
    for settings in
        [Settings::default().with_mode(Mode::Untyped), Settings::default().with_size(Size::Lines(30))]
    {
        let basic = cases(20, settings.clone().with_features(Features::ALL.basic()));
        assert!(basic.eq(cases(20, settings.with_extended(100))));
    }
}

#[test]
fn assertions_are_fitted_also_where_their_subjects_raise_or_assign() {
    let (mut holding, mut broken) = (0, 0);
    for feature in [Feature::References, Feature::Handlers] {
        let mut settings = only(feature);
        // These bring assertions that are not fitted.
        settings.features = settings.features.without(Feature::Exceptions).without(Feature::Failures);
        for case in cases(150, settings).filter(|case| !case.features.contains(Feature::Divergence)) {
            let fails = outcomes(&case).iter().any(|outcome| fails_with(outcome, FailureKind::Assertion));
            let is_false = case.constructs.contains(Construct::FalseAssertion);
            // A handler may catch a false assertion.
            assert!(fails == is_false || is_false && feature == Feature::Handlers, "{}", case.text);
            *if fails { &mut broken } else { &mut holding } += 1;
        }
    }
    assert!(holding > 2 * broken && broken > 20, "{holding} hold, {broken} do not");
}

#[test]
fn a_refuted_program_ends_early_only_by_its_one_assertion() {
    let mut broken = 0;
    for case in cases(250, extended().with_mode(Mode::Refuted)) {
        assert!(case.text.matches("assert").count() <= 1 && !case.text.contains("exit"), "{}", case.text);
        let outcomes = outcomes(&case);
        let is_other =
            |it: &Outcome| matches!(it, Outcome::Failure(_)) && !fails_with(it, FailureKind::Assertion);
        assert!(!outcomes.iter().any(is_other), "{}", case.text);
        broken += usize::from(outcomes.iter().any(|outcome| fails_with(outcome, FailureKind::Assertion)));
    }
    assert!(broken > 150, "{broken}");
}

#[test]
fn a_program_with_any_feature_shrinks_to_a_few_lines() {
    for (feature, signs) in SIGNS {
        let holds = |case: &Case| case.text.contains(signs[0]);
        let found = cases(2_000, extended()).filter(|case| case.features.contains(feature) && holds(case));
        let mut shrunk = Vec::from_iter(found.take(3).map(|case| shrink(&case, |case, _| holds(case)).text));
        shrunk.sort_by_key(String::len);
        assert!(shrunk[1].len() <= 70, "{feature:?}: {shrunk:#?}");
    }
}

/// The text to which a program shrinks while it keeps these words and a failing assertion.
fn shrunk(text: &str, kept: &[&str]) -> String {
    let holds = |case: &Case| {
        kept.iter().all(|word| case.text.contains(word))
            && outcomes(case).iter().any(|outcome| fails_with(outcome, FailureKind::Assertion))
    };
    let case = written(text, 4);
    assert!(holds(&case), "{text}");
    Vec::from_iter(shrink(&case, |case, _| holds(case)).text.split_whitespace()).join(" ")
}

#[test]
fn declarations_shrink_together_with_their_uses() {
    let record = "type t = { a : int; mutable b : int; c : bool } let main n = assert ({ a = 1; b = 0; c = true }.b = 1)";
    assert_eq!(shrunk(record, &["}.b ="]), "type t = { b : int } let _ = assert ({ b = 0 }.b = 1)");
    let tree = "type t = Leaf | Tip of u | Node of t * int * t and u = U of t
        let main n = match Node (Leaf, 1, Leaf) with Tip _ -> () | Leaf -> () | Node (_, x, _) -> assert (x = 0)";
    assert_eq!(shrunk(tree, &["match Node"]), "type t = Node let _ = match Node with _ -> assert false");
}

#[test]
fn modules_signatures_labels_cases_and_letters_go() {
    let modules =
        "module M : sig val f : int -> unit val g : int end = struct let g = 2 let f x = assert (x > g) end
        module N = M let main n = N.(f 0)";
    assert_eq!(shrunk(modules, &[]), "let _ = assert false");
    assert_eq!(shrunk(modules, &["module"]), "module M = struct let _ = assert false end");
    let labels =
        "let f ?(by = 1) ~upto ~step x = assert (by + upto + step > x) let main n = f ~step:1 9 ~upto:2";
    assert_eq!(shrunk(labels, &["let f"]), "let f = assert false");
    let handler = "let main n = try failwith \"long\" with Exit -> () | Failure \"long\" when n = n -> assert false | _ -> ()";
    assert_eq!(shrunk(handler, &["try"]), "let _ = try raise Exit with _ -> assert false");
    let format = "let main n = assert (Printf.sprintf \"%s and %3d.\" \"some\" n = \"\")";
    assert_eq!(shrunk(format, &["sprintf \"%", "%3d"]), "let _ = assert (Printf.sprintf \"%3d\" 0 = \"\")");
}

#[test]
fn a_case_whose_public_tree_was_changed_shrinks() {
    let tree = syntax::parse("let f x = x mod 7 + 2 let main n = f n * f 3").unwrap();
    let mut case = written("let main n = 0", 1);
    (case.text, case.tree) = (tree.to_string(), tree);
    assert!(case.nodes() > 10);
    let small = shrink(&case, |case, _| case.tree.to_string().contains(" mod "));
    assert!(small.nodes() <= 3 && small.text.contains(" mod "), "{}", small.text);
}

#[test]
fn a_corpus_of_them_is_varied() {
    let mut corpus = Corpus::default();
    let texts = Vec::from_iter((0..30).map(|seed| Case::from_seed(seed, &extended()).text));
    texts.iter().for_each(|text| drop(corpus.add(text, true).unwrap()));
    let origin = Origin::Corpus(corpus.into());
    let varied =
        (30..180).map(|index| origin.case(index, index, &Settings::default())).inspect(|it| drop(loaded(it)));
    let changed = varied.filter(|case| !texts.contains(&case.text)).count();
    assert!(changed >= 130, "{changed}");
}

#[test]
fn a_report_names_the_share_and_goes_with_one_from_before_the_features() {
    let settings = |programs: Settings| Soundness::new(check::Settings::default(), programs).settings();
    let [plain, fewer] =
        ["all", "no-arrays"].map(|it| Settings::default().with_features(it.parse().unwrap()));
    assert_eq!(settings(plain.clone().with_extended(Settings::EXTENDED)), settings(plain.clone()));
    assert!(settings(plain.with_extended(100)).ends_with(" --extended 100"));
    let [old, new, other] =
        [0, Settings::EXTENDED, 100].map(|percent| settings(fewer.clone().with_extended(percent)));
    assert!(
        old.ends_with(",exceptions,failures") && new.ends_with(",collections --extended 33"),
        "{old}\n{new}"
    );

    let campaign = |seed, percent, checkpoint: Option<&std::path::Path>| {
        let mut campaign = Campaign::new(seed, Budget::Programs(1));
        (campaign.checkpoint, campaign.resume) = (checkpoint.map(Into::into), checkpoint.is_some());
        campaign.run(&Soundness::new(check::Settings::default(), fewer.clone().with_extended(percent)))
    };
    let merged = |percent| Report::merge(campaign(1, percent, None).unwrap(), campaign(0, 0, None).unwrap());
    assert_eq!(merged(Settings::EXTENDED).unwrap().settings, old);
    assert!(merged(100).is_err(), "{other}");
    let folder = tempfile::tempdir().unwrap();
    let stored = folder.path().join("report.json");
    campaign(0, 0, Some(&stored)).unwrap();
    assert_eq!(campaign(0, Settings::EXTENDED, Some(&stored)).unwrap().settings, old);
    assert!(campaign(0, 100, Some(&stored)).is_err());
}
