//! Patterns, parameters and preconditions.

use super::Parser;
use crate::Error;
use crate::limits::Depth;
use crate::program::Span;
use crate::syntax::lexer::{Kind, PRECONDITION_END, precondition_header};
use crate::syntax::{Pattern, PatternKind, Precondition};

/// How tightly a pattern binds, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Alias,
    Or,
    Tuple,
    /// The place of an attribute: `a :: b [@x] :: c` is `(a :: b) :: c`.
    Attribute,
    Cons,
}

impl Parser<'_> {
    pub(super) fn pattern(&mut self, depth: Depth) -> Result<Pattern, Error> {
        self.pattern_from(Level::Alias, depth)
    }

    /// `as` takes all that is to its left, and the pattern may go on after it: `a as b, c`.
    fn pattern_from(&mut self, loosest: Level, depth: Depth) -> Result<Pattern, Error> {
        self.growing(depth, |parser| {
            let start = parser.peek().span;
            let depth = depth.deeper(start)?;
            let mut left = parser.constructed_pattern(depth)?;
            loop {
                let kind =
                    if (loosest <= Level::Attribute || !parser.peek().after_attribute) && parser.eat("::") {
                        PatternKind::Cons(Box::new(left), Box::new(parser.pattern_from(Level::Cons, depth)?))
                    } else if loosest <= Level::Tuple && parser.at(",") {
                        let component = |parser: &mut Self| parser.pattern_from(Level::Attribute, depth);
                        PatternKind::Tuple(parser.repeat(vec![left], |parser| parser.eat(","), component)?)
                    } else if loosest <= Level::Or && parser.eat("|") {
                        PatternKind::Or(Box::new(left), Box::new(parser.pattern_from(Level::Tuple, depth)?))
                    } else if loosest <= Level::Alias && parser.eat("as") {
                        PatternKind::Alias(
                            Box::new(left),
                            parser.variable().ok_or_else(|| parser.unexpected("a name"))?,
                        )
                    } else {
                        return Ok(left);
                    };
                left = parser.since(start, kind);
                parser.sink(start)?;
            }
        })
    }

    fn constructed_pattern(&mut self, depth: Depth) -> Result<Pattern, Error> {
        let start = self.peek().span;
        if self.peek().kind != Kind::Capitalised {
            return self.atomic_pattern(depth);
        }
        let name = self.constructor()?;
        let field =
            if self.at_pattern() { Some(self.constructed_pattern(depth.deeper(start)?)?) } else { None };
        Ok(self.since(start, PatternKind::Construct(name, field.map(Box::new))))
    }

    fn at_pattern(&self) -> bool {
        matches!(self.peek().kind, Kind::Integer | Kind::String | Kind::Lowercase | Kind::Capitalised)
            || matches!(self.peek().text, "_" | "(" | "[" | "[|" | "true" | "false" | "-" | "+")
    }

    fn atomic_pattern(&mut self, depth: Depth) -> Result<Pattern, Error> {
        let first = self.peek();
        if let Some(name) = self.variable() {
            return Ok(self.since(first.span, PatternKind::Variable(name)));
        }
        let kind = match (first.kind, first.text) {
            (Kind::Integer, _) | (_, "-" | "+") => PatternKind::Integer(self.integer()?),
            (Kind::Capitalised, _) => PatternKind::Construct(self.constructor()?, None),
            (_, "true" | "false") => PatternKind::Bool(self.advance().text == "true"),
            (_, "[") => PatternKind::List(self.bracketed("]", |parser| parser.pattern(depth))?),
            (_, "(") => return self.parenthesised_pattern(depth),
            (Kind::String, _) => return Err(Error::unsupported(first.span, "string patterns")),
            (_, "[|") => return Err(Error::unsupported(first.span, "array patterns")),
            (_, "exception") => return Err(Error::unsupported(first.span, "exception handlers")),
            (_, "type") => return Err(Error::unsupported(first.span, "locally abstract types")),
            _ if self.eat("_") => PatternKind::Wildcard,
            _ => return Err(self.unexpected("a pattern")),
        };
        Ok(self.since(first.span, kind))
    }

    fn parenthesised_pattern(&mut self, depth: Depth) -> Result<Pattern, Error> {
        let opening = self.advance();
        if self.eat(")") {
            return Ok(self.since(opening.span, PatternKind::Unit));
        }
        let start = self.peek().span;
        let mut pattern = self.pattern(depth)?;
        if let Some(annotation) = self.annotation(depth)? {
            pattern = self.since(start, PatternKind::Annotated(Box::new(pattern), annotation));
        }
        pattern = self.refined(start, pattern, depth)?;
        self.close(opening, ")")?;
        Ok(pattern)
    }

    pub(super) fn parameters(&mut self, depth: Depth) -> Result<Vec<Pattern>, Error> {
        self.repeat(
            Vec::new(),
            |parser| parser.at_pattern(),
            |parser| {
                let start = parser.peek().span;
                let pattern = parser.atomic_pattern(depth)?;
                parser.refined(start, pattern, depth)
            },
        )
    }

    /// `pattern`, with the precondition that follows it, if one does.
    fn refined(&mut self, start: Span, pattern: Pattern, depth: Depth) -> Result<Pattern, Error> {
        let (Kind::Precondition, Ok((_, (variable, sort)))) =
            (self.peek().kind, precondition_header(self.peek().text))
        else {
            return Ok(pattern);
        };
        self.advance();
        let condition = self.sequence(depth)?;
        self.expect(PRECONDITION_END)?;
        let precondition = Precondition { variable: variable.to_owned(), sort: sort.to_owned(), condition };
        Ok(self.since(start, PatternKind::Refined(Box::new(pattern), Box::new(precondition))))
    }
}
