//! The verifier's verdict agrees with the runs: no run of a `safe` program fails, a witness fails as
//! it says, and an `unknown` has an alarm for every failure. The checker accepts each typing without
//! alarms (PSW Theorem 7.7).

use std::time::Duration;

use plumbline_abstract::verify::{self, Plan, Verdict};
use plumbline_semantics::operational::{self, Outcome};

use super::{Layer, LayerReport, Settings, Subject, Violation};

/// The budget of each analysis, for each step of fuel. It nearly always ends before the time does.
const WORK: u64 = 10;
/// The verifier's usual limit. Work does not bound the time of disjunctions of polyhedra with huge coefficients.
const TIMEOUT: Duration = Duration::from_secs(10);

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    let (program, mut report) =
        (&subject.program, LayerReport::new(Layer::Verify, ["safe", "unsafe", "unknown"]));
    let mut plan = Plan::default();
    plan.configurations
        .iter_mut()
        .for_each(|configuration| configuration.settings.work = settings.fuel.saturating_mul(WORK));
    (plan.fuel, plan.timeout) = (settings.fuel, settings.patience.or(Some(TIMEOUT)));
    let verdict = verify::verify(program, &plan);
    report.rules.add(verdict.name(), 1);
    if let Verdict::Unsafe(witness) = &verdict {
        report.facts += 1;
        if operational::run(program, &witness.stimulus, plan.fuel.saturating_mul(4))
            != Outcome::Failure(witness.failure)
        {
            report.violate(Violation::new(Layer::Verify, "the witness does not fail").on(&witness.stimulus));
        }
    }
    for stimulus in &subject.stimuli {
        let outcome = operational::run(program, stimulus, settings.fuel);
        if matches!(outcome, Outcome::Value(_) | Outcome::Failure(_)) {
            // `unsafe` says nothing of other runs, and `unknown` only where they may fail.
            let claims = match &verdict {
                Verdict::Safe(_) => true,
                Verdict::Unknown(doubt) => doubt.configuration.is_some(),
                Verdict::Unsafe(_) => false,
            };
            report.facts += 1;
            report.top_facts += u64::from(!claims);
        }
        let Outcome::Failure(failure) = outcome else { continue };
        let message = match &verdict {
            Verdict::Safe(_) => "a program that fails is called safe",
            Verdict::Unknown(doubt)
                if doubt.configuration.is_some()
                    && doubt.alarms.iter().all(|alarm| alarm.failure != failure) =>
            {
                "a failure has no alarm"
            }
            _ => continue,
        };
        report.violate(Violation::new(Layer::Verify, message).at(program.span(failure.label)).on(stimulus));
    }
    let rejections = match &verdict {
        Verdict::Safe(proof) => &proof.rejections[..],
        Verdict::Unknown(doubt) => &doubt.rejections,
        Verdict::Unsafe(_) => &[],
    };
    for rejection in rejections {
        if rejection.rule == "Limit" {
            report.give_up("a typing is beyond the limits of the checker");
        } else {
            let message = format!("the checker rejects a typing without alarms, by {}", rejection.rule);
            let violation = Violation::new(Layer::Verify, message);
            report.violate(violation.at(rejection.span.unwrap_or(program.span(program.root()))));
        }
    }
    if let Verdict::Unknown(doubt) = &verdict
        && let (None, Some(reason)) = (&doubt.configuration, doubt.exhausted)
    {
        report.give_up(reason.to_string());
    }
    vec![report]
}
