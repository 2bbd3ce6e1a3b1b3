//! The verifier: a proof by the type layer, or a failing run.

mod cegar;
mod configuration;
mod hints;
mod renewal;
mod search;
mod warnings;

use std::time::{Duration, Instant};

pub use cegar::{Refinement, verify_with_solver};
pub use configuration::Configuration;
use plumbline_semantics::program::{Failure, Program};
#[doc(hidden)]
pub use warnings::{Reached, Warning};

use crate::certificate::{Certificate, Rejection, Sharing};
use crate::refinement::engine::{Analysis, Exhausted};
use crate::refinement::layers;
pub use crate::stimuli::Witness;
use search::{Effort, Search};

/// The rounds of the search for a witness: before any analysis, after each one, and at the end.
const GLANCE: Effort = Effort { candidates: 24, fuel: 2_000, stalls: 4 };
const GUIDED: Effort = Effort { candidates: 400, fuel: 20_000, stalls: 10 };
const THOROUGH: Effort = Effort { candidates: 20_000, fuel: 2_000_000, stalls: 6 };

/// What the verifier tries, and for how long.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The configurations of the type layer, in order.
    pub configurations: Vec<Configuration>,
    /// Whether to look for a witness also before the first analysis, and at length after the last.
    pub searches: bool,
    /// The most steps that one run of the search may take.
    pub fuel: u64,
    /// The time for everything. Without it only the budgets of work apply, and the verdict is the same on every machine.
    pub timeout: Option<Duration>,
}

impl Default for Plan {
    /// The whole [`Configuration::portfolio`], without a time limit.
    fn default() -> Self {
        Self {
            configurations: Configuration::portfolio(),
            searches: true,
            fuel: THOROUGH.fuel,
            timeout: None,
        }
    }
}

impl Plan {
    /// One analysis, and a short search for a witness to its alarms.
    pub fn only(configuration: Configuration) -> Self {
        Self { configurations: vec![configuration], searches: false, fuel: THOROUGH.fuel, timeout: None }
    }
}

/// What the verifier found.
#[derive(Debug)]
pub enum Verdict {
    /// No run fails.
    Safe(Box<Proof>),
    /// This run fails.
    Unsafe(Witness),
    /// Neither could be shown.
    Unknown(Doubt),
}

impl Verdict {
    /// `safe`, `unsafe` or `unknown`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Safe(_) => "safe",
            Self::Unsafe(_) => "unsafe",
            Self::Unknown(_) => "unknown",
        }
    }
}

/// Why no run fails.
#[derive(Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The configuration that raised no alarm.
    pub configuration: Configuration,
    /// Its typing, which the checker has accepted.
    pub certificate: Certificate,
    /// Why the checker rejected the typings of configurations before it.
    pub rejections: Vec<Rejection>,
    #[doc(hidden)]
    pub reached: Reached,
}

/// Why a program was not proved safe.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Doubt {
    /// The alarms of the configuration that raised the fewest.
    pub alarms: Vec<Alarm>,
    /// That configuration, if any came to an end.
    pub configuration: Option<Configuration>,
    /// What stopped the last analysis that did not end.
    pub exhausted: Option<Exhausted>,
    /// Why the checker rejected the typing of each configuration that raised no alarm.
    pub rejections: Vec<Rejection>,
    /// By the analysis of `configuration`.
    #[doc(hidden)]
    pub reached: Option<Reached>,
    /// A failure that some run reaches on unbounded integers. No run that was tried fails on OCaml's too.
    #[doc(hidden)]
    pub unbounded_only: Option<Failure>,
}

/// A failure that an analysis cannot rule out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alarm {
    /// The failure.
    pub failure: Failure,
    /// What was inferred of the variables there.
    pub inferred: String,
}

// ANCHOR: verify
/// Proves a program safe, or refutes it.
pub fn verify(program: &Program, plan: &Plan) -> Verdict {
    let deadline = plan.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let in_time = || deadline.is_none_or(|deadline| Instant::now() < deadline);
    let mut search = Search::new(program, plan.fuel);
    if let Some(witness) = plan.searches.then(|| search.find(vec![], GLANCE, &in_time)).flatten() {
        return Verdict::Unsafe(witness);
    }
    let mut doubt = Doubt::default();
    for (index, configuration) in plan.configurations.iter().enumerate() {
        let share = share_of(deadline, index + 1 == plan.configurations.len() && !plan.searches);
        let hints = match layers::types(program, configuration.domain.clone(), &configuration.settings, share)
        {
            Ok(analysis) if analysis.alarms().next().is_none() => {
                let certificate = Certificate::of(&analysis);
                match certificate.check_before(program, Sharing::Possible, deadline) {
                    Ok(()) => {
                        let (configuration, rejections) = (configuration.clone(), doubt.rejections);
                        let reached = Reached::by(&analysis);
                        return Verdict::Safe(Box::new(Proof {
                            configuration,
                            certificate,
                            rejections,
                            reached,
                        }));
                    }
                    Err(_) if !in_time() => doubt.exhausted = Some(Exhausted::Time),
                    Err(rejection) => doubt.rejections.push(rejection),
                }
                vec![]
            }
            Ok(analysis) => {
                doubt.consider(&analysis, configuration);
                hints::hints(&analysis)
            }
            Err(reason) => {
                doubt.exhausted = Some(reason);
                vec![]
            }
        };
        if let Some(witness) = search.find(hints, GUIDED, &in_time) {
            return Verdict::Unsafe(witness);
        }
    }
    let witness = plan.searches.then(|| search.find(vec![], THOROUGH, &in_time)).flatten();
    witness
        .map_or(Verdict::Unknown(Doubt { unbounded_only: search.unbounded_only, ..doubt }), Verdict::Unsafe)
}
// ANCHOR_END: verify

/// The deadline of one analysis. It leaves half of the time for what comes after it.
fn share_of(deadline: Option<Instant>, is_last: bool) -> Option<Instant> {
    deadline.map(|deadline| {
        if is_last { deadline } else { deadline - deadline.saturating_duration_since(Instant::now()) / 2 }
    })
}

impl Doubt {
    fn consider(&mut self, analysis: &Analysis<'_>, configuration: &Configuration) {
        if self.configuration.is_none() || analysis.alarms().count() < self.alarms.len() {
            self.alarms = analysis
                .alarms()
                .map(|failure| Alarm { failure, inferred: analysis.explain(failure) })
                .collect();
            self.configuration = Some(configuration.clone());
            self.reached = Some(Reached::by(analysis));
        }
    }
}
