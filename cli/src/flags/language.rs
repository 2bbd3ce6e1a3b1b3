//! How a source file is read.

use clap::{Args, ValueEnum};
use plumbline_semantics::{Options, Order};

/// `--untyped` and `--order`.
#[derive(Args, Clone, Debug)]
pub struct Language {
    /// Skip type inference, for the papers' untyped calculus
    #[arg(long, help_heading = "Language")]
    pub untyped: bool,
    /// The order in which operands are evaluated
    #[arg(long, value_enum, default_value_t = OrderName::Ocaml, help_heading = "Language")]
    order: OrderName,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum OrderName {
    /// Right to left, as OCaml's bytecode does
    Ocaml,
    /// Left to right, as the papers do
    Papers,
}

impl Language {
    /// The options of the front end.
    pub fn options(&self) -> Options {
        let order = match self.order {
            OrderName::Ocaml => Order::Ocaml,
            OrderName::Papers => Order::Papers,
        };
        Options::default().with_types(!self.untyped).with_order(order)
    }
}
