//! `Printf`. A literal format becomes a function of its arguments, which prints once it has them all.

use super::Resolver;
use crate::Error;
use crate::limits::Depth;
use crate::load::Need;
use crate::load::resolved::{Id, Name, Node, Pat, Shape, Statement, Written};
use crate::program::unify::Demand;
use crate::program::{Former, Operator, Span};
use crate::syntax::tree::{Term, TermKind, string_bytes};

/// Where the text goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sink {
    /// To the library's channel of this name.
    Fixed(&'static str),
    Channel,
    Buffer,
    String,
}

impl Sink {
    /// The arguments before the format.
    pub(super) fn leading(self) -> usize {
        usize::from(matches!(self, Self::Channel | Self::Buffer))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Amount {
    Absent,
    Fixed(usize),
    /// `*`.
    Argument,
}

enum Piece {
    Text(Vec<u8>),
    Directive { flags: Vec<u8>, width: Amount, precision: Amount, conversion: u8 },
}

fn pieces(mut rest: &[u8], span: Span) -> Result<Vec<Piece>, Error> {
    let mut pieces = Vec::new();
    let take = |rest: &mut &[u8], wanted: &dyn Fn(&u8) -> bool| {
        let taken;
        (taken, *rest) = rest.split_at(rest.iter().take_while(|byte| wanted(byte)).count());
        taken.to_vec()
    };
    let amount = |rest: &mut &[u8]| match rest.strip_prefix(b"*") {
        Some(after) => (*rest = after, Amount::Argument).1,
        None => match &take(rest, &u8::is_ascii_digit)[..] {
            [] => Amount::Absent,
            digits => Amount::Fixed(String::from_utf8_lossy(digits).parse().unwrap_or(usize::MAX)),
        },
    };
    loop {
        pieces.extend(
            Some(take(&mut rest, &|&byte| byte != b'%')).filter(|it| !it.is_empty()).map(Piece::Text),
        );
        let start = rest;
        let Some(after) = rest.get(1..) else { return Ok(pieces) };
        rest = after;
        let (flags, width) = (take(&mut rest, &|byte| b"-0+ #".contains(byte)), amount(&mut rest));
        let precision = rest.strip_prefix(b".").map(|after| (rest = after, amount(&mut rest)).1);
        let Some((&conversion, after)) = rest.split_first() else {
            return Err(Error::syntax(span, "this format ends inside a directive"));
        };
        rest = after;
        let (allowed, has_width, has_precision): (&[u8], _, _) = match conversion {
            b'd' | b'i' => (b"-0+ ", true, true),
            b'u' => (b"-0", true, true),
            b'x' | b'X' | b'o' => (b"-0#", true, true),
            b's' | b'S' | b'b' | b'B' => (b"-", true, false),
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H' => {
                return Err(Error::unsupported(span, "floats"));
            }
            _ => (b"", false, false),
        };
        let is_known = b"diuxXosSbBcCat%!@,".contains(&conversion)
            && flags.iter().all(|flag| allowed.contains(flag))
            && (width != Amount::Absent || !flags.contains(&b'-') && !flags.contains(&b'0'))
            && (has_width || width == Amount::Absent)
            && (precision.is_none() || has_precision && precision != Some(Amount::Absent));
        if !is_known {
            let text = String::from_utf8_lossy(&start[..start.len() - rest.len()]);
            return Err(Error::unsupported(span, &format!("directives such as `{}`", text.escape_debug())));
        }
        match conversion {
            b'%' | b'@' => pieces.push(Piece::Text(vec![conversion])),
            b'!' | b',' => {}
            _ => pieces.push(Piece::Directive {
                flags,
                width,
                precision: precision.unwrap_or(Amount::Absent),
                conversion,
            }),
        }
    }
}

/// The function for one format, on its way.
struct Printer<'r, 'a> {
    resolver: &'r mut Resolver<'a>,
    parameters: Vec<Pat>,
    span: Span,
    depth: Depth,
}

impl<'a> Resolver<'a> {
    /// The function of the channel, if it is given, and of the arguments after the format.
    pub(super) fn printer(
        &mut self,
        sink: Sink,
        format: &'a Term,
        span: Span,
        depth: Depth,
    ) -> Result<Id, Error> {
        let TermKind::String(text) = &format.kind else {
            return Err(Error::unsupported(format.span, "formats that are not string literals"));
        };
        let pieces = pieces(&string_bytes(text, format.span)?, format.span)?;
        let is_printed = matches!(sink, Sink::Fixed("stdout") | Sink::Channel);
        self.out.may_print |= is_printed;
        if sink == Sink::Buffer || is_printed && self.output {
            self.require(Need::Strings, span, "buffers")?;
        }
        let is_spelled = if is_printed {
            self.output
        } else {
            sink != Sink::Fixed("stderr") && self.needs.has(Need::Strings)
        };
        if is_spelled {
            self.note_literal(text, format.span);
        }
        let function = self.in_library(span, |resolver| {
            Printer { resolver, parameters: Vec::new(), span, depth }.function(sink, &pieces, is_spelled)
        })?;
        Ok(self.node(Node::Library(function), span))
    }
}

impl Printer<'_, '_> {
    fn function(mut self, sink: Sink, pieces: &[Piece], is_spelled: bool) -> Result<Id, Error> {
        let target = match sink {
            Sink::Channel => Some(self.parameter("out_channel")?),
            Sink::Buffer => Some(self.parameter("Buffer.t")?),
            Sink::Fixed(_) | Sink::String => None,
        };
        let target = |this: &mut Self| match (target, sink) {
            (Some(target), _) => Ok(this.read(target)),
            (None, Sink::Fixed(channel)) => this.call(channel, vec![]),
            (None, _) => Ok(this.resolver.unit(this.span)),
        };
        let (mut statements, mut texts) = (Vec::new(), Vec::new());
        for piece in pieces {
            let text = match piece {
                Piece::Directive { conversion: conversion @ (b'a' | b't'), .. } => {
                    let printer = self.parameter("_")?;
                    let mut arguments = vec![target(&mut self)?];
                    if *conversion == b'a' {
                        arguments.push(self.parameter("_").map(|it| self.read(it))?);
                    }
                    let call = Node::Apply(self.read(printer), arguments);
                    let result = Node::Annotated(
                        self.node(call),
                        self.written(if sink == Sink::String { "string" } else { "unit" })?,
                    );
                    let (name, result) = (self.resolver.temporary("piece", self.span), self.node(result));
                    statements.push(self.resolver.out.naming(name, result));
                    (is_spelled && sink == Sink::String).then(|| self.read(name))
                }
                _ => self.text(piece, is_spelled)?,
            };
            match (text, sink) {
                (None, _) => {}
                (Some(text), Sink::String) => texts.push(text),
                (Some(text), _) => {
                    let arguments = vec![target(&mut self)?, text];
                    let write = if sink == Sink::Buffer { "Buffer.add_string" } else { "output_string" };
                    statements.push(Statement::Effect(self.call(write, arguments)?));
                }
            }
        }
        let result = match (sink, texts.pop()) {
            (Sink::String, None) => self.string(b"")?,
            (_, None) => self.resolver.unit(self.span),
            (_, Some(last)) => {
                texts.into_iter().try_rfold(last, |rest, text| self.call("^", vec![text, rest]))?
            }
        };
        let body = self.node(Node::Block(statements, result));
        Ok(std::mem::take(&mut self.parameters)
            .into_iter()
            .rfold(body, |body, it| self.node(Node::Function(it, body))))
    }

