//! The rules that build a value of a recursive variant and take it apart.
//!
//! As a list has its length and one type for its elements, such a value has its size and one summary.

use plumbline_semantics::program::Var;

use crate::domain::{Constraint, Linear};
use crate::refinement::engine::interface::{
    ARGUMENTS, Operand, Point, Reference, Refinement, State, Step, Stop, TooDeep,
};
use crate::refinement::vocabulary::{Head, Place};

impl State<'_> {
    // ANCHOR: nodes
    /// `C e`: one larger than its children together. The field flows into the summary, and their summaries with it.
    pub(super) fn construct_node(
        &mut self,
        result: &Reference,
        head: Head,
        operands: &[Operand],
        path: Refinement,
    ) -> Step {
        let (_, entry) = head.summary().ok_or(Stop::Unreachable)?;
        let summary = self.summary(result, head, ARGUMENTS)?;
        let field = self.field(&summary, entry, 0)?;
        let path = self.place_fields(operands, ARGUMENTS, path)?;
        let path = self.assume_size(head, result.place, field.place, path)?;
        self.join_into(result, head, path)?;
        self.join_into(&summary, entry, path)?;
        Ok(self.pass(&operands[0], None, &field, path)?)
    }

    /// `C x`: `x` is some field that the summary has for `C`, whose children make up the size.
    pub(super) fn open_node(
        &mut self,
        at: Point,
        tree: &Reference,
        head: Head,
        variable: Var,
        path: Refinement,
    ) -> Step<Refinement> {
        let (_, entry) = head.summary().ok_or(Stop::Unreachable)?;
        let (summary, bound) = (self.summary(tree, head, ARGUMENTS)?, self.payload(at, variable));
        let mut entries = self.alternatives(&summary, path).into_iter();
        let (_, path) = entries.find(|case| case.0 == entry).ok_or(Stop::Unreachable)?;
        let field = Operand::Typed(self.field(&summary, entry, 0)?);
        let path = self.place_operands([(&field, Some(bound.place))], path)?;
        let path = self.assume_size(head, tree.place, bound.place, path)?;
        self.pass(&field, None, &bound, path)?;
        Ok(path)
    }
    // ANCHOR_END: nodes

    /// The size at `whole` is 1 and those of the children in `field`, none of which is negative.
    fn assume_size(&mut self, head: Head, whole: Place, field: Place, path: Refinement) -> Step<Refinement> {
        let Head::Node(variant, _) = head else { return Ok(path) };
        let children =
            self.program.recursion(variant).map_or(&[][..], |it| &it.children[variant.tag as usize]);
        let (mut size, mut facts) = (Linear::from(1), Vec::new());
        for position in children {
            let child = position.map_or(Some(field), |index| field.field(index)).ok_or(TooDeep)?.measure();
            facts.push(Constraint::at_most(&0.into(), &child));
            size = &size + &child;
        }
        facts.push(Constraint::equal(&whole.measure(), &size));
        Ok(self.assume(path, facts)?)
    }
}
