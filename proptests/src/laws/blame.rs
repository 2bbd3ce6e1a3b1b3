//! Finds the call of the domain that is behind a violation on a program.
//!
//! The analysis runs again and its calls are written down. They are then put to the laws like any other
//! sequence, on the points of the concrete runs and on points that are aimed at each reply.

use std::collections::BTreeSet;

use plumbline_abstract::domain::Dim;

use super::record::{Calls, Record};
use super::run::{Run, Stop};
use super::step::{Call, Step};
use super::tested::Tested;
use super::theme::Theme;
use super::{Finding, Settings, is_failure};
use crate::check::{self, Layer, Subject};
use crate::dice::Dice;

/// How often the calls are tried, each time on other points.
const ROUNDS: u64 = 4;
/// How many calls are looked at, and on how many points of the runs each.
const CALLS: usize = 20_000;
const CONCRETE: usize = 8;

/// The first call in the type layer's analysis that breaks a law, as a shrunk finding.
#[doc(hidden)]
pub fn blame(subject: &Subject, settings: &check::Settings, is_over: &dyn Fn() -> bool) -> Option<Finding> {
    let (record, domain) = (Record::default(), settings.domain.clone());
    let recorded = record.clone();
    check::check(
        subject,
        &settings.clone().with_layers([Layer::Types]).with_domain(move || recorded.of(&domain())),
    );
    let Calls { mut steps, points } = std::mem::take(&mut *record.calls());
    steps.truncate(CALLS);
    let dims = BTreeSet::from_iter(steps.iter().flat_map(|step| step.call.dims()).chain([Dim(0)]));
    let points = Vec::from_iter(BTreeSet::from_iter(points.into_iter().chain([Default::default()])));

    let tested = Tested::new(&(settings.domain)(), &Settings::default());
    let breach = (0..ROUNDS).find_map(|round| {
        let (mut run, mut theme) =
            (Run::new(&tested, &is_failure), Theme::over(dims.iter().copied().collect(), Dice::new(round)));
        _ = run.start(&points).and_then(|()| {
            steps.iter().take_while(|_| !is_over()).try_for_each(|step| {
                let mut probes = theme.probes(&run, step);
                probes.extend((0..CONCRETE).map(|_| theme.dice.pick(&points)));
                match run.perform(step.clone(), &probes, true) {
                    // Later steps count on its place, so something must take it.
                    Err(Stop::Void) => run.perform(Step::new(Call::Assume(Vec::new()), [0]), &[], false),
                    result => result,
                }
            })
        });
        run.breaches.pop().filter(|_| !is_over())
    })?;
    Some(Finding::from(&breach).shrunk(&tested, is_over))
}
