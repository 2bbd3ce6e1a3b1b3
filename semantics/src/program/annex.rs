//! What is known of a program that its core cannot say.

use super::{Label, Program, Sort, Span};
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
    /// The sorts of the recursive types in the inputs. See [`Program::unfold`].
    pub sorts: Vec<Sort>,
    /// Whether a cell may hold any value without functions. If not, it holds an integer, a boolean or `()`, and
    /// anything else is of the wrong sort. Only a typed program has such cells.
    pub has_rich_cells: bool,
    /// Each `Array.make` that makes a mutable field, which no array of the inputs can be; sorted.
    pub private_cells: Vec<Label>,
    /// With [`crate::Options::output`], each `List.length` whose operand holds the codes to print; sorted.
    pub prints: Vec<Label>,
    /// Whether the source uses a function that prints.
    pub may_print: bool,
    /// The exception that each place raises, where the source names it; sorted.
    pub raised: Vec<(Span, String)>,
    /// The function that turns an exception which nothing has caught into a failure. The source has no such function.
    pub uncaught: Option<Label>,
    /// Each assignment to a mutable field, with the family of the record and the position of the field.
    pub assigned_fields: Vec<(Span, u32, usize)>,
    /// The variant types whose declarations have a function in them.
    pub families_with_functions: Vec<u32>,
    /// The string literals that the program can look at, and whose bytes depend on how the file is saved.
    pub fragile_strings: Vec<Span>,
    /// The program that certificates of version 1 may have been made for, if it is another one. It tests
    /// each precondition as early as scope allows, has no entry but `main`, and may meet a wrong sort out of turn.
    pub first_reading: Option<Box<Program>>,
}
