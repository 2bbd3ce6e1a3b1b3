//! Runs that fail, and how to make them smaller.

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Integers, Outcome, execute};
use plumbline_semantics::program::{Failure, Program};
use plumbline_semantics::word;

use crate::domain::Int;

/// How many runs shrinking may take.
const SHRINKS: usize = 400;

/// A run that fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// Its inputs and draws.
    pub stimulus: Stimulus,
    /// Its failure.
    pub failure: Failure,
}

impl Witness {
    /// The witness that these inputs and draws are, if they fail within `fuel` steps: on unbounded
    /// integers, and also on OCaml's, of which they must be made.
    pub fn replay(program: &Program, stimulus: Stimulus, fuel: u64) -> Option<Self> {
        let failure = |integers| failure_on(integers, program, &stimulus, fuel);
        let failure = failure(Integers::Unbounded).filter(|_| failure(Integers::Ocaml).is_some())?;
        let fits = stimulus.draws.iter().all(word::fits) && stimulus.inputs.iter().all(fits_ocaml);
        fits.then_some(Self { stimulus, failure })
    }

    /// A witness to the same failure with smaller numbers and shorter lists.
    pub(super) fn shrink(self, program: &Program, fuel: u64) -> Self {
        self.shrink_by(|candidate| Self::replay(program, candidate, fuel))
    }

    pub(super) fn shrink_by(mut self, replay: impl Fn(Stimulus) -> Option<Self>) -> Self {
        let mut runs = 0..SHRINKS;
        loop {
            let mut candidates = smaller_stimuli(&self.stimulus).into_iter().zip(&mut runs);
            let same = |(candidate, _)| replay(candidate).filter(|other| other.failure == self.failure);
            match candidates.find_map(same) {
                Some(smaller) => self = smaller,
                None => return self,
            }
        }
    }
}

pub(super) fn failure_on(
    integers: Integers,
    program: &Program,
    stimulus: &Stimulus,
    fuel: u64,
) -> Option<Failure> {
    if let Outcome::Failure(failure) = execute(program, stimulus, fuel, integers).outcome {
        Some(failure)
    } else {
        None
    }
}

fn fits_ocaml(datum: &Datum) -> bool {
    match datum {
        Datum::Int(value) => word::fits(value),
        Datum::Data(_, parts) | Datum::List(parts) | Datum::Array(parts) => parts.iter().all(fits_ocaml),
        Datum::Function => true,
    }
}

fn smaller_stimuli(stimulus: &Stimulus) -> Vec<Stimulus> {
    let Stimulus { inputs, draws } = stimulus;
    let draws = shorter(draws).chain(one_smaller(draws, smaller_integers));
    let with_draws = draws.map(|draws| Stimulus { draws, ..stimulus.clone() });
    with_draws
        .chain(
            one_smaller(inputs, smaller_data)
                .into_iter()
                .map(|inputs| Stimulus { inputs, ..stimulus.clone() }),
        )
        .collect()
}

/// Without all of the items, then without each half, each quarter, and so on, from the end.
fn shorter<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let widths =
        std::iter::successors(Some(items.len()), |width| Some(width / 2)).take_while(|&width| width > 0);
    let gaps = widths
        .flat_map(|width| (width..=items.len()).rev().step_by(width).map(move |end| (end - width, end)));
    gaps.map(|(start, end)| [&items[..start], &items[end..]].concat()).take(SHRINKS)
}

fn one_smaller<T: Clone>(items: &[T], smaller: fn(&T) -> Vec<T>) -> Vec<Vec<T>> {
    let replaced = |index: usize| {
        smaller(&items[index])
            .into_iter()
            .map(move |item| [&items[..index], &[item], &items[index + 1..]].concat())
    };
    (0..items.len()).flat_map(replaced).take(SHRINKS).collect()
}

/// 0, then ever nearer to the value itself.
fn smaller_integers(value: &Int) -> Vec<Int> {
    std::iter::successors(Some(value.clone()), |step| Some(step / 2))
        .take_while(|step| !step.is_zero())
        .map(|step| value - step)
        .collect()
}

fn smaller_data(datum: &Datum) -> Vec<Datum> {
    let sequences =
        |items: &[Datum]| shorter(items).chain(one_smaller(items, smaller_data)).collect::<Vec<_>>();
    match datum {
        Datum::Int(value) => smaller_integers(value).into_iter().map(Datum::Int).collect(),
        Datum::Data(constructor, fields) => one_smaller(fields, smaller_data)
            .into_iter()
            .map(|fields| Datum::Data(*constructor, fields))
            .collect(),
        Datum::List(items) => sequences(items).into_iter().map(Datum::List).collect(),
        Datum::Array(items) => sequences(items).into_iter().map(Datum::Array).collect(),
        Datum::Function => vec![],
    }
}
