//! Abstract propagation ⋉ (PSW Figs. 6 and 11).
//!
//! The paper strengthens an output with its input, `t[x ← tᵢ]`, by rewriting the whole type. Here
//! the condition under which values flow is passed down instead, and meets each refinement once.

use smallvec::SmallVec;

use crate::domain::Constraint;
use crate::refinement::engine::context::Key;
use crate::refinement::engine::coverage::Rule;
use crate::refinement::engine::reference::Reference;
use crate::refinement::engine::refinements::Refinement;
use crate::refinement::engine::state::{State, Step, Watched};
use crate::refinement::engine::types::Part;
use crate::refinement::vocabulary::{Head, Place, Root};

/// The heads that a value may have, each with the condition under which it does.
pub(super) type Alternatives = SmallVec<[(Head, Refinement); 2]>;

impl State<'_> {
    // ANCHOR: propagate
    /// `from ⋉ to` under the condition `path`: values flow forward, and calls flow back.
    pub(super) fn propagate(&mut self, from: &Reference, to: &Reference, path: Refinement, depth: u32) {
        for (head, path) in self.alternatives(from, path) {
            self.propagate_case(from, head, to, path, depth);
        }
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
            self.propagate(&from, &to, path, depth);
        }
        match head {
            Head::CONS => self.propagate_part(from, to, head, Part::Element, path, depth),
            Head::Array => {
                self.propagate_part(from, to, head, Part::Element, path, depth)?;
                self.propagate_part(to, from, head, Part::Written, path, depth)
            }
            Head::Function(arity) => self
                .calls(to.ty, arity)
                .into_iter()
                .try_for_each(|key| self.propagate_entry(from, to, arity, key, path, depth)),
            _ => Some(()),
        }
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
    ) -> Step {
        self.count(Rule::PropagateEntry);
        let roots = [Root::Nested(depth), Root::Nested(depth + 1)];
        let (defined_input, defined_output) = self.entry(from, arity, key, roots)?;
        let (used_input, used_output) = self.entry(to, arity, key, roots)?;
        for (head, path) in self.alternatives(&used_input, path) {
            self.add_call(from, arity, key);
            self.propagate_case(&used_input, head, &defined_input, path, depth + 2);
            self.propagate(&defined_output, &used_output, path, depth + 2);
        }
        Some(())
    }
    // ANCHOR_END: propagate

    /// The same part of two lists or arrays. Both know the element by one place that is new, so
    /// that two elements taken from one summary are never equated.
    pub(super) fn propagate_part(
        &mut self,
        from: &Reference,
        to: &Reference,
        head: Head,
        part: Part,
        path: Refinement,
        depth: u32,
    ) -> Step {
        self.count(Rule::PropagateElements);
        let element = [Root::Nested(depth).into()];
        let (from, to) = (self.descend(from, head, part, &element)?, self.descend(to, head, part, &element)?);
        self.propagate(&from, &to, path, depth + 1);
        Some(())
    }

    /// Strengthens `path` with each case of a type in turn.
    pub(super) fn alternatives(&mut self, of: &Reference, path: Refinement) -> Alternatives {
        let cases = self.cases(of.ty);
        if let ([(head, _)], true) = (&cases[..], of.assumed) {
            return Alternatives::from_elem((*head, path), 1);
        }
        let strengthen = |(head, refinement)| {
            let known = self.refinements.open(refinement, &of.view)?;
            Some((head, self.refinements.meet(path, known)?))
        };
        cases.into_iter().filter_map(strengthen).collect()
    }

    /// `ν = x`: the equalities between the measures of a value and those of a copy at `copy`.
    pub(super) fn equate(
        &mut self,
        value: &Reference,
        copy: Place,
        equalities: &mut Vec<Constraint>,
    ) -> Step {
        let cases = self.cases(value.ty);
        if cases.iter().any(|case| case.0.is_measured()) {
            equalities.push(Constraint::equal(&copy.measure(), &value.place.measure()));
        }
        for (head, _) in cases {
            for index in 0..head.fields() {
                let field = self.field(value, head, index)?;
                copy.field(index).and_then(|copy| self.equate(&field, copy, equalities));
            }
        }
        self.tick()
    }

    /// Gives a function's table an entry.
    pub(super) fn add_call(&mut self, function: &Reference, arity: u32, key: Key) {
        if let Some(case) = self.map.case_mut(function.ty, Head::Function(arity))
            && let Err(index) = case.calls.binary_search(&key)
        {
            case.calls.insert(index, key);
            self.agenda.notify(&Watched::Calls(function.ty));
        }
    }
}
