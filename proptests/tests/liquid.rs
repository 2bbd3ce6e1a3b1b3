//! The layer `liquid` on generated programs, and its mutants.

use plumbline_abstract::liquid::{self, Cases, Qualifiers, Verdict};
use plumbline_proptests::campaign::Budget;
use plumbline_proptests::check::{Coverage, Layer, Outcome, Settings, Subject, check};
use plumbline_proptests::generate::{self, Case, Mode};
use plumbline_proptests::mutants;
use plumbline_semantics::operational;

fn cases(usual: u64) -> u64 {
    std::env::var("PLUMBLINE_CASES").map_or(usual, |count| count.parse().unwrap())
}

/// Checks programs, and gives the rules that were reached and the number of conclusive checks.
fn campaign(mode: Mode, programs: u64) -> (Coverage, u64) {
    let (mut rules, mut conclusive) = (Coverage::default(), 0);
    for seed in 0..programs {
        let case = Case::from_seed(seed, &generate::Settings::default().with_mode(mode));
        let subject = Subject::new(&case.text, case.load().unwrap(), case.stimuli.clone());
        let report = check(&subject, &Settings::default().with_layers([Layer::Liquid]));
        assert_eq!(report.violations().next(), None, "seed {seed}:\n{}", case.text);
        conclusive += u64::from(*report.outcome() == Outcome::Sound);
        rules.merge(&report.layers[0].rules);
    }
    (rules, conclusive)
}

#[test]
#[ignore = "needs z3"]
fn traces_interpolants_and_types_agree_with_runs() {
    let programs = cases(40);
    let (rules, conclusive) = campaign(Mode::Typed, programs);
    assert_eq!(rules.unreached().collect::<Vec<_>>(), [""; 0]);
    assert!(conclusive * 10 >= programs * 8, "only {conclusive} of {programs} checks were conclusive");
}

#[test]
#[ignore = "needs z3"]
fn untyped_programs_get_no_wrong_answer() {
    assert!(campaign(Mode::Untyped, cases(20)).1 > 0);
}

#[test]
fn an_untyped_program_that_inference_proves_has_no_failing_run() {
    let mut proofs = 0;
    for seed in 0..cases(1_000) {
        let case = Case::from_seed(seed, &generate::Settings::default().with_mode(Mode::Untyped));
        let program = case.load().unwrap();
        if liquid::infer(&program, &Qualifiers::default(), &mut Cases::until(None)).verdict == Verdict::Safe {
            proofs += 1;
            for stimulus in &case.stimuli {
                let (outcome, _) = operational::run_counting(&program, stimulus, 10_000);
                assert!(!matches!(outcome, operational::Outcome::Failure(_)), "seed {seed}:\n{}", case.text);
            }
        }
    }
    assert!(proofs > 0);
}

#[test]
#[ignore = "needs z3"]
fn each_liquid_mutant_is_killed() {
    let mutants: Vec<_> = mutants::all().into_iter().filter(|mutant| mutant.layer == Layer::Liquid).collect();
    assert!(mutants.len() >= 4);
    for mutant in mutants {
        let kill = mutant.hunt(0, Budget::Programs(500)).kill;
        assert!(kill.is_some_and(|kill| !kill.violation.panicked), "{} survived", mutant.name);
    }
}

#[test]
#[ignore = "needs z3"]
fn condition_i1_notices_an_interpolant_out_of_scope() {
    let mutant = mutants::all().into_iter().find(|it| it.name == "liquid-interpolant-out-of-scope").unwrap();
    let text = include_str!("../../examples/liquid/inc.ml");
    let program = plumbline_semantics::load(text, &Default::default()).unwrap();
    let report = mutant.check(&Subject::new(text, program, Vec::new()), &Settings::default());
    let message = &report.violations().next().unwrap().message;
    assert_eq!(message, "an interpolant mentions a variable that is not shared");
}
