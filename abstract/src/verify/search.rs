//! The search for inputs and draws on which a program fails.
//!
//! Every candidate is run on the machine, so a witness is never a guess. The search counts fuel, not
//! time, and gives the same witness on every machine.

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Execution, Integers, Outcome, execute};
use plumbline_semantics::program::{Failure, Program, Sort};
use plumbline_semantics::word;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rustc_hash::FxHashSet;

use crate::domain::Int;
use crate::stimuli::{self, Witness, failure_on};

/// How many draws a candidate sets. Later ones are 0.
const DRAWS: usize = 24;
/// The longest list or array that is tried as an input.
pub(super) const LONGEST: usize = 10_000;

pub(super) struct Search<'a> {
    program: &'a Program,
    /// The most that any run gets.
    fuel: u64,
    constants: Vec<&'a Int>,
    has_draws: bool,
    random: ChaCha8Rng,
    /// The candidates whose runs have ended.
    settled: FxHashSet<Stimulus>,
    /// The integers of the candidate being built, so that others can be near them.
    chosen: Vec<Int>,
    tried: u64,
    /// With OCaml's, the search is for a run that fails only because it overflows.
    integers: Integers,
    /// A failure that was reached, but only by runs that do not fail under OCaml.
    pub(super) unbounded_only: Option<Failure>,
}

impl<'a> Search<'a> {
    pub(super) fn new(program: &'a Program, fuel: u64) -> Self {
        let random = ChaCha8Rng::seed_from_u64(0);
        Self {
            program,
            fuel,
            constants: stimuli::constants(program),
            has_draws: stimuli::has_draws(program),
            random,
            settled: FxHashSet::default(),
            chosen: Vec::new(),
            tried: 0,
            integers: Integers::Unbounded,
            unbounded_only: None,
        }
    }

    pub(super) fn for_overflow(program: &'a Program, fuel: u64) -> Self {
        Self { integers: Integers::Ocaml, ..Self::new(program, fuel) }
    }

    /// Whether the program has just one run.
    pub(super) fn is_closed(&self) -> bool {
        !self.has_draws
            && self.program.inputs().iter().all(
                |input| matches!(self.program.unfold(&input.sort), Sort::Data(forms) if forms.len() == 1 && forms[0].1.is_empty()),
            )
    }

    fn confirm(&self, stimulus: Stimulus, fuel: u64) -> Option<Witness> {
        if self.integers == Integers::Unbounded {
            return Witness::replay(self.program, stimulus, fuel);
        }
        let failure = |integers| failure_on(integers, self.program, &stimulus, fuel);
        let failure = failure(Integers::Ocaml).filter(|_| failure(Integers::Unbounded).is_none())?;
        Some(Witness { stimulus, failure })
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
            let Execution { outcome, spent: steps, .. } =
                execute(self.program, &stimulus, fuel, self.integers);
            spent += steps;
            match outcome {
                Outcome::Failure(failure) => {
                    let confirm =
                        |stimulus| go_on().then(|| self.confirm(stimulus, 2 * steps + 1000)).flatten();
                    if let Some(witness) = self.confirm(stimulus.clone(), 2 * steps + 1000) {
                        return Some(witness.shrink(self.program, confirm));
                    }
                    self.unbounded_only.get_or_insert(failure);
                    self.settled.insert(stimulus)
                }
                Outcome::OutOfFuel => stalled.insert(stimulus),
                Outcome::Value(_) | Outcome::Rejected => self.settled.insert(stimulus),
            };
        }
        None
    }

    pub(super) fn candidate(&mut self) -> Stimulus {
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
        let room = 2 + self.tried.min(256) as usize / 8;
        stimuli::build(self.program, sort, room, &mut |sort, _| match sort {
            Sort::Int => self.integer(),
            Sort::List(_) | Sort::Array(_) => self.below(2 + self.tried.min(64) / 8).into(),
            Sort::Data(forms) => self.below(forms.len() as u64).into(),
        })
    }

    /// At first 0 and 1; then small numbers in a growing range, and neighbours of the program's
    /// constants and of the other inputs.
    fn integer(&mut self) -> Int {
        let radius = 1 + self.tried.isqrt();
        let value = match self.below(8) {
            _ if self.tried < 2 => Int::from(self.tried),
            _ if self.integers == Integers::Ocaml && self.below(3) > 0 => self.large(),
            0 | 1 if !self.constants.is_empty() => {
                let index = self.below(self.constants.len() as u64) as usize;
                (self.around(1) + self.constants[index]) * if self.below(5) == 0 { -1 } else { 1 }
            }
            2 | 3 if !self.chosen.is_empty() => {
                let index = self.below(self.chosen.len() as u64) as usize;
                self.chosen[index].clone() + if self.below(2) == 0 { Int::ZERO } else { self.around(1) }
            }
            4 | 5 => self.around(2),
            _ => self.around(radius),
        };
        self.chosen.push(word::nearest(value));
        self.chosen[self.chosen.len() - 1].clone()
    }

    /// Near an end of OCaml's range, or near any power of two.
    fn large(&mut self) -> Int {
        let exponent = [62, self.below(63), self.below(8)][self.below(3) as usize];
        (Int::from(1_u64 << exponent) - self.below(2)) * if self.below(3) == 0 { -1 } else { 1 }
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
