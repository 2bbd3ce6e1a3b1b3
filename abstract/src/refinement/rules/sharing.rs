//! The part of the rule for `Array.make` that allows for inputs which hold the array.

use plumbline_semantics::program::Expr;

use crate::domain::Constraint;
use crate::refinement::engine::interface::{
    Branch, Frame, Limited, Operand, Part, Point, Reference, Refinement, State,
};
use crate::refinement::vocabulary::{Head, Root};

impl State<'_> {
    /// An array that the top level makes, or that is stored in an input, may be one of an input's, if it has that
    /// length and sort. Then it holds what is written there. The inputs of one run share nothing.
    ///
    /// The type of an input speaks of inputs alone, so it means the same in every frame.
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
        let sorts: Vec<_> = self.heads(first, path).into_iter().map(|case| case.0).collect();
        let inputs = program.labels().filter(|&label| matches!(program[label], Expr::Input(_)));
        let mut pending: Vec<_> = (inputs.take(program.inputs().len()))
            .map(|label| self.node(Point { label, frame: Frame::TOP_LEVEL }, Root::Expression(label)))
            .collect();
        while let Some(part) = pending.pop() {
            let cases = self.cases(part.ty);
            for head in Head::one_for_each_summary(cases.iter().map(|case| case.0)) {
                pending.extend(self.own_summary(&part, head)?);
            }
            for (head, _) in cases {
                let has_elements =
                    head == Head::CONS || head == Head::Array && program.annex().has_rich_cells;
                for index in 0..if has_elements { 1 } else { head.fields() } {
                    pending.push(self.content(&part, head, index)?);
                }
                if head == Head::Array {
                    self.alias(&part, array, &sorts, path)?;
                }
            }
        }
        Ok(())
    }

    /// `array`, whose first element has one of these heads, may be `input`.
    fn alias(&mut self, input: &Reference, array: &Reference, sorts: &[Head], path: Refinement) -> Limited {
        let same_length = Constraint::equal(&input.place.measure(), &array.place.measure());
        let Ok(path) = self.assume(path, vec![same_length]) else { return Ok(()) };
        let [written, read] = self.elements(Head::Array, [(input, Part::Written), (array, Part::Element)])?;
        let fits = |head| sorts.iter().any(|sort| sort.has_sort_of(head));
        // Without types, what is written need not have the sort that the cells had.
        let cells = self.part(input.ty, Head::Array, Part::Element)?;
        let takes_any = !self.program.is_typed() && self.cases(cells).iter().any(|case| fits(case.0));
        for (head, path) in self.alternatives(&written, path) {
            if takes_any || fits(head) {
                self.propagate_case([&written, &read], head, path).if_reached()?;
            }
        }
        // And then the input holds more than any value of its own sort.
        if takes_any {
            let [held, given] =
                self.elements(Head::Array, [(array, Part::Element), (input, Part::Element)])?;
            self.propagate([&held, &given], path)?;
        }
        Ok(())
    }
}
