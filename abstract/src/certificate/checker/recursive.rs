//! The rules for recursive variants. A value has a size, and a summary that holds its field.
//!
//! In that field, a value of the same group has the same summary again. So a type stands for a regular tree.

use std::ptr;

use plumbline_semantics::program::{Location, Var};

use super::values::{Operand, Value};
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::domain::{Constraint, Linear};
use crate::refinement::vocabulary::{Head, Place, Root, View};

impl<'c> Checker<'c> {
    // ANCHOR: nodes
    /// T-Data, for a constructor with a summary: the size follows from the operand, which is an entry of the summary.
    pub(super) fn t_node(
        &mut self,
        head: Head,
        operand: &Operand<'c>,
        path: &Fact,
        t: &Value<'c>,
    ) -> Checked {
        let (summary, entry) = self.entry_of(t, head)?;
        let field = self.field(&summary, entry, 0)?;
        let mut facts = Vec::new();
        self.equate(operand, field.place, &mut facts)?;
        self.sizes(head, t.place, field.place, &mut facts)?;
        let Some(path) = self.logic.assume(path, &facts) else { return Ok(()) };
        self.s_base(head, t, &path)?;
        self.s_base(entry, &summary, &path)?;
        self.conforms(operand, &field, &path)
    }

    /// `C x`: the type of `x` holds any field that the summary has for `C`, and that makes up the size.
    pub(super) fn open(
        &mut self,
        whole: &Value<'c>,
        head: Head,
        x: Var,
        path: &Fact,
    ) -> Checked<Option<Fact>> {
        let bound = self.annotation(Location::Variable(x), Root::Variable(x))?;
        let (summary, entry) = self.entry_of(whole, head)?;
        let case = self.cases(&summary, path).into_iter().find(|case| case.0 == entry);
        let Some((_, path)) = case else { return Ok(None) };
        let (field, mut facts) = (Operand::Typed(self.field(&summary, entry, 0)?), Vec::new());
        self.equate(&field, bound.place, &mut facts)?;
        self.sizes(head, whole.place, bound.place, &mut facts)?;
        let Some(path) = self.logic.assume(&path, &facts) else { return Ok(None) };
        self.conforms(&field, &bound, &path)?;
        self.bind(x, bound);
        self.bring_into_scope(Root::Variable(x));
        Ok(Some(path))
    }

    /// S-Summary: summaries are covariant. Within them that may be assumed, since the path only gets stronger.
    pub(super) fn s_summary(
        &mut self,
        left: &Value<'c>,
        right: &Value<'c>,
        head: Head,
        path: &Fact,
    ) -> Checked {
        let Some((group, _)) = head.summary() else { return Ok(()) };
        let place = self.fresh()?;
        let [left, right] = [left, right].map(|value| value.summary(group, place));
        let pair =
            [&left, &right].map(|it| (ptr::from_ref(it.ty), View::from_slice(&it.view[..it.view.len() - 1])));
        if self.assumed.contains(&pair) {
            return Ok(());
        }
        if self.assumed.len() >= MOST_ASSUMED {
            return self
                .fail("Limit", format!("at most {MOST_ASSUMED} summaries are compared within each other"));
        }
        self.assumed.push(pair);
        let shown = self.subtype(&left, &right, path);
        self.assumed.pop();
        shown
    }
    // ANCHOR_END: nodes

    /// Any entry of the summary for a head, and the head that it has if it is the value's own.
    pub(super) fn entry_of(&mut self, whole: &Value<'c>, head: Head) -> Checked<(Value<'c>, Head)> {
        let Some((group, entry)) = head.summary() else { return self.unmet("the constructor has a field") };
        Ok((whole.summary(group, self.fresh()?), entry))
    }

    /// No child has a negative size, and the whole has one more than they have together.
    fn sizes(&self, head: Head, whole: Place, field: Place, facts: &mut Vec<Constraint>) -> Checked {
        let Head::Node(variant, _) = head else { return Ok(()) };
        let mut rest: Linear = &whole.measure() - &1.into();
        for child in self.program.recursion(variant).iter().flat_map(|it| &it.children[variant.tag as usize])
        {
            let size = child.map_or(Ok(field), |index| self.field_place(field, index))?.measure();
            rest = &rest - &size;
            facts.push(Constraint::at_most(&0.into(), &size));
        }
        facts.push(Constraint::equal(&rest, &0.into()));
        Ok(())
    }
}

/// It bounds the depth of the checker's own recursion.
const MOST_ASSUMED: usize = 64;
