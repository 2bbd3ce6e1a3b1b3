//! The operational machine: the oracle that every other semantics is compared with.
//!
//! It is an environment machine with an explicit continuation, so the depth of a program's
//! recursion costs heap and fuel, not native stack.

mod execution;
mod heap;
mod machine;
mod operators;
mod sharing;
mod trace;

#[doc(hidden)]
pub use execution::{Execution, Integers, Limit, execute};
pub use heap::{Shape, View};
#[doc(hidden)]
pub use sharing::observe_sharing;
pub use trace::{Trace, TracedCall, trace};

use crate::datum::{Datum, Stimulus};
use crate::program::{Failure, Label, Program};
use crate::stack::{Stack, Stacks};

/// How a run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With this value.
    Value(Datum),
    /// The program failed.
    Failure(Failure),
    /// The inputs break a precondition, or are too few.
    Rejected,
    /// The fuel is spent. Big integers, arrays and comparisons cost fuel in proportion to their size.
    OutOfFuel,
}

/// The start of a function's body.
#[non_exhaustive]
pub struct Call<'a> {
    /// The function.
    pub lambda: Label,
    /// The stack of this call, which names it.
    pub stack: Stack,
    /// The stack of the call in which the function was made.
    pub parent: Stack,
    /// One value for each parameter.
    pub arguments: Vec<View<'a>>,
    /// What the stacks stand for.
    pub stacks: &'a Stacks,
}

/// Watches a run.
pub trait Observer {
    /// Whether [`Observer::value`] is wanted. Without it, tail calls need no continuation.
    const VALUES: bool = true;

    /// A function has all its arguments.
    fn call(&mut self, _call: &Call<'_>) {}

    /// An expression has been evaluated, in the call with this stack.
    fn value(&mut self, _label: Label, _stack: Stack, _value: View<'_>) {}
}

struct Unobserved;

impl Observer for Unobserved {
    const VALUES: bool = false;
}

/// Runs a program for at most `fuel` steps. Evaluating one expression is one step.
pub fn run(program: &Program, stimulus: &Stimulus, fuel: u64) -> Outcome {
    observe(program, stimulus, fuel, &mut Unobserved)
}

/// As [`run`], and also says how much fuel the run has spent.
pub fn run_counting(program: &Program, stimulus: &Stimulus, fuel: u64) -> (Outcome, u64) {
    let mut machine = machine::Machine::new(program, stimulus, fuel);
    let outcome = machine.run(&mut Unobserved);
    let spent = if outcome == Outcome::OutOfFuel { fuel } else { fuel - machine.fuel };
    (outcome, spent)
}

/// As [`run`], and tells the observer what happens.
pub fn observe(program: &Program, stimulus: &Stimulus, fuel: u64, observer: &mut impl Observer) -> Outcome {
    machine::Machine::new(program, stimulus, fuel).run(observer)
}
