use plumbline_abstract::domain::{AnyDomain, named, names};
use plumbline_proptests::laws::{self, Finding, Law, Report, Settings};

use crate::cases;
use crate::faulty::Fault::{self, *};

fn check(name: &str, sequences: u64) -> Report {
    let report = laws::check(&named(name).unwrap(), &Settings::default().with_sequences(cases(sequences)));
    assert!(report.holds(), "{name}: {report}");
    report
}

fn check_faulty(fault: Fault) -> Report {
    laws::check(&AnyDomain::new(fault), &Settings::default().with_sequences(60))
}

fn broken(report: &Report, law: Law) -> Option<&Finding> {
    report.findings().find(|finding| finding.law == law)
}

#[test]
fn every_basic_domain_obeys_the_laws() {
    for name in names() {
        let report = check(name, 100);
        // `contains` is doubted only beside another breach.
        let untested = Vec::from_iter(report.laws.iter().filter(|it| it.checks == 0).map(|it| it.law));
        // No small box is a congruence, unless it is a point.
        assert!(
            untested == [Law::Contains] || name == "congruence" && untested == [Law::Contains, Law::Best],
            "{name}: {untested:?}"
        );
    }
}

#[test]
fn a_box_that_a_domain_cannot_describe_is_not_held_against_it() {
    let mut settings = Settings::default().with_seed(2).with_sequences(300);
    settings.dimensions = 3;
    let report = laws::check(&named("interval").unwrap(), &settings);
    assert_eq!(broken(&report, Law::Best), None);
}

#[test]
fn congruences_are_exact_but_for_inequalities() {
    let report = check("congruence", 100);
    assert_eq!(report.findings().map(|finding| finding.law).collect::<Vec<_>>(), [Law::AssumeExact]);
}

#[test]
fn products_obey_the_laws() {
    for name in ["interval+congruence", "octagon+congruence", "congruence+disjunctive-2-interval"] {
        check(name, 30);
    }
}

#[test]
fn disjunctions_obey_the_laws() {
    for name in ["disjunctive-interval", "disjunctive-1-octagon", "disjunctive-3-interval+congruence"] {
        check(name, 30);
    }
}

#[test]
fn each_fault_breaks_its_law_in_a_few_steps_and_names_its_operation() {
    for (fault, law, operation) in [
        (TopIsNatural, Law::Top, "top"),
        (AssumeIsStrict, Law::Assume, "assume"),
        (AssumeWrapsAround, Law::Assume, "assume"),
        (JoinKeepsLeft, Law::Join, "join"),
        (JoinPanics, Law::Answers, "join"),
        (MeetIsEmpty, Law::Meet, "meet"),
        (WidenKeepsPrevious, Law::Widen, "widen"),
        (WidenIsJoin, Law::Stabilises, "widen"),
        (NarrowIsEmpty, Law::Narrow, "narrow"),
        (ProjectKeepsAll, Law::Project, "project"),
        (RenameDoesNothing, Law::Rename, "rename"),
        (ModuloIsNatural, Law::Arithmetic, "assume_result"),
        (SatisfyingTakesFirst, Law::Satisfying, "satisfying"),
        (ContainsEverything, Law::Contains, "contains"),
        (ContainsIsOpen, Law::Contains, "contains"),
        (OrderSaysYes, Law::Order, "leq"),
        (OrderSaysNo, Law::Reflexive, "leq"),
        (EntailsIfPossible, Law::Entails, "entails"),
        (BoundsAreOpen, Law::Bounds, "bounds"),
        (ConstraintsAreStrict, Law::Constraints, "constraints"),
        (DimensionsSkipFirst, Law::Dimensions, "dimensions"),
        (NeverBottom, Law::Bottom, "is_bottom"),
        (AssignReadsNewValue, Law::Assign, "assign"),
        (SubstituteAssigns, Law::Substitute, "substitute"),
        (ExpandEquates, Law::Expand, "expand"),
        (FoldDropsCopy, Law::Fold, "fold"),
    ] {
        let is_it = |it: &Finding| (it.law, it.operation) == (law, operation) && it.steps.len() <= 4;
        let report = first_with(&AnyDomain::new(fault), Settings::default(), is_it);
        assert!(report.failures().any(is_it), "{fault:?} keeps `{law}`: {report}");
    }
}

