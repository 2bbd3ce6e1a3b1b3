//! How a source file is read.

use clap::{Args, ValueEnum};
use plumbline_semantics::caps::Caps;
use plumbline_semantics::program::Program;
use plumbline_semantics::{Error, Options, Order};

/// `--untyped`, `--order` and `--entry`.
#[derive(Args, Clone, Debug)]
pub struct Language {
    /// Skip type inference, for the papers' untyped calculus
    #[arg(long, help_heading = "Language")]
    pub untyped: bool,
    /// The order in which operands are evaluated
    #[arg(long, value_enum, default_value_t = OrderName::Ocaml, help_heading = "Language")]
    order: OrderName,
    /// The function that gets the inputs [default: main]
    #[arg(long, value_name = "NAME", help_heading = "Language")]
    pub entry: Option<String>,
    #[arg(skip)]
    caps: Caps,
    #[arg(skip)]
    output: bool,
    #[arg(skip)]
    strings: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum OrderName {
    /// Right to left, as OCaml's bytecode does
    Ocaml,
    /// Left to right, as the papers do
    Papers,
}

impl Language {
    /// The flags that make another command read a program in the same way, as words.
    pub fn words(&self) -> Vec<String> {
        let Self { untyped, order, entry, caps: _, output: _, strings: _ } = self;
        let mut words = Vec::new();
        if *untyped {
            words.push("--untyped".to_owned());
        }
        if matches!(order, OrderName::Papers) {
            words.extend(["--order".to_owned(), "papers".to_owned()]);
        }
        if let Some(entry) = entry {
            words.extend(["--entry".to_owned(), entry.clone()]);
        }
        words
    }

    /// The options of the front end.
    pub fn options(&self) -> Options {
        let order = match self.order {
            OrderName::Ocaml => Order::Ocaml,
            OrderName::Papers => Order::Papers,
        };
        Options::default()
            .with_types(!self.untyped)
            .with_order(order)
            .with_caps(self.caps)
            .with_output(self.output)
            .with_strings(self.strings)
    }

    /// The same with `--untyped`.
    pub fn without_types(&self) -> Self {
        Self { untyped: true, ..self.clone() }
    }

    /// The same, but matches are lowered under these caps.
    pub fn with_caps(&self, caps: Caps) -> Self {
        Self { caps, ..self.clone() }
    }

    /// The same, for a run that shows what the program prints.
    pub fn with_output(&self) -> Self {
        Self { output: true, ..self.clone() }
    }

    /// The same, for a command that shows the values of the core.
    pub fn with_strings(&self) -> Self {
        Self { strings: true, ..self.clone() }
    }

    /// The program of a source text.
    pub fn load(&self, text: &str) -> Result<Program, Error> {
        match &self.entry {
            Some(entry) => plumbline_semantics::load_entry(text, &self.options(), entry),
            None => plumbline_semantics::load(text, &self.options()),
        }
    }
}
