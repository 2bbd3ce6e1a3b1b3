//! The rule for the inputs of `main`: any value of their sort, or for an exact layer the run's own.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::Sort;

use super::data::measure_facts;
use super::head::Head;
use super::operand::RESULT;
use super::place::{Place, Root};
use super::reference::Reference;
use super::refinements::Refinement;
use super::state::{Point, State, Step};
use super::types::Part;
use crate::domain::{Constraint, Int};

impl State<'_> {
    pub(super) fn input(&mut self, at: Point, sort: &Sort, path: Refinement) -> Step {
        let result = self.node(at, RESULT);
        match self.observed(at) {
            None => self.any_value(sort, &result, path, 0),
            Some(inputs) => inputs.iter().try_for_each(|datum| self.this_value(datum, &result, path, 0)),
        }
    }

    fn any_value(&mut self, sort: &Sort, to: &Reference, path: Refinement, depth: u32) -> Step {
        let forms: Vec<(Head, &[Sort])> = match sort {
            Sort::Int => vec![(Head::Int, &[])],
            Sort::List(element) => vec![(Head::NIL, &[]), (Head::CONS, std::slice::from_ref(element))],
            Sort::Array(element) => vec![(Head::Array, std::slice::from_ref(element))],
            Sort::Data(constructors) => {
                constructors.iter().map(|(head, fields)| (Head::Data(*head), &fields[..])).collect()
            }
        };
        for (head, parts) in forms {
            let mut facts = measure_facts(head, to.place);
            (0..head.fields())
                .zip(parts)
                .for_each(|(index, field)| length_facts(field, to.place.field(index), &mut facts));
            let path = self.assume(path, facts)?;
            self.join_into(to, head, path)?;
            for (index, sort) in (0..).zip(parts) {
                let part = self.content(to, head, index, depth)?;
                self.any_value(sort, &part, path, depth + 1)?;
            }
            // Without types, the program may write a value of another sort and read it back.
            if head == Head::Array && !self.program.is_typed() {
                self.read_what_is_written(to, path, depth)?;
            }
        }
        Some(())
    }

    fn this_value(&mut self, datum: &Datum, to: &Reference, path: Refinement, depth: u32) -> Step {
        let mut equalities = Vec::new();
        measures(datum, to.place, &mut equalities);
        let (head, _, parts) = take_apart(datum);
        let path = self.assume(path, equalities)?;
        self.join_into(to, head, path)?;
        for (index, datum) in (0..).zip(parts) {
            let part = self.content(to, head, index, depth)?;
            self.this_value(datum, &part, path, depth + 1)?;
        }
        if head == Head::Array {
            self.read_what_is_written(to, path, depth)?;
        }
        Some(())
    }

    /// The type of a field, or of the elements.
    fn content(&mut self, whole: &Reference, head: Head, index: u32, depth: u32) -> Step<Reference> {
        match head {
            Head::CONS | Head::Array => {
                self.descend(whole, head, Part::Element, &[Root::Nested(depth).into()])
            }
            _ => self.field(whole, head, index),
        }
    }
}

/// Lengths are not negative, also within tuples.
fn length_facts(sort: &Sort, place: Option<Place>, facts: &mut Vec<Constraint>) {
    let Some(place) = place else { return };
    match sort {
        Sort::List(_) | Sort::Array(_) => facts.extend(measure_facts(Head::Array, place)),
        Sort::Data(constructors) if constructors.len() == 1 => {
            (0..)
                .zip(&constructors[0].1)
                .for_each(|(index, field)| length_facts(field, place.field(index), facts));
        }
        _ => {}
    }
}

/// The head, the measure, and the fields or elements of a value from outside.
pub(super) fn take_apart(datum: &Datum) -> (Head, Int, &[Datum]) {
    match datum {
        Datum::Int(value) => (Head::Int, value.clone(), &[]),
        Datum::Data(constructor, fields) => {
            (Head::Data(*constructor), Head::Data(*constructor).fixed_measure().unwrap_or_default(), fields)
        }
        Datum::List(items) => {
            (if items.is_empty() { Head::NIL } else { Head::CONS }, items.len().into(), items)
        }
        Datum::Array(items) => (Head::Array, items.len().into(), items),
        Datum::Function => (Head::Function(1), Int::ZERO, &[]),
    }
}

/// The equalities which say that a place holds this value.
pub(super) fn measures(datum: &Datum, place: Place, equalities: &mut Vec<Constraint>) {
    let (head, measure, parts) = take_apart(datum);
    if head.is_measured() {
        equalities.push(Constraint::equal(&place.measure(), &measure.into()));
    }
    for (field, place) in parts.iter().zip((0..head.fields()).map_while(|index| place.field(index))) {
        measures(field, place, equalities);
    }
}
