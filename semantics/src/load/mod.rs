//! From source text to a core program: resolve names, infer types, then lower to the core.

mod infer;
mod inputs;
mod lower;
mod resolve;
mod resolved;

pub use inputs::parse_inputs;

use crate::program::Program;
use crate::syntax::{self, File};
use crate::{Error, limits};

/// How to read a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// Whether to run Hindley–Milner inference. Without it, the inputs are the parameters written
    /// after `main`, and are integers unless their patterns say otherwise.
    pub typed: bool,
    /// The order of evaluation.
    pub order: Order,
}

impl Options {
    /// These options, with or without type inference.
    #[must_use]
    pub fn with_types(self, typed: bool) -> Self {
        Self { typed, ..self }
    }

    /// These options with another order of evaluation.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self { typed: true, order: Order::Ocaml }
    }
}

/// The order in which operands are evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Order {
    /// That of OCaml's bytecode: from right to left, and the function last.
    #[default]
    Ocaml,
    /// From left to right, with functions and calls of one argument, as in the papers.
    Papers,
}

/// Whether a program ends by calling `main`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Entry {
    CallMain,
    DefinitionsOnly,
}

/// The core program of a source text: its inputs, its definitions, then the call of `main`.
///
/// ```
/// use plumbline_semantics::{Options, load};
///
/// let program = load("let main (n : int) = assert (n * n >= 0)", &Options::default())?;
/// assert_eq!(program.inputs()[0].name, "n");
/// # Ok::<(), plumbline_semantics::Error>(())
/// ```
///
/// # Errors
/// The text is not a well-typed program of the supported subset, or is past a limit.
pub fn load(text: &str, options: &Options) -> Result<Program, Error> {
    elaborate(&syntax::parse(text)?, options, Entry::CallMain)
}

/// Like [`load`], from a tree that keeps to what [`syntax`] says of each form. Places are those of
/// the tree's spans.
///
/// # Errors
/// As for [`load`].
pub fn load_tree(file: &File, options: &Options) -> Result<Program, Error> {
    elaborate(file, options, Entry::CallMain)
}

/// Like [`load`], but `main` is a definition like any other. The program has no inputs and no
/// preconditions, and `main` may take functions.
///
/// # Errors
/// As for [`load`].
pub fn load_definitions(text: &str, options: &Options) -> Result<Program, Error> {
    elaborate(&syntax::parse(text)?, options, Entry::DefinitionsOnly)
}

fn elaborate(file: &File, options: &Options, entry: Entry) -> Result<Program, Error> {
    limits::with_room(|depth| {
        let resolved = resolve::resolve(file, options.typed, entry, depth)?;
        let typing = infer::infer(&resolved, options.typed, depth)?;
        lower::lower(&resolved, typing, options, depth)
    })
}
