//! What the generator promises about its programs.

use plumbline_proptests::generate::{Case, Construct, Feature, Features, Mode, Settings, Size};
use plumbline_semantics::operational::{Observer, Outcome, View, observe, run};
use plumbline_semantics::program::{Constructor, Expr, FailureKind, Label, Operator};
use plumbline_semantics::stack::Stack;
use plumbline_semantics::syntax::tree::parse;
use quickcheck::{Gen, QuickCheck};

use crate::{cases, loaded};

const FUEL: u64 = 5_000;

fn mode(mode: Mode) -> Settings {
    Settings::default().with_mode(mode)
}

pub(crate) fn outcomes(case: &Case) -> Vec<Outcome> {
    let program = loaded(case);
    case.stimuli.iter().map(|stimulus| run(&program, stimulus, FUEL)).collect()
}

pub(crate) fn fails_with(outcome: &Outcome, kind: FailureKind) -> bool {
    matches!(outcome, Outcome::Failure(failure) if failure.kind == kind)
}

#[test]
fn typed_programs_load_print_faithfully_and_never_meet_a_wrong_sort() {
    let mut unused = Vec::from_iter(Construct::ALL.iter().copied().filter(|it| !it.is_extended()));
    for case in cases(600, Settings::default()) {
        assert_eq!(parse(&case.text).as_ref(), Ok(&case.source), "{}", case.text);
        let outcomes = outcomes(&case);
        assert!((1..=3).contains(&outcomes.len()), "{}", case.text);
        assert!(!outcomes.iter().any(|outcome| fails_with(outcome, FailureKind::WrongSort)), "{}", case.text);
        unused.retain(|construct| !case.constructs.contains(*construct));
    }
    assert_eq!(unused, []);
}

#[test]
fn any_bytes_describe_a_program_that_loads() {
    fn loads(bytes: Vec<u8>, repeats: u8) -> bool {
        // A fuzzer's inputs repeat themselves, which drives one choice of the generator to its limit.
        let bytes = bytes[..bytes.len().min(1 << (repeats % 10))].repeat(usize::from(repeats));
        [Mode::Typed, Mode::Untyped]
            .into_iter()
            .flat_map(|kind| [0, 100].map(|percent| mode(kind).with_extended(percent)))
            .all(|settings| Case::from_bytes(&bytes, &settings).load().is_ok())
    }
    QuickCheck::new().rng(Gen::from_size_and_seed(400, 1)).tests(150).quickcheck(loads as fn(_, _) -> _);
    for byte in (0..=255).step_by(15) {
        loaded(&Case::from_bytes(&[byte; 4096], &Settings::default()));
        loaded(&Case::from_bytes(&[byte; 4096], &Settings::default().with_extended(100)));
    }
}

#[test]
fn a_seed_decides_its_case() {
    let settings = Settings::default();
    assert_eq!(Case::from_seed(3, &settings), Case::from_seed(3, &settings));
    assert_ne!(Case::from_seed(3, &settings).text, Case::from_seed(4, &settings).text);
}

#[test]
fn assertions_hold_unless_one_is_made_false() {
    let settings = Settings::default().with_features(Features::ALL.without(Feature::Exceptions));
    let (mut holding, mut broken) = (0, 0);
    for case in cases(300, settings).filter(|case| case.constructs.contains(Construct::Assertion)) {
        let outcomes = outcomes(&case);
        if outcomes.contains(&Outcome::OutOfFuel) || case.features.contains(Feature::Divergence) {
            continue;
        }
        let fails = outcomes.iter().any(|outcome| fails_with(outcome, FailureKind::Assertion));
        assert_eq!(fails, case.constructs.contains(Construct::FalseAssertion), "{}", case.text);
        *if fails { &mut broken } else { &mut holding } += 1;
    }
    assert!(holding > 2 * broken && broken > 0, "{holding} hold, {broken} do not");
}

#[test]
fn most_runs_end_and_reach_most_code() {
    struct Reached(Vec<usize>);
    impl Observer for Reached {
        fn value(&mut self, label: Label, _: Stack, _: View<'_>) {
            self.0[label.index()] += 1;
        }
    }
    let (mut programs, mut endless, mut nodes, mut reached, mut values) = (0, 0, 0, 0, 0);
    for case in cases(400, Settings::default()) {
        let program = loaded(&case);
        let mut counts = Reached(vec![0; program.labels().len()]);
        let ends = |stimulus| observe(&program, stimulus, FUEL, &mut counts) != Outcome::OutOfFuel;
        programs += 1;
        if !case.stimuli.iter().all(ends) {
            endless += 1;
            continue;
        }
        nodes += counts.0.len();
        reached += counts.0.iter().filter(|&&count| count > 0).count();
        values += counts.0.iter().sum::<usize>();
    }
    println!("{programs} programs, {endless} endless; {nodes} nodes, {reached} reached; {values} values");
    assert!(endless > 0 && endless * 100 <= programs * 6);
    assert!((60 * programs..120 * programs).contains(&nodes));
    assert!(reached * 100 >= nodes * 70);
    assert!(values >= 150 * programs);
}

