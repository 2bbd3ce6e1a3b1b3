//! From tokens to the surface tree, by recursive descent and precedence climbing. No token is read
//! twice, so the time is linear.

mod item;
mod module;
mod path;
mod pattern;
mod term;
mod types;

use super::lexer::{self, Kind, Token};
use super::operator::{fixity, is_prefix};
use super::text;
use super::tree::{File, Spanned, Term};
use crate::limits::{self, Depth, LITERAL_DIGITS, WIDTH};
use crate::program::Span;
use crate::{Error, Int, word};

/// Reads a source text.
///
/// # Errors
/// The text is not OCaml, uses a part of OCaml that is not supported, or is past a limit.
pub fn parse(text: &str) -> Result<File, Error> {
    parse_with_entry(text).map(|(file, _)| file)
}

/// As [`parse`], and also gives the name in the last `[@@@assert "typeof(NAME) …"]`.
pub(crate) fn parse_with_entry(text: &str) -> Result<(File, Option<&str>), Error> {
    run(text, Literals::Ocaml, |parser, depth| parser.file(depth))
}

/// Reads the arguments of a call, such as `(-4) [1; 2]`, and hands them to `convert`.
pub(crate) fn parse_arguments<T: Send>(
    text: &str,
    convert: impl Fn(&[Term], Depth) -> Result<T, Error> + Sync,
) -> Result<T, Error> {
    let rule = |parser: &mut Parser, depth| convert(&parser.arguments(depth)?, depth);
    run(text, Literals::Unbounded, rule).map(|(converted, _)| converted)
}

/// How an integer literal is read.
#[derive(Clone, Copy, PartialEq)]
enum Literals {
    Ocaml,
    Unbounded,
}

/// An error drops half-built terms, which recurses along their chains. Up to this length of text
/// any stack has room for that.
const SHORT_TEXT: usize = 6_000;

fn run<T: Send>(
    text: &str,
    literals: Literals,
    rule: impl Fn(&mut Parser, Depth) -> Result<T, Error> + Sync,
) -> Result<(T, Option<&str>), Error> {
    limits::check_source_size(text.len())?;
    let (tokens, entry) = lexer::tokens(text)?;
    let job = |depth| rule(&mut Parser { tokens: &tokens, next: 0, floor: depth, literals }, depth);
    let result = if text.len() <= SHORT_TEXT { limits::with_room(job) } else { limits::with_full_depth(job) };
    Ok((result?, entry))
}

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    next: usize,
    /// The depth left at the deepest part of the phrase being read.
    floor: Depth,
    literals: Literals,
}

