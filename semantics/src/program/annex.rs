//! What is known of a program that its core cannot say.

use super::{Label, Program};
use crate::Order;

/// The side tables of a [`Program`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Annex {
    /// The order of evaluation that the source was read in.
    pub order: Order,
    /// The name of the entry.
    pub entry: String,
    /// Whether the top level defines the entry, which is `main` by default, and it is run.
    pub has_entry: bool,
    /// The `if` of each precondition, in order. Its second branch is [`super::Expr::Reject`].
    pub preconditions: Vec<Label>,
    /// The step of each `for` loop's counter, and the end of each range that the library checks; sorted.
    /// In OCaml they cannot overflow.
    pub loop_steps: Vec<Label>,
    /// Each `Array.make` whose array may be, or be in, an input; sorted. None if no array is ever written.
    pub shared_arrays: Vec<Label>,
    /// The program that certificates of version 1 may have been made for, if it is another one. It tests
    /// each precondition as early as scope allows, has no entry but `main`, and may meet a wrong sort out of turn.
    pub first_reading: Option<Box<Program>>,
}
