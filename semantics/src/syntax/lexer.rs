//! OCaml's tokens. Comments and attributes are dropped, except for preconditions, the name of the entry,
//! and the places where attributes stood.

use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_till, take_until, take_while, take_while_m_n};
use nom::character::complete::{anychar, char, multispace0, none_of, one_of, satisfy};
use nom::combinator::{opt, recognize, verify};
use nom::multi::{many0_count, separated_list1};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Offset, Parser};

use crate::Error;
use crate::program::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Integer,
    Char,
    String,
    /// `{|text|}`.
    QuotedString,
    /// `~name:` or `?name:`.
    Label,
    Lowercase,
    Capitalised,
    TypeVariable,
    /// A keyword, an operator or punctuation.
    Symbol,
    /// `(*-:{v:Int |`. The tokens of the condition follow, then the symbol `}*)`.
    Precondition,
    /// A token of a part of OCaml that we refuse, with the name of that part.
    Unsupported(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) span: Span,
    /// Whether an attribute stands just before it. An attribute is an operator, and ends an operand.
    pub(super) after_attribute: bool,
}

pub(super) const PRECONDITION_END: &str = "}*)";

type Lexed<'a, T = &'a str> = IResult<&'a str, T, ()>;

/// The tokens of `source`, then [`Kind::End`]; and the name in its last `[@@@assert "typeof(NAME) …"]`.
pub(super) fn tokens(source: &str) -> Result<(Vec<Token<'_>>, Option<&str>), Error> {
    let mut lexer = Lexer { source, tokens: Vec::new(), after_attribute: false, entry: None };
    lexer.read(code(source), true)?;
    let end = lexer.tokens.last().map_or(0, |token| token.span.end) as usize;
    lexer.push(Kind::End, &source[end..end]);
    Ok((lexer.tokens, lexer.entry))
}

/// Where the tokens are that OCaml sees in `source`, outside its attributes.
///
/// # Errors
/// The text is not made of OCaml's tokens.
pub fn token_places(source: &str) -> Result<Vec<Span>, Error> {
    let mut lexer = Lexer { source, tokens: Vec::new(), after_attribute: false, entry: None };
    lexer.read(code(source), false)?;
    Ok(lexer.tokens.iter().map(|token| token.span).collect())
}

/// The text after its byte-order mark and its `#!` line.
fn code(source: &str) -> &str {
    let text = source.strip_prefix('\u{FEFF}').unwrap_or(source);
    &text[if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 }..]
}

struct Lexer<'a> {
    source: &'a str,
    tokens: Vec<Token<'a>>,
    after_attribute: bool,
    entry: Option<&'a str>,
}

impl<'a> Lexer<'a> {
    fn span(&self, text: &str) -> Span {
        let start = self.source.offset(text) as u32;
        Span { start, end: start + text.len() as u32 }
    }

    fn push(&mut self, kind: Kind, text: &'a str) {
        self.push_at(kind, text, self.span(text));
    }

    fn push_at(&mut self, kind: Kind, text: &'a str, span: Span) {
        let after_attribute = std::mem::take(&mut self.after_attribute);
        self.tokens.push(Token { kind, text, span, after_attribute });
    }

    fn read(&mut self, mut rest: &'a str, with_preconditions: bool) -> Result<(), Error> {
        let mut attribute_brackets = Vec::new();
        loop {
            rest = rest.trim_ascii_start();
            let Some(first) = rest.chars().next() else { break };
            if rest.starts_with("(*") {
                let comment;
                (comment, rest) = rest.split_at(self.comment_length(rest)?);
                if with_preconditions && attribute_brackets.is_empty() {
                    self.precondition(comment)?;
                }
                continue;
            }
            let Ok((after, kind)) = token(rest) else {
                let message = match first {
                    '"' => "this string is never closed".to_owned(),
                    '\u{A0}' => "unexpected no-break space: use a plain space".to_owned(),
                    '\u{80}'.. => format!(
                        "unexpected character {first:?}: outside comments and strings, OCaml is ASCII"
                    ),
                    _ => format!("unexpected character {first:?}"),
                };
                return Err(Error::syntax(self.span(&rest[..first.len_utf8()]), message));
            };
            let text = &rest[..rest.offset(after)];
            rest = after;
            match text {
                "[@" => {
                    self.entry = entry_declaration(rest).map_or(self.entry, |(_, name)| Some(name));
                    self.after_attribute = true;
                    attribute_brackets.push(text);
                }
                _ if attribute_brackets.is_empty() => self.push(kind, text),
                "[" | "[|" | "[%" => attribute_brackets.push(text),
                "]" | "|]" => drop(attribute_brackets.pop()),
                _ => {}
            }
        }
        match attribute_brackets.first() {
            Some(open) => Err(Error::syntax(self.span(open), "this attribute is never closed")),
            None => Ok(()),
        }
    }

