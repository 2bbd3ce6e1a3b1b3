//! Smaller inputs and draws.

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::program::{Constructor, Program, Sort};

use super::terms::{smaller_integers, without_one};

/// Each way to replace one item by a smaller one.
fn with_one_smaller<T: Clone>(items: &[T], smaller: impl Fn(&T) -> Vec<T>) -> Vec<Vec<T>> {
    let replaced = |index: usize| {
        smaller(&items[index])
            .into_iter()
            .map(move |item| [&items[..index], &[item], &items[index + 1..]].concat())
    };
    (0..items.len()).flat_map(replaced).collect()
}

fn smaller_data(datum: &Datum) -> Vec<Datum> {
    let shorter = |items| without_one(items, 0).chain(with_one_smaller(items, smaller_data));
    match datum {
        Datum::Int(value) => smaller_integers(value).into_iter().map(Datum::Int).collect(),
        Datum::List(items) => shorter(items).map(Datum::List).collect(),
        Datum::Array(items) => shorter(items).map(Datum::Array).collect(),
        Datum::Data(Constructor::Bool(true), _) => vec![Datum::bool(false)],
        Datum::Data(constructor, fields) => {
            let smaller = with_one_smaller(fields, smaller_data).into_iter();
            smaller.map(|fields| Datum::Data(*constructor, fields)).collect()
        }
        Datum::Function => vec![],
    }
}

pub(crate) fn smaller_stimulus(Stimulus { inputs, draws }: &Stimulus) -> Vec<Stimulus> {
    let prefixes = (0..draws.len()).map(|length| draws[..length].to_vec());
    let fewer = prefixes.chain(without_one(draws, 0)).chain(with_one_smaller(draws, smaller_integers));
    let smaller = with_one_smaller(inputs, smaller_data).into_iter();
    fewer
        .map(|draws| Stimulus { inputs: inputs.clone(), draws })
        .chain(smaller.map(|inputs| Stimulus { inputs, draws: draws.clone() }))
        .collect()
}

/// Fewer of the stimuli, but at least one.
pub(super) fn fewer_stimuli(stimuli: &[Stimulus]) -> Vec<Vec<Stimulus>> {
    let alone = stimuli.iter().filter(|_| stimuli.len() > 1).map(|stimulus| vec![stimulus.clone()]);
    alone.chain(without_one(stimuli, 2)).collect()
}

/// The stimuli, with one of them smaller.
pub(super) fn smaller_stimuli(stimuli: &[Stimulus]) -> Vec<Vec<Stimulus>> {
    with_one_smaller(stimuli, smaller_stimulus)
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

fn simplest(sort: &Sort) -> Datum {
    match sort {
        Sort::Int => Datum::Int(0.into()),
        Sort::List(_) => Datum::List(vec![]),
        Sort::Array(_) => Datum::Array(vec![]),
        Sort::Data(forms) => Datum::Data(forms[0].0, forms[0].1.iter().map(simplest).collect()),
    }
}

/// Gives a stimulus one input of the right sort for each parameter, after a change to `main`.
pub(super) fn fit(stimulus: &mut Stimulus, program: &Program) {
    let mut old = std::mem::take(&mut stimulus.inputs).into_iter();
    let fitting = |sort| old.next().filter(|datum| inhabits(datum, sort)).unwrap_or_else(|| simplest(sort));
    stimulus.inputs = program.inputs().iter().map(|input| &input.sort).map(fitting).collect();
}
