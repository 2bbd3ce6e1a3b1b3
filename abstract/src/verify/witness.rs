//! The search for inputs and draws on which a program fails.
//!
//! Every candidate is run on the machine, so a witness is never a guess. The search counts fuel, not
//! time, and gives the same witness on every machine.

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{self, Outcome};
use plumbline_semantics::program::{Expr, Failure, Operator, Program, Sort};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rustc_hash::FxHashSet;

use crate::domain::Int;

/// How many draws a candidate sets. Later ones are 0.
const DRAWS: usize = 24;
/// The longest list or array that is tried as an input.
pub(super) const LONGEST: usize = 10_000;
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
    /// The witness that these inputs and draws are, if they fail within `fuel` steps.
    pub fn replay(program: &Program, stimulus: Stimulus, fuel: u64) -> Option<Self> {
        match operational::run(program, &stimulus, fuel) {
            Outcome::Failure(failure) => Some(Self { stimulus, failure }),
            _ => None,
        }
    }

    /// A witness to the same failure with smaller numbers and shorter lists.
    pub(super) fn shrink(mut self, program: &Program, fuel: u64) -> Self {
        let mut runs = 0..SHRINKS;
        loop {
            let mut candidates = smaller_stimuli(&self.stimulus).into_iter().zip(&mut runs);
            let same = |(candidate, _)| {
                Self::replay(program, candidate, fuel).filter(|other| other.failure == self.failure)
            };
            match candidates.find_map(same) {
                Some(smaller) => self = smaller,
                None => return self,
            }
        }
    }
}

pub(super) struct Search<'a> {
    program: &'a Program,
    /// The most that any run gets.
    fuel: u64,
    constants: Vec<Int>,
    has_draws: bool,
    random: ChaCha8Rng,
    /// The candidates whose runs have ended.
    settled: FxHashSet<Stimulus>,
    /// The integers of the candidate being built, so that others can be near them.
    chosen: Vec<Int>,
    tried: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(program: &'a Program, fuel: u64) -> Self {
        let expressions = || program.labels().map(|label| &program[label]);
        let mut constants: Vec<_> = expressions()
            .filter_map(|expr| if let Expr::Integer(value) = expr { Some(value.clone()) } else { None })
            .collect();
        constants.sort();
        constants.dedup();
        let has_draws = expressions().any(|expr| {
            matches!(expr, Expr::Primitive { operator: Operator::RandomInt | Operator::RandomBool, .. })
        });
        let random = ChaCha8Rng::seed_from_u64(0);
        Self {
            program,
            fuel,
            constants,
            has_draws,
            random,
            settled: FxHashSet::default(),
            chosen: Vec::new(),
            tried: 0,
        }
    }

    /// Tries the hints and then candidates of its own, until the effort is spent or `go_on` says no.
    pub(super) fn find(
        &mut self,
        hints: Vec<Vec<Datum>>,
        effort: Effort,
        go_on: &dyn Fn() -> bool,
    ) -> Option<Witness> {
        let (mut hints, mut stalled, mut spent) = (hints.into_iter(), FxHashSet::default(), 0);
        let fuel = effort.fuel.min(self.fuel);
        for _ in 0..effort.candidates.min(self.fuel as usize) + hints.len() {
            if spent > fuel * effort.stalls || !go_on() {
                break;
            }
            let mut stimulus = self.candidate();
            stimulus.inputs = hints.next().unwrap_or(stimulus.inputs);
            if self.settled.contains(&stimulus) || stalled.contains(&stimulus) {
                continue;
            }
            let (outcome, steps) = operational::run_counting(self.program, &stimulus, fuel);
            spent += steps;
            match outcome {
                Outcome::Failure(failure) => {
                    return Some(Witness { stimulus, failure }.shrink(self.program, 2 * steps + 1000));
                }
                Outcome::OutOfFuel => stalled.insert(stimulus),
                Outcome::Value(_) | Outcome::Rejected => self.settled.insert(stimulus),
            };
        }
        None
    }

    fn candidate(&mut self) -> Stimulus {
        self.chosen.clear();
        let inputs = self.program.inputs().iter().map(|input| self.datum(&input.sort)).collect();
        let draws = (0..if self.has_draws { DRAWS } else { 0 }).map(|_| self.integer()).collect();
        self.tried += 1;
        Stimulus { inputs, draws }
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.random.next_u64() % bound.max(1)
    }

    fn datum(&mut self, sort: &Sort) -> Datum {
        let mut several =
            |element| (0..self.below(2 + self.tried.min(64) / 8)).map(|_| self.datum(element)).collect();
        match sort {
            Sort::Int => Datum::Int(self.integer()),
            Sort::List(element) => Datum::List(several(element)),
            Sort::Array(element) => Datum::Array(several(element)),
            Sort::Data(constructors) => {
                let (constructor, fields) = &constructors[self.below(constructors.len() as u64) as usize];
                Datum::Data(*constructor, fields.iter().map(|field| self.datum(field)).collect())
            }
        }
    }

    /// At first 0 and 1; then small numbers in a growing range, and neighbours of the program's
    /// constants and of the other inputs.
    fn integer(&mut self) -> Int {
        let radius = 1 + self.tried.isqrt();
        let value = match self.below(8) {
            _ if self.tried < 2 => Int::from(self.tried),
            0 | 1 if !self.constants.is_empty() => {
                let index = self.below(self.constants.len() as u64) as usize;
                (self.around(1) + &self.constants[index]) * if self.below(5) == 0 { -1 } else { 1 }
            }
            2 | 3 if !self.chosen.is_empty() => {
                let index = self.below(self.chosen.len() as u64) as usize;
                self.chosen[index].clone() + if self.below(2) == 0 { Int::ZERO } else { self.around(1) }
            }
            4 | 5 => self.around(2),
            _ => self.around(radius),
        };
        self.chosen.push(within_ocaml(value));
        self.chosen[self.chosen.len() - 1].clone()
    }

    fn around(&mut self, radius: u64) -> Int {
        Int::from(self.below(2 * radius + 1)) - radius
    }
}

/// How hard one round of the search tries.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) candidates: usize,
    /// For one run.
    pub(super) fuel: u64,
    /// The round ends when its runs together have spent that many times as much.
    pub(super) stalls: u64,
}

/// The nearest integer that OCaml can write.
pub(super) fn within_ocaml(value: Int) -> Int {
    value.clamp(Int::from(-1_i64 << 62), Int::from((1_i64 << 62) - 1))
}

fn smaller_stimuli(stimulus: &Stimulus) -> Vec<Stimulus> {
    let Stimulus { inputs, draws } = stimulus;
    let shorter = [0, draws.len() / 2, draws.len().saturating_sub(1)]
        .into_iter()
        .filter(|&length| length < draws.len());
    let draws = shorter.map(|length| draws[..length].to_vec()).chain(one_smaller(draws, smaller_integers));
    let with_draws = draws.map(|draws| Stimulus { draws, ..stimulus.clone() });
    with_draws
        .chain(
            one_smaller(inputs, smaller_data)
                .into_iter()
                .map(|inputs| Stimulus { inputs, ..stimulus.clone() }),
        )
        .collect()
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
    let sequences = |items: &[Datum]| {
        let shorter = (!items.is_empty()).then(|| {
            [items[..items.len() / 2].to_vec(), items[1..].to_vec(), items[..items.len() - 1].to_vec()]
        });
        shorter.into_iter().flatten().chain(one_smaller(items, smaller_data)).collect::<Vec<_>>()
    };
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
