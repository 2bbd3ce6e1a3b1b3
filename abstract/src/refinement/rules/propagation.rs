//! Abstract propagation ⋉ (PSW Figs. 6 and 11).
//!
//! The paper strengthens an output with its input, `t[x ← tᵢ]`, by rewriting the whole type. Here
//! the condition under which values flow is passed down instead, and meets each refinement once.

use crate::refinement::engine::interface::{
    Branch, Ends, Key, Limited, Operand, Part, Reference, Refinement, State, Step,
};
use crate::refinement::vocabulary::Head;

impl State<'_> {
    // ANCHOR: propagate
    /// `from ⋉ to` under the condition `path`: values flow forward, and calls flow back.
    pub(super) fn propagate(&mut self, [from, to]: Ends, path: Refinement) -> Limited {
        let alternatives = self.alternatives(from, path);
        for &(head, path) in &alternatives {
            match head {
                Head::Node(..) => self.join_into(to, head, path).if_reached()?,
                _ => self.propagate_case([from, to], head, path).if_reached()?,
            }
        }
        for head in Head::one_for_each_summary(alternatives.iter().map(|case| case.0)) {
            self.between_summaries([from, to], head, |this, ends| this.propagate(ends, path))?;
        }
        Ok(())
    }

    /// As `propagate`, for a value that `path` says has this head.
    pub(super) fn propagate_case(&mut self, [from, to]: Ends, head: Head, path: Refinement) -> Step {
        self.join_into(to, head, path)?;
        for index in 0..head.fields() {
            let (from, to) = (self.field(from, head, index)?, self.field(to, head, index)?);
            self.propagate([&from, &to], path)?;
        }
        match head {
            Head::CONS => self.propagate_part([from, to], head, Part::Element, path)?,
            Head::Array => {
                self.propagate_part([from, to], head, Part::Element, path)?;
                self.propagate_part([to, from], head, Part::Written, path)?;
            }
            Head::Function(arity) => {
                for key in self.calls(to.ty, arity) {
                    self.propagate_entry([from, to], arity, key, path)?;
                }
            }
            Head::Node(variant, _) if variant.arity > 0 => {
                self.between_summaries([from, to], head, |this, ends| this.propagate(ends, path))?;
            }
            Head::Int | Head::Data(_) | Head::Node(..) => {}
        }
        Ok(())
    }

    /// One entry of two tables: the input flows back, and under that input the output flows forward.
    fn propagate_entry(&mut self, [from, to]: Ends, arity: u32, key: Key, path: Refinement) -> Limited {
        let [[defined_input, defined_output], [used_input, used_output]] =
            self.both_entries([from, to], arity, key)?;
        for (head, path) in self.alternatives(&used_input, path) {
            self.add_call(from, arity, key);
            self.propagate_case([&used_input, &defined_input], head, path).if_reached()?;
            self.propagate([&defined_output, &used_output], path)?;
        }
        Ok(())
    }
    // ANCHOR_END: propagate

    /// The same part of two lists or arrays: any element of one is an element of the other.
    pub(super) fn propagate_part(&mut self, ends: Ends, head: Head, part: Part, path: Refinement) -> Limited {
        let [from, to] = self.both_parts(ends, head, part)?;
        self.propagate([&from, &to], path)
    }

    /// Lets an operand flow to a type that knows it by a copy. With a head, `path` says that it has it.
    pub(super) fn pass(
        &mut self,
        operand: &Operand,
        head: Option<Head>,
        to: &Reference,
        path: Refinement,
    ) -> Limited {
        match (operand, head) {
            (Operand::Term(head, _), _) => self.join_into(to, *head, path).if_reached(),
            (Operand::Typed(from), Some(head)) => self.propagate_case([from, to], head, path).if_reached(),
            (Operand::Typed(from), None) => self.propagate([from, to], path),
        }
    }

    /// `t[ν = x] ⋉ to`: copies an operand to the place of a type, and lets it flow there.
    pub(super) fn copy(&mut self, operand: &Operand, to: &Reference, path: Refinement) -> Step {
        let path = self.place_operands([(operand, Some(to.place))], path)?;
        Ok(self.pass(operand, None, to, path)?)
    }
}
