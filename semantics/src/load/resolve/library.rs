//! Variables and calls, which may name a built-in operation or a value of the library.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Resolver;
use crate::limits::Depth;
use crate::load::resolved::{Id, Node, Statement, Written};
use crate::program::unify::Demand;
use crate::program::{Comparison, Constructor, FailureKind, Former, Operator, Span};
use crate::syntax;
use crate::syntax::tree::{Definition, File, ItemKind, PatternKind, Term, TermKind};
use crate::{Error, ErrorKind};

static PRELUDE: LazyLock<Result<File, Error>> =
    LazyLock::new(|| syntax::tree::parse(include_str!("prelude.ml")));

/// Each definition of the prelude, by the name that programs use and the name that it binds.
static LIBRARY: LazyLock<FxHashMap<String, (&str, &Definition)>> = LazyLock::new(|| {
    let entry = |item: &'static syntax::tree::Item| {
        let ItemKind::Let(definition) = &item.kind else { return None };
        let PatternKind::Variable(name) = &definition.bindings.first()?.pattern.kind else { return None };
        Some((qualified(name), (name.as_str(), definition)))
    };
    PRELUDE.iter().flat_map(|file| &file.items).filter_map(entry).collect()
});

/// The prelude defines `List.map` as `list__map`.
pub(super) fn qualified(name: &str) -> String {
    match name.split_once("__") {
        Some((module, value)) => format!("{}{}.{value}", module[..1].to_uppercase(), &module[1..]),
        None => name.to_owned(),
    }
}

/// A function that is not a call of a closure when it has all its arguments.
#[derive(Clone, Copy)]
enum BuiltIn {
    Primitive(Operator),
    /// `==` and `!=`.
    Physical(Comparison),
    And,
    Or,
    /// `|>`.
    Pipe,
    /// `@@`.
    At,
}

impl BuiltIn {
    fn named(name: &str) -> Option<Self> {
        Some(Self::Primitive(match name {
            "+" | "Int.add" => Operator::Add,
            "-" | "Int.sub" => Operator::Subtract,
            "*" | "Int.mul" => Operator::Multiply,
            "/" | "Int.div" => Operator::Divide,
            "mod" | "Int.rem" => Operator::Modulo,
            "Int.neg" => Operator::Negate,
            "not" | "Bool.not" => Operator::Not,
            "=" => Operator::Compare(Comparison::Equal),
            "<>" => Operator::Compare(Comparison::NotEqual),
            "<" => Operator::Compare(Comparison::Less),
            "<=" => Operator::Compare(Comparison::LessEqual),
            ">" => Operator::Compare(Comparison::Greater),
            ">=" => Operator::Compare(Comparison::GreaterEqual),
            "List.length" => Operator::ListLength,
            "Array.make" => Operator::ArrayMake,
            "Array.length" => Operator::ArrayLength,
            "Array.get" => Operator::ArrayGet,
            "Array.set" => Operator::ArraySet,
            "Random.int" => Operator::RandomInt,
            "==" => return Some(Self::Physical(Comparison::Equal)),
            "!=" => return Some(Self::Physical(Comparison::NotEqual)),
            "&&" | "&" => return Some(Self::And),
            "||" | "or" => return Some(Self::Or),
            "|>" => return Some(Self::Pipe),
            "@@" => return Some(Self::At),
            _ => return None,
        }))
    }

