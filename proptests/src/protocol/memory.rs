//! What one process has answered, and which of its elements are still needed.

use std::mem;
use std::sync::{Arc, OnceLock};

use plumbline_abstract::domain::Dim;
use rustc_hash::FxHashMap;

/// Replies are kept in two generations. One is full at this many of them, or at this many bytes.
const REPLIES: usize = 10_000;
const BYTES: usize = 16 << 20;
/// What an element is taken to cost its process for each pair of dimensions, as an octagon of fractions does.
const PAIR_BYTES: usize = 256;
/// The fewest new elements that are worth a look for unused ones.
const FRESH: usize = 256;

/// An element as its process spells it. There is one for each text, however often that is given out.
#[derive(Debug)]
pub(super) struct Handle {
    pub text: String,
    pub dimensions: OnceLock<Vec<Dim>>,
    pub is_bottom: OnceLock<bool>,
}

#[derive(Clone)]
pub(super) enum Answer {
    Element(Arc<Handle>),
    /// The reply to a question, as it came.
    Line(Arc<[u8]>),
}

/// An entry holds the operands that its request names, since a process may use a freed name again.
type Generation = FxHashMap<String, (Answer, Vec<Arc<Handle>>)>;

#[derive(Default)]
pub(super) struct Memory {
    handles: FxHashMap<String, Arc<Handle>>,
    young: Generation,
    old: Generation,
    /// The size of the young generation.
    bytes: usize,
    /// How many handles have been made since unused ones were last looked for.
    fresh: usize,
}

impl Memory {
    pub fn handle(&mut self, text: String) -> Arc<Handle> {
        let handle = self.handles.entry(text).or_insert_with_key(|text| {
            (self.fresh, self.bytes) = (self.fresh + 1, self.bytes + 2 * text.len());
            Arc::new(Handle { text: text.clone(), dimensions: OnceLock::new(), is_bottom: OnceLock::new() })
        });
        Arc::clone(handle)
    }

    pub fn owns(&self, handle: &Arc<Handle>) -> bool {
        self.handles.get(&handle.text).is_some_and(|ours| Arc::ptr_eq(ours, handle))
    }

    pub fn recall(&mut self, request: &str) -> Option<Answer> {
        if let Some((answer, _)) = self.young.get(request) {
            return Some(answer.clone());
        }
        let (request, (answer, operands)) = self.old.remove_entry(request)?;
        self.remember(request, answer.clone(), operands);
        Some(answer)
    }

    pub fn remember(&mut self, request: String, answer: Answer, operands: Vec<Arc<Handle>>) {
        if self.young.len() >= REPLIES || self.bytes >= BYTES {
            (self.old, self.bytes) = (mem::take(&mut self.young), 0);
        }
        self.bytes += request.len()
            + match &answer {
                Answer::Line(line) => line.len(),
                Answer::Element(handle) => {
                    handle.dimensions.get().map_or(0, |dims| PAIR_BYTES * dims.len().pow(2))
                }
            };
        self.young.insert(request, (answer, operands));
    }

    /// Drops every reply.
    pub fn forget(&mut self) {
        (self.young, self.old, self.bytes) = Default::default();
    }

    /// Gives up the elements that nothing refers to. It looks only once their number has grown by half.
    pub fn unused(&mut self) -> Vec<String> {
        if self.fresh < FRESH.max(self.handles.len() / 3) {
            return Vec::new();
        }
        self.fresh = 0;
        self.handles.extract_if(|_, handle| Arc::strong_count(handle) == 1).map(|(text, _)| text).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_element_is_given_up_only_when_no_caller_and_no_reply_has_it() {
        let mut memory = Memory::default();
        let [held, operand, result, _] =
            ["held", "operand", "result", "lost"].map(|it| memory.handle(it.into()));
        memory.remember("request".into(), Answer::Element(result), vec![operand]);
        memory.fresh = FRESH;
        assert_eq!(memory.unused(), ["lost"]);
        assert!(memory.recall("request").is_some() && memory.owns(&held));
    }

    #[test]
    fn memory_stays_flat() {
        let mut memory = Memory::default();
        for number in 0..10 * REPLIES {
            let made = memory.handle(number.to_string());
            memory.remember(number.to_string(), Answer::Element(made), Vec::new());
            memory.unused();
            assert!(memory.handles.len() <= 4 * REPLIES);
        }
    }
}
