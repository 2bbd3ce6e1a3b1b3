//! Inputs and draws for a program.

use arbitrary::Unstructured;
use plumbline_semantics::Int;
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::program::{Expr, Operator, Program, Sort};

use super::choices::{Choices, bytes_of_seed};

/// How many stimuli are tried for each that is asked for.
const ATTEMPTS: usize = 64;

/// Up to `count` different stimuli for `program`: small numbers, the program's constants and their
/// neighbours, and inputs that are equal or nearly so.
///
/// They meet the program's preconditions. If none that was tried does, the result is one stimulus
/// that the program rejects. A program without inputs or draws has just one.
pub fn stimuli(program: &Program, count: usize, seed: u64) -> Vec<Stimulus> {
    let guarded = program.labels().any(|label| program[label] == Expr::Reject);
    // Preconditions are tested after the top level has run, which takes about a step for each node.
    let fuel = 1_000 + 4 * program.labels().len() as u64;
    let (mut found, mut rejected) = (Vec::new(), None);
    let mut seen = rustc_hash::FxHashSet::default();
    for round in 0..count as u64 {
        let bytes =
            bytes_of_seed(seed ^ round.rotate_right(20), ATTEMPTS * (32 + 8 * program.inputs().len()));
        let mut bytes = Unstructured::new(&bytes);
        let mut picker = Picker::new(program, Choices(&mut bytes));
        if round > 0 && picker.draws == 0 && program.inputs().is_empty() {
            break;
        }
        for attempt in 0..ATTEMPTS {
            // The first stimulus is of small positive numbers, on which most programs do some work.
            let counts = vec![round == 0 && attempt < 8; program.inputs().len()];
            let stimulus = picker.stimulus(&counts);
            if !seen.insert(stimulus.clone()) {
                continue;
            }
            if guarded && run(program, &stimulus, fuel) == Outcome::Rejected {
                rejected = Some(stimulus);
            } else {
                found.push(stimulus);
                break;
            }
        }
    }
    if found.is_empty() { rejected.into_iter().collect() } else { found }
}

/// Whether `datum` is one of the values of `sort`.
pub(crate) fn inhabits(datum: &Datum, sort: &Sort) -> bool {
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

pub(super) struct Picker<'a, 'data> {
    program: &'a Program,
    choices: Choices<'a, 'data>,
    constants: Vec<&'a Int>,
    draws: usize,
    /// The last integer picked for this stimulus.
    previous: Option<Int>,
}

impl<'a, 'data> Picker<'a, 'data> {
    pub(super) fn new(program: &'a Program, choices: Choices<'a, 'data>) -> Self {
        let (mut constants, mut draws) = (Vec::new(), 0);
        for label in program.labels() {
            match &program[label] {
                Expr::Integer(value) => constants.push(value),
                Expr::Primitive { operator: Operator::RandomInt | Operator::RandomBool, .. } => draws = 10,
                _ => {}
            }
        }
        constants.sort();
        constants.dedup();
        Self { program, choices, constants, draws, previous: None }
    }

    /// An input that is marked in `counts` is small and mostly positive.
    pub(super) fn stimulus(&mut self, counts: &[bool]) -> Stimulus {
        self.previous = None;
        let inputs = self.program.inputs().iter().enumerate().map(|(index, input)| match input.sort {
            Sort::Int if counts.get(index) == Some(&true) => {
                let count = Int::from(self.choices.pick(&[2, 3, 1, 2, 3, 4, 2, 3, 1, 4, 5, 0, 0, -1, -3]));
                Datum::Int(self.previous.insert(count).clone())
            }
            _ => self.datum(&input.sort, 4),
        });
        let inputs = inputs.collect();
        Stimulus { inputs, draws: (0..self.draws).map(|_| self.integer()).collect() }
    }

    fn datum(&mut self, sort: &Sort, longest: usize) -> Datum {
        let mut several = |element: &Sort, length: &[usize]| {
            let length = self.choices.pick(length).min(longest);
            (0..length).map(|_| self.datum(element, longest / 2)).collect()
        };
        match sort {
            Sort::Int => Datum::Int(self.integer()),
            Sort::List(element) => Datum::List(several(element, &[2, 0, 1, 2, 3, 3, 4])),
            Sort::Array(element) => Datum::Array(several(element, &[2, 0, 1, 2, 2, 3, 3, 3, 4, 4])),
            Sort::Data(forms) => {
                let (constructor, fields) = &forms[self.choices.below(forms.len())];
                Datum::Data(*constructor, fields.iter().map(|field| self.datum(field, longest)).collect())
            }
        }
    }

    fn integer(&mut self) -> Int {
        let value: Int = match (self.choices.below(20), &self.previous) {
            (12..=15, _) if !self.constants.is_empty() => {
                let near: Int = self.choices.pick(&self.constants) + self.choices.pick(&[0, 0, 1, -1]);
                if self.choices.chance(20) { -near } else { near }
            }
            (16 | 17, Some(previous)) => previous + self.choices.pick(&[0, 0, 1, -1]),
            (18 | 19, _) => Int::from(self.choices.below(33)) - 16,
            _ => Int::from(self.choices.pick(&[0, 1, 2, 3, 4, 5, 0, 1, -1, -2, -3, -4, -1, -5])),
        };
        // Real OCaml can replay a stimulus only if it is within 63 bits.
        let value = value.clamp(Int::from(-1_i64 << 62), Int::from((1_i64 << 62) - 1));
        self.previous.insert(value).clone()
    }
}
