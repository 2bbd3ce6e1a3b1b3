//! Validates the domain.

use plumbline_proptests::validate::validate;
use signs::Signs;

#[test]
fn signs_are_valid() {
    let report = validate(Signs);
    println!("{report}");
    assert!(report.holds());
}
