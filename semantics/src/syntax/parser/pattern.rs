//! Patterns, parameters and preconditions.

use super::Parser;
use super::path::pun;
use crate::Error;
use crate::limits::Depth;
use crate::program::Span;
use crate::syntax::lexer::{Kind, PRECONDITION_END, precondition_header};
use crate::syntax::tree::{ArgumentLabel, Pattern, PatternKind, Precondition, Type};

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
        if self.eat("exception") {
            let raised = self.constructed_pattern(depth.deeper(start)?)?;
            return Ok(self.since(start, PatternKind::Exception(Box::new(raised))));
        }
        if self.peek().kind != Kind::Capitalised {
            return self.atomic_pattern(depth);
        }
        let name = self.constructor()?;
        let field =
            if self.at_pattern() { Some(self.constructed_pattern(depth.deeper(start)?)?) } else { None };
        Ok(self.since(start, PatternKind::Construct(name, field.map(Box::new))))
    }

    fn at_pattern(&self) -> bool {
        use Kind::{Capitalised, Char, Integer, Lowercase, QuotedString, String};
        matches!(self.peek().kind, Integer | Char | String | QuotedString | Lowercase | Capitalised)
            || matches!(self.peek().text, "_" | "(" | "[" | "[|" | "{" | "true" | "false" | "-" | "+")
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
            (Kind::Char, _) => {
                let from = self.character()?;
                let to = if self.eat("..") { self.character()? } else { from };
                PatternKind::Chars(from.min(to), from.max(to))
            }
            (Kind::String | Kind::QuotedString, _) => PatternKind::String(self.string()?),
            (_, "[|") => PatternKind::Array(self.bracketed("|]", |parser| parser.pattern(depth))?),
            (_, "{") => self.record_pattern(depth)?,
            (_, "module") => return Err(Error::unsupported(first.span, "first-class modules")),
            (_, "type") => return Err(Error::unsupported(first.span, "locally abstract types")),
            _ if self.eat("_") => PatternKind::Wildcard,
            _ => return Err(self.unexpected("a pattern")),
        };
        Ok(self.since(first.span, kind))
    }

    fn constructor(&mut self) -> Result<String, Error> {
        let start = self.peek().span;
        self.qualified(Kind::Capitalised, "a constructor").map_err(|error| match self.peek().text {
            "(" | "{" | "[" | "[|" => Error::unsupported(start, "local opens in patterns"),
            _ => error,
        })
    }

    /// `{ a = p; b; _ }`.
    fn record_pattern(&mut self, depth: Depth) -> Result<PatternKind, Error> {
        let fields = self.braced(|parser| {
            if parser.tokens[parser.next - 1].text == ";" && parser.ahead(1).text != "=" && parser.eat("_") {
                return if parser.at("}") || parser.ahead(1).text == "}" {
                    Ok(None)
                } else {
                    Err(parser.unexpected("`}`"))
                };
            }
            let (start, field) = (parser.peek().span, parser.qualified(Kind::Lowercase, "a field")?);
            let (pun, annotation) =
                (parser.since(start, PatternKind::Variable(pun(&field))), parser.annotation(depth)?);
            let pattern = if parser.eat("=") { parser.pattern(depth)? } else { pun };
            Ok(Some((field, parser.annotated_pattern(start, pattern, annotation))))
        })?;
        Ok(PatternKind::Record(fields.into_iter().flatten().collect()))
    }

    fn annotated_pattern(&self, start: Span, pattern: Pattern, annotation: Option<Type>) -> Pattern {
        match annotation {
            Some(annotation) => self.since(start, PatternKind::Annotated(Box::new(pattern), annotation)),
            None => pattern,
        }
    }

    /// `~x`, `~(x : t)`, `~label:p`, and the same with `?`, where parentheses may hold a default.
    fn labelled_parameter(&mut self, depth: Depth) -> Result<PatternKind, Error> {
        let label = if self.peek().kind == Kind::Label {
            self.label()
        } else {
            let is_optional = self.advance().text == "?";
            let name = self.ahead(usize::from(self.at("(")));
            let stands_alone = !self.at("(") || matches!(self.ahead(2).text, ")" | ":" | "=");
            if name.kind != Kind::Lowercase || !stands_alone {
                return Err(self.unexpected("a label"));
            }
            ArgumentLabel { name: name.text.to_owned(), is_optional }
        };
        if !(label.is_optional && self.at("(")) {
            if label.is_optional && self.peek().kind != Kind::Lowercase && !self.at("_") {
                return Err(self.unexpected("a name, or a pattern in parentheses"));
            }
            return Ok(PatternKind::Labelled(label, Box::new(self.atomic_pattern(depth)?), None));
        }
        let (opening, start) = (self.advance(), self.peek().span);
        let (pattern, annotation) = (self.pattern(depth)?, self.annotation(depth)?);
        let pattern = self.annotated_pattern(start, pattern, annotation);
        let default = if self.eat("=") { Some(Box::new(self.sequence(depth)?)) } else { None };
        self.close(opening, ")")?;
        Ok(PatternKind::Labelled(label, Box::new(pattern), default))
    }

    fn parenthesised_pattern(&mut self, depth: Depth) -> Result<Pattern, Error> {
        let opening = self.advance();
        if self.eat(")") {
            return Ok(self.since(opening.span, PatternKind::Unit));
        }
        let start = self.peek().span;
        let (pattern, annotation) = (self.pattern(depth)?, self.annotation(depth)?);
        let pattern = self.refined(start, self.annotated_pattern(start, pattern, annotation), depth)?;
        self.close(opening, ")")?;
        Ok(pattern)
    }

    pub(super) fn parameters(&mut self, depth: Depth) -> Result<Vec<Pattern>, Error> {
        self.repeat(
            Vec::new(),
            |parser| parser.at_pattern() || parser.at_label(),
            |parser| {
                let start = parser.peek().span;
                if parser.at_label() {
                    return parser.labelled_parameter(depth).map(|kind| parser.since(start, kind));
                }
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