    /// Takes the arguments of a piece, and if it `is_spelled` gives its text.
    fn text(&mut self, piece: &Piece, is_spelled: bool) -> Result<Option<Id>, Error> {
        let (flags, amounts, conversion) = match piece {
            Piece::Text(bytes) => return is_spelled.then(|| self.string(bytes)).transpose(),
            Piece::Directive { flags, width, precision, conversion } => {
                (flags, [*width, *precision], *conversion)
            }
        };
        let [width, precision] =
            amounts.map(|it| (it == Amount::Argument).then(|| self.parameter("int")).transpose());
        let names = [width?, precision?];
        let value = self.parameter(match conversion {
            b's' | b'S' => "string",
            b'c' | b'C' => "char",
            b'b' | b'B' => "bool",
            _ => "int",
        })?;
        if !is_spelled {
            return Ok(None);
        }
        let amount = |this: &mut Self, index: usize| match (names[index], amounts[index]) {
            (Some(name), _) => this.read(name),
            (_, Amount::Fixed(amount)) => this.integer(amount),
            _ => this.integer(0),
        };
        let (has, value) = (|flag| flags.contains(&flag), self.read(value));
        let text = match conversion {
            b's' => value,
            b'S' => self.call("Internal.quoted_string", vec![value])?,
            b'c' => self.call("Internal.of_char", vec![value])?,
            b'C' => self.call("Internal.quoted_char", vec![value])?,
            b'b' | b'B' => self.call("string_of_bool", vec![value])?,
            _ if flags.iter().all(|&flag| flag == b'-')
                && amounts[1] == Amount::Absent
                && b"di".contains(&conversion) =>
            {
                self.call("string_of_int", vec![value])?
            }
            _ => {
                let has_zeros = has(b'0') && !has(b'-') && amounts[1] == Amount::Absent;
                let (zeros, least) =
                    (if has_zeros { amount(self, 0) } else { self.integer(0) }, amount(self, 1));
                let rest = vec![zeros, self.call("abs", vec![least])?, value];
                self.number(conversion, flags, rest)?
            }
        };
        if amounts[0] == Amount::Absent {
            return Ok(Some(text));
        }
        let mut width = amount(self, 0);
        if has(b'-') {
            let operands = vec![self.call("abs", vec![width])?];
            width = self.node(Node::Primitive(Operator::Negate, operands));
        }
        self.call("Internal.pad", vec![width, text]).map(Some)
    }

