//! Variables and calls, which may name a built-in operation or a value of the library.

use super::Resolver;
use super::environment::Meaning;
use super::format::Sink;
use super::prelude::{self, LIBRARY};
use crate::limits::Depth;
use crate::load::Need;
use crate::load::resolved::{Id, Node, Statement, Written};
use crate::program::unify::Demand;
use crate::program::{Comparison, Constructor, FailureKind, Former, Operator, Span};
use crate::syntax::tree::{ItemKind, Term, TermKind};
use crate::{Error, ErrorKind};

/// A function that is not a call of a closure when it has all its arguments.
#[derive(Clone, Copy)]
pub(super) enum BuiltIn {
    Primitive(Operator),
    /// `==` and `!=`.
    Physical(Comparison),
    And,
    Or,
    /// `|>`.
    Pipe,
    /// `@@`.
    At,
    /// `ref`, `!` and `:=`.
    Reference,
    Contents,
    Assign,
    /// `incr` and `decr`.
    Step(Operator),
    /// Its operands end with the format.
    Printf(Sink),
}

pub(super) const BUILT_INS: &[(&str, BuiltIn)] = {
    use BuiltIn::*;
    &[
        ("+", Primitive(Operator::Add)),
        ("Int.add", Primitive(Operator::Add)),
        ("-", Primitive(Operator::Subtract)),
        ("Int.sub", Primitive(Operator::Subtract)),
        ("*", Primitive(Operator::Multiply)),
        ("Int.mul", Primitive(Operator::Multiply)),
        ("/", Primitive(Operator::Divide)),
        ("Int.div", Primitive(Operator::Divide)),
        ("mod", Primitive(Operator::Modulo)),
        ("Int.rem", Primitive(Operator::Modulo)),
        ("Int.neg", Primitive(Operator::Negate)),
        ("not", Primitive(Operator::Not)),
        ("Bool.not", Primitive(Operator::Not)),
        ("=", Primitive(Operator::Compare(Comparison::Equal))),
        ("<>", Primitive(Operator::Compare(Comparison::NotEqual))),
        ("<", Primitive(Operator::Compare(Comparison::Less))),
        ("<=", Primitive(Operator::Compare(Comparison::LessEqual))),
        (">", Primitive(Operator::Compare(Comparison::Greater))),
        (">=", Primitive(Operator::Compare(Comparison::GreaterEqual))),
        ("List.length", Primitive(Operator::ListLength)),
        ("Array.make", Primitive(Operator::ArrayMake)),
        ("Array.length", Primitive(Operator::ArrayLength)),
        ("Array.get", Primitive(Operator::ArrayGet)),
        ("Array.set", Primitive(Operator::ArraySet)),
        ("Random.int", Primitive(Operator::RandomInt)),
        ("==", Physical(Comparison::Equal)),
        ("!=", Physical(Comparison::NotEqual)),
        ("&&", And),
        ("&", And),
        ("||", Or),
        ("or", Or),
        ("|>", Pipe),
        ("@@", At),
        ("ref", Reference),
        ("!", Contents),
        (":=", Assign),
        ("incr", Step(Operator::Add)),
        ("decr", Step(Operator::Subtract)),
        ("Printf.printf", Printf(Sink::Fixed("stdout"))),
        ("Printf.eprintf", Printf(Sink::Fixed("stderr"))),
        ("Printf.fprintf", Printf(Sink::Channel)),
        ("Printf.bprintf", Printf(Sink::Buffer)),
        ("Printf.sprintf", Printf(Sink::String)),
    ]
};

impl BuiltIn {
    fn named(name: &str) -> Option<Self> {
        BUILT_INS.iter().find(|row| row.0 == name).map(|row| row.1)
    }

    fn arity(self) -> usize {
        match self {
            Self::Primitive(operator) => operator.arity(),
            Self::Reference | Self::Contents | Self::Step(_) => 1,
            Self::Printf(sink) => sink.leading() + 1,
            Self::Physical(_) | Self::And | Self::Or | Self::Pipe | Self::At | Self::Assign => 2,
        }
    }
}

