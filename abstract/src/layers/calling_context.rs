//! An analysis's calling contexts by name, so that its types can be set beside the values of a run.

use std::collections::HashMap;

use plumbline_semantics::dataflow::{ExecutionMap, Location};
use plumbline_semantics::program::Label;
use plumbline_semantics::stack::Stack;

use crate::transformer::Analysis;
use crate::transformer::types::Frame;

/// The calls that one analysis describes together. It means nothing to another analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallingContext(Frame);

impl Analysis<'_> {
    /// ρ: the context that stands for each call of a run, as [`Analysis::covers`] pairs them.
    pub fn contexts_of(&self, run: &ExecutionMap) -> HashMap<Stack, CallingContext> {
        self.frames_for(run).into_iter().map(|(stack, frame)| (stack, CallingContext(frame))).collect()
    }

    /// The contexts in which a location has a type of its own.
    pub fn contexts_at(&self, location: Location) -> Vec<CallingContext> {
        let Some(location) = self.location_for(location) else { return vec![] };
        let typed = self.map.frames().filter(|&frame| self.map.node(location, frame).is_some());
        typed.map(CallingContext).collect()
    }

    /// The context and the type of a location in it, as [`Analysis::types_at`] writes them.
    pub fn type_in(
        &self,
        location: Location,
        CallingContext(frame): CallingContext,
        name: &dyn Fn(Label) -> String,
    ) -> Option<(String, String)> {
        let ty = self.map.node(self.location_for(location)?, frame)?;
        Some((self.show_frame(frame, name), self.show_type(Some(ty), name)))
    }
}
