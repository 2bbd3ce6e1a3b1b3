//! What all checks, mutants and fuzz targets share.

use std::collections::BTreeSet;
use std::{env, fs};

use plumbline_proptests::campaign::{Budget, Campaign, Soundness, program_seed};
use plumbline_proptests::check::{Layer, LayerReport, Outcome, Report, Settings, Subject, Violation, check};
use plumbline_proptests::mutants::{self, Mutant};
use plumbline_proptests::targets;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::{Options, load};

fn cases(usual: u64) -> u64 {
    env::var("PLUMBLINE_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

/// A fault in `layer` that any program with `mod` shows, if `shows` agrees.
fn wrong_about_mod(layer: Layer, shows: fn() -> bool) -> Mutant {
    Mutant::new("mod", "wrong about mod", Layer::Types, move |subject: &Subject, _: &Settings| {
        let mut report = LayerReport::new(layer, []);
        if subject.text.contains(" mod ") && shows() {
            report.violate(Violation::new(layer, "wrong").values("1", "0"));
        }
        report
    })
}

#[test]
fn a_violation_outranks_a_spent_budget_and_the_lowest_layer_is_first() {
    let [mut types, mut collapsed, mut relational] =
        [Layer::Types, Layer::Collapsed, Layer::Relational].map(|layer| LayerReport::new(layer, []));
    relational.give_up("out of fuel");
    assert_eq!(Report::from(vec![types.clone(), relational.clone()]).outcome().name(), "inconclusive");
    types.violate(Violation::new(Layer::Types, "first"));
    types.give_up("out of fuel");
    types.violate(Violation::new(Layer::Types, "second"));
    assert_eq!(types.violation().unwrap().message, "first");
    collapsed.give_up("out of fuel");
    collapsed.violate(Violation::new(Layer::Collapsed, "lowest"));
    let report = Report::from(vec![types, collapsed, relational]);
    assert!(matches!(report.outcome(), Outcome::Violation(violation) if violation.message == "lowest"));
}

#[test]
fn a_layer_has_one_name_and_a_fuzz_target() {
    for &layer in Layer::ALL.iter().chain(Layer::BY_NAME) {
        assert_eq!(layer.name().parse(), Ok(layer));
        assert_eq!(serde_json::json!(layer), layer.name());
        let target = fs::read_to_string(format!("../fuzz/fuzz_targets/{layer}.rs")).unwrap();
        assert!(target.contains(&format!("Layer::{layer:?},")));
    }
}

#[test]
fn a_hunt_shrinks_and_meets_the_programs_of_a_campaign() {
    let mutant = wrong_about_mod(Layer::Types, || true);
    let hunt = mutant.hunt(3, Budget::Programs(100));
    assert!(hunt.kill.unwrap().case.nodes() <= 5);

    let mut target = Soundness::default();
    target.mutant = Some(mutant);
    let report = Campaign::new(3, Budget::Programs(hunt.programs)).run(&target).unwrap();
    let [finding] = &report.violations[..] else { panic!("{:?}", report.violations) };
    assert!(finding.index + 1 == hunt.programs && finding.program.len() < 40, "{finding:?}");
    assert_eq!(finding.replay, "plumbline check {} --layer types --domain octagon");
}

#[test]
fn a_mutant_survives_unless_its_own_layer_is_blamed() {
    for mutant in [wrong_about_mod(Layer::Types, || false), wrong_about_mod(Layer::Collapsed, || true)] {
        let hunt = mutant.hunt(3, Budget::Programs(20));
        assert!(hunt.kill.is_none() && hunt.programs == 20);
    }
}

#[test]
fn a_panic_in_a_layer_is_a_violation() {
    let hunt = wrong_about_mod(Layer::Types, || std::panic::resume_unwind(Box::new("oops")))
        .hunt(3, Budget::Programs(100));
    let violation = hunt.kill.unwrap().violation;
    assert!(violation.panicked && violation.message == "panic: oops");
}

#[test]
fn a_panic_is_blamed_only_on_the_layers_that_panic() {
    let text = "let x = 1 + 2";
    let subject = Subject::new(text, load(text, &Options::default()).unwrap(), vec![Stimulus::default()]);
    let report = check(&subject, &Settings::new(|| panic!("no domain")));
    let outcomes: Vec<_> = report.layers.iter().map(|layer| layer.outcome.name()).collect();
    assert_eq!(outcomes, ["sound", "sound", "sound", "violation"]);
}

#[test]
fn mutants_have_names_of_their_own() {
    let mutants = mutants::all();
    assert_eq!(mutants.iter().map(|mutant| mutant.name).collect::<BTreeSet<_>>().len(), mutants.len());
}

fn bytes(seed: u64) -> Vec<u8> {
    (0..seed * 37 % 200).flat_map(|index| program_seed(seed, index).to_le_bytes()).collect()
}

#[test]
fn each_layer_s_fuzz_target_holds_on_seeded_bytes() {
    for &layer in Layer::ALL {
        (0..cases(8)).for_each(|seed| targets::layer(layer, &bytes(seed)));
    }
}

#[test]
fn the_parser_s_fuzz_target_holds_on_spliced_examples() {
    let mut paths: Vec<_> =
        fs::read_dir("../examples/pitfalls").unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    let examples: Vec<_> = paths.iter().map(|path| fs::read(path).unwrap()).collect();
    for seed in 0..cases(1000) {
        let below = |index, bound: usize| (program_seed(seed, index) % bound as u64) as usize;
        let (mut text, other) =
            (examples[below(0, examples.len())].clone(), &examples[below(1, examples.len())]);
        let (at, from) = (below(2, text.len()), below(3, other.len()));
        let end = (at + below(4, 6)).min(text.len());
        text.splice(at..end, other[from..].iter().copied().take(below(5, 8)));
        targets::parser(&text);
        targets::parser(&bytes(seed));
    }
}
