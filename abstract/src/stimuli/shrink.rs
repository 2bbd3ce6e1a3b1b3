//! Smaller inputs and draws to try in the place of some, the boldest first.

use plumbline_semantics::Int;
use plumbline_semantics::datum::{Datum, Stimulus};

/// How many runs shrinking may take, and so how many candidates of one kind are worth making.
pub(super) const SHRINKS: usize = 400;

/// What counts as smaller.
#[derive(Clone, Copy, PartialEq)]
pub enum Shrink {
    /// Shorter, or nearer to zero. It takes the fewest runs.
    Size,
    /// Also of a lower [`rank`], or `false` for `true`, so that one fault tends to give one finding.
    Rank,
}

impl Shrink {
    /// With fewer or smaller draws, or with one input smaller.
    pub fn stimulus(self, Stimulus { inputs, draws }: &Stimulus) -> Vec<Stimulus> {
        let fewer = shorter(draws).chain(one_smaller(draws, |draw| self.integer(draw)));
        let smaller = one_smaller(inputs, |input| self.datum(input)).into_iter();
        let fewer = fewer.map(|draws| Stimulus { inputs: inputs.clone(), draws });
        fewer.chain(smaller.map(|inputs| Stimulus { inputs, draws: draws.clone() })).collect()
    }

    /// Repeating the first that works is a binary search.
    pub fn integer(self, value: &Int) -> Vec<Int> {
        let steps = std::iter::successors(Some(value / 2), |step: &Int| Some(step / 2));
        let nearer = steps.take_while(|step| !step.is_zero()).take(64).map(|step| value - step);
        let plain = [1, -1, 2, -2].map(Int::from).into_iter().chain([-value]).filter(|_| self == Self::Rank);
        [Int::ZERO].into_iter().chain(plain).chain(nearer).filter(|other| rank(other) < rank(value)).collect()
    }

    fn datum(self, datum: &Datum) -> Vec<Datum> {
        let parts = |parts| one_smaller(parts, |part| self.datum(part)).into_iter();
        match datum {
            _ if self == Self::Rank && *datum == Datum::bool(true) => vec![Datum::bool(false)],
            Datum::Int(value) => self.integer(value).into_iter().map(Datum::Int).collect(),
            Datum::Data(head, fields) => parts(fields).map(|fields| Datum::Data(*head, fields)).collect(),
            Datum::List(items) => shorter(items).chain(parts(items)).map(Datum::List).collect(),
            Datum::Array(items) => shorter(items).chain(parts(items)).map(Datum::Array).collect(),
            Datum::Function => vec![],
        }
    }
}

/// Without all of the items, then without each half, each quarter, and so on, from the end.
fn shorter<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let widths =
        std::iter::successors(Some(items.len()), |width| Some(width / 2)).take_while(|&width| width > 0);
    let gaps = widths
        .flat_map(|width| (width..=items.len()).rev().step_by(width).map(move |end| (end - width, end)));
    gaps.map(|(start, end)| [&items[..start], &items[end..]].concat()).take(SHRINKS)
}

fn one_smaller<T: Clone>(items: &[T], smaller: impl Fn(&T) -> Vec<T>) -> Vec<Vec<T>> {
    each_smaller(items, smaller).take(SHRINKS).collect()
}

/// Each way to replace one item by a smaller one.
pub fn each_smaller<T: Clone>(items: &[T], smaller: impl Fn(&T) -> Vec<T>) -> impl Iterator<Item = Vec<T>> {
    let replaced = move |index: usize| {
        smaller(&items[index])
            .into_iter()
            .map(move |item| [&items[..index], &[item], &items[index + 1..]].concat())
    };
    (0..items.len()).flat_map(replaced)
}

/// The place of an integer in 0, 1, -1, 2, -2, …
pub fn rank(value: &Int) -> Int {
    if *value > Int::ZERO { value * 2 - 1 } else { value * -2 }
}
