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
        assert!(report.laws.iter().all(|law| law.checks > 0), "{name}: a law was never tested: {report:?}");
    }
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
fn each_fault_breaks_its_law_within_three_steps() {
    for (fault, law) in [
        (TopIsNatural, Law::Top),
        (AssumeIsStrict, Law::Assume),
        (AssumeWrapsAround, Law::Assume),
        (JoinKeepsLeft, Law::Join),
        (JoinPanics, Law::Answers),
        (MeetIsEmpty, Law::Meet),
        (WidenKeepsPrevious, Law::Widen),
        (WidenIsJoin, Law::Stabilises),
        (NarrowIsEmpty, Law::Narrow),
        (ProjectKeepsAll, Law::Project),
        (RenameDoesNothing, Law::Rename),
        (ModuloIsNatural, Law::Arithmetic),
        (SatisfyingTakesFirst, Law::Satisfying),
        (ContainsEverything, Law::IsBottom),
        (OrderSaysYes, Law::Order),
        (OrderSaysNo, Law::Reflexive),
        (EntailsIfPossible, Law::Entails),
        (BoundsAreOpen, Law::Bounds),
        (ConstraintsAreStrict, Law::Constraints),
        (DimensionsSkipFirst, Law::Dimensions),
        (NeverBottom, Law::Bottom),
    ] {
        let report = check_faulty(fault);
        let finding = broken(&report, law).unwrap_or_else(|| panic!("{fault:?} keeps `{law}`: {report}"));
        assert!(finding.steps.len() <= 3, "{fault:?}: {finding}");
    }
}

#[test]
fn imprecision_is_reported_but_is_no_failure() {
    let report = check_faulty(JoinIsTop);
    assert!(report.holds() && broken(&report, Law::JoinLeast).is_some(), "{report}");
}

#[test]
fn a_finding_has_small_numbers() {
    let report = check_faulty(AssumeIsStrict);
    let finding = broken(&report, Law::Assume).unwrap();
    assert_eq!(finding.steps, ["a = assume(top, 0 <= 0)"]);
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
