//! Compares what domains can prove about the same generated programs.

use std::collections::BTreeSet;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use plumbline_abstract::domain::{self, AnyDomain};
use plumbline_abstract::layers;
use plumbline_semantics::program::{Failure, Program};
use serde::Serialize;

use crate::campaign::{Soundness, program_seed};
use crate::generate::Case;

/// How a domain's alarms compare with those of the built-in domains. An alarm is a failure that the
/// analysis cannot rule out, so among sound domains fewer is better.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Precision {
    /// The programs that every domain analysed to the end.
    pub programs: u64,
    /// The domain's alarms on them.
    pub alarms: u64,
    /// The built-in domains.
    pub rivals: Vec<Rival>,
}

/// One built-in domain, beside the one that is validated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rival {
    /// Its name.
    pub domain: &'static str,
    /// Its alarms that the validated domain does not raise.
    pub won: u64,
    /// The validated domain's alarms that it does not raise.
    pub lost: u64,
}

/// There is no comparison if it is interrupted.
pub(super) fn compare(
    target: &Soundness,
    seed: u64,
    programs: u64,
    is_over: &dyn Fn() -> bool,
) -> Option<Precision> {
    let alarms = |program: &Program, domain: &AnyDomain| -> Option<BTreeSet<Failure>> {
        let analyse = || layers::types(program, domain.clone(), &target.check.analysis, None);
        Some(catch_unwind(AssertUnwindSafe(analyse)).ok()?.ok()?.alarms().collect())
    };
    let own = (target.check.domain)();
    let built_in: Vec<_> =
        domain::names().filter_map(|name| Some((name, domain::named(name).ok()?))).collect();
    let rivals = built_in.iter().map(|(name, _)| Rival { domain: name, won: 0, lost: 0 }).collect();
    let mut precision = Precision { programs: 0, alarms: 0, rivals };
    for index in (0..programs).take_while(|_| !is_over()) {
        let Ok(program) = Case::from_seed(program_seed(seed, index), &target.generate).load() else {
            continue;
        };
        let theirs: Option<Vec<_>> = built_in.iter().map(|(_, domain)| alarms(&program, domain)).collect();
        let Some((ours, theirs)) = alarms(&program, &own).zip(theirs) else { continue };
        precision.programs += 1;
        precision.alarms += ours.len() as u64;
        for (rival, theirs) in precision.rivals.iter_mut().zip(theirs) {
            rival.won += theirs.difference(&ours).count() as u64;
            rival.lost += ours.difference(&theirs).count() as u64;
        }
    }
    (!is_over()).then_some(precision)
}

impl fmt::Display for Precision {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "precision: {} alarms on {} programs", self.alarms, self.programs)?;
        self.rivals.iter().try_for_each(|Rival { domain, won, lost }| {
            write!(
                formatter,
                "\n  against {domain:<12} {won:>4} ruled out by this domain only, {lost:>4} by that only"
            )
        })
    }
}