impl<'a> Parser<'a> {
    fn ahead(&self, count: usize) -> &'a Token<'a> {
        &self.tokens[(self.next + count).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &'a Token<'a> {
        self.ahead(0)
    }

    fn advance(&mut self) -> &'a Token<'a> {
        self.next += 1;
        &self.tokens[self.next - 1]
    }

    fn at(&self, symbol: &str) -> bool {
        self.peek().text == symbol
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.at(symbol);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &str) -> Result<(), Error> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    /// Reads the partner of `opening`. If the file ends first, the opening is the place to look.
    fn close(&mut self, opening: &Token, symbol: &str) -> Result<(), Error> {
        if self.peek().kind == Kind::End {
            let message = format!("this `{}` is never closed: expected `{symbol}`", opening.text);
            return Err(Error::syntax(opening.span, message));
        }
        self.expect(symbol)
    }

    fn name(&mut self, kind: Kind, wanted: &str) -> Result<String, Error> {
        if self.peek().kind == kind {
            Ok(self.advance().text.to_owned())
        } else {
            Err(self.unexpected(wanted))
        }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let Token { kind, text, span, .. } = *self.peek();
        let found = match kind {
            Kind::Unsupported(things) => return Error::unsupported(span, things),
            Kind::Precondition => {
                return Error::syntax(span, "a precondition must follow a parameter of `main`");
            }
            Kind::End => "the end of the text".to_owned(),
            Kind::String | Kind::QuotedString => "a string".to_owned(),
            _ => format!("`{text:.40}`"),
        };
        Error::syntax(span, format!("syntax error: expected {wanted}, found {found}"))
    }

    /// `kind`, placed from `start` to the last token read.
    fn since<T>(&self, start: Span, kind: T) -> Spanned<T> {
        Spanned { kind, span: Span { start: start.start, end: self.tokens[self.next - 1].span.end } }
    }

    /// Reads a phrase that may grow to the left, as `a + b + c` does, with `rule`.
    fn growing<T>(
        &mut self,
        depth: Depth,
        rule: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let outer = std::mem::replace(&mut self.floor, depth);
        let phrase = rule(self);
        self.floor = self.floor.min(outer);
        phrase
    }

    /// Notes that all of a growing phrase is now one level deeper.
    fn sink(&mut self, span: Span) -> Result<(), Error> {
        self.floor = self.floor.deeper(span)?;
        Ok(())
    }

    /// Adds to `parts` what `part` reads, for as long as `more` holds.
    fn repeat<T>(
        &mut self,
        mut parts: Vec<T>,
        more: impl Fn(&mut Self) -> bool,
        part: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        while more(self) {
            if parts.len() == WIDTH {
                return Err(Error::limit(
                    self.peek().span,
                    "there are too many parts in a row",
                    WIDTH,
                    "parts",
                ));
            }
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    /// One or more of `part`.
    fn separated<T>(
        &mut self,
        separator: &str,
        part: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let first = part(self)?;
        self.repeat(vec![first], |parser| parser.eat(separator), part)
    }

    /// `[a; b]`, `[a; b;]` or `[]`, and the same with other brackets.
    fn bracketed<T>(
        &mut self,
        closing: &str,
        part: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let opening = self.advance();
        if self.eat(closing) { Ok(Vec::new()) } else { self.up_to(opening, closing, part) }
    }

    /// `{ a; b }` or `{ a; b; }`.
    fn braced<T>(&mut self, part: impl Fn(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        let opening = self.advance();
        self.up_to(opening, "}", part)
    }

    /// One or more of `part` with `;` between them, and the partner of `opening`.
    fn up_to<T>(
        &mut self,
        opening: &Token,
        closing: &str,
        part: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let first = part(self)?;
        let parts = self.repeat(vec![first], |parser| parser.eat(";") && !parser.at(closing), part)?;
        self.close(opening, closing)?;
        Ok(parts)
    }

    /// The name in `x` or `( + )`, with its number of tokens.
    fn peek_variable(&self) -> Option<(&'a str, usize)> {
        let operator = self.ahead(1);
        if self.peek().kind == Kind::Lowercase {
            return Some((self.peek().text, 1));
        }
        let section = self.at("(") && self.ahead(2).text == ")" && operator.kind == Kind::Symbol;
        let is_name = operator.text != "::" && (fixity(operator.text).is_some() || is_prefix(operator.text));
        (section && is_name).then_some((operator.text, 3))
    }

    fn variable(&mut self) -> Option<String> {
        let (name, tokens) = self.peek_variable()?;
        self.next += tokens;
        Some(name.to_owned())
    }

    /// A literal, with its sign if it has one. OCaml wraps one of up to 63 bits, and `max_int + 1`.
    fn integer(&mut self) -> Result<Int, Error> {
        let negative = !self.eat("+") && self.eat("-");
        let span = self.peek().span;
        let text = self.name(Kind::Integer, "an integer")?.replace('_', "");
        let (radix, digits) = match text.as_bytes().get(1) {
            Some(b'x' | b'X') => (16, &text[2..]),
            Some(b'o' | b'O') => (8, &text[2..]),
            Some(b'b' | b'B') => (2, &text[2..]),
            _ => (10, &text[..]),
        };
        if digits.len() > LITERAL_DIGITS {
            return Err(Error::limit(span, "this integer is too long", LITERAL_DIGITS, "digits"));
        }
        let value =
            Int::from_str_radix(digits, radix).map_err(|_| Error::syntax(span, "malformed integer"))?;
        let greatest = if radix == 10 { 1_u64 << 62 } else { (1 << 63) - 1 };
        if self.literals == Literals::Ocaml && value > Int::from(greatest) {
            return Err(Error::syntax(span, "this literal is outside the range of OCaml's integers"));
        }
        Ok(self.literal(if negative { -value } else { value }))
    }

    fn character(&mut self) -> Result<u8, Error> {
        let span = self.peek().span;
        let text = self.name(Kind::Char, "a character")?;
        Ok(text::string_bytes(&text[1..text.len() - 1], span)?[0])
    }

    /// What would stand between the quotes of the string at this token.
    fn string(&mut self) -> Result<String, Error> {
        if self.peek().kind == Kind::QuotedString {
            let text = self.advance().text;
            let opening = text.find('|').map_or(0, |bar| bar + 1);
            return Ok(text[opening..text.len() - opening].replace('\\', "\\\\").replace('"', "\\\""));
        }
        self.name(Kind::String, "a string").map(|text| text[1..text.len() - 1].to_owned())
    }

    fn literal(&self, value: Int) -> Int {
        if self.literals == Literals::Ocaml { word::wrap(&value) } else { value }
    }
}
