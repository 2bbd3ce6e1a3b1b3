//! Fewer runs, and runs that fit a changed program.

use plumbline_abstract::stimuli::simplest;
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::program::{Program, Sort};

use super::terms::without_one;

/// Fewer of the stimuli, but at least one.
pub(super) fn fewer_stimuli(stimuli: &[Stimulus]) -> Vec<Vec<Stimulus>> {
    let alone = stimuli.iter().filter(|_| stimuli.len() > 1).map(|stimulus| vec![stimulus.clone()]);
    alone.chain(without_one(stimuli, 2)).collect()
}

/// Whether `datum` is one of the values of `sort`.
fn inhabits(datum: &Datum, sort: &Sort) -> bool {
    match (datum, sort) {
        (Datum::Int(_), Sort::Int) => true,
        (Datum::List(items), Sort::List(element)) | (Datum::Array(items), Sort::Array(element)) => {
            items.iter().all(|item| inhabits(item, element))
        }
        (Datum::Data(constructor, fields), Sort::Data(forms)) => forms.iter().any(|(form, sorts)| {
            form == constructor && fields.iter().zip(sorts).all(|(field, sort)| inhabits(field, sort))
        }),
        _ => false,
    }
}

/// Gives a stimulus one input of the right sort for each parameter, after a change to `main`.
pub(super) fn fit(stimulus: &mut Stimulus, program: &Program) {
    let mut old = std::mem::take(&mut stimulus.inputs).into_iter();
    let fitting = |sort| old.next().filter(|datum| inhabits(datum, sort)).unwrap_or_else(|| simplest(sort));
    stimulus.inputs = program.inputs().iter().map(|input| &input.sort).map(fitting).collect();
}
