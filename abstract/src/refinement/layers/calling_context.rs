//! An analysis's calling contexts by name, so that its types can be set beside the values of a run.

use std::collections::HashMap;

use plumbline_semantics::dataflow::ExecutionMap;
use plumbline_semantics::program::{Label, Location};
use plumbline_semantics::stack::Stack;

use crate::refinement::engine::Analysis;
use crate::refinement::engine::types::{Frame, Part, Type};
use crate::refinement::vocabulary::{Head, Root};

/// The calls that one analysis describes together. It means nothing to another analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallingContext(Frame);

impl Analysis<'_> {
    /// ρ: the context that stands for each call of a run, as [`Analysis::covers`] pairs them.
    pub fn contexts_of(&self, run: &ExecutionMap) -> HashMap<Stack, CallingContext> {
        self.frames_for(run).into_iter().map(|(stack, frame)| (stack, CallingContext(frame))).collect()
    }

    /// The contexts in which [`Analysis::type_in`] has an answer for a location.
    pub fn contexts_at(&self, location: Location) -> Vec<CallingContext> {
        let typed = self.map.frames().filter(|&frame| self.type_for(location, frame).is_some());
        typed.map(CallingContext).collect()
    }

    /// The context, and the type of a location in it, to be read beside the source. A parameter has the
    /// type of all the arguments of its call. `name` writes the call sites.
    pub fn type_in(
        &self,
        location: Location,
        CallingContext(frame): CallingContext,
        name: &dyn Fn(Label) -> String,
    ) -> Option<(String, String)> {
        let (ty, arity) = self.type_for(location, frame)?;
        Some((self.show_frame(frame, name), self.show_beside_source(location, ty, arity, name)))
    }

    /// The type, with the number of arguments if it is the input of a table's entry.
    fn type_for(&self, location: Location, frame: Frame) -> Option<(Type, Option<u32>)> {
        if let Some(location) = self.location_for(location) {
            return Some((self.map.node(location, frame)?, None));
        }
        let Location::Variable(variable) = location else { return None };
        let (binding, (lambda, parent, key)) =
            (self.layout.binding(variable), self.map.activation(frame).call?);
        if binding.place.root() != Root::Arguments(lambda) || binding.steps.len() != 1 {
            return None;
        }
        let table = self.map.node(self.location_for(Location::Expression(lambda))?, parent)?;
        let arity = self.program.lambda(lambda).0.len() as u32;
        Some((self.map.part(table, Head::Function(arity), Part::Input(key))?, Some(arity)))
    }
}
