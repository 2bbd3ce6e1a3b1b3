//! The values at a place: for each call its concrete value, and the type at ρ of that call in each layer.

use std::collections::{BTreeSet, HashMap};

use plumbline_abstract::layers::CallingContext;
use plumbline_abstract::transformer::Analysis;
use plumbline_semantics::dataflow::{ExecutionMap, Location, Node, Notation, Value};
use plumbline_semantics::operational::Trace;
use plumbline_semantics::program::{Label, Program};
use plumbline_semantics::stack::{Stack, Stacks};
use serde::Serialize;

use super::shorten;

/// The most calls, and the most other contexts of a layer, at one place.
const ROWS: usize = 40;
/// The most bytes of one value.
pub const VALUE: usize = 2_000;
/// A value with more parts than this is not even written, since sharing can make it vast.
const PARTS: usize = 20_000;
/// The bytes for all values, and again for all their iterates.
const ROOM: usize = 3 << 20;

/// What the page shows for one place.
#[derive(Default, Serialize)]
pub struct Values {
    calls: Vec<Call>,
    /// For each layer, its contexts here, each with its type.
    layers: Vec<Vec<(String, String)>>,
    /// Whether calls or contexts are left out.
    cut: bool,
}

#[derive(Serialize)]
struct Call {
    stack: String,
    value: String,
    /// Each iterate, from 1, in which the value grows, with that value. `None` if there was no room.
    history: Option<Vec<(usize, String)>>,
    /// For each layer, the index of the context that stands for this call.
    contexts: Vec<Option<usize>>,
}

/// Writes values until its room is used up.
pub struct Writer<'a> {
    program: &'a Program,
    name: &'a dyn Fn(Label) -> String,
    run: &'a ExecutionMap,
    iterates: &'a [ExecutionMap],
    stacks: HashMap<Location, Vec<Stack>>,
    layers: Vec<Option<(&'a Analysis<'a>, HashMap<Stack, CallingContext>)>>,
    room: usize,
    room_for_iterates: usize,
    /// What has been left out.
    pub notes: BTreeSet<String>,
}

impl<'a> Writer<'a> {
    /// A writer for the map `run` of this trace, its iterates, and those layers that have a result.
    pub fn new(
        program: &'a Program,
        name: &'a dyn Fn(Label) -> String,
        trace: &Trace,
        run: &'a ExecutionMap,
        iterates: &'a [ExecutionMap],
        layers: &[Option<&'a Analysis<'a>>],
    ) -> Self {
        let mut stacks = HashMap::<_, Vec<_>>::new();
        // Only the stacks of the trace have the same name in every map.
        for (Node { stack, location }, _) in run.nodes() {
            if stack == Stack::EMPTY || trace.calls.contains_key(&stack) {
                stacks.entry(location).or_default().push(stack);
            }
        }
        let layers = layers.iter().map(|layer| layer.map(|it| (it, it.contexts_of(run)))).collect();
        let (room, room_for_iterates, notes) = (ROOM, ROOM, BTreeSet::new());
        Self { program, name, run, iterates, stacks, layers, room, room_for_iterates, notes }
    }

    /// The values at a location.
    pub fn at(&mut self, location: Location) -> Values {
        let mut stacks = self.stacks.get(&location).cloned().unwrap_or_default();
        let mut values = Values { cut: stacks.len() > ROWS, ..Values::default() };
        if self.room == 0 {
            self.notes.insert("The page is full: later expressions have no values.".to_owned());
            return Values { cut: true, ..values };
        }
        stacks.truncate(ROWS);
        values.calls = stacks.iter().map(|&stack| self.call(Node { stack, location })).collect();
        for index in 0..self.layers.len() {
            let contexts = self.contexts(index, location, &stacks, &mut values);
            let analysis = self.layers[index].as_ref().map(|layer| layer.0);
            let name = self.name;
            let types = contexts.into_iter().filter_map(|context| analysis?.type_in(location, context, name));
            values.layers.push(types.map(|(context, ty)| (self.keep(context), self.keep(ty))).collect());
        }
        if values.cut {
            self.notes.insert(format!("Only the first {ROWS} calls or contexts of an expression are shown."));
        }
        values
    }

    /// The contexts of a layer to show: those of the calls, which learn their index, and then the rest.
    fn contexts(
        &self,
        layer: usize,
        location: Location,
        stacks: &[Stack],
        values: &mut Values,
    ) -> Vec<CallingContext> {
        let Some((analysis, rho)) = &self.layers[layer] else {
            values.calls.iter_mut().for_each(|call| call.contexts.push(None));
            return Vec::new();
        };
        let (all, mut shown) = (analysis.contexts_at(location), Vec::new());
        let mut show = |context: CallingContext| {
            shown.iter().position(|&other| other == context).unwrap_or_else(|| {
                shown.push(context);
                shown.len() - 1
            })
        };
        for (call, stack) in values.calls.iter_mut().zip(stacks) {
            call.contexts
                .push(rho.get(stack).copied().filter(|context| all.contains(context)).map(&mut show));
        }
        // Once calls are left out, a context without a call here may still have one in the run.
        if stacks.len() == self.stacks.get(&location).map_or(0, Vec::len) {
            for &context in all.iter().take(ROWS) {
                show(context);
            }
        }
        values.cut |= shown.len() < all.len();
        shown
    }

    fn call(&mut self, node: Node) -> Call {
        let (stack, value) = (self.notation(self.run).stack(node.stack), self.value(self.run, node));
        let history = self.history(node);
        Call { stack: self.keep(stack), value: self.keep(value), history, contexts: Vec::new() }
    }

    fn history(&mut self, node: Node) -> Option<Vec<(usize, String)>> {
        let (mut history, mut before) = (Vec::new(), &Value::Bottom);
        for (number, map) in (1..).zip(self.iterates) {
            if self.room_for_iterates == 0 {
                self.notes.insert("The page is full: later expressions have no iterates.".to_owned());
                return None;
            }
            if !map.get(node).leq(before) {
                let mut text = self.value(map, node);
                self.room_for_iterates = self.room_for_iterates.saturating_sub(self.fit(&mut text));
                history.push((number, text));
                before = map.get(node);
            }
        }
        Some(history)
    }

    fn notation<'m>(&'m self, map: &'m ExecutionMap) -> Notation<'m> {
        Notation { program: self.program, stacks: map.stacks(), name: self.name }
    }

    fn value(&self, map: &ExecutionMap, node: Node) -> String {
        let value = map.get(node);
        if is_small(value, map.stacks()) {
            self.notation(map).value(value)
        } else {
            "(too large to show)".to_owned()
        }
    }

    fn keep(&mut self, mut text: String) -> String {
        self.room = self.room.saturating_sub(self.fit(&mut text));
        text
    }

    /// Cuts a text and gives its cost. What is cut off costs a little too, which bounds the time.
    fn fit(&mut self, text: &mut String) -> usize {
        let whole = text.len();
        if shorten(text, VALUE) {
            self.notes.insert(format!("Values of more than {VALUE} bytes are cut."));
        }
        16 + text.len() + whole / 8
    }
}

/// Whether a value has at most [`PARTS`] constructors and call sites.
fn is_small(value: &Value, stacks: &Stacks) -> bool {
    let (mut parts, mut pending) = (0, vec![value]);
    while let Some(value) = pending.pop().filter(|_| parts <= PARTS) {
        parts += 1;
        pending.extend(value.fields());
        if let Value::Table(table) = value {
            for (stack, entry) in table.entries() {
                parts += stacks.sites(stack).count();
                pending.extend([&entry.input, &entry.output]);
            }
        }
    }
    parts <= PARTS
}
