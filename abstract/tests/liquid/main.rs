//! Liquid inference and its refinement. The tests that need z3 are ignored by default.

mod inference;
mod paper;
mod refinement;
#[cfg(unix)]
mod solver;

use plumbline_abstract::liquid::Solver;
use plumbline_semantics::program::Program;
use plumbline_semantics::{Options, load};

fn program(text: &str) -> Program {
    load(text, &Options::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../examples/liquid/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn z3() -> Solver {
    Solver::find(Solver::DEFAULT).unwrap()
}
