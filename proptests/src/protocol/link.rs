//! One domain's line to its process: it greets, asks, remembers, and fails.

use std::cell::{RefCell, RefMut};
use std::panic::resume_unwind;
use std::sync::Arc;

use plumbline_abstract::child::Dialogue;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::memory::{Answer, Handle, Memory};
use super::wire::{Greeting, Reply, Request};
use super::{External, FAILED, VERSION};

/// How many characters of a message a finding quotes.
const QUOTED: usize = 1000;

pub(super) struct Session {
    process: Dialogue,
    /// The optional operations that it offers, once it has been greeted.
    optional: Option<Vec<String>>,
    memory: Memory,
}

impl Session {
    pub fn new(process: Dialogue) -> Self {
        Self { process, optional: None, memory: Memory::default() }
    }
}

pub(super) struct Link {
    pub external: External,
    /// Taken from the idle ones for the first request, and kept, since an element may be a handle.
    session: RefCell<Option<Session>>,
}

/// The start of a text from outside, with nothing in it that a terminal would obey.
pub(super) fn quote(text: &str) -> String {
    let text = text.trim_end();
    let shown = text.chars().take(QUOTED).map(|char| if char.is_control() { ' ' } else { char });
    shown.chain(text.chars().nth(QUOTED).map(|_| '…')).collect()
}

fn text(request: &Request) -> String {
    serde_json::to_string(request).expect("a request's maps have strings for keys")
}

impl Link {
    pub fn new(external: External) -> Self {
        Self { external, session: RefCell::new(None) }
    }

    /// Drops the process and unwinds, which the laws and the campaigns report as a finding.
    fn fail(&self, complaint: &str, request: &str) -> ! {
        let last_words = self.session.take().map(|mut session| session.process.kill()).unwrap_or_default();
        let mut message = format!("{FAILED} {}; the request was {}", quote(complaint), quote(request));
        if !last_words.is_empty() {
            message += &format!("; its standard error ends with: {}", quote(&last_words));
        }
        resume_unwind(Box::new(message))
    }

    fn session(&self) -> RefMut<'_, Session> {
        RefMut::map(self.session.borrow_mut(), |session| {
            let start =
                || self.external.session().unwrap_or_else(|error| resume_unwind(Box::new(error.to_string())));
            session.get_or_insert_with(start)
        })
    }

    fn exchange(&self, request: &str) -> Vec<u8> {
        let line = self.external.exchange(&mut self.session().process, request);
        line.unwrap_or_else(|complaint| self.fail(&complaint, request))
    }

    fn read<T: DeserializeOwned>(&self, line: &[u8], request: &str) -> (T, Reply<T>) {
        let nonsense =
            |cause: &str| format!("answered nonsense ({cause}): {}", String::from_utf8_lossy(line));
        match serde_json::from_slice::<Reply<T>>(line) {
            Ok(Reply { error: Some(error), .. }) => {
                self.fail(&format!("reported an error: {error}"), request)
            }
            Ok(mut reply) => {
                (reply.ok.take().unwrap_or_else(|| self.fail(&nonsense("no value"), request)), reply)
            }
            Err(cause) => self.fail(&nonsense(&cause.to_string()), request),
        }
    }

    fn greet(&self) {
        if self.session().optional.is_some() {
            return;
        }
        let request = text(&Request::Hello { protocol: VERSION });
        let Greeting { protocol, mut optional } = self.read(&self.exchange(&request), &request).0;
        if protocol != VERSION {
            self.fail(&format!("speaks version {protocol} of the protocol, not {VERSION}"), &request);
        }
        optional.retain(|operation| !self.external.skipped.contains(operation));
        self.session().optional = Some(optional);
    }

    pub fn offers(&self, operation: &str) -> bool {
        self.greet();
        self.session().optional.iter().flatten().any(|offered| offered == operation)
    }

    /// Whether the process that gave this element is still there.
    pub fn is_alive(&self, handle: &Arc<Handle>) -> bool {
        self.session.borrow().as_ref().is_some_and(|session| session.memory.owns(handle))
    }

    /// The answer to a question, which is put to the process even if it has been before.
    pub fn ask_anew<T: DeserializeOwned, U>(
        &self,
        request: &Request,
        decode: impl FnOnce(T) -> Result<U, &'static str>,
    ) -> U {
        self.greet();
        let request = text(request);
        self.decoded(&self.exchange(&request), &request, decode)
    }

    fn decoded<T: DeserializeOwned, U>(
        &self,
        line: &[u8],
        request: &str,
        decode: impl FnOnce(T) -> Result<U, &'static str>,
    ) -> U {
        decode(self.read(line, request).0)
            .unwrap_or_else(|what| self.fail(&format!("answered with {what}"), request))
    }

    /// The answer to a question about these elements.
    pub fn ask<T: DeserializeOwned, U>(
        &self,
        request: &Request,
        operands: &[&Arc<Handle>],
        decode: impl FnOnce(T) -> Result<U, &'static str>,
    ) -> U {
        let request = text(request);
        let Answer::Line(line) = self.answer(&request, operands, |line| Answer::Line(line.into())) else {
            unreachable!("a request has one kind of answer")
        };
        self.decoded(&line, &request, decode)
    }

    /// The element that an operation on these elements gives.
    pub fn make(&self, request: &Request, operands: &[&Arc<Handle>]) -> Arc<Handle> {
        let request = text(request);
        let element = |line: Vec<u8>| {
            let (text, Reply { dimensions, is_bottom, .. }) = self.read::<String>(&line, &request);
            let handle = self.session().memory.handle(text);
            dimensions
                .into_iter()
                .for_each(|names| _ = handle.dimensions.set(names.iter().map(|it| it.0).collect()));
            is_bottom.into_iter().for_each(|is_bottom| _ = handle.is_bottom.set(is_bottom));
            Answer::Element(handle)
        };
        let Answer::Element(handle) = self.answer(&request, operands, element) else {
            unreachable!("a request has one kind of answer")
        };
        self.free();
        handle
    }

    fn answer(
        &self,
        request: &str,
        operands: &[&Arc<Handle>],
        read: impl FnOnce(Vec<u8>) -> Answer,
    ) -> Answer {
        self.greet();
        let known = self.session().memory.recall(request);
        known.unwrap_or_else(|| {
            let answer = read(self.exchange(request));
            let operands = operands.iter().copied().cloned().collect();
            self.session().memory.remember(request.to_owned(), answer.clone(), operands);
            answer
        })
    }

    fn free(&self) {
        let unused = self.session().memory.unused();
        if !unused.is_empty() && self.offers("free") {
            self.ask_anew(&Request::Free { elements: &unused }, |_: IgnoredAny| Ok(()));
        }
    }

    /// Ends the process, if there is one. The next request starts another.
    pub fn restart(&self) {
        self.session.take().into_iter().for_each(|mut session| drop(session.process.kill()));
    }

    pub fn forget(&self) {
        self.session.borrow_mut().iter_mut().for_each(|session| session.memory.forget());
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        if let Ok(mut idle) = self.external.idle.lock() {
            idle.extend(self.session.take());
        }
    }
}