    /// Comments nest, and as in OCaml a `*)` inside a string does not close one.
    fn comment_length(&self, text: &'a str) -> Result<usize, Error> {
        let (mut rest, mut open) = (&text[2..], 1_usize);
        while open > 0 {
            let Ok((after, piece)) = comment_piece(rest) else {
                return Err(Error::syntax(self.span(&text[..2]), "this comment is never closed"));
            };
            match piece {
                "(*" => open += 1,
                "*)" => open -= 1,
                _ if piece == "\"" || (piece == "{" && quote_opening(rest).is_ok()) => {
                    let message = "this starts a string inside a comment, and the string is never closed";
                    return Err(Error::syntax(self.span(piece), message));
                }
                // `'é'` is a character in Latin-1. In UTF-8 it is not, and its last quote may open one.
                _ if !piece.is_ascii()
                    && piece.starts_with('\'')
                    && comment_piece(&rest[piece.len() - 1..]).is_ok_and(|(_, next)| next.len() > 1) =>
                {
                    let things = "quotes in a comment whose meaning depends on the file's encoding";
                    return Err(Error::unsupported(self.span(piece), things));
                }
                _ => {}
            }
            rest = after;
        }
        Ok(text.offset(rest))
    }

    fn precondition(&mut self, comment: &'a str) -> Result<(), Error> {
        if precondition_opening(comment).is_err() {
            return Ok(());
        }
        let parts = precondition_header(comment).ok().and_then(|(rest, _)| {
            let condition = rest.strip_suffix("*)")?.trim_ascii_end().strip_suffix('}')?;
            Some((&comment[..comment.offset(rest)], condition, &rest[condition.len()..]))
        });
        let Some((header, condition, end)) = parts else {
            let message = "a precondition has the form `(*-:{v:Int | condition}*)`";
            return Err(Error::syntax(self.span(comment), message));
        };
        self.push(Kind::Precondition, header);
        self.read(condition, false)?;
        self.push_at(Kind::Symbol, PRECONDITION_END, self.span(end));
        Ok(())
    }
}

fn precondition_opening(input: &str) -> Lexed<'_> {
    recognize((tag("(*"), multispace0, tag("-:"), multispace0, char('{'))).parse(input)
}

/// The variable and the sort in `(*-:{v:Int |`.
pub(super) fn precondition_header(input: &str) -> Lexed<'_, (&str, &str)> {
    let variable = preceded(precondition_opening, delimited(multispace0, word, multispace0));
    let sort = delimited(char(':'), take_till(|c| c == '|'), char('|')).map(str::trim);
    (variable, sort).parse(input)
}

/// The name in `[@@@assert "typeof(NAME) …"]`, read from after the `[@`.
fn entry_declaration(input: &str) -> Lexed<'_> {
    let opening =
        (tag("@@"), multispace0, tag("assert"), multispace0, char('"'), multispace0, tag("typeof("));
    delimited(opening, delimited(multispace0, word, multispace0), char(')')).parse(input)
}

fn comment_piece(input: &str) -> Lexed<'_> {
    alt((word, tag("(*"), tag("*)"), string, quoted_string, tag("''"), character, recognize(anychar)))
        .parse(input)
}

fn token(input: &str) -> Lexed<'_, Kind> {
    alt((
        word.map(word_kind),
        number,
        string.map(|_| Kind::String),
        character.map(|text| {
            if text.is_ascii() { Kind::Char } else { Kind::Unsupported("characters outside ASCII") }
        }),
        preceded(char('\''), word).map(|_| Kind::TypeVariable),
        quoted_string.map(|text| if text.starts_with("{%") { symbol_kind("[%") } else { Kind::QuotedString }),
        (one_of("~?"), verify(word, |name| word_kind(name) == Kind::Lowercase), char(':'))
            .map(|_| Kind::Label),
        symbol.map(symbol_kind),
    ))
    .parse(input)
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '\''
}

fn word(input: &str) -> Lexed<'_> {
    recognize((satisfy(|c| c.is_ascii_alphabetic() || c == '_'), take_while(is_word_character))).parse(input)
}

