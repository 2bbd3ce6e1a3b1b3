//! A run as a person is told of it: on either kind of integer, and with the cause of an early end.

use super::machine::Machine;
use super::{Outcome, Unobserved};
use crate::datum::Stimulus;
use crate::program::{Label, Program};

/// The integers of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integers {
    /// Those of the papers.
    Unbounded,
    /// 63 bits that wrap, with OCaml's upper limits on `Random.int` and `Array.make`.
    Ocaml,
}

/// What ends a run as [`Outcome::OutOfFuel`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The fuel itself.
    Fuel,
    /// An array of more elements than this.
    ArrayLength(usize),
    /// An integer of more bits than this.
    IntegerBits(usize),
    /// A result that is too large to write out.
    ResultSize,
}

/// A run that has ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Execution {
    /// How it ended. A failure while a precondition is tested is [`Outcome::Rejected`].
    pub outcome: Outcome,
    /// The cause, if the outcome is [`Outcome::OutOfFuel`].
    pub limit: Limit,
    /// The fuel that it spent.
    pub spent: u64,
    /// How many draws it made.
    pub drawn: usize,
    /// The first operation whose result is not the one on unbounded integers.
    pub overflow: Option<Label>,
    /// What it printed, if the program was loaded with [`crate::Options::output`].
    pub output: Vec<u8>,
}

/// Runs a program for at most `fuel` steps.
pub fn execute(program: &Program, stimulus: &Stimulus, fuel: u64, integers: Integers) -> Execution {
    let mut machine = Machine::new(program, stimulus, fuel);
    machine.integers = integers;
    let outcome = match machine.run(&mut Unobserved) {
        Outcome::Failure(_) if machine.is_in_precondition() => Outcome::Rejected,
        outcome => outcome,
    };
    let spent = if outcome == Outcome::OutOfFuel { fuel } else { fuel - machine.fuel };
    let Machine { limit, drawn, overflow, output, .. } = machine;
    Execution { outcome, limit, spent, drawn, overflow, output }
}
