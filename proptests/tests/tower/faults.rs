//! The checks fail when they should, and blame the layer at fault.

use std::sync::Arc;

use plumbline_abstract::layers;
use plumbline_abstract::transformer::seams::{self, Growth, Role, Seams};
use plumbline_proptests::campaign::Budget;
use plumbline_proptests::check::{self, Layer, Settings, Subject};
use plumbline_proptests::mutants;
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::program::{Label, Program};
use plumbline_semantics::{Options, dataflow, load, operational};

#[derive(Debug)]
struct LosesOutputs(seams::Layer);

impl Seams for LosesOutputs {
    fn applies_to(&self, layer: seams::Layer) -> bool {
        layer == self.0
    }

    fn grows(&self, _: &Program, _: Label, growth: Growth) -> bool {
        growth.role != Role::Output
    }
}

const TEXT: &str = "let double x = 2 * x\nlet main n = double n + 1";

fn input(n: i32) -> Stimulus {
    Stimulus { inputs: vec![Datum::Int(n.into())], draws: vec![] }
}

#[test]
fn a_fault_is_blamed_on_its_layer_alone() {
    let subject = Subject::new(TEXT, load(TEXT, &Options::default()).unwrap(), vec![input(3)]);
    for (faulty, layer) in [
        (seams::Layer::Relational, Layer::Relational),
        (seams::Layer::Collapsed, Layer::Collapsed),
        (seams::Layer::Types, Layer::Types),
    ] {
        let mut settings = Settings::default();
        settings.analysis.seams = Some(Arc::new(LosesOutputs(faulty)));
        let report = check::check(&subject, &settings);
        let [violation] = report.violations().collect::<Vec<_>>()[..] else { panic!("{report:?}") };
        assert_eq!(violation.layer, layer);
        assert!(violation.concrete.as_ref().unwrap().contains("3 → 6"), "{violation:?}");
        assert!(violation.abstraction.as_ref().unwrap().contains("→ ⊥"), "{violation:?}");
    }
}

#[test]
fn an_exact_layer_covers_neither_another_run_nor_its_layers() {
    let (program, settings) = (load(TEXT, &Options::default()).unwrap(), Settings::default().analysis);
    let [three, four] = [3, 4].map(|n| operational::trace(&program, &input(n), 100));
    let run = dataflow::evaluate(&program, &three, &dataflow::Settings::new(Engine::Incremental, 1000));
    let relational = layers::relational(&program, &three, &settings, 10).unwrap();
    for (trace, covers) in [(&three, true), (&four, false)] {
        let collapsed = layers::collapsed(&program, trace, &settings, 10).unwrap();
        assert_eq!(collapsed.covers(&run, &|_| String::new()).is_ok(), covers);
        assert_eq!(relational.is_covered_by(&collapsed, &|_| String::new()).is_ok(), covers);
    }
}

#[test]
fn a_fault_in_each_layer_is_found_at_random_and_shrunk() {
    for name in [
        "relational-list-keeps-its-head",
        "collapsed-different-is-greater",
        "types-comparison-is-strict",
        "domain-remainder-is-positive",
    ] {
        let mutant = mutants::all().into_iter().find(|mutant| mutant.name == name).unwrap();
        let kill = mutant.hunt(0, Budget::Programs(200)).kill.expect(name);
        assert_eq!(kill.violation.layer, mutant.layer);
        assert!(kill.case.nodes() <= 20, "{}", kill.case.text);
    }
}

#[test]
fn every_pitfall_has_a_mutant() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/pitfalls")).unwrap() {
        let name = format!("({})", entry.unwrap().path().file_stem().unwrap().display());
        assert!(mutants::all().iter().any(|mutant| mutant.description.ends_with(&name)), "{name}");
    }
}
