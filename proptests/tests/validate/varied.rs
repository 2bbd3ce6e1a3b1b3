//! What a varied campaign does with a faulty domain, a fault behind a cap, and a slow analysis.

use std::time::Duration;

use plumbline_abstract::domain::AnyDomain;
use plumbline_proptests::campaign::{Finding, Soundness, Target, Variation, Varied};
use plumbline_proptests::check::{self, Layer, Outcome, Subject};
use plumbline_proptests::{generate, laws, mutants};
use plumbline_semantics::{Options, load};

use crate::faulty::Fault;

fn first_finding(variation: Variation, target: impl Fn(&str) -> Soundness + Sync) -> Finding {
    let varied = Varied { variation, is_timed: false, has_miniatures: false, target };
    (0..200).find_map(|seed| varied.trial(seed).finding).unwrap()
}

#[test]
fn a_broken_law_is_a_finding_that_validate_repeats() {
    let finding = first_finding(Variation::Layers, |_| {
        let settings = check::Settings::new(|| AnyDomain::new(Fault::JoinKeepsLeft));
        Soundness::new(settings.with_layers([]), generate::Settings::default())
    });
    assert_eq!(finding.layer, "laws");
    assert!(finding.program.contains("join("), "{finding:?}");
    assert!(
        finding.replay.starts_with("plumbline validate --replay {} --domain JoinKeepsLeft"),
        "{finding:?}"
    );
    let again = laws::replay(&AnyDomain::new(Fault::JoinKeepsLeft), &finding.to_source()).unwrap();
    assert_eq!(again.unwrap().operation, "join");
}

#[test]
fn a_finding_keeps_the_one_drawn_cap_that_it_needs() {
    let mutant = mutants::all().into_iter().find(|it| it.name == "domain-remainder-is-positive");
    let finding = first_finding(Variation::Caps, |flags| {
        let mut target = Soundness::default();
        target.generate.features = "mod".parse().unwrap();
        target.check.layers.clear();
        (target.flags, target.mutant) =
            (flags.to_owned(), mutant.clone().filter(|_| flags.contains("rays=")));
        target
    });
    let (_, caps) = finding.replay.split_once(" --caps ").unwrap();
    assert!(caps.starts_with("rays=") && !caps.contains(','), "{caps}");
}

#[test]
fn an_analysis_without_time_is_inconclusive_and_loses_no_proof() {
    let text = "let rec f x = if x < 9 then f (x + 1) else x let main x = assert (f x >= x)";
    let program = load(text, &Options::default()).unwrap();
    let stimuli = generate::stimuli(&program, 2, 0);
    let subject = Subject::new(text, program, stimuli);
    for layer in [Layer::Types, Layer::Certificate, Layer::Liquid] {
        let mut settings = check::Settings::default().with_layers([layer]);
        settings.uses_solver = false;
        assert_eq!(check::check(&subject, &settings).outcome(), &Outcome::Sound);
        settings.patience = Some(Duration::ZERO);
        assert!(matches!(check::check(&subject, &settings).outcome(), Outcome::Inconclusive(_)), "{layer}");
    }
}
