//! The [`Domain`] whose operations are requests.

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::panic::resume_unwind;
use std::rc::Rc;

use plumbline_abstract::domain::{Constraint, Dim, Domain, Int, Linear, Nonlinear, Range, linearise};
use serde::de::DeserializeOwned;

use super::wire::{self, Greeting, Name, Number, Reply, Request};
use super::{External, Session, VERSION};

/// How many characters of a message a finding quotes.
const QUOTED: usize = 1000;

pub(super) struct Remote {
    pub external: External,
    /// Taken from the idle ones for the first request, and kept, since an element may be a handle.
    pub session: RefCell<Option<Session>>,
}

pub(super) struct Element {
    text: String,
    dimensions: OnceCell<Vec<Dim>>,
}

impl fmt::Debug for Element {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\"{}\"", quote(&self.text))
    }
}

/// The start of a text from outside, with nothing in it that a terminal would obey.
fn quote(text: &str) -> String {
    let text = text.trim_end();
    let shown = text.chars().take(QUOTED).map(|char| if char.is_control() { ' ' } else { char });
    shown.chain(text.chars().nth(QUOTED).map(|_| '…')).collect()
}

impl Remote {
    /// Drops the process and unwinds, which the laws and the campaigns report as a finding.
    fn fail(&self, complaint: &str, request: &str) -> ! {
        let last_words = self.session.take().map(|mut session| session.process.kill()).unwrap_or_default();
        let mut message = format!("the process {}; the request was {}", quote(complaint), quote(request));
        if !last_words.is_empty() {
            message += &format!("; its standard error ends with: {}", quote(&last_words));
        }
        resume_unwind(Box::new(message))
    }

    /// Sends a request. `decode` gives the meaning of the reply, or a complaint.
    fn ask_for<T: DeserializeOwned, U>(
        &self,
        request: &Request,
        decode: impl FnOnce(T) -> Result<U, String>,
    ) -> U {
        let request = serde_json::to_string(request).expect("a request's maps have strings for keys");
        let exchange = |session: &mut Session| self.external.exchange(&mut session.process, &request);
        let line = self.session.borrow_mut().as_mut().map(exchange).expect("`connect` comes first");
        let answer = line.and_then(|line| match serde_json::from_slice(&line) {
            Ok(Reply::Ok(value)) => decode(value),
            Ok(Reply::Error(error)) => Err(format!("reported an error: {error}")),
            Err(cause) => Err(format!("answered nonsense ({cause}): {}", String::from_utf8_lossy(&line))),
        });
        answer.unwrap_or_else(|complaint| self.fail(&complaint, &request))
    }

    /// The optional operations of a process that is running and has been greeted.
    fn connect(&self) -> Vec<String> {
        let session = self.session.take().map_or_else(|| self.external.session(), Ok);
        let session = session.unwrap_or_else(|error| resume_unwind(Box::new(error.to_string())));
        let optional = session.optional.clone();
        self.session.replace(Some(session));
        optional.unwrap_or_else(|| {
            let optional = self.ask_for(&Request::Hello { protocol: VERSION }, |greeting: Greeting| {
                match greeting.protocol {
                    VERSION => Ok(greeting.optional),
                    other => Err(format!("speaks version {other} of the protocol, not {VERSION}")),
                }
            });
            self.session
                .borrow_mut()
                .iter_mut()
                .for_each(|session| session.optional = Some(optional.clone()));
            optional
        })
    }

    fn offers(&self, operation: &str) -> bool {
        self.connect().iter().any(|offered| offered == operation)
    }

    fn ask<T: DeserializeOwned>(&self, request: &Request) -> T {
        self.connect();
        self.ask_for(request, Ok)
    }

    fn make(&self, request: &Request) -> Rc<Element> {
        Rc::new(Element { text: self.ask(request), dimensions: OnceCell::new() })
    }

    fn names(&self, a: &Rc<Element>) -> impl Iterator<Item = Dim> {
        self.dimensions(a).into_iter()
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        if let Ok(mut idle) = self.external.idle.lock() {
            idle.extend(self.session.take());
        }
    }
}