fn word_kind(word: &str) -> Kind {
    match word {
        "_" | "and" | "as" | "asr" | "assert" | "begin" | "do" | "done" | "downto" | "else" | "end"
        | "exception" | "false" | "for" | "fun" | "function" | "if" | "in" | "land" | "let" | "lor"
        | "lsl" | "lsr" | "lxor" | "match" | "mod" | "of" | "or" | "rec" | "then" | "to" | "true"
        | "type" | "when" | "while" | "with" => Kind::Symbol,
        "external" | "include" | "module" | "mutable" | "open" | "sig" | "struct" | "try" | "val" => {
            Kind::Symbol
        }
        "lazy" => Kind::Unsupported("lazy values"),
        "constraint" | "nonrec" | "private" => {
            Kind::Unsupported("`constraint`, `nonrec` and `private` types")
        }
        "functor" => Kind::Unsupported("functors"),
        "class" | "inherit" | "initializer" | "method" | "new" | "object" | "virtual" => {
            Kind::Unsupported("objects and classes")
        }
        _ if word.starts_with(|c: char| c.is_ascii_uppercase()) => Kind::Capitalised,
        _ => Kind::Lowercase,
    }
}

fn number(input: &str) -> Lexed<'_, Kind> {
    let digits = |radix| {
        (satisfy(move |c| c.is_digit(radix)), take_while(move |c: char| c.is_digit(radix) || c == '_'))
    };
    let prefixed = |prefix, radix| preceded(tag_no_case(prefix), digits(radix));
    let (rest, _) =
        alt((prefixed("0x", 16), prefixed("0o", 8), prefixed("0b", 2), digits(10))).parse(input)?;
    let (rest, suffix) = recognize((opt(char('.')), take_while(is_word_character))).parse(rest)?;
    let kind = match suffix.as_bytes() {
        [] => Kind::Integer,
        [b'.' | b'e' | b'E', ..] => Kind::Unsupported("floats"),
        _ => Kind::Unsupported("integer literals with a suffix"),
    };
    Ok((rest, kind))
}

fn string(input: &str) -> Lexed<'_> {
    let piece = alt((preceded(char('\\'), anychar), none_of("\\\"")));
    recognize((char('"'), many0_count(piece), char('"'))).parse(input)
}

/// The `id` of `{id|` or `{%extension id|`.
fn quote_opening(input: &str) -> Lexed<'_> {
    let blanks = take_while(|c| matches!(c, ' ' | '\t' | '\x0C'));
    let extension = (char('%'), opt(char('%')), separated_list1(char('.'), word), blanks);
    let id = take_while(|c: char| c.is_ascii_lowercase() || c == '_');
    delimited((char('{'), opt(extension)), id, char('|')).parse(input)
}

fn quoted_string(input: &str) -> Lexed<'_> {
    let (rest, id) = quote_opening(input)?;
    let closing = format!("|{id}}}");
    let (rest, _) = (take_until(closing.as_str()), tag(closing.as_str())).parse(rest)?;
    Ok((rest, &input[..input.offset(rest)]))
}

fn character(input: &str) -> Lexed<'_> {
    let digits = |count, radix| take_while_m_n(count, count, move |c: char| c.is_digit(radix));
    let (octal, hexadecimal) = ((char('o'), digits(1, 4), digits(2, 8)), (char('x'), digits(2, 16)));
    let code = alt((digits(3, 10), recognize(octal), recognize(hexadecimal)));
    let escape = preceded(char('\\'), alt((recognize(one_of("\\\"'ntbr ")), code)));
    recognize((char('\''), alt((escape, recognize(none_of("\\'")))), char('\''))).parse(input)
}

fn symbol(input: &str) -> Lexed<'_> {
    let pair = alt(["[|", "|]", "[@", "[%", ";;", "::", ":=", ":>", ".."].map(tag));
    let operator = (one_of("!$%&*+-/<=>?@^|~#"), take_while(|c| "!$%&*+-./:<=>?@^|~".contains(c)));
    alt((pair, recognize(operator), recognize(one_of("()[]{},;:.`")))).parse(input)
}

fn symbol_kind(symbol: &str) -> Kind {
    Kind::Unsupported(match symbol {
        "+." | "-." | "*." | "/." | "**" | "~-." => "floats",
        "`" => "polymorphic variants",
        "[%" => "extension nodes",
        ":>" => "coercions",
        _ if symbol.starts_with('#') => "directives and method calls",
        _ => return Kind::Symbol,
    })
}
