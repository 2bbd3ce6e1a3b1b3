//! Inputs and draws for a program: how they are made and shrunk, for the verifier and for the checks.

mod shrink;
mod witness;

use plumbline_semantics::Int;
use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Effect, Expr, Program, Sort};
pub use shrink::{Shrink, each_smaller, rank};
use smallvec::SmallVec;
pub use witness::Witness;
pub(crate) use witness::failure_on;

/// The way from an input to a part of it: the number of each field, or `None` for an element.
pub type Route = [Option<u32>];

/// The value of a sort that `choose` describes, from the outside in. For each part it gives an
/// integer's value, the length of a list or an array, or the position of a constructor in its sort.
pub fn build(sort: &Sort, route: &Route, choose: &mut dyn FnMut(&Sort, &Route) -> Int) -> Datum {
    let choice = choose(sort, route);
    let count = usize::try_from(&choice).unwrap_or(0);
    let mut part = |step, sort: &Sort| {
        let longer: SmallVec<[_; 8]> = route.iter().copied().chain([step]).collect();
        build(sort, &longer, choose)
    };
    match sort {
        Sort::Int => Datum::Int(choice),
        Sort::List(element) => Datum::List((0..count).map(|_| part(None, element)).collect()),
        Sort::Array(element) => Datum::Array((0..count).map(|_| part(None, element)).collect()),
        Sort::Data(forms) => forms.get(count).map_or(Datum::UNIT, |(constructor, fields)| {
            Datum::Data(
                *constructor,
                (0..).zip(fields).map(|(index, field)| part(Some(index), field)).collect(),
            )
        }),
    }
}

/// 0, no elements, or the first constructor.
pub fn simplest(sort: &Sort) -> Datum {
    build(sort, &[], &mut |_, _| Int::ZERO)
}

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
