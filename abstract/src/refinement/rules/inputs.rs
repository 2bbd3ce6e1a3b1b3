//! The rule for the inputs of `main`: any value of their sort, or for an exact layer the run's own.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Constructor, Declared, Program, Sort};

use super::data::measure_facts;
use crate::domain::Constraint;
use crate::refinement::engine::interface::{
    Branch, Point, RESULT, Reference, Refinement, State, Step, measures, take_apart,
};
use crate::refinement::vocabulary::{Head, Place};

impl State<'_> {
    pub(super) fn input(&mut self, at: Point, sort: &Sort, path: Refinement) -> Step {
        let result = self.node(at, RESULT);
        match self.observed(at) {
            None => self.any_value(sort, &result, path),
            Some(inputs) => inputs.iter().try_for_each(|datum| self.this_value(datum, &result, path)),
        }
    }

    fn any_value(&mut self, sort: &Sort, to: &Reference, path: Refinement) -> Step {
        let program = self.program;
        let forms: Vec<(Head, &[Sort])> = match program.unfold(sort) {
            Sort::Int => vec![(Head::Int, &[])],
            Sort::List(element) => vec![(Head::NIL, &[]), (Head::CONS, std::slice::from_ref(element))],
            Sort::Array(element) => vec![(Head::Array, std::slice::from_ref(element))],
            Sort::Data(forms) => forms.iter().map(|form| (Head::of(program, form.0), &form.1[..])).collect(),
        };
        for &(head, parts) in &forms {
            let parts = if let Head::Node(..) = head { &[] } else { parts };
            self.any_form(head, parts, measure_facts(head, to.place), to, path).if_reached()?;
        }
        for head in Head::one_for_each_summary(forms.iter().map(|form| form.0)) {
            self.any_entries(head, sort, to, path)?;
        }
        Ok(())
    }

    fn any_form(
        &mut self,
        head: Head,
        parts: &[Sort],
        mut facts: Vec<Constraint>,
        to: &Reference,
        path: Refinement,
    ) -> Step {
        let program = self.program;
        field_facts(program, head, parts, to.place, &mut facts);
        let path = self.assume(path, facts)?;
        self.join_into(to, head, path)?;
        if declared(program, head) == Some(&Declared::Text) {
            let codes = self.field(to, head, 0)?;
            return self.any_codes(&codes, path);
        }
        for (index, sort) in (0..).zip(parts) {
            let part = self.content(to, head, index)?;
            self.any_value(sort, &part, path)?;
        }
        // Without types, the program may write a value of another sort and read it back. With them, an array that
        // it writes gets the writes to those that it reads, and only its own code keeps a code among the bytes.
        if head == Head::Array && (!program.is_typed() || has_cells_or_codes(program, &parts[0])) {
            self.read_what_is_written(to, path)?;
        }
        Ok(())
    }

    /// The list in a string.
    fn any_codes(&mut self, to: &Reference, path: Refinement) -> Step {
        self.any_form(Head::NIL, &[], measure_facts(Head::NIL, to.place), to, path).if_reached()?;
        let path = self.assume(path, measure_facts(Head::CONS, to.place))?;
        self.join_into(to, Head::CONS, path)?;
        let code = self.content(to, Head::CONS, 0)?;
        self.any_form(Head::Int, &[], byte_facts(code.place).into(), &code, path)
    }

    /// The summary gets any field of each sort of its group that lies within `sort`. So one that is shared has them.
    fn any_entries(&mut self, head: Head, sort: &Sort, to: &Reference, path: Refinement) -> Step {
        let program = self.program;
        let (Some(summary), Head::Node(_, group)) = (self.own_summary(to, head)?, head) else {
            return Ok(());
        };
        for sort in program.sorts_within(sort) {
            let Sort::Data(forms) = sort else { continue };
            for (constructor, fields) in forms {
                if let Some((_, entry)) = Head::of(program, *constructor).summary().filter(|it| it.0 == group)
                {
                    self.any_form(entry, fields, Vec::new(), &summary, path).if_reached()?;
                }
            }
        }
        Ok(())
    }

    fn this_value(&mut self, datum: &Datum, to: &Reference, path: Refinement) -> Step {
        let mut equalities = Vec::new();
        measures(self.program, datum, to.place, &mut equalities);
        let (head, _, parts) = take_apart(self.program, datum);
        let path = self.assume(path, equalities)?;
        self.join_into(to, head, path)?;
        if let (Some((_, entry)), [held]) = (head.summary(), parts) {
            let summary = self.any_entry(to, head)?;
            let (field, mut equalities) = (self.field(&summary, entry, 0)?, Vec::new());
            measures(self.program, held, field.place, &mut equalities);
            let path = self.assume(path, equalities)?;
            self.join_into(&summary, entry, path)?;
            return self.this_value(held, &field, path);
        }
        for (index, datum) in (0..).zip(parts) {
            let part = self.content(to, head, index)?;
            self.this_value(datum, &part, path)?;
        }
        if head == Head::Array {
            self.read_what_is_written(to, path)?;
        }
        Ok(())
    }
}

fn declared(program: &Program, head: Head) -> Option<&Declared> {
    let Head::Data(Constructor::Variant(variant)) = head else { return None };
    Some(program.declared(variant))
}

fn has_cells_or_codes(program: &Program, sort: &Sort) -> bool {
    let is_coded = |form: &(_, _)| {
        matches!(declared(program, Head::Data(form.0)), Some(Declared::Char | Declared::Text))
    };
    program.sorts_within(sort).into_iter().any(|sort| match sort {
        Sort::Data(forms) => forms.iter().any(is_coded),
        _ => matches!(sort, Sort::Array(_)),
    })
}

fn byte_facts(code: Place) -> [Constraint; 2] {
    [Constraint::at_most(&0.into(), &code.measure()), Constraint::at_most(&code.measure(), &255.into())]
}

/// Lengths and sizes are not negative, and the code of a character is a byte, also within tuples and records.
fn field_facts(program: &Program, head: Head, fields: &[Sort], whole: Place, facts: &mut Vec<Constraint>) {
    for (place, sort) in (0..head.fields()).map_while(|index| whole.field(index)).zip(fields) {
        match program.unfold(sort) {
            Sort::Int if declared(program, head) == Some(&Declared::Char) => facts.extend(byte_facts(place)),
            Sort::Int => {}
            Sort::List(_) | Sort::Array(_) => facts.extend(measure_facts(Head::Array, place)),
            Sort::Data(forms) => match (forms.first().map(|form| Head::of(program, form.0)), &forms[..]) {
                (Some(Head::Node(..)), _) => facts.extend(measure_facts(Head::Array, place)),
                (Some(head), [only]) => field_facts(program, head, &only.1, place, facts),
                _ => {}
            },
        }
    }
}
