//! Fewer runs, and runs that fit a changed program.

use plumbline_abstract::stimuli::{inhabits, simplest};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::program::Program;

use super::terms::without_one;

/// Fewer of the stimuli, but at least one.
pub(super) fn fewer_stimuli(stimuli: &[Stimulus]) -> Vec<Vec<Stimulus>> {
    let alone = stimuli.iter().filter(|_| stimuli.len() > 1).map(|stimulus| vec![stimulus.clone()]);
    alone.chain(without_one(stimuli, 2)).collect()
}

/// Gives a stimulus one input of the right sort for each parameter, after a change to `main`.
pub(super) fn fit(stimulus: &mut Stimulus, program: &Program) {
    let mut old = std::mem::take(&mut stimulus.inputs).into_iter();
    let fitting = |sort| {
        let kept = old.next().filter(|datum| inhabits(program, datum, sort) && program.admits(datum));
        kept.unwrap_or_else(|| simplest(program, sort))
    };
    stimulus.inputs = program.inputs().iter().map(|input| &input.sort).map(fitting).collect();
}
