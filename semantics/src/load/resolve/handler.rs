//! Raising and handling exceptions.

use super::Resolver;
use crate::Error;
use crate::limits::Depth;
use crate::load::Need;
use crate::load::resolved::{Case, Exceptions, Id, Node, Shape};
use crate::program::{Declared, FailureKind, Span};
use crate::syntax::tree::{self, Pattern, PatternKind, Term, TermKind};

/// The patterns after `exception` in a case of a `match`, and whether it also has others.
fn raised(pattern: &Pattern) -> (bool, bool) {
    let (mut pending, mut kinds) = (vec![pattern], (false, false));
    while let Some(pattern) = pending.pop() {
        match &pattern.kind {
            PatternKind::Or(left, right) => pending.extend([&**left, right]),
            PatternKind::Exception(_) => kinds.0 = true,
            _ => kinds.1 = true,
        }
    }
    kinds
}

pub(super) fn has_handler(cases: &[tree::Case]) -> bool {
    cases.iter().any(|case| raised(&case.pattern).0)
}

impl<'a> Resolver<'a> {
    /// Makes `exn` a variant, with the constructors that the core's own failures have.
    pub(super) fn declare_exceptions(&mut self, depth: Depth) -> Result<(), Error> {
        let family = self.out.declare("exn".to_owned(), 0, Declared::Exception);
        let unset = self.library_variant("None", Span::default(), depth)?;
        let [division, invalid, assertion, matching, place] = [unset; 5];
        self.out.exceptions = Some(Exceptions { family, division, invalid, assertion, matching, place });
        let mut declare = |name| self.library_variant(name, Span::default(), depth);
        let (division, invalid) = (declare("Division_by_zero")?, declare("Invalid_argument")?);
        let (assertion, matching) = (declare("Assert_failure")?, declare("Match_failure")?);
        let place = declare("Internal.Place")?;
        self.out.exceptions = Some(Exceptions { family, division, invalid, assertion, matching, place });
        if self.needs.has(Need::Strings) {
            self.library_variant("Internal.Text", Span::default(), depth)?;
        }
        Ok(())
    }

    /// `try body with cases`, or with `is_match` a `match` that has `exception` cases.
    pub(super) fn handling(
        &mut self,
        body: &'a Term,
        cases: &'a [tree::Case],
        is_match: bool,
        span: Span,
        depth: Depth,
    ) -> Result<Node, Error> {
        self.require(Need::Exceptions, span, "exception handlers")?;
        let body = self.term(body, depth)?;
        let (mut values, mut handlers) = (Vec::new(), Vec::new());
        for case in cases {
            let is_handler = match raised(&case.pattern) {
                (true, true) => {
                    return Err(Error::unsupported(
                        case.pattern.span,
                        "cases of both a value and an exception",
                    ));
                }
                (is_handler, _) => is_handler,
            };
            self.in_handler = is_match && is_handler;
            if is_handler || !is_match { &mut handlers } else { &mut values }.push(self.case(case, depth)?);
        }
        if is_match && values.is_empty() {
            return Err(Error::typing(span, "this `match` has no case for a value"));
        }
        let (anything, again) = (self.shape(Shape::Wildcard, span), self.node(Node::Reraise, span));
        handlers.push(Case { pattern: anything, guard: None, body: again });
        let arms = [("value", values), ("exception", handlers)].map(|(hint, cases)| {
            let name = self.temporary(hint, span);
            let read = self.read(name, span);
            let body = if cases.is_empty() { read } else { self.node(Node::Match(read, cases), span) };
            Case { pattern: self.out.binder(name), guard: None, body }
        });
        Ok(Node::Handle(body, Box::new(arms)))
    }

    /// The library's `fail exception`.
    pub(super) fn fail(&mut self, exception: &'a Term, span: Span, depth: Depth) -> Result<Id, Error> {
        self.note_raised(exception, span);
        let node = match self.out.exceptions {
            Some(_) => Node::Raise(self.term(exception, depth)?),
            None => Node::Fail(FailureKind::Raise),
        };
        Ok(self.node(node, span))
    }

    /// Notes the constructors that `exception` may end in, for the raise at `span`.
    pub(super) fn note_raised(&mut self, exception: &Term, span: Span) {
        let mut pending = vec![exception];
        while let Some(term) = pending.pop() {
            match &term.kind {
                TermKind::Construct(name, _) => self.out.raised.push((self.place(span), name.clone())),
                TermKind::If(..) => pending.extend(&term.children()[1..]),
                TermKind::Annotated(inner, _) => pending.push(inner),
                _ => {}
            }
        }
    }
}
