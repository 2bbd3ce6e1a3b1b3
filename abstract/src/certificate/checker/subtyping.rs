//! Subtyping, `φ ⊢ t₁ <: t₂` (PSW Fig. 1), with rules for data, lists and arrays.
//!
//! Both sides describe one value: they have the same place, or `φ` equates their places.

use super::values::{Operand, Value};
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::certificate::notation::show_head;
use crate::certificate::typing::{ELEMENT, WRITTEN};
use crate::refinement::vocabulary::Head;

impl<'c> Checker<'c> {
    // ANCHOR: subtyping
    /// Each possible case on the left is below the type on the right. With no case, this is S-Bot.
    pub(super) fn subtype(&mut self, left: &Value<'c>, right: &Value<'c>, path: &Fact) -> Checked {
        let cases = self.cases(left, path);
        cases.iter().try_for_each(|(head, path)| match head {
            Head::Node(..) => self.s_base(*head, right, path),
            _ => self.subcase(left, *head, right, path),
        })?;
        let summarised = Head::one_for_each_summary(cases.iter().map(|case| case.0));
        summarised.into_iter().try_for_each(|head| self.s_summary(left, right, head, path))
    }

    /// As `subtype`, where the value has this head.
    pub(super) fn subcase(
        &mut self,
        left: &Value<'c>,
        head: Head,
        right: &Value<'c>,
        path: &Fact,
    ) -> Checked {
        self.s_base(head, right, path)?;
        match head {
            Head::Function(arity) => self.s_fun(left, right, arity, path),
            Head::Array => self.s_array(left, right, path),
            Head::CONS => self.s_list(left, right, path),
            Head::Node(..) => self.s_summary(left, right, head, path),
            _ => self.s_data(left, right, head, path),
        }
    }

    /// S-Base: the type has a case for this head, whose refinement follows from the path condition.
    pub(super) fn s_base(&mut self, head: Head, right: &Value<'c>, path: &Fact) -> Checked {
        self.step()?;
        let Some(case) = right.ty.case(head) else {
            return self.fail("S-Base", format!("the type has a case for `{}`", show_head(head)));
        };
        if self.logic.is_true(case.refinement) {
            return Ok(());
        }
        let goal = self.logic.open(case.refinement, &right.view);
        if self.logic.implies(path, &goal) {
            return Ok(());
        }
        let gap = self.logic.show_gap(path, &goal, &|dim| self.name(dim, right.place));
        self.fail("S-Base", format!("`{gap}` follows from what is known"))
    }

    /// S-Fun: for each entry, the inputs are contravariant, and given the input the outputs are covariant.
    fn s_fun(&mut self, left: &Value<'c>, right: &Value<'c>, arity: u32, path: &Fact) -> Checked {
        let places = [self.fresh()?, self.fresh()?];
        for wanted in right.ty.table(arity) {
            let (right_input, right_output) = right.call(wanted, places);
            for (head, path) in self.cases(&right_input, path) {
                let Some(given) = left.ty.entry(arity, &wanted.key) else {
                    return self.fail("S-Fun", format!("the table has an entry for stack {}", wanted.key.0));
                };
                let (left_input, left_output) = left.call(given, places);
                self.subcase(&right_input, head, &left_input, &path)?;
                self.subtype(&left_output, &right_output, &path)?;
            }
        }
        Ok(())
    }
    // ANCHOR_END: subtyping

    /// S-Data: fields are covariant.
    fn s_data(&mut self, left: &Value<'c>, right: &Value<'c>, head: Head, path: &Fact) -> Checked {
        (0..head.fields()).try_for_each(|index| {
            self.subtype(&self.field(left, head, index)?, &self.field(right, head, index)?, path)
        })
    }

    /// S-List: elements are covariant. The element's place is fresh, so it stands for any one of them.
    pub(super) fn s_list(&mut self, left: &Value<'c>, right: &Value<'c>, path: &Fact) -> Checked {
        let place = self.fresh()?;
        let [left, right] = [left, right].map(|list| list.element(Head::CONS, ELEMENT, place));
        self.subtype(&left, &right, path)
    }

    /// S-Array: what is read is covariant, and what is written contravariant.
    fn s_array(&mut self, left: &Value<'c>, right: &Value<'c>, path: &Fact) -> Checked {
        let place = self.fresh()?;
        let part = |array: &Value<'c>, part| array.element(Head::Array, part, place);
        self.subtype(&part(left, ELEMENT), &part(right, ELEMENT), path)?;
        self.subtype(&part(right, WRITTEN), &part(left, WRITTEN), path)
    }

    /// An operand has a type, where `path` already equates their places.
    pub(super) fn conforms(&mut self, operand: &Operand<'c>, right: &Value<'c>, path: &Fact) -> Checked {
        match operand {
            Operand::Term(head, _) => self.s_base(*head, right, path),
            Operand::Typed(left) => self.subtype(left, right, path),
        }
    }

    /// `operand[ν = x] <: t[ν = x]`, for a type whose place the path condition does not mention.
    pub(super) fn has_type(&mut self, operand: &Operand<'c>, right: &Value<'c>, path: &Fact) -> Checked {
        let mut equalities = Vec::new();
        self.equate(operand, right.place, &mut equalities)?;
        self.logic.assume(path, &equalities).map_or(Ok(()), |path| self.conforms(operand, right, &path))
    }
}
