//! Inputs and draws for a program: how they are made and shrunk, for the verifier and for the checks.

mod build;
mod shrink;
mod witness;

pub(crate) use build::{Mode, SIMPLEST_CODE};
pub use build::{Route, build, inhabits, is_recursive, simplest};
use plumbline_semantics::Int;
use plumbline_semantics::program::{Effect, Expr, Program};
pub use shrink::{Shrink, each_smaller, rank};
pub use witness::Witness;
pub(crate) use witness::failure_on;

/// The integers that a program mentions, in order and each once.
pub fn constants(program: &Program) -> Vec<&Int> {
    let constant = |label| if let Expr::Integer(value) = &program[label] { Some(value) } else { None };
    let mut constants: Vec<_> = program.labels().filter_map(constant).collect();
    constants.sort();
    constants.dedup();
    constants
}

/// Whether a program may ask for a random number.
pub fn has_draws(program: &Program) -> bool {
    program.labels().any(|label| program[label].effect() == Effect::Draw)
}
