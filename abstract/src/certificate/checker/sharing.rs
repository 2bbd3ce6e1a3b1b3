//! The premise of T-Make for an array that may also be an input or lie in one: because the top level makes it, or
//! because it is stored there. The type of an input speaks of inputs alone, so it means the same in every frame.

use super::values::{Operand, Value};
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::certificate::typing::{ELEMENT, WRITTEN};
use crate::domain::Constraint;
use crate::refinement::vocabulary::Head;

impl<'c> Checker<'c> {
    /// What may be written to an input's array of the same length and sort may be read from this one.
    pub(super) fn writes_to_inputs_may_be_read(
        &mut self,
        array: &Value<'c>,
        first: &Operand<'c>,
        path: &Fact,
    ) -> Checked {
        if self.program.annex().shared_arrays.binary_search(&self.at).is_err() {
            return Ok(());
        }
        let mut pending = self.inputs.clone().unwrap_or_default();
        while let Some(part) = pending.pop() {
            for head in Head::one_for_each_summary(part.ty.0.iter().map(|case| case.head)) {
                if head.summary().is_some_and(|(group, _)| !part.lies_in(group)) {
                    pending.push(self.entry_of(&part, head)?.0);
                }
            }
            for head in part.ty.0.iter().map(|case| case.head) {
                self.step()?;
                for index in 0..head.fields() {
                    pending.push(self.field(&part, head, index)?);
                }
                match head {
                    Head::CONS => pending.push(part.element(head, ELEMENT, self.fresh()?)),
                    Head::Array => {
                        self.alias(&part, array, first, path)?;
                        if self.program.annex().has_rich_cells {
                            pending.push(part.element(head, ELEMENT, self.fresh()?));
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn alias(&mut self, input: &Value<'c>, array: &Value<'c>, first: &Operand<'c>, path: &Fact) -> Checked {
        let same_length = Constraint::equal(&input.place.measure(), &array.place.measure());
        let Some(path) = self.logic.assume(path, &[same_length]) else { return Ok(()) };
        let place = self.fresh()?;
        let (written, read) =
            (input.element(Head::Array, WRITTEN, place), array.element(Head::Array, ELEMENT, place));
        let cases = self.cases(&written, &path);
        let fits = |other| first.has_head(|head| head.has_sort_of(other));
        // Without types, what is written need not have the sort that the cells had.
        let cells = input.ty.part(Head::Array, ELEMENT);
        let takes_any = !self.program.is_typed() && cells.0.iter().any(|case| fits(case.head));
        let mut fitting = cases.iter().filter(|case| takes_any || fits(case.0));
        fitting.try_for_each(|(head, path)| self.subcase(&written, *head, &read, path))?;
        if !takes_any {
            return Ok(());
        }
        // And then the input holds more than any value of its own sort.
        let given = input.element(Head::Array, ELEMENT, place);
        self.cases(&read, &path).iter().try_for_each(|(head, path)| self.s_base(*head, &given, path))
    }
}
