//! From source text to a core program: resolve names, infer types, spell out what they decide, then lower to the core.

mod desugar;
mod infer;
mod inputs;
mod lower;
mod resolve;
mod resolved;

use std::sync::atomic::{AtomicU8, Ordering};

pub use inputs::parse_inputs;

use crate::caps::Caps;
use crate::program::Program;
use crate::syntax;
use crate::syntax::tree::{File, ItemKind, PatternKind};
use crate::{Error, ErrorKind, limits};

/// How to read a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// Whether to run Hindley–Milner inference. Without it, the inputs are the parameters written
    /// after `main`, and are integers unless their patterns say otherwise.
    pub typed: bool,
    /// The order of evaluation.
    pub order: Order,
    /// The sizes at which matches are lowered in another way.
    #[doc(hidden)]
    pub caps: Caps,
    /// Whether the core computes what the program prints. Such a core is for the machine alone.
    #[doc(hidden)]
    pub output: bool,
    /// Whether the core has the strings that the program does not look at, for a person to see.
    #[doc(hidden)]
    pub strings: bool,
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

    /// These options, with or without the output.
    #[doc(hidden)]
    #[must_use]
    pub fn with_output(self, output: bool) -> Self {
        Self { output, ..self }
    }

    /// These options, with or without all strings.
    #[doc(hidden)]
    #[must_use]
    pub fn with_strings(self, strings: bool) -> Self {
        Self { strings, ..self }
    }

    /// These options with other caps.
    #[doc(hidden)]
    #[must_use]
    pub fn with_caps(self, caps: Caps) -> Self {
        Self { caps, ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self { typed: true, order: Order::Ocaml, caps: Caps::USUAL, output: false, strings: false }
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

/// The function that a program ends by calling. The front end knows it as `main`, whatever its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Entry<'a> {
    /// `main`, if there is one.
    Default,
    Named(&'a str),
    None,
}

impl<'a> Entry<'a> {
    fn name(self) -> &'a str {
        if let Self::Named(name) = self { name } else { "main" }
    }
}

/// The core program of a source text: its inputs, its definitions, then the call of `main`. Without
/// a `main` it calls the function that an attribute `[@@@assert "typeof(NAME) …"]` names, if there is one.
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
    let (file, declared) = syntax::parse_with_entry(text)?;
    let plain = load_file(&file, options);
    let Some(name) = declared.filter(|_| !defines(&file, "main")).filter(|name| defines(&file, name)) else {
        return plain;
    };
    let mut program = elaborate(&file, options, Entry::Named(name))?;
    program.annex.first_reading = plain.ok().map(Box::new);
    Ok(program)
}

/// Like [`load`], but the inputs go to `entry`. Preconditions on other functions are comments.
#[doc(hidden)]
pub fn load_entry(text: &str, options: &Options, entry: &str) -> Result<Program, Error> {
    elaborate(&syntax::tree::parse(text)?, options, Entry::Named(entry))
}

fn defines(file: &File, name: &str) -> bool {
    let definitions =
        file.items.iter().filter_map(|item| if let ItemKind::Let(it) = &item.kind { Some(it) } else { None });
    let mut patterns =
        Vec::from_iter(definitions.flat_map(|it| &it.bindings).map(|binding| &binding.pattern));
    while let Some(pattern) = patterns.pop() {
        if matches!(&pattern.kind, PatternKind::Variable(bound) | PatternKind::Alias(_, bound) if bound == name)
        {
            return true;
        }
        patterns.extend(pattern.children());
    }
    false
}

/// Like [`load`], from a tree that keeps to what [`syntax`] says of each form. Places are those of
/// the tree's spans.
///
/// # Errors
/// As for [`load`].
pub fn load_tree(file: &syntax::File, options: &Options) -> Result<Program, Error> {
    load_file(&File::of_released(file)?, options)
}

/// Like [`load_tree`], from a tree of the whole language.
#[doc(hidden)]
pub fn load_file(file: &File, options: &Options) -> Result<Program, Error> {
    elaborate(file, options, Entry::Default)
}

/// Like [`load`], but `main` is a definition like any other. The program has no inputs and no
/// preconditions, and `main` may take functions.
///
/// # Errors
/// As for [`load`].
pub fn load_definitions(text: &str, options: &Options) -> Result<Program, Error> {
    elaborate(&syntax::tree::parse(text)?, options, Entry::None)
}

/// What a program may look at. Until one shows the need, each such value is `()`, which costs an analysis nothing.
#[derive(Clone, Copy)]
enum Need {
    Strings = 1,
    Exceptions = 2,
}

#[derive(Default)]
struct Needs(AtomicU8);

impl Needs {
    fn all(&self) -> u8 {
        self.0.load(Ordering::Relaxed)
    }

    fn has(&self, need: Need) -> bool {
        self.all() & need as u8 != 0
    }

    /// The caller ends this reading with an error, and another one starts.
    fn add(&self, need: Need) {
        self.0.fetch_or(need as u8, Ordering::Relaxed);
    }
}

fn elaborate(file: &File, options: &Options, entry: Entry) -> Result<Program, Error> {
    let needs = Needs::default();
    if options.strings {
        needs.add(Need::Strings);
    }
    loop {
        let before = needs.all();
        let result = limits::with_room(|depth| {
            let mut resolved = resolve::resolve(file, options, entry, &needs, depth)?;
            let mut typing = infer::infer(&resolved, options.typed, &needs, depth).inspect_err(|error| {
                // The expected type picks between an exception and its namesake only if both are constructors.
                if error.kind == ErrorKind::Type && options.typed {
                    needs.add(Need::Exceptions);
                }
            })?;
            resolved.adopt(&typing.namesakes);
            desugar::desugar(&mut resolved, &mut typing, options.order)?;
            let mut program = lower::lower(&resolved, typing, options, depth)?;
            (program.annex.order, program.annex.entry) = (options.order, entry.name().to_owned());
            Ok(program)
        });
        if result.is_ok() || needs.all() == before {
            return result;
        }
    }
}