/// The function in a call.
#[derive(Clone, Copy)]
pub(super) enum Callee<'a> {
    Named(&'a str, Span),
    Computed(&'a Term),
}

impl<'a> Callee<'a> {
    pub(super) fn of(term: &'a Term) -> Self {
        if let TermKind::Variable(name) = &term.kind {
            Self::Named(name, term.span)
        } else {
            Self::Computed(term)
        }
    }

    /// Its name, under any annotations.
    fn bare_name(self) -> Option<&'a str> {
        let mut term = match self {
            Self::Named(name, _) => return Some(name),
            Self::Computed(term) => term,
        };
        while let TermKind::Annotated(inner, _) = &term.kind {
            term = inner;
        }
        if let TermKind::Variable(name) = &term.kind { Some(name) } else { None }
    }
}

fn is_in_library(name: &str) -> bool {
    LIBRARY.values.contains_key(name) || BuiltIn::named(name).is_some()
}

fn takes_message(name: &str) -> bool {
    matches!(name, "raise" | "raise_notrace" | "failwith" | "invalid_arg")
        || name.starts_with("print_")
        || name.starts_with("prerr_")
        || name.starts_with("Printf.")
}

pub(super) fn missing_from_library(name: &str, span: Span) -> Error {
    Error::new(ErrorKind::Unsupported, span, format!("`{name}` is not in the supported library"))
}

fn unbound(name: &str, span: Span) -> Error {
    if !name.contains('.') && prelude::missing().all(|missing| missing != name) {
        Error::typing(span, format!("unbound variable `{name}`"))
    } else if name.contains("float") || matches!(name, "truncate" | "sqrt" | "exp" | "log" | "sin" | "cos") {
        Error::unsupported(span, "floats")
    } else {
        missing_from_library(name, span)
    }
}

