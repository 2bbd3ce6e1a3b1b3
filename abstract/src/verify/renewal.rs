//! The check of a certificate, which may have been made for an earlier reading of its program.
//!
//! Version 1 of the format also holds typings of [`Annex::first_reading`], and typings in which no input is
//! an array of the top level. Such a typing proves less than is claimed, so the rest is proved here.
//!
//! [`Annex::first_reading`]: plumbline_semantics::program::Annex::first_reading

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Integers, Outcome, execute};
use plumbline_semantics::program::Program;

use super::search::Search;
use super::{Plan, THOROUGH, Verdict, verify};
use crate::certificate::{Certificate, Rejection, Sharing, fingerprint};

impl Certificate {
    /// Whether the typing shows that no run of the program fails. It trusts nothing in the certificate.
    pub fn check(&self, program: &Program) -> Result<(), Rejection> {
        let Err(rejection) = self.check_before(program, Sharing::Possible, None) else { return Ok(()) };
        let first = program.annex().first_reading.as_deref();
        let first = first.filter(|first| self.fingerprint() == fingerprint(first));
        if first.is_none() && program.annex().shared_arrays.is_empty() {
            return Err(rejection);
        }
        let check = |sharing| self.check_before(first.unwrap_or(program), sharing, None);
        check(Sharing::Ignored)?;
        // Without types the order differs too, and an operand that never ends may have hidden a wrong sort.
        let only_preconditions_differ =
            first.is_some_and(|first| first.annex().has_entry && first.is_typed());
        if only_preconditions_differ && top_level_passes(program) && check(Sharing::Possible).is_ok() {
            return Ok(());
        }
        match verify(program, &Plan { searches: false, ..Plan::default() }) {
            Verdict::Safe(_) => Ok(()),
            Verdict::Unsafe(_) | Verdict::Unknown(_) if first.is_none() => Err(rejection),
            Verdict::Unsafe(_) | Verdict::Unknown(_) => Err(Rejection {
                rule: "Fingerprint",
                within: None,
                premise: "the program is safe also when its top level runs first and its entry is called, \
                          which this certificate does not show"
                    .to_owned(),
                span: None,
            }),
        }
    }
}

/// Whether the top level has one run, which does not fail. It cannot see the inputs, so any will do.
fn top_level_passes(program: &Program) -> bool {
    let stimulus: Stimulus = Search::new(program, THOROUGH.fuel).candidate();
    let run = execute(program, &stimulus, THOROUGH.fuel, Integers::Unbounded);
    run.drawn == 0 && matches!(run.outcome, Outcome::Value(_) | Outcome::Rejected)
}
