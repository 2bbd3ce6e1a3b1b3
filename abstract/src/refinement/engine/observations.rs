//! What an exact layer takes from the one run that it describes: inputs, draws and what arrays hold.
//!
//! The type layer describes every run, and takes nothing.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Constructor, Label, Program};
use plumbline_semantics::stack::Stack;
use rustc_hash::FxHashMap;

use super::operand::RESULT;
use super::refinements::Refinement;
use super::state::{Point, State};
use crate::domain::{Constraint, Int};
use crate::refinement::vocabulary::{Head, Place};

/// The values that one run has drawn, read or been given, by location and abstract stack.
pub(crate) type Observations = FxHashMap<(Label, Stack), Vec<Datum>>;

impl<'a> State<'a> {
    pub(crate) fn describes_one_run(&self) -> bool {
        self.mode.observations.is_some()
    }

    /// What the run has seen here, if this layer describes one run.
    pub(crate) fn observed(&self, at: Point) -> Option<&'a [Datum]> {
        let stack = self.map.activation(at.frame).context.stack;
        Some(self.mode.observations?.get(&(at.label, stack)).map_or(&[], Vec::as_slice))
    }

    /// Whether an expression has this value in some run that the layer describes.
    pub(crate) fn may_yield(&self, at: Point, value: &Datum) -> bool {
        self.observed(at).is_none_or(|seen| seen.contains(value))
    }

    /// `path` with each result that the run has seen here, or for all runs `path` alone.
    pub(crate) fn outcomes(&mut self, at: Point, path: Refinement) -> Vec<Refinement> {
        let Some(observed) = self.observed(at) else { return vec![path] };
        let with = |datum| {
            let mut equalities = Vec::new();
            measures(self.program, datum, RESULT.into(), &mut equalities);
            self.assume(path, equalities).ok()
        };
        observed.iter().filter_map(with).collect()
    }
}

/// The head, the measure, and the fields or elements of a value from outside.
pub(crate) fn take_apart<'d>(program: &Program, datum: &'d Datum) -> (Head, Int, &'d [Datum]) {
    match datum {
        Datum::Int(value) => (Head::Int, value.clone(), &[]),
        Datum::Data(constructor, fields) => {
            let head = Head::of(program, *constructor);
            (head, head.fixed_measure().unwrap_or_else(|| size(program, datum).into()), fields)
        }
        Datum::List(items) => {
            (if items.is_empty() { Head::NIL } else { Head::CONS }, items.len().into(), items)
        }
        Datum::Array(items) => (Head::Array, items.len().into(), items),
        Datum::Function => (Head::Function(1), Int::ZERO, &[]),
    }
}

/// The size of a value of a recursive variant, and 0 for any other.
fn size(program: &Program, datum: &Datum) -> usize {
    let Datum::Data(Constructor::Variant(variant), fields) = datum else { return 0 };
    let (Some(recursion), [field]) = (program.recursion(*variant), &fields[..]) else { return 0 };
    let child = |position: &Option<u32>| match (position, field) {
        (Some(index), Datum::Data(_, parts)) => parts.get(*index as usize).map_or(0, |it| size(program, it)),
        _ => size(program, field),
    };
    1 + recursion.children[variant.tag as usize].iter().map(child).sum::<usize>()
}

/// The equalities which say that a place holds this value.
pub(crate) fn measures(program: &Program, datum: &Datum, place: Place, equalities: &mut Vec<Constraint>) {
    let (head, measure, parts) = take_apart(program, datum);
    if head.is_measured() {
        equalities.push(Constraint::equal(&place.measure(), &measure.into()));
    }
    for (field, place) in parts.iter().zip((0..head.fields()).map_while(|index| place.field(index))) {
        measures(program, field, place, equalities);
    }
}