impl<'a> Resolver<'a> {
    /// The name of the library's value, unless the program has a variable of this name.
    pub(super) fn library_name(&self, name: &'a str) -> Option<&'a str> {
        if let Ok(Meaning::Library(name)) = self.meaning(name, Span::default(), |it| &it.values) {
            Some(name)
        } else {
            None
        }
    }

    pub(super) fn variable(&mut self, name: &'a str, span: Span, depth: Depth) -> Result<Id, Error> {
        let node = match (self.meaning(name, span, |it| &it.values)?, self.library_use) {
            (Meaning::Own(name), _) => return Ok(self.read(name, span)),
            (Meaning::Library("coin"), Some(_)) => Node::Primitive(Operator::RandomBool, vec![]),
            (Meaning::Library("out_of_bounds"), Some(_)) => Node::Fail(FailureKind::IndexOutOfBounds),
            (Meaning::Library("never"), Some(_)) => Node::Never,
            (Meaning::Library(name), _) => return self.library_value(name, span, depth),
        };
        Ok(self.node(node, span))
    }

    pub(super) fn library_value(&mut self, name: &str, span: Span, depth: Depth) -> Result<Id, Error> {
        let copy = self.in_library(span, |this| this.copy(name, this.place(span), depth))?;
        Ok(self.node(Node::Library(copy), span))
    }

    /// A fresh copy of a library value.
    fn copy(&mut self, name: &str, span: Span, depth: Depth) -> Result<Id, Error> {
        if let Some(built_in) = BuiltIn::named(name) {
            let parameters: Vec<_> =
                ["a", "b", "c"][..built_in.arity()].iter().map(|hint| self.name(hint, span)).collect();
            let operands = parameters.iter().map(|&parameter| self.read(parameter, span)).collect();
            let body = self.operation(built_in, operands, span, depth)?;
            return Ok(parameters.into_iter().rfold(body, |body, parameter| {
                let pattern = self.out.binder(parameter);
                self.node(Node::Function(pattern, body), span)
            }));
        }
        let &(bound, definition) = LIBRARY.values.get(name).ok_or_else(|| unbound(name, span))?;
        let ItemKind::Let(definition) = &definition.kind else { return Err(unbound(name, span)) };
        if !definition.recursive {
            return self.bound_value(&definition.bindings[0], depth);
        }
        let mut statements = Vec::new();
        self.definition(definition, true, &mut statements, depth)?;
        let function = self.variable(bound, span, depth)?;
        Ok(self.node(Node::Block(statements, function), span))
    }

    pub(super) fn call(
        &mut self,
        callee: Callee<'a>,
        arguments: &[&'a Term],
        span: Span,
        depth: Depth,
    ) -> Result<Id, Error> {
        let library_name = callee.bare_name().and_then(|name| self.library_name(name));
        match (library_name, arguments) {
            (Some(form @ ("fail" | "spelled" | "printed")), [operand]) if self.library_use.is_some() => {
                return self.special_form(form, operand, span, depth);
            }
            (Some("raise" | "raise_notrace"), [exception, ..]) => self.note_raised(exception, span),
            _ => {}
        }
        let is_labelled = |argument: &&Term| matches!(argument.kind, TermKind::Labelled(..));
        let built_in = library_name.and_then(BuiltIn::named).filter(|built_in| {
            arguments.get(..built_in.arity()).is_some_and(|operands| !operands.iter().any(is_labelled))
        });
        // OCaml sees through an annotation, and these three do not evaluate their operands as a call does.
        let built_in = match (callee, built_in, callee.bare_name()) {
            (Callee::Computed(annotated), Some(BuiltIn::And | BuiltIn::Or), Some(name)) => {
                let typed = Statement::Effect(self.term(annotated, depth)?);
                let call = self.call(Callee::Named(name, span), arguments, span, depth)?;
                return Ok(self.node(Node::Block(vec![typed], call), span));
            }
            (Callee::Computed(annotated), Some(BuiltIn::Pipe), _) => {
                return Err(Error::unsupported(annotated.span, "annotations on `|>`"));
            }
            (Callee::Computed(_), ..) => None,
            (Callee::Named(..), ..) => built_in,
        };
        let prints = library_name.is_some_and(|name| takes_message(name) || (name == "^" && self.in_message));
        let (used, rest) = arguments.split_at(built_in.map_or(0, BuiltIn::arity));
        let mut rest = rest.to_vec();
        let function = match (built_in, callee) {
            (Some(BuiltIn::Printf(sink)), _) => {
                rest.splice(..0, used[..sink.leading()].iter().copied());
                self.printer(sink, used[sink.leading()], span, depth)
            }
            (Some(BuiltIn::Pipe), _) => self.call(Callee::of(used[1]), &used[..1], span, depth),
            (Some(BuiltIn::At), _) => self.call(Callee::of(used[0]), &used[1..], span, depth),
            (Some(built_in), _) => {
                self.terms(used, depth).and_then(|operands| self.operation(built_in, operands, span, depth))
            }
            // Library code fails at the whole call, and not at the function's name.
            (None, Callee::Named(name, _)) if library_name.is_some_and(is_in_library) => {
                self.variable(name, span, depth)
            }
            (None, Callee::Named(name, place)) => self.variable(name, place, depth),
            (None, Callee::Computed(term)) => self.term(term, depth),
        }?;
        if rest.is_empty() {
            return Ok(function);
        }
        if prints && !self.typed {
            self.note_messages(&rest);
        }
        let rest =
            rest.into_iter().map(|argument| self.argument(argument, depth)).collect::<Result<_, _>>()?;
        Ok(self.node(Node::Apply(function, rest), span))
    }

    fn argument(&mut self, argument: &'a Term, depth: Depth) -> Result<Id, Error> {
        let TermKind::Labelled(label, value) = &argument.kind else { return self.term(argument, depth) };
        let (family, value) = (self.label(label, argument.span)?, self.term(value, depth)?);
        self.out.argument_labels.insert(value, family);
        Ok(value)
    }

    /// The forms of the library whose operand is read only if the program can tell.
    fn special_form(&mut self, form: &str, operand: &'a Term, span: Span, depth: Depth) -> Result<Id, Error> {
        self.out.may_print |= form == "printed";
        let node = match form {
            "fail" => return self.fail(operand, span, depth),
            "spelled" if self.needs.has(Need::Strings) => return self.term(operand, depth),
            "spelled" => self.opaque("string", None, span)?,
            _ if self.output => {
                self.library_variant("Internal.Text", span, depth)?;
                Node::Print(self.term(operand, depth)?)
            }
            _ => return Ok(self.unit(span)),
        };
        Ok(self.node(node, span))
    }

    /// Notes these arguments, and each part of them whose value goes nowhere else.
    fn note_messages(&mut self, arguments: &[&'a Term]) {
        let mut pending = arguments.to_vec();
        while let Some(term) = pending.pop() {
            self.messages.insert(std::ptr::from_ref(term));
            match &term.kind {
                TermKind::If(..) => pending.extend(&term.children()[1..]),
                TermKind::Match(_, cases) => pending.extend(cases.iter().map(|case| &case.body)),
                TermKind::Let(_, rest) | TermKind::Sequence(_, rest) => pending.push(rest),
                TermKind::Annotated(..) | TermKind::Construct(..) | TermKind::Tuple(_) => {
                    pending.extend(term.children());
                }
                _ => {}
            }
        }
    }

    fn operation(
        &mut self,
        built_in: BuiltIn,
        mut operands: Vec<Id>,
        span: Span,
        depth: Depth,
    ) -> Result<Id, Error> {
        let node = match built_in {
            BuiltIn::Primitive(operator) => Node::Primitive(operator, operands),
            BuiltIn::Physical(_) if !self.typed => {
                return Err(Error::unsupported(span, "without types, `==` and `!=`"));
            }
            BuiltIn::Physical(comparison) => {
                // Nothing but itself is equal to a constructor without a field.
                let is_constant = |&it: &Id| match self.out.bare(it) {
                    Node::Construct(_, parts) | Node::List(parts) => parts.is_empty(),
                    _ => false,
                };
                if !operands.iter().any(is_constant) {
                    let annotated = Node::Annotated(operands[0], Written::Fresh(Demand::IDENTITY));
                    operands[0] = self.node(annotated, self.out[operands[0]].span);
                }
                Node::Primitive(Operator::Compare(comparison), operands)
            }
            BuiltIn::And | BuiltIn::Or => {
                let or = matches!(built_in, BuiltIn::Or);
                let right = self.annotated(operands[1], Former::Bool);
                let early = self.node(Node::Construct(Constructor::Bool(or), vec![]), span);
                if or { Node::If(operands[0], early, right) } else { Node::If(operands[0], right, early) }
            }
            BuiltIn::Reference => {
                let contents = self.contents(span, depth)?;
                let written = self.out.any_of(contents.family);
                Node::Annotated(self.node(Node::Record(contents, None, operands), span), written)
            }
            BuiltIn::Contents => {
                self.as_reference(operands[0], span, depth).map(|(it, cell)| Node::Field(it, cell))?
            }
            BuiltIn::Assign => self
                .as_reference(operands[0], span, depth)
                .map(|(it, cell)| Node::SetField(it, cell, operands[1]))?,
            BuiltIn::Step(operator) => self.step(operator, operands[0], span, depth)?,
            BuiltIn::Printf(_) => {
                return Err(Error::unsupported(span, "uses of `Printf` without a literal format"));
            }
            BuiltIn::Pipe => Node::Apply(operands[1], vec![operands[0]]),
            BuiltIn::At => Node::Apply(operands[0], vec![operands[1]]),
        };
        Ok(self.node(node, span))
    }
}
