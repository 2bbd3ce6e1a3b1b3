//! Smaller inputs and draws to try in the place of some, the boldest first.

use plumbline_semantics::Int;
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::program::{Program, Sort};

use super::build::{Mode, SIMPLEST_CODE, inhabits, is_recursive, simplest};

/// How many runs shrinking may take, and so how many candidates of one kind are worth making.
pub(super) const SHRINKS: usize = 400;

/// What counts as smaller.
#[derive(Clone, Copy, PartialEq)]
pub enum Shrink {
    /// Shorter, lower, or nearer to zero or to `'a'`. It takes the fewest runs.
    Size,
    /// Also of a lower [`rank`], or `false` for `true`, so that one fault tends to give one finding.
    Rank,
}

impl Shrink {
    /// With fewer or smaller draws, or with one input smaller.
    pub fn stimulus(self, program: &Program, Stimulus { inputs, draws }: &Stimulus) -> Vec<Stimulus> {
        let fewer = shorter(draws).chain(one_smaller(draws, |draw| self.integer(draw)));
        let sorts = program.inputs().iter().map(|input| &input.sort);
        let smaller = |_, input: &Datum, sort: &Sort| self.datum(program, input, sort, Mode::default());
        let smaller = one_part_smaller(inputs, sorts, smaller).into_iter();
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

    fn datum(self, program: &Program, datum: &Datum, sort: &Sort, mode: Mode<'_>) -> Vec<Datum> {
        let sort = program.unfold(sort);
        let elements = |items: &[Datum], sort| {
            let smaller = one_smaller(items, |item| self.datum(program, item, sort, mode.of_element()));
            Vec::from_iter(shorter(items).filter(|_| !mode.is_cell).chain(smaller)).into_iter()
        };
        match (datum, sort) {
            _ if self == Self::Rank && *datum == Datum::bool(true) => vec![Datum::bool(false)],
            (Datum::Int(code), _) if mode.is_code => {
                let codes = self.integer(&(code - SIMPLEST_CODE)).into_iter().map(|it| it + SIMPLEST_CODE);
                codes.filter(|code| u8::try_from(code).is_ok()).map(Datum::Int).collect()
            }
            (Datum::Int(value), _) => self.integer(value).into_iter().map(Datum::Int).collect(),
            (Datum::Data(head, fields), Sort::Data(forms)) => {
                let sorts = forms.iter().find(|form| form.0 == *head).map_or(&[][..], |form| &form.1);
                let smaller = one_part_smaller(fields, sorts.iter(), |index, field, sort| {
                    self.datum(program, field, sort, mode.of_field(program, *head, index))
                });
                let lower = if is_recursive(program, sort) { lower(program, datum, sort) } else { vec![] };
                lower
                    .into_iter()
                    .chain(smaller.into_iter().map(|fields| Datum::Data(*head, fields)))
                    .collect()
            }
            (Datum::List(items), Sort::List(element)) => elements(items, element).map(Datum::List).collect(),
            (Datum::Array(items), Sort::Array(element)) => {
                elements(items, element).map(Datum::Array).collect()
            }
            _ => vec![],
        }
    }
}

fn parts(datum: &Datum) -> &[Datum] {
    match datum {
        Datum::Data(_, parts) | Datum::List(parts) | Datum::Array(parts) => parts,
        Datum::Int(_) | Datum::Function => &[],
    }
}

fn size(datum: &Datum) -> usize {
    1 + parts(datum).iter().map(size).sum::<usize>()
}

/// For a value of a recursive variant: the simplest one, if that is smaller, and the nearest of its sort within it.
fn lower(program: &Program, datum: &Datum, sort: &Sort) -> Vec<Datum> {
    let mut found = Vec::from_iter(Some(simplest(program, sort)).filter(|it| size(it) < size(datum)));
    let mut pending = Vec::from_iter(parts(datum));
    while let Some(part) = pending.pop() {
        if !inhabits(program, part, sort) {
            pending.extend(parts(part));
        } else if !found.contains(part) {
            found.push(part.clone());
        }
    }
    found
}

/// Each way to replace one part by a smaller one of its sort.
fn one_part_smaller<'a>(
    parts: &[Datum],
    sorts: impl Iterator<Item = &'a Sort>,
    smaller: impl Fn(usize, &Datum, &Sort) -> Vec<Datum>,
) -> Vec<Vec<Datum>> {
    let replaced = |(index, (part, sort))| {
        let others = smaller(index, part, sort).into_iter();
        others.map(move |other| [&parts[..index], &[other], &parts[index + 1..]].concat())
    };
    parts.iter().zip(sorts).enumerate().flat_map(replaced).take(SHRINKS).collect()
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
