//! Abstract propagation ⋉ (PSW Figs. 6 and 11).
//!
//! The paper strengthens an output with its input, `t[x ← tᵢ]`, by rewriting the whole type. Here
//! the condition under which values flow is passed down instead, and meets each refinement once.
//! `depth` counts the inputs, outputs and elements that are open, so that each has a place of its own.

use crate::refinement::engine::interface::{
    Branch, Key, Limited, Operand, Part, Reference, Refinement, State, Step,
};
use crate::refinement::vocabulary::Head;

impl State<'_> {
    // ANCHOR: propagate
    /// `from ⋉ to` under the condition `path`: values flow forward, and calls flow back.
    pub(super) fn propagate(
        &mut self,
        from: &Reference,
        to: &Reference,
        path: Refinement,
        depth: u32,
    ) -> Limited {
        for (head, path) in self.alternatives(from, path) {
            self.propagate_case(from, head, to, path, depth).if_reached()?;
        }
        Ok(())
    }

    /// As `propagate`, for a value that `path` says has this head.
    pub(super) fn propagate_case(
        &mut self,
        from: &Reference,
        head: Head,
        to: &Reference,
        path: Refinement,
        depth: u32,
    ) -> Step {
        self.join_into(to, head, path)?;
        for index in 0..head.fields() {
            let (from, to) = (self.field(from, head, index)?, self.field(to, head, index)?);
            self.propagate(&from, &to, path, depth)?;
        }
        match head {
            Head::CONS => self.propagate_part(from, to, head, Part::Element, path, depth)?,
            Head::Array => {
                self.propagate_part(from, to, head, Part::Element, path, depth)?;
                self.propagate_part(to, from, head, Part::Written, path, depth)?;
            }
            Head::Function(arity) => {
                for key in self.calls(to.ty, arity) {
                    self.propagate_entry(from, to, arity, key, path, depth)?;
                }
            }
            Head::Int | Head::Data(_) => {}
        }
        Ok(())
    }

    /// One entry of two tables: the input flows back, and under that input the output flows forward.
    fn propagate_entry(
        &mut self,
        from: &Reference,
        to: &Reference,
        arity: u32,
        key: Key,
        path: Refinement,
        depth: u32,
    ) -> Limited {
        let [(defined_input, defined_output), (used_input, used_output)] =
            self.both_entries([from, to], arity, key, depth)?;
        for (head, path) in self.alternatives(&used_input, path) {
            self.add_call(from, arity, key);
            self.propagate_case(&used_input, head, &defined_input, path, depth + 2).if_reached()?;
            self.propagate(&defined_output, &used_output, path, depth + 2)?;
        }
        Ok(())
    }
    // ANCHOR_END: propagate

    /// The same part of two lists or arrays: any element of one is an element of the other.
    pub(super) fn propagate_part(
        &mut self,
        from: &Reference,
        to: &Reference,
        head: Head,
        part: Part,
        path: Refinement,
        depth: u32,
    ) -> Limited {
        let [from, to] = self.both_parts([from, to], head, part, depth)?;
        self.propagate(&from, &to, path, depth + 1)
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
            (Operand::Typed(from), Some(head)) => self.propagate_case(from, head, to, path, 0).if_reached(),
            (Operand::Typed(from), None) => self.propagate(from, to, path, 0),
        }
    }

    /// `t[ν = x] ⋉ to`: copies an operand to the place of a type, and lets it flow there.
    pub(super) fn copy(&mut self, operand: &Operand, to: &Reference, path: Refinement) -> Step {
        let path = self.place_operands([(operand, Some(to.place))], path)?;
        Ok(self.pass(operand, None, to, path)?)
    }
}
