//! The rule for the inputs of `main`: any value of their sort, or for an exact layer the run's own.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Expr, Sort};

use super::data::measure_facts;
use crate::domain::Constraint;
use crate::refinement::engine::interface::{
    Branch, Frame, Limited, Operand, Part, Point, RESULT, Reference, Refinement, State, Step, measures,
    take_apart,
};
use crate::refinement::vocabulary::{Head, Place, Root};

impl State<'_> {
    pub(super) fn input(&mut self, at: Point, sort: &Sort, path: Refinement) -> Step {
        let result = self.node(at, RESULT);
        match self.observed(at) {
            None => self.any_value(sort, &result, path),
            Some(inputs) => inputs.iter().try_for_each(|datum| self.this_value(datum, &result, path)),
        }
    }

    fn any_value(&mut self, sort: &Sort, to: &Reference, path: Refinement) -> Step {
        let forms: Vec<(Head, &[Sort])> = match sort {
            Sort::Int => vec![(Head::Int, &[])],
            Sort::List(element) => vec![(Head::NIL, &[]), (Head::CONS, std::slice::from_ref(element))],
            Sort::Array(element) => vec![(Head::Array, std::slice::from_ref(element))],
            Sort::Data(constructors) => {
                constructors.iter().map(|(head, fields)| (Head::Data(*head), &fields[..])).collect()
            }
        };
        for (head, parts) in forms {
            self.any_form(head, parts, to, path).if_reached()?;
        }
        Ok(())
    }

    fn any_form(&mut self, head: Head, parts: &[Sort], to: &Reference, path: Refinement) -> Step {
        let mut facts = measure_facts(head, to.place);
        (0..head.fields())
            .zip(parts)
            .for_each(|(index, field)| length_facts(field, to.place.field(index), &mut facts));
        let path = self.assume(path, facts)?;
        self.join_into(to, head, path)?;
        for (index, sort) in (0..).zip(parts) {
            let part = self.content(to, head, index)?;
            self.any_value(sort, &part, path)?;
        }
        // Without types, the program may write a value of another sort and read it back.
        if head == Head::Array && !self.program.is_typed() {
            self.read_what_is_written(to, path)?;
        }
        Ok(())
    }

    fn this_value(&mut self, datum: &Datum, to: &Reference, path: Refinement) -> Step {
        let mut equalities = Vec::new();
        measures(datum, to.place, &mut equalities);
        let (head, _, parts) = take_apart(datum);
        let path = self.assume(path, equalities)?;
        self.join_into(to, head, path)?;
        for (index, datum) in (0..).zip(parts) {
            let part = self.content(to, head, index)?;
            self.this_value(datum, &part, path)?;
        }
        if head == Head::Array {
            self.read_what_is_written(to, path)?;
        }
        Ok(())
    }

    /// An array that the top level makes may be one of an input's, if it has that length and sort. Then it
    /// holds what is written there. The inputs of one run share nothing.
    pub(super) fn read_what_inputs_are_given(
        &mut self,
        at: Point,
        array: &Reference,
        first: &Operand,
        path: Refinement,
    ) -> Limited {
        let program = self.program;
        if self.describes_one_run() || program.annex().shared_arrays.binary_search(&at.label).is_err() {
            return Ok(());
        }
        let sorts = self.heads(first, path);
        let inputs = program.labels().take_while(|&label| matches!(program[label], Expr::Input(_)));
        let mut pending: Vec<_> = inputs
            .map(|label| self.node(Point { label, frame: Frame::TOP_LEVEL }, Root::Expression(label)))
            .collect();
        while let Some(part) = pending.pop() {
            for (head, _) in self.cases(part.ty) {
                for index in 0..if head == Head::CONS { 1 } else { head.fields() } {
                    pending.push(self.content(&part, head, index)?);
                }
                if head != Head::Array {
                    continue;
                }
                let same_length = Constraint::equal(&part.place.measure(), &array.place.measure());
                let Ok(path) = self.assume(path, vec![same_length]) else { continue };
                let [written, read] =
                    self.elements(head, [(&part, Part::Written), (array, Part::Element)])?;
                let fits = |head| sorts.iter().any(|sort| sort.0.has_sort_of(head));
                // Without types, what is written need not have the sort that the cells had.
                let cells = self.part(part.ty, head, Part::Element)?;
                let takes_any = !program.is_typed() && self.cases(cells).iter().any(|case| fits(case.0));
                for (head, path) in self.alternatives(&written, path) {
                    if takes_any || fits(head) {
                        self.join_into(&read, head, path).if_reached()?;
                    }
                }
                // And then the input holds more than any value of its own sort.
                if takes_any {
                    let [held, given] =
                        self.elements(head, [(array, Part::Element), (&part, Part::Element)])?;
                    for (head, path) in self.alternatives(&held, path) {
                        self.join_into(&given, head, path).if_reached()?;
                    }
                }
            }
        }
        Ok(())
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
        Sort::Int | Sort::Data(_) => {}
    }
}