    fn arity(self) -> usize {
        if let Self::Primitive(operator) = self { operator.arity() } else { 2 }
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
    LIBRARY.contains_key(name) || BuiltIn::named(name).is_some()
}

fn takes_message(name: &str) -> bool {
    matches!(name, "raise" | "raise_notrace" | "failwith" | "invalid_arg")
        || name.starts_with("print_")
        || name.starts_with("prerr_")
}

fn unbound(name: &str, span: Span) -> Error {
    let things = match name {
        "ref" | "incr" | "decr" => "references",
        "land" | "lor" | "lxor" | "lnot" | "lsl" | "lsr" | "asr" => "bitwise operators",
        "float" | "float_of_int" | "int_of_float" | "truncate" | "sqrt" | "print_float" => "floats",
        _ if name.contains('.') || matches!(name, "exit" | "read_line" | "int_of_string") => {
            return Error::new(
                ErrorKind::Unsupported,
                span,
                format!("`{name}` is not in the supported library"),
            );
        }
        _ => return Error::typing(span, format!("unbound variable `{name}`")),
    };
    Error::unsupported(span, things)
}

impl<'a> Resolver<'a> {
    pub(super) fn declare_library(&mut self, depth: Depth) -> Result<(), Error> {
        for item in &PRELUDE.as_ref().map_err(Error::clone)?.items {
            match &item.kind {
                ItemKind::Type(group) => self.declare_types(group, Span::default(), depth)?,
                ItemKind::Exception(declaration) => self.declare_exception(declaration, depth)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The name of the library's value, unless the program has a variable of this name.
    fn library_name(&self, name: &'a str) -> Option<&'a str> {
        self.values.get(name).is_none().then(|| name.strip_prefix("Stdlib.").unwrap_or(name))
    }

    pub(super) fn variable(&mut self, name: &'a str, span: Span, depth: Depth) -> Result<Id, Error> {
        if let Some(&name) = self.values.get(name) {
            return Ok(self.read(name, span));
        }
        let name = name.strip_prefix("Stdlib.").unwrap_or(name);
        let node = match name {
            "fail" if self.library_use.is_some() => Node::Fail(FailureKind::Raise),
            "coin" if self.library_use.is_some() => Node::Primitive(Operator::RandomBool, vec![]),
            _ => {
                let outer = (std::mem::take(&mut self.values), self.library_use);
                self.library_use = Some(self.place(span));
                let copy = self.copy(name, self.place(span), depth);
                (self.values, self.library_use) = outer;
                Node::Library(copy?)
            }
        };
        Ok(self.node(node, span))
    }

    /// A fresh copy of a library value.
    fn copy(&mut self, name: &str, span: Span, depth: Depth) -> Result<Id, Error> {
        if let Some(built_in) = BuiltIn::named(name) {
            let parameters: Vec<_> =
                ["a", "b", "c"][..built_in.arity()].iter().map(|hint| self.name(hint, span)).collect();
            let operands = parameters.iter().map(|&parameter| self.read(parameter, span)).collect();
            let body = self.operation(built_in, operands, span)?;
            return Ok(parameters.into_iter().rfold(body, |body, parameter| {
                let pattern = self.binder(parameter);
                self.node(Node::Function(pattern, body), span)
            }));
        }
        let &(bound, definition) = LIBRARY.get(name).ok_or_else(|| unbound(name, span))?;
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
        let built_in =
            library_name.and_then(BuiltIn::named).filter(|built_in| built_in.arity() <= arguments.len());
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
        let function = match (built_in, callee) {
            (Some(BuiltIn::Pipe), _) => self.call(Callee::of(used[1]), &used[..1], span, depth),
            (Some(BuiltIn::At), _) => self.call(Callee::of(used[0]), &used[1..], span, depth),
            (Some(built_in), _) => {
                self.terms(used, depth).and_then(|operands| self.operation(built_in, operands, span))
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
            self.note_messages(rest);
        }
        let rest = self.terms(rest, depth)?;
        Ok(self.node(Node::Apply(function, rest), span))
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

    fn operation(&mut self, built_in: BuiltIn, mut operands: Vec<Id>, span: Span) -> Result<Id, Error> {
        let node = match built_in {
            BuiltIn::Primitive(operator) => Node::Primitive(operator, operands),
            BuiltIn::Physical(_) if !self.typed => {
                return Err(Error::unsupported(span, "without types, `==` and `!=`"));
            }
            BuiltIn::Physical(comparison) => {
                let place = self.out[operands[0]].span;
                operands[0] =
                    self.node(Node::Annotated(operands[0], Written::Fresh(Demand::Identity)), place);
                Node::Primitive(Operator::Compare(comparison), operands)
            }
            BuiltIn::And | BuiltIn::Or => {
                let or = matches!(built_in, BuiltIn::Or);
                let right = self.annotated(operands[1], Former::Bool);
                let early = self.node(Node::Construct(Constructor::Bool(or), vec![]), span);
                if or { Node::If(operands[0], early, right) } else { Node::If(operands[0], right, early) }
            }
            BuiltIn::Pipe => Node::Apply(operands[1], vec![operands[0]]),
            BuiltIn::At => Node::Apply(operands[0], vec![operands[1]]),
        };
        Ok(self.node(node, span))
    }
}
