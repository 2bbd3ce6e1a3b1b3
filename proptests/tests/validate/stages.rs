use plumbline_abstract::domain::{AnyDomain, named};
use plumbline_proptests::campaign::Budget;
use plumbline_proptests::validate::{Report, Validation};

use crate::faulty::Fault;

fn validate(domain: impl Fn() -> AnyDomain + Send + Sync + 'static, sequences: u64, programs: u64) -> Report {
    let mut validation = Validation::new(domain);
    validation.laws.sequences = sequences;
    validation.campaign.budget = Budget::Programs(programs);
    validation.compared = 4;
    validation.run().unwrap()
}

#[test]
fn a_sound_domain_passes_all_three_stages() {
    let report = validate(|| named("interval").unwrap(), 5, 5);
    assert!(report.holds() && report.programs.tally.facts > 0, "{report}");
    let rivals = report.precision.unwrap().rivals;
    let itself = rivals.iter().find(|rival| rival.domain == "interval").unwrap();
    assert_eq!((itself.won, itself.lost), (0, 0));
}

#[test]
fn a_coarse_domain_is_valid_but_loses_to_the_others() {
    let report = validate(|| AnyDomain::new(Fault::AssumeKeepsAll), 5, 2);
    assert!(report.holds(), "{report}");
    assert!(report.precision.unwrap().rivals.iter().all(|rival| rival.won == 0 && rival.lost > 0));
}

#[test]
fn programs_find_a_fault_without_the_laws() {
    let report = validate(|| AnyDomain::new(Fault::AssumeIsStrict), 0, 50);
    assert_eq!((report.verdict(), report.programs.violations.len()), ("invalid", 1), "{report}");
    assert_eq!(report.precision, None);
}

#[test]
fn a_violation_is_traced_to_the_operation_at_fault() {
    for (fault, operation) in [
        (Fault::AssumeIsStrict, "assume"),
        (Fault::JoinKeepsLeft, "join"),
        (Fault::RenameDoesNothing, "rename"),
        (Fault::ModuloIsNatural, "assume_result"),
        (Fault::OrderSaysYes, "leq"),
    ] {
        let report = validate(move || AnyDomain::new(fault), 0, 300);
        let cause = report.laws.failures().next().unwrap_or_else(|| panic!("{fault:?}: {report}"));
        assert!(cause.operation == operation && cause.steps.len() <= 4, "{fault:?}: {report}");
        assert!(
            report.programs.violations[0]
                .details
                .iter()
                .any(|it| it.0 == "cause" && it.1.contains(operation))
        );
    }
}

#[test]
fn no_program_is_tried_on_a_domain_that_may_not_end() {
    let report = validate(|| AnyDomain::new(Fault::OrderSaysNo), 5, 50);
    assert_eq!((report.verdict(), report.programs.tally.programs), ("invalid", 0));
}

#[test]
fn the_laws_alone_can_hold_but_no_test_at_all_is_inconclusive() {
    assert_eq!(validate(|| named("interval").unwrap(), 1, 0).verdict(), "valid");
    assert_eq!(validate(|| named("interval").unwrap(), 0, 0).verdict(), "inconclusive");
}