impl Domain for Remote {
    type Element = Rc<Element>;

    fn name(&self) -> String {
        self.external.command.clone()
    }

    fn top(&self) -> Self::Element {
        self.make(&Request::Top)
    }

    fn is_bottom(&self, a: &Self::Element) -> bool {
        self.ask(&Request::IsBottom { a: &a.text })
    }

    fn contains(&self, a: &Self::Element, point: &dyn Fn(Dim) -> Int) -> bool {
        let point = self.names(a).map(|dim| (Name(dim), Number(point(dim)))).collect();
        self.ask(&Request::Contains { a: &a.text, point })
    }

    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool {
        self.ask(&Request::Leq { a: &a.text, b: &b.text })
    }

    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.make(&Request::Join { a: &a.text, b: &b.text })
    }

    fn meet(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.make(&Request::Meet { a: &a.text, b: &b.text })
    }

    fn widen(&self, previous: &Self::Element, next: &Self::Element) -> Self::Element {
        self.make(&Request::Widen { a: &previous.text, b: &next.text })
    }

    fn assume(&self, a: &Self::Element, constraint: &Constraint) -> Self::Element {
        let assume = |constraint| self.make(&Request::Assume { a: &a.text, constraint });
        wire::Constraint::encode(constraint).map_or_else(|| a.clone(), assume)
    }

    fn project(&self, a: &Self::Element, keep: &dyn Fn(Dim) -> bool) -> Self::Element {
        self.make(&Request::Project {
            a: &a.text,
            keep: self.names(a).filter(|dim| keep(*dim)).map(Name).collect(),
        })
    }

    fn rename(&self, a: &Self::Element, rename: &dyn Fn(Dim) -> Dim) -> Self::Element {
        let map = self.names(a).map(|dim| (Name(dim), Name(rename(dim)))).collect();
        self.make(&Request::Rename { a: &a.text, map })
    }

    fn dimensions(&self, a: &Self::Element) -> Vec<Dim> {
        let ask =
            || self.ask::<Vec<Name>>(&Request::Dimensions { a: &a.text }).iter().map(|name| name.0).collect();
        a.dimensions.get_or_init(ask).clone()
    }

    fn bounds(&self, a: &Self::Element, expression: &Linear) -> Range {
        if !self.offers("bounds") {
            return expression.as_constant().cloned().map_or(Range::ALL, Range::point);
        }
        let wire::Range { low, high } =
            self.ask(&Request::Bounds { a: &a.text, expression: expression.into() });
        Range { low: low.map(|low| low.0), high: high.map(|high| high.0) }
    }

    fn assume_result(
        &self,
        a: &Self::Element,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Self::Element {
        let signs = [(Nonlinear::Multiply, "*"), (Nonlinear::Divide, "/"), (Nonlinear::Modulo, "mod")];
        match signs.into_iter().find(|sign| sign.0 == operation && self.offers("assume_result")) {
            Some((_, operation)) => {
                let (target, left, right) = (Name(target), left.into(), right.into());
                self.make(&Request::AssumeResult { a: &a.text, target, operation, left, right })
            }
            None => linearise(self, a, target, operation, left, right),
        }
    }

    fn narrow(&self, widened: &Self::Element, recomputed: &Self::Element) -> Self::Element {
        if self.offers("narrow") {
            self.make(&Request::Narrow { a: &widened.text, b: &recomputed.text })
        } else {
            self.meet(widened, recomputed)
        }
    }

    fn constraints(&self, a: &Self::Element) -> Vec<Vec<Constraint>> {
        if !self.offers("constraints") {
            return (!self.is_bottom(a)).then(Vec::new).into_iter().collect();
        }
        self.ask_for(&Request::Constraints { a: &a.text }, |formula: Vec<Vec<wire::Constraint>>| {
            let cases =
                formula.into_iter().map(|case| case.into_iter().map(wire::Constraint::decode).collect());
            cases
                .collect::<Option<_>>()
                .ok_or_else(|| "answered with a modulus that is not positive".to_owned())
        })
    }
}