#[test]
fn a_feature_that_is_off_is_not_in_the_text() {
    let signs = [
        (Feature::Multiply, &[" * "][..]),
        (Feature::Divide, &[" / "]),
        (Feature::Mod, &[" mod "]),
        (Feature::Recursion, &["rec "]),
        (Feature::MutualRecursion, &["\nand "]),
        (Feature::Lists, &["List.", "::", "[]"]),
        (Feature::Arrays, &["Array.", ".("]),
        (Feature::Options, &["Some", "None"]),
        (Feature::Variants, &["type "]),
        (Feature::Patterns, &["function", " when ", " as "]),
        (Feature::Loops, &["done"]),
        (Feature::Draws, &["Random.", "read_int"]),
        (Feature::Preconditions, &["(*-:"]),
        (Feature::Assertions, &["assert"]),
        (Feature::Exceptions, &["raise", "failwith", "exception"]),
    ];
    for case in cases(300, Settings::default()) {
        // A type has stars too.
        let has_types =
            [Feature::Tuples, Feature::Variants].iter().any(|&feature| case.features.contains(feature));
        for (feature, signs) in &signs[usize::from(has_types)..] {
            let shown = signs.iter().any(|sign| case.text.contains(sign));
            assert!(case.features.contains(*feature) || !shown, "{feature:?} is off in\n{}", case.text);
        }
    }
    for case in cases(100, Settings::default().with_features(Features::NONE)) {
        for sign in ["&&", "||", "not ", "match", ","] {
            assert!(!case.text.contains(sign), "{sign} in\n{}", case.text);
        }
    }
}

#[test]
fn untyped_programs_end_in_every_way() {
    let (mut ill_typed, mut all) = (0, Vec::new());
    for mut case in cases(300, mode(Mode::Untyped)) {
        all.extend(outcomes(&case));
        case.typed = true;
        ill_typed += usize::from(case.load().is_err() && matches!(all.last(), Some(Outcome::Value(_))));
    }
    let values = all.iter().filter(|outcome| matches!(outcome, Outcome::Value(_))).count();
    assert!(values * 2 > all.len(), "{values} of {} runs give a value", all.len());
    assert!(all.iter().any(|outcome| fails_with(outcome, FailureKind::WrongSort)));
    assert!(all.contains(&Outcome::OutOfFuel));
    assert!(ill_typed >= 15, "only {ill_typed} programs without a type give a value");
}

#[test]
fn the_lambda_features_give_only_the_lambda_calculus_with_let_if_and_operators() {
    for case in cases(200, mode(Mode::Untyped).with_features(Features::LAMBDA)) {
        let program = loaded(&case);
        let allowed = |label| match &program[label] {
            Expr::Construct { constructor, .. } => matches!(constructor, Constructor::Bool(_)),
            Expr::Primitive { operator, .. } => {
                use Operator::*;
                matches!(operator, Add | Subtract | Multiply | Not | Compare(_))
            }
            Expr::LetRec { .. } | Expr::Case { .. } | Expr::Fail(_) | Expr::Reject => false,
            _ => true,
        };
        assert!(program.labels().all(allowed), "{}", case.text);
    }
}

#[test]
fn a_long_program_has_about_the_lines_asked_for_and_runs_to_its_end() {
    for lines in [40, 400] {
        let case = Case::from_seed(1, &Settings::default().with_size(Size::Lines(lines)));
        let written = case.text.lines().count();
        assert!(written.abs_diff(lines) <= 20 + lines / 10, "{written} lines for {lines}");
        let program = loaded(&case);
        assert!(matches!(run(&program, &case.stimuli[0], 1_000_000), Outcome::Value(_)));
    }
}

#[test]
fn features_are_read_as_they_are_printed() {
    for features in [Features::ALL, Features::NONE, Features::LAMBDA, Features::ALL.without(Feature::Mod)] {
        assert_eq!(features.to_string().parse(), Ok(features));
    }
    assert_eq!("lambda, no-multiply".parse(), Ok(Features::LAMBDA.without(Feature::Multiply)));
    let error = "lists,floats".parse::<Features>().unwrap_err().to_string();
    assert!(error.starts_with("unknown feature `floats`") && error.contains("higher-order"), "{error}");
}
