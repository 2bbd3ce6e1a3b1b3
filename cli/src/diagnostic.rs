//! Messages with an excerpt of the source, and the error that any command may end with.

use std::io;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use plumbline_semantics::program::Span;
use plumbline_semantics::source::Position;

use crate::output;
use crate::source::Source;
use crate::status::Status;

/// Bad input or usage. Any standard error converts to it, so `?` works.
#[derive(Debug)]
pub struct Error {
    /// What is wrong.
    pub message: String,
    /// Where in the file.
    pub position: Option<Position>,
    excerpt: Option<String>,
}

impl Error {
    /// An error without a place.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), position: None, excerpt: None }
    }

    /// An error at a place in a source file.
    pub fn at(source: &Source, span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        let excerpt = render(source, Some(span), "error", &message, &[], output::has_colour(&io::stderr()));
        Self { message, position: Some(source.position(span)), excerpt: Some(excerpt) }
    }

    /// Writes the error to standard error.
    pub fn report(&self) -> Status {
        output::note(self.excerpt.clone().unwrap_or_else(|| format!("error: {}", self.message)));
        Status::BadInput
    }

    /// As [`Error::report`], for an error that concerns a file.
    pub fn report_in(&self, file: &str) -> Status {
        output::note(self.excerpt.clone().unwrap_or_else(|| format!("error: {file}: {}", self.message)));
        Status::BadInput
    }
}

impl<E: std::error::Error> From<E> for Error {
    fn from(error: E) -> Self {
        Self::new(error.to_string())
    }
}

/// A result for standard output: `heading: message`, the source at `span`, then labelled notes.
pub fn excerpt(
    source: &Source,
    span: Option<Span>,
    heading: &str,
    message: &str,
    notes: &[(String, String)],
) -> String {
    render(source, span, heading, message, notes, output::has_colour(&io::stdout()))
}

fn render(
    source: &Source,
    span: Option<Span>,
    heading: &str,
    message: &str,
    notes: &[(String, String)],
    colour: bool,
) -> String {
    let boundary = |offset: u32| source.text.floor_char_boundary(offset as usize);
    let snippet = span.map(|span| {
        let range = boundary(span.start)..boundary(span.end.max(span.start));
        Snippet::source(&source.text).path(&source.name).annotation(AnnotationKind::Primary.span(range))
    });
    let group = Group::with_title(Level::ERROR.with_name(heading).primary_title(message))
        .elements(snippet)
        .elements(notes.iter().map(|(label, text)| Level::NOTE.with_name(label.as_str()).message(text)));
    if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}
