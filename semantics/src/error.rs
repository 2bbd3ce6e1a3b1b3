//! Why a text is not a program.

use crate::program::Span;

/// A refusal, with its place in the decoded text. [`crate::source::position`] gives the line and column.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// The sort of refusal.
    pub kind: ErrorKind,
    /// The text at fault. It is empty, at 0, if the fault is the whole file's.
    pub span: Span,
    /// What is wrong, in one line.
    pub message: String,
}

/// A sort of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file is empty, or is not text.
    Encoding,
    /// The text is not OCaml.
    Syntax,
    /// The text is outside the subset of OCaml that we read.
    Unsupported,
    /// A name is unbound, or the types do not fit.
    Type,
    /// The program is past one of the [`crate::limits`].
    Limit,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, span: Span, message: impl Into<String>) -> Self {
        Self { kind, span, message: message.into() }
    }

    pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Syntax, span, message)
    }

    /// `things` is a plural: "records".
    pub(crate) fn unsupported(span: Span, things: &str) -> Self {
        Self::new(ErrorKind::Unsupported, span, format!("{things} are not supported"))
    }

    pub(crate) fn typing(span: Span, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Type, span, message)
    }

    pub(crate) fn limit(span: Span, problem: &str, limit: usize, unit: &str) -> Self {
        Self::new(ErrorKind::Limit, span, format!("{problem}: the limit is {limit} {unit}"))
    }
}
