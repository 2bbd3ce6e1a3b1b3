//! Faults in the layers of Pavlinovic, Su and Wies (2021). A description names the program of
//! `examples/pitfalls` that shows the same kind of fault.

mod definition;
mod domains;
mod language;
mod transformer;

use super::Mutant;

pub(super) fn all() -> Vec<Mutant> {
    [domains::all(), transformer::all(), language::all(), definition::all()].concat()
}
