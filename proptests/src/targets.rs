//! The bodies of the libFuzzer targets in `fuzz/`. They are here so that seeded tests run them too.
//!
//! Each takes any bytes, and panics if it finds a fault, which is how a target tells its fuzzer.

use plumbline_abstract::domain;
use plumbline_semantics::resources::on_large_stack;
use plumbline_semantics::{Options, Order, load, source, syntax};

use crate::campaign::Soundness;
use crate::check::{self, Layer};
use crate::generate::{self, Case, Mode};
use crate::laws;

/// The bytes are a source file. The front end must not panic, must place its errors in the text, and
/// must print what it parses so that it parses back to the same tree.
pub fn parser(bytes: &[u8]) {
    if let Ok(text) = source::decode(bytes) {
        // Comparing and dropping trees recurses, but a tree is no deeper than its text is long.
        if text.len() < 1000 { read(&text) } else { on_large_stack(|| read(&text)) }
    }
}

fn read(text: &str) {
    for typed in [true, false] {
        if let Err(error) = load(text, &Options::default().with_types(typed).with_order(Order::Ocaml)) {
            let place = text.get(error.span.start as usize..error.span.end as usize);
            assert!(place.is_some(), "the error `{error}` is at {:?}, which is not in the text", error.span);
        }
    }
    let Ok(tree) = syntax::tree::parse(text) else { return };
    let printed = tree.to_string();
    match syntax::tree::parse(&printed) {
        Ok(again) => assert!(again == tree, "this printed text parses to another tree:\n{printed}"),
        Err(error) => panic!("this printed text does not parse ({error}):\n{printed}"),
    }
}

/// The bytes are the generator's choices, and the first of them asks for a typed or an untyped program.
/// The layer must not be violated. The panic's message is the shrunk finding's file.
/// It also panics if the layer needs a program that is not installed.
pub fn layer(layer: Layer, bytes: &[u8]) {
    let (first, choices) = bytes.split_first().unwrap_or((&0, bytes));
    let mode = if first % 8 == 7 { Mode::Untyped } else { Mode::Typed };
    let programs =
        generate::Settings { calculus: layer == Layer::Definition, ..Default::default() }.with_mode(mode);
    let programs = programs.with_extended(generate::Settings::EXTENDED);
    let target = Soundness::new(check::Settings::default().with_layers([layer]), programs);
    // On one thread, so that both use one top level of OCaml.
    let trial = on_large_stack(|| {
        check::require([layer]).map(|()| target.examine(&Case::from_bytes(choices, &target.generate)))
    });
    let trial = trial.unwrap_or_else(|cause| panic!("{cause}"));
    if let Some(finding) = trial.finding {
        panic!("a violation; save it as {}:\n{}", finding.file_name(), finding.to_source());
    }
}

/// The bytes describe an open or closed term, of which [`check::check_term`] must find nothing wrong.
pub fn term(bytes: &[u8]) {
    let case = generate::TermCase::from_bytes(bytes);
    if let Err(violation) = check::check_term(&case) {
        panic!("{violation}, for this term:\n{case}");
    }
}

/// The first byte picks a built-in domain, alone, with congruences or in a disjunction. The others are
/// a sequence of operations, which must break no law. The panic's message is the shrunk sequence.
pub fn laws(bytes: &[u8]) {
    let (first, choices) = bytes.split_first().unwrap_or((&0, bytes));
    let forms = |name| [String::from(name), format!("{name}+congruence"), format!("disjunctive-4-{name}")];
    let mut domains = domain::names().flat_map(forms).collect::<Vec<_>>();
    let name = domains.swap_remove(usize::from(*first) % domains.len());
    if let Some(finding) = laws::check_bytes(&domain::named(&name).expect("a built-in name"), choices) {
        panic!("{name}: {finding}");
    }
}
