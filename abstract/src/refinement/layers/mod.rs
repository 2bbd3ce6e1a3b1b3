//! The three abstract layers of Pavlinovic, Su and Wies (2021), and their concretisations.
//!
//! | Layer | Stacks | Base refinements | Describes |
//! |---|---|---|---|
//! | [`relational`] | exact | finite sets of dependency vectors | one run |
//! | [`collapsed`] | the last k call sites | finite sets of dependency vectors | one run |
//! | [`types`] | the last k call sites | any [`Domain`](crate::domain::Domain), widened | every run |

mod adjacent;
mod as_defined;
mod calling_context;
mod concretisation;
mod edges;
mod encodings;
mod names;
mod notation;
mod raises;
mod rho;
mod signature;
mod vectors;

use std::ops::Deref;
use std::rc::Rc;
use std::time::Instant;

pub use calling_context::CallingContext;
pub use concretisation::Miss;
#[doc(hidden)]
pub use edges::Claim;
use plumbline_semantics::operational::Trace;
use plumbline_semantics::program::Program;

use crate::domain::AnyDomain;
use crate::refinement::engine::context::Contexts;
use crate::refinement::engine::{Analysis, Exhausted, Mode, Observations, Settings};
use vectors::{Shared, Vectors};

/// The result of a layer whose refinements are finite sets of dependency vectors.
pub struct Exact<'p> {
    analysis: Analysis<'p>,
    shared: Rc<Shared>,
}

impl<'p> Deref for Exact<'p> {
    type Target = Analysis<'p>;

    fn deref(&self) -> &Analysis<'p> {
        &self.analysis
    }
}

/// The relational semantics (PSW §6.1) of the run in `trace`, from which it takes only the inputs,
/// the draws and the contents of arrays. It gives up on a set of more than `vectors` vectors.
pub fn relational<'p>(
    program: &'p Program,
    trace: &Trace,
    settings: &Settings,
    vectors: usize,
) -> Result<Exact<'p>, Exhausted> {
    exact(program, trace, None, settings, vectors)
}

/// The collapsed semantics (PSW §6.2): as [`relational`], with stacks cut to `settings.k` sites.
pub fn collapsed<'p>(
    program: &'p Program,
    trace: &Trace,
    settings: &Settings,
    vectors: usize,
) -> Result<Exact<'p>, Exhausted> {
    exact(program, trace, Some(settings.k), settings, vectors)
}

/// The widened refinement type semantics (PSW §7.3), for all inputs and draws.
pub fn types<'p>(
    program: &'p Program,
    domain: AnyDomain,
    settings: &Settings,
    deadline: Option<Instant>,
) -> Result<Analysis<'p>, Exhausted> {
    let interrupt = || deadline.is_some_and(|deadline| Instant::now() >= deadline).then_some(Exhausted::Time);
    let contexts = Contexts::new(Some(settings.k), settings.partitioned());
    Analysis::compute(program, domain, contexts, settings, Mode { observations: None, interrupt: &interrupt })
}

fn exact<'p>(
    program: &'p Program,
    trace: &Trace,
    k: Option<usize>,
    settings: &Settings,
    limit: usize,
) -> Result<Exact<'p>, Exhausted> {
    let mut contexts = Contexts::new(k, settings.partitioned());
    if k.is_none() {
        contexts.stacks = trace.stacks.clone();
    }
    let mut observed: Vec<_> = trace.observations.iter().collect();
    observed.sort_unstable_by_key(|observation| observation.0);
    let mut observations = Observations::default();
    for (&(label, stack), datum) in observed {
        let stack =
            k.map_or(stack, |k| rho::intern(&mut contexts.stacks, &rho::last_sites(&trace.stacks, stack, k)));
        let seen = observations.entry((label, stack)).or_default();
        if seen.len() <= limit && !seen.contains(datum) {
            seen.push(datum.clone());
        }
    }
    let shared = Rc::new(Shared::default());
    shared.overflowed.set(observations.values().any(|seen| seen.len() > limit));
    let domain = AnyDomain::new(Vectors { limit, shared: shared.clone() });
    let interrupt = || shared.overflowed.get().then_some(Exhausted::Vectors);
    let analysis = Analysis::compute(
        program,
        domain,
        contexts,
        settings,
        Mode { observations: Some(&observations), interrupt: &interrupt },
    )?;
    // The last rule may have passed the limit.
    interrupt().map_or(Ok(()), Err)?;
    Ok(Exact { analysis, shared })
}