#[test]
fn imprecision_is_reported_but_is_no_failure() {
    for (fault, law, operation) in [
        (JoinIsTop, Law::Best, "join"),
        (JoinIsTop, Law::JoinLeast, "join"),
        (ProjectForgetsAll, Law::Best, "project"),
        (ProjectRevivesBottom, Law::Strict, "project"),
        (AssumeSkipsPoints, Law::Monotone, "assume"),
        (MeetKeepsLeft, Law::Commutative, "meet"),
    ] {
        let report = first_with(&AnyDomain::new(fault), Settings::default(), |it| {
            (it.law, it.operation) == (law, operation)
        });
        assert!(report.holds(), "{fault:?}: {report}");
    }
}

/// The report of the first few sequences of some seed that has such a finding.
pub fn first_with(domain: &AnyDomain, settings: Settings, wanted: impl Fn(&Finding) -> bool) -> Report {
    let mut reports =
        (0..50).map(|seed| laws::check(domain, &settings.clone().with_seed(seed).with_sequences(20)));
    reports
        .find(|report| report.findings().any(&wanted))
        .unwrap_or_else(|| panic!("{domain:?} has no such finding"))
}

#[test]
fn a_fault_past_sixteen_dimensions_is_found_unless_they_are_capped() {
    let domain = AnyDomain::new(MeetFailsWhenWide);
    let report = first_with(&domain, Settings::default(), |it| it.law == Law::Meet);
    let seed = (0..).find(|&seed| {
        laws::check(&domain, &Settings::default().with_seed(seed).with_sequences(20)) == report
    });
    let mut capped = Settings::default().with_seed(seed.unwrap()).with_sequences(20);
    capped.dimensions = 16;
    assert!(laws::check(&domain, &capped).holds());
}

#[test]
fn a_fault_at_a_power_of_ten_is_found() {
    let report =
        first_with(&AnyDomain::new(BoundsStopAtABillion), Settings::default(), |it| it.law == Law::Bounds);
    assert!(
        report
            .failures()
            .any(|it| it.steps.concat().contains("99999999") || it.steps.concat().contains("100000000")),
        "{report}"
    );
}

#[test]
fn a_skipped_operation_and_a_cap_on_numbers_hide_their_faults() {
    let mut settings = Settings::default().with_sequences(60);
    (settings.skipped, settings.bits) = (vec!["modulo".to_owned()], 62);
    for fault in [ModuloIsNatural, AssumeWrapsAround] {
        let report = laws::check(&AnyDomain::new(fault), &settings);
        assert!(report.holds() && !check_faulty(fault).holds(), "{report}");
    }
}

#[test]
fn the_search_goes_on_after_a_crash_and_keeps_several_findings_of_a_law() {
    let report = check_faulty(JoinPanics);
    assert_eq!(report.sequences, 60);
    let report = check_faulty(JoinKeepsLeft);
    assert!(report.laws.iter().any(|it| it.law == Law::Join && !it.others.is_empty()), "{report}");
}

#[test]
fn a_finding_has_small_numbers() {
    let report = check_faulty(AssumeIsStrict);
    let finding = broken(&report, Law::Assume).unwrap();
    assert!(
        matches!(&finding.steps[..], [step] if step.len() <= "a = assume(top, 0 <= x0)".len()),
        "{finding}"
    );
}

#[test]
fn the_same_seed_gives_the_same_report() {
    let report = |seed| {
        laws::check(&named("interval").unwrap(), &Settings::default().with_sequences(10).with_seed(seed))
    };
    assert_eq!(report(1), report(1));
    assert_ne!(report(1), report(2));
}

#[test]
fn any_bytes_are_a_sequence() {
    let inputs =
        || (0..=u8::MAX).step_by(5).map(|byte| (0..byte).map(|at| at.wrapping_mul(byte)).collect::<Vec<_>>());
    let found = |domain: AnyDomain| inputs().find_map(|bytes| laws::check_bytes(&domain, &bytes));
    inputs().for_each(|bytes| plumbline_proptests::targets::laws(&bytes));
    assert!(found(AnyDomain::new(AssumeIsStrict)).is_some());
}
