//! Expressions. `let`, `fun`, `match`, `if` and `<-` may be any operand, and reach as far right as they can.

use super::Parser;
use super::path::pun;
use crate::Error;
use crate::limits::Depth;
use crate::syntax::lexer::Kind;
use crate::syntax::operator::{Level, fixity, is_prefix};
use crate::syntax::tree::{ArgumentLabel, Case, Definition, PatternKind, Term, TermKind};

/// What comes before the rest of a chain.
enum Link {
    Let(Definition),
    Sequence(Term),
}

/// Whether OCaml reads this local definition as a `match` on a tuple, which it does not if it has an attribute.
fn matches_a_tuple(definition: &Definition) -> bool {
    let [binding] = &definition.bindings[..] else { return false };
    let (mut pending, mut tuple, mut constructor) = (vec![&binding.pattern], false, false);
    while let Some(pattern) = pending.pop() {
        use PatternKind::{Bool, Cons, Construct, List, Tuple, Unit};
        tuple |= matches!(pattern.kind, Tuple(_));
        constructor |= matches!(pattern.kind, Unit | Bool(_) | Construct(..) | List(_) | Cons(..));
        pending.extend(pattern.children());
    }
    tuple && constructor
}

impl Parser<'_> {
    /// A whole expression: a chain of `let … in` and `… ;`, of any length.
    pub(super) fn sequence(&mut self, depth: Depth) -> Result<Term, Error> {
        self.chain(0, depth)
    }

    /// The caller goes on with any operator after the `let` among the first `outer` links.
    fn chain(&mut self, outer: usize, depth: Depth) -> Result<Term, Error> {
        let mut links = Vec::new();
        let mut term = loop {
            let start = self.peek().span;
            if self.at("let") && self.ahead(1).text == "open" {
                self.next += 2;
                self.eat("!");
                let module = self.qualified(Kind::Capitalised, "a module")?;
                self.expect("in")?;
                let body = self.sequence(depth.deeper(start)?)?;
                break self.since(start, TermKind::Open(module, Box::new(body)));
            }
            if self.at("let") {
                let opens_with_attribute = self.ahead(1).after_attribute;
                let definition = self.definition(depth.deeper(start)?)?;
                self.check_attributes(&definition, opens_with_attribute)?;
                links.push((start, Link::Let(definition)));
                self.expect("in")?;
                continue;
            }
            let term = self.tuple(depth)?;
            if !self.eat(";") {
                break term;
            }
            if !self.at_term() {
                // A last `;` ends only the innermost `let`, which what follows would have for its operand.
                let goes_on = self.at(";") || self.at(",") || fixity(self.peek().text).is_some();
                if goes_on && links.iter().skip(outer).any(|link| matches!(link.1, Link::Let(_))) {
                    return Err(Error::unsupported(
                        self.peek().span,
                        "operators after a `;` that ends a `let`",
                    ));
                }
                break term;
            }
            // For OCaml the `;` then ends a chain, and the sign is an infix operator after it.
            if self.peek().after_attribute && (self.at("-") || self.at("+")) {
                return Err(Error::unsupported(self.peek().span, "attributes between `;` and a sign"));
            }
            links.push((start, Link::Sequence(term)));
        };
        while let Some((start, link)) = links.pop() {
            let kind = match link {
                Link::Let(definition) => TermKind::Let(definition, Box::new(term)),
                Link::Sequence(first) => TermKind::Sequence(Box::new(first), Box::new(term)),
            };
            term = self.since(start, kind);
        }
        Ok(term)
    }

    /// Refuses an attribute that changes the order of evaluation. The next token is the `in`.
    pub(super) fn check_attributes(&self, definition: &Definition, at_start: bool) -> Result<(), Error> {
        if (at_start || self.peek().after_attribute) && matches_a_tuple(definition) {
            let things = "attributes on a local `let` whose pattern has a tuple and a constructor";
            return Err(Error::unsupported(definition.bindings[0].pattern.span, things));
        }
        Ok(())
    }

    fn at_term(&self) -> bool {
        let starters = ["let", "fun", "function", "match", "try", "if", "for", "while", "assert", "-", "+"];
        self.at_atom() || starters.contains(&self.peek().text)
    }

    fn at_atom(&self) -> bool {
        !matches!(self.peek().kind, Kind::Symbol | Kind::TypeVariable | Kind::Precondition | Kind::End)
            || matches!(self.peek().text, "(" | "[" | "[|" | "{" | "begin" | "true" | "false")
            || is_prefix(self.peek().text)
    }

    fn at_argument(&self) -> bool {
        (self.at_atom() || self.at_label()) && !self.peek().after_attribute
    }

    /// An expression that stops at `;`.
    fn tuple(&mut self, depth: Depth) -> Result<Term, Error> {
        let start = self.peek().span;
        let mut left = self.infix(Level::Or, depth)?;
        if self.at(",") {
            let component = |parser: &mut Self| parser.infix(Level::Or, depth);
            let parts = self.repeat(vec![left], |parser| parser.eat(","), component)?;
            left = self.since(start, TermKind::Tuple(parts));
        }
        if !self.eat(":=") {
            return Ok(left);
        }
        let right = self.tuple(depth.deeper(start)?)?;
        Ok(self.since(start, TermKind::Infix(":=".to_owned(), Box::new(left), Box::new(right))))
    }

    /// An attribute is a postfix operator between `@` and `::`: `a + b [@x] * c` is `(a + b) * c`.
    fn infix(&mut self, loosest: Level, depth: Depth) -> Result<Term, Error> {
        self.growing(depth, |parser| {
            let start = parser.peek().span;
            let mut left = parser.operand(depth)?;
            while parser.peek().kind == Kind::Symbol
                && !(parser.peek().after_attribute && loosest > Level::Append)
                && let Some(fixity) = fixity(parser.peek().text).filter(|fixity| fixity.level >= loosest)
            {
                let operator = parser.advance();
                parser.sink(operator.span)?;
                let right = parser.infix(fixity.right, depth.deeper(operator.span)?)?;
                left = parser
                    .since(start, TermKind::Infix(operator.text.to_owned(), Box::new(left), Box::new(right)));
            }
            Ok(left)
        })
    }

    fn operand(&mut self, depth: Depth) -> Result<Term, Error> {
        let first = self.peek();
        let depth = depth.deeper(first.span)?;
        let rule = match first.text {
            "let" => return self.chain(1, depth),
            "fun" => Self::fun,
            "function" | "match" | "try" => Self::matching,
            "if" => Self::conditional,
            "for" => Self::for_loop,
            "while" => Self::while_loop,
            "assert" => Self::assertion,
            "-" | "+" => Self::signed,
            _ => return self.application(depth),
        };
        let kind = rule(self, depth)?;
        Ok(self.since(first.span, kind))
    }

    /// A whole expression, then `keyword`.
    fn until(&mut self, keyword: &str, depth: Depth) -> Result<Box<Term>, Error> {
        let term = self.sequence(depth)?;
        self.expect(keyword)?;
        Ok(Box::new(term))
    }

    fn fun(&mut self, depth: Depth) -> Result<TermKind, Error> {
        self.advance();
        let parameters = self.parameters(depth)?;
        if parameters.is_empty() {
            return Err(self.unexpected("a parameter"));
        }
        let result = if self.eat(":") { Some(self.applied_type(depth)?) } else { None };
        self.expect("->")?;
        let mut body = self.sequence(depth)?;
        if let Some(result) = result {
            body = self.since(body.span, TermKind::Annotated(Box::new(body), result));
        }
        Ok(TermKind::Fun(parameters, Box::new(body)))
    }

    fn matching(&mut self, depth: Depth) -> Result<TermKind, Error> {
        let keyword = self.advance().text;
        let scrutinee = if keyword != "function" { Some(self.until("with", depth)?) } else { None };
        self.eat("|");
        let cases = self.separated("|", |parser| parser.case(depth))?;
        Ok(match scrutinee {
            Some(body) if keyword == "try" => TermKind::Try(body, cases),
            Some(scrutinee) => TermKind::Match(scrutinee, cases),
            None => TermKind::Function(cases),
        })
    }

    fn case(&mut self, depth: Depth) -> Result<Case, Error> {
        let pattern = self.pattern(depth)?;
        let guard = if self.eat("when") { Some(self.sequence(depth)?) } else { None };
        self.expect("->")?;
        if self.at(".") {
            return Err(Error::unsupported(self.peek().span, "refutation cases"));
        }
        Ok(Case { pattern, guard, body: self.sequence(depth)? })
    }

    fn conditional(&mut self, depth: Depth) -> Result<TermKind, Error> {
        self.advance();
        let condition = self.until("then", depth)?;
        let consequent = Box::new(self.tuple(depth)?);
        let alternative = if self.eat("else") { Some(Box::new(self.tuple(depth)?)) } else { None };
        Ok(TermKind::If(condition, consequent, alternative))
    }

    fn for_loop(&mut self, depth: Depth) -> Result<TermKind, Error> {
        self.advance();
        let variable = if self.eat("_") { "_".to_owned() } else { self.name(Kind::Lowercase, "a name")? };
        self.expect("=")?;
        let first = Box::new(self.sequence(depth)?);
        let downward = self.eat("downto");
        if !downward {
            self.expect("to")?;
        }
        Ok(TermKind::For {
            variable,
            first,
            downward,
            last: self.until("do", depth)?,
            body: self.until("done", depth)?,
        })
    }

    fn while_loop(&mut self, depth: Depth) -> Result<TermKind, Error> {
        self.advance();
        Ok(TermKind::While(self.until("do", depth)?, self.until("done", depth)?))
    }

    fn assertion(&mut self, depth: Depth) -> Result<TermKind, Error> {
        self.advance();
        Ok(TermKind::Assert(Box::new(self.indexed(depth)?)))
    }

    fn signed(&mut self, depth: Depth) -> Result<TermKind, Error> {
        if self.at("+") {
            if self.ahead(1).kind != Kind::Integer {
                return Err(Error::unsupported(self.peek().span, "prefix operators other than `-`"));
            }
            return self.integer().map(TermKind::Integer);
        }
        self.advance();
        let literal = self.peek().kind == Kind::Integer;
        let operand = self.operand(depth)?;
        Ok(match operand.kind {
            TermKind::Integer(value) if literal => TermKind::Integer(self.literal(-value)),
            _ => TermKind::Negate(Box::new(operand)),
        })
    }

    fn application(&mut self, depth: Depth) -> Result<Term, Error> {
        let first = self.peek();
        let head = self.indexed(depth)?;
        let kind = match head.kind {
            TermKind::Get { array, index } if head.span.start == first.span.start && self.eat("<-") => {
                TermKind::Set { array, index, value: Box::new(self.tuple(depth)?) }
            }
            TermKind::Field(record, name) if head.span.start == first.span.start && self.eat("<-") => {
                TermKind::SetField(record, name, Box::new(self.tuple(depth)?))
            }
            TermKind::Character { .. } if self.at("<-") => {
                return Err(Error::unsupported(head.span, "writes to strings"));
            }
            _ if !self.at_argument() => return Ok(head),
            TermKind::Construct(name, None) if first.kind == Kind::Capitalised && !self.at_label() => {
                TermKind::Construct(name, Some(Box::new(self.indexed(depth)?)))
            }
            _ => {
                let arguments =
                    self.repeat(Vec::new(), |parser| parser.at_argument(), |parser| parser.argument(depth))?;
                TermKind::Apply(Box::new(head), arguments)
            }
        };
        Ok(self.since(first.span, kind))
    }

    /// `a`, `~label:a` or `~x`, and the same with `?`.
    fn argument(&mut self, depth: Depth) -> Result<Term, Error> {
        let first = self.peek();
        let (label, value) = match first.text {
            _ if first.kind == Kind::Label => (self.label(), self.indexed(depth)?),
            "~" | "?" => {
                self.advance();
                let (start, name) = (self.peek().span, self.name(Kind::Lowercase, "a label")?);
                let value = self.since(start, TermKind::Variable(name.clone()));
                (ArgumentLabel { name, is_optional: first.text == "?" }, value)
            }
            _ => return self.indexed(depth),
        };
        Ok(self.since(first.span, TermKind::Labelled(label, Box::new(value))))
    }

    /// Arguments up to the end of the text. A negative one needs no parentheses.
    pub(super) fn arguments(&mut self, depth: Depth) -> Result<Vec<Term>, Error> {
        let argument = |parser: &mut Self| {
            let start = parser.peek().span;
            if !parser.at("-") {
                return parser.indexed(depth);
            }
            let value = parser.integer()?;
            Ok(parser.since(start, TermKind::Integer(value)))
        };
        self.repeat(Vec::new(), |parser| parser.peek().kind != Kind::End, argument)
    }

    fn indexed(&mut self, depth: Depth) -> Result<Term, Error> {
        self.growing(depth, |parser| {
            let start = parser.peek().span;
            let mut term = parser.atom(depth)?;
            while parser.eat(".") {
                parser.sink(start)?;
                let whole = Box::new(term);
                let kind = if parser.eat("(") {
                    TermKind::Get { array: whole, index: parser.until(")", depth)? }
                } else if parser.eat("[") {
                    TermKind::Character { string: whole, index: parser.until("]", depth)? }
                } else {
                    TermKind::Field(whole, parser.qualified(Kind::Lowercase, "a field")?)
                };
                term = parser.since(start, kind);
            }
            Ok(term)
        })
    }

    fn atom(&mut self, depth: Depth) -> Result<Term, Error> {
        let first = self.peek();
        let kind = match first.text {
            "(" if self.peek_variable().is_none() => return self.parenthesised(")", depth),
            "begin" => return self.parenthesised("end", depth),
            "[" => self.bracketed("]", |parser| parser.tuple(depth)).map(TermKind::List),
            "[|" => self.bracketed("|]", |parser| parser.tuple(depth)).map(TermKind::Array),
            "{" => self.record(depth),
            "module" => Err(Error::unsupported(first.span, "first-class modules")),
            operator if is_prefix(operator) => {
                self.advance();
                Ok(TermKind::Prefix(operator.to_owned(), Box::new(self.atom(depth.deeper(first.span)?)?)))
            }
            _ if self.at_path() => self.in_module(depth),
            _ => self.leaf(),
        }?;
        Ok(self.since(first.span, kind))
    }

    /// `M.x`, `M.C`, or `M.` and a term in brackets.
    fn in_module(&mut self, depth: Depth) -> Result<TermKind, Error> {
        let (start, mut path) = (self.peek().span, self.path());
        if let Some(name) = self.variable() {
            Ok(TermKind::Variable(path + &name))
        } else if matches!(self.peek().text, "(" | "[" | "[|" | "{") {
            path.pop();
            Ok(TermKind::Open(path, Box::new(self.atom(depth.deeper(start)?)?)))
        } else {
            Ok(TermKind::Construct(path + &self.name(Kind::Capitalised, "a name")?, None))
        }
    }

    /// `{ a = x; b }` or `{ base with a = x }`.
    fn record(&mut self, depth: Depth) -> Result<TermKind, Error> {
        let opening = self.advance();
        let depth = depth.deeper(opening.span)?;
        let after_name = (1..)
            .step_by(2)
            .find(|&count| self.ahead(count).text != "." || self.ahead(count - 1).kind != Kind::Capitalised);
        let mut base = None;
        if !matches!(self.ahead(after_name.unwrap_or(0)).text, "=" | ";" | ":" | "}") {
            base = Some(Box::new(self.indexed(depth)?));
            self.expect("with")?;
        }
        let fields = self.up_to(opening, "}", |parser| {
            let (start, field) = (parser.peek().span, parser.qualified(Kind::Lowercase, "a field")?);
            let (pun, annotation) =
                (parser.since(start, TermKind::Variable(pun(&field))), parser.annotation(depth)?);
            let value = if parser.eat("=") { parser.tuple(depth)? } else { pun };
            Ok(match annotation {
                Some(annotation) => {
                    (field, parser.since(start, TermKind::Annotated(Box::new(value), annotation)))
                }
                None => (field, value),
            })
        })?;
        Ok(TermKind::Record { base, fields })
    }

    fn leaf(&mut self) -> Result<TermKind, Error> {
        let first = self.peek();
        Ok(match first.kind {
            Kind::Integer => TermKind::Integer(self.integer()?),
            Kind::Char => TermKind::Char(self.character()?),
            Kind::String | Kind::QuotedString => TermKind::String(self.string()?),
            Kind::Capitalised => TermKind::Construct(self.advance().text.to_owned(), None),
            _ if self.at("true") || self.at("false") => TermKind::Bool(self.advance().text == "true"),
            _ => TermKind::Variable(self.variable().ok_or_else(|| self.unexpected("an expression"))?),
        })
    }

    fn parenthesised(&mut self, closing: &str, depth: Depth) -> Result<Term, Error> {
        let opening = self.advance();
        if self.eat(closing) {
            return Ok(self.since(opening.span, TermKind::Unit));
        }
        let term = self.sequence(depth)?;
        let annotation = if closing == ")" { self.annotation(depth)? } else { None };
        self.close(opening, closing)?;
        Ok(match annotation {
            Some(annotation) => self.since(opening.span, TermKind::Annotated(Box::new(term), annotation)),
            None => term,
        })
    }
}