    fn number(&mut self, conversion: u8, flags: &[u8], rest: Vec<Id>) -> Result<Id, Error> {
        let (base, ten, prefix): (usize, u8, &[u8]) = match conversion {
            b'x' => (16, b'a', b"0x"),
            b'X' => (16, b'A', b"0X"),
            b'o' => (8, 0, b"0"),
            b'u' => (10, 0, b""),
            _ => {
                let plus =
                    b"+ ".iter().find(|flag| flags.contains(flag)).map_or(&[][..], std::slice::from_ref);
                let plus = self.string(plus)?;
                return self.call("Internal.decimal", [vec![plus], rest].concat());
            }
        };
        let prefix = self.string(if flags.contains(&b'#') { prefix } else { b"" })?;
        let first = vec![self.integer(base), self.integer(ten.into()), prefix];
        self.call("Internal.in_base", [first, rest].concat())
    }

    fn written(&mut self, name: &'static str) -> Result<Written, Error> {
        if name == "_" {
            return Ok(Written::Fresh(Demand::NOTHING));
        }
        self.resolver.named_type(name, vec![], self.span, self.depth)
    }

    /// One more parameter, of the library's type of this name.
    fn parameter(&mut self, ty: &'static str) -> Result<Name, Error> {
        let name = self.resolver.temporary("argument", self.span);
        let annotated = Shape::Annotated(self.resolver.out.binder(name), self.written(ty)?);
        self.parameters.push(self.resolver.shape(annotated, self.span));
        Ok(name)
    }

    fn call(&mut self, name: &'static str, arguments: Vec<Id>) -> Result<Id, Error> {
        let function = self.resolver.library_value(name, self.span, self.depth)?;
        Ok(if arguments.is_empty() { function } else { self.node(Node::Apply(function, arguments)) })
    }

    fn string(&mut self, bytes: &[u8]) -> Result<Id, Error> {
        self.resolver.string(|| Ok(bytes.to_vec()), self.span, self.depth).map(|node| self.node(node))
    }

    fn integer(&mut self, value: usize) -> Id {
        let literal = self.node(Node::Integer(value.into()));
        self.resolver.annotated(literal, Former::Int)
    }

    fn read(&mut self, name: Name) -> Id {
        self.resolver.read(name, self.span)
    }

    fn node(&mut self, form: Node) -> Id {
        self.resolver.node(form, self.span)
    }
}
