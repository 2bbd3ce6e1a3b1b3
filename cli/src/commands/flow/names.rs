//! What to call the functions and expressions of a program.

use std::collections::HashMap;
use std::fmt;

use plumbline_abstract::flows::Curried;
use plumbline_semantics::program::{Expr, Label, Span, Var};
use plumbline_semantics::source::Position;
use serde_json::{Value, json};

use crate::source::Source;

/// The most characters of an expression that are quoted.
const QUOTED: usize = 40;

pub struct Names<'a> {
    pub program: &'a Curried<'a>,
    pub source: &'a Source,
    /// The variable that each function is bound to where it is written.
    binders: HashMap<Label, Var>,
}

/// A function, or an expression, as the reader knows it. The front end may have copied it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Named {
    pub at: Position,
    pub name: String,
    span: Span,
}

impl Named {
    pub fn json(&self, key: &str) -> Value {
        json!({ key: self.name, "line": self.at.line, "column": self.at.column })
    }
}

impl fmt::Display for Named {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} at {}", self.name, self.at)
    }
}

impl<'a> Names<'a> {
    pub fn new(source: &'a Source, program: &'a Curried<'a>) -> Self {
        let (core, mut binders) = (program.program(), HashMap::new());
        for label in core.labels() {
            match &core[label] {
                Expr::Let { variable, bound, .. } => binders.extend([(*bound, *variable)]),
                Expr::LetRec { bindings, .. } => {
                    binders.extend(bindings.iter().map(|&(f, bound)| (bound, f)))
                }
                _ => {}
            }
        }
        Self { program, source, binders }
    }

    pub fn position(&self, label: Label) -> Position {
        self.source.position(self.program.program().span(label))
    }

    /// The variable that a function is bound to where it is written.
    pub fn variable(&self, lambda: Label) -> Option<Var> {
        self.binders.get(&lambda).copied()
    }

    /// The name that the source gives a function.
    pub fn binder(&self, lambda: Label) -> Option<(&'a str, Span)> {
        let variable = &self.program.program().variables()[self.variable(lambda)?.index()];
        variable.from_source.then_some((&variable.name, variable.span))
    }

    /// A function by its name, or else by its text. That of a library function is its use.
    pub fn function(&self, lambda: Label) -> Named {
        match self.binder(lambda) {
            Some((name, span)) => Named { at: self.source.position(span), name: name.to_owned(), span },
            None => self.expression(lambda),
        }
    }

    /// An expression by the start of its text, on one line.
    pub fn expression(&self, label: Label) -> Named {
        let span = self.program.program().span(label);
        Named { at: self.source.position(span), name: self.source.quote(span, QUOTED, QUOTED), span }
    }
}
