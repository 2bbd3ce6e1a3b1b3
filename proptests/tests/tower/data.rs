//! Recursive variants and cells of any value, in every layer and in the making of inputs.

use plumbline_abstract::stimuli::{Shrink, inhabits, simplest};
use plumbline_proptests::check::{self, Layer, Settings, Subject};
use plumbline_proptests::generate::stimuli;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Observer, Outcome, observe_sharing};
use plumbline_semantics::program::Program;
use plumbline_semantics::{load, parse_inputs};

const LAYERS: [Layer; 8] = [
    Layer::Dataflow,
    Layer::Relational,
    Layer::Collapsed,
    Layer::Types,
    Layer::Stable,
    Layer::Pointwise,
    Layer::Correlations,
    Layer::Flows,
];

fn program(text: &str) -> Program {
    load(text, &Default::default()).unwrap()
}

#[test]
fn every_layer_covers_trees_and_nested_cells() {
    let files = [
        include_str!("../../../abstract/tests/certificate/data.txt"),
        include_str!("../../../abstract/tests/certificate/aliases.txt"),
    ];
    for entry in files.iter().flat_map(|file| file.split("\n\n").skip(1)) {
        let (title, text) = entry.split_once('\n').unwrap();
        let text = match text.split_once('⟨') {
            Some((before, rest)) => {
                format!("{before}{}{}", rest.split_once('|').unwrap().0, rest.split_once('⟩').unwrap().1)
            }
            None => text.to_owned(),
        };
        let program = program(&text);
        let subject = Subject::new(text, program.clone(), stimuli(&program, 4, 0));
        let report = check::check(&subject, &Settings::default().with_layers(LAYERS));
        assert_eq!(report.violations().next(), None, "{title}");
        assert!(report.layer(Layer::Types).unwrap().facts > 0, "{title}");
    }
}

const INPUTS: &str = "type t = Pair of t * t | Name of string * char | Many of t list
    type node = { mutable next : node option; mutable tags : char array; item : t }
    let main (t : t) (n : node) (r : string ref) = (t, n, r)";

fn assert_is_valid(program: &Program, stimulus: &Stimulus) {
    for (datum, input) in stimulus.inputs.iter().zip(program.inputs()) {
        assert!(inhabits(program, datum, &input.sort) && program.admits(datum), "{datum:?}");
    }
}

#[test]
fn the_simplest_value_is_the_lowest() {
    let program = program(INPUTS);
    let shown = Vec::from_iter(program.inputs().iter().map(|it| simplest(&program, &it.sort).show(&program)));
    assert_eq!(shown, ["Many []", "{next = None; tags = [||]; item = Many []}", "{contents = \"\"}"]);
}

#[test]
fn inputs_are_values_of_ocaml_and_so_is_all_that_they_shrink_to() {
    let program = program(INPUTS);
    let all = stimuli(&program, 12, 0);
    assert_eq!(all.len(), 12);
    for mut stimulus in all {
        assert_is_valid(&program, &stimulus);
        while let Some(first) = {
            let smaller = Shrink::Rank.stimulus(&program, &stimulus);
            smaller.iter().for_each(|it| assert_is_valid(&program, it));
            smaller.into_iter().next()
        } {
            stimulus = first;
        }
        assert_eq!(stimulus.inputs[0].show(&program), "Many []");
    }
}

#[test]
fn a_character_shrinks_to_a_letter() {
    let program = program("let main (c : char) = c");
    let stimulus = Stimulus { inputs: parse_inputs(&program, "'\\000'").unwrap(), draws: vec![] };
    assert_eq!(Shrink::Size.stimulus(&program, &stimulus)[0].show_inputs(&program), "'a'");
}

#[test]
fn a_run_shares_a_cell_only_with_one_of_its_type() {
    struct Nobody;
    impl Observer for Nobody {}

    let fails_by_sharing = |text: &str, inputs| {
        let program = program(text);
        let stimulus = Stimulus { inputs: parse_inputs(&program, inputs).unwrap(), draws: vec![] };
        observe_sharing(&program, &stimulus, 1000, 1, &mut Nobody).map(|it| matches!(it, Outcome::Failure(_)))
    };
    let row = "let a = Array.make 1 0 let main (m : int array array) = m.(0).(0) <- 1; assert (a.(0) = 0)";
    assert_eq!(fails_by_sharing(row, "[|[|5|]|]"), Some(true));
    let reference = "let a = ref 0 let main (r : int ref) = r := 1; assert (!a = 0)";
    assert_eq!(fails_by_sharing(reference, "{contents = 5}"), Some(true));
    let field = "let a = ref 0 let main (b : int array) = b.(0) <- 1; assert (!a = 0)";
    assert_eq!(fails_by_sharing(field, "[|5|]"), None);
    let options = "let a = Array.make 1 (Some true) let main (b : int option array) = b.(0) <- Some 1; a.(0)";
    assert_eq!(fails_by_sharing(options, "[|Some 5|]"), None);
}
