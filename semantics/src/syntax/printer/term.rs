//! Expressions and definitions.

use pretty::DocAllocator;

use super::pattern::{PatternLevel, TypeLevel};
use super::{Doc, Printer};
use crate::Int;
use crate::syntax::operator::{Fixity, Level, fixity};
use crate::syntax::tree::{Binding, Case, Definition, Pattern, Term, TermKind};

/// The token after a term. A form that reaches to the right needs parentheses if it would take it in.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Closing,
    Else,
    Bar,
    Semicolon,
    /// An infix operator or a comma.
    Operator,
}

fn takes_in(term: &Term, next: Next) -> bool {
    match term.kind {
        TermKind::Let(..) | TermKind::Fun(..) => matches!(next, Next::Semicolon | Next::Operator),
        TermKind::Match(..) | TermKind::Try(..) | TermKind::Function(_) => {
            matches!(next, Next::Bar | Next::Semicolon | Next::Operator)
        }
        TermKind::If(_, _, None) => matches!(next, Next::Else | Next::Operator),
        TermKind::If(..) | TermKind::Set { .. } | TermKind::SetField(..) => next == Next::Operator,
        _ => false,
    }
}

fn fixity_or_tightest(operator: &str) -> Fixity {
    fixity(operator).unwrap_or(Fixity { level: Level::Sequence, left: Level::Atom, right: Level::Atom })
}

fn level(term: &Term) -> Level {
    use TermKind::*;
    match &term.kind {
        Sequence(..) => Level::Sequence,
        Infix(operator, ..) => fixity_or_tightest(operator).level,
        Integer(value) if *value < Int::ZERO => Level::Prefix,
        Negate(_)
        | Set { .. }
        | Fun(..)
        | Function(_)
        | Let(..)
        | If(..)
        | Match(..)
        | Try(..)
        | SetField(..)
        | For { .. }
        | While(..) => Level::Prefix,
        Apply(..) | Construct(_, Some(_)) | Assert(_) => Level::Application,
        _ => Level::Atom,
    }
}

impl<'a> Printer<'a> {
    pub(super) fn whole(&self, term: &Term) -> Doc<'a> {
        self.term(term, Level::Sequence, Next::Closing)
    }

    fn atom(&self, term: &Term) -> Doc<'a> {
        self.term(term, Level::Atom, Next::Closing)
    }

    fn term(&self, term: &Term, loosest: Level, next: Next) -> Doc<'a> {
        let enclose = level(term) < loosest || takes_in(term, next);
        self.nested(|| {
            self.parenthesised_if(enclose, self.bare(term, if enclose { Next::Closing } else { next }))
        })
    }

    fn bare(&self, term: &Term, next: Next) -> Doc<'a> {
        match &term.kind {
            TermKind::Unit => self.text("()"),
            TermKind::Bool(value) => self.text(value),
            TermKind::Integer(value) => self.text(value),
            TermKind::String(text) => self.text(text).double_quotes(),
            TermKind::Variable(name) => self.variable(name),
            TermKind::Construct(name, None) => self.text(name),
            TermKind::Construct(name, Some(field)) => self.prefixed(name, field),
            TermKind::Assert(condition) => self.prefixed("assert", condition),
            TermKind::Tuple(parts) => self.elements(["(", ",", ")"], parts, Next::Operator),
            TermKind::List(parts) => self.elements(["[", ";", "]"], parts, Next::Semicolon),
            TermKind::Array(parts) => self.elements(["[|", ";", "|]"], parts, Next::Semicolon),
            TermKind::Apply(function, arguments) => self.application(function, arguments),
            TermKind::Infix(operator, left, right) => self.infix(operator, left, right, next),
            TermKind::Negate(operand) => self.negation(operand, next),
            TermKind::Get { array, index } => self.cell(array, index),
            TermKind::Char(code) => self.character(*code),
            TermKind::Character { string, index } => {
                self.before_dot(string).append(self.between(".[", index, "]"))
            }
            TermKind::Field(record, name) => self.field(record, name),
            TermKind::SetField(record, name, value) => {
                self.hang(self.field(record, name).append(" <-"), self.term(value, Level::Or, next))
            }
            TermKind::Prefix(operator, operand) => self.prefix(operator, operand),
            TermKind::Record { base, fields } => self.record(base.as_deref(), fields),
            TermKind::Try(body, cases) => self.cases(self.between("try ", body, " with"), cases, next),
            TermKind::Open(module, inner) => self.text(module).append(self.between(".(", inner, ")")),
            TermKind::Labelled(label, value) => self.label(label).append(self.atom(value)),
            TermKind::Set { array, index, value } => {
                self.hang(self.cell(array, index).append(" <-"), self.term(value, Level::Or, next))
            }
            TermKind::Fun(parameters, body) => self.fun(parameters, body, next),
            TermKind::Function(cases) => self.cases(self.text("function"), cases, next),
            TermKind::Match(scrutinee, cases) => {
                self.cases(self.between("match ", scrutinee, " with"), cases, next)
            }
            TermKind::Let(..) | TermKind::Sequence(..) => self.chain(term, next),
            TermKind::If(condition, consequent, alternative) => {
                self.conditional(condition, consequent, alternative.as_deref(), next)
            }
            TermKind::For { variable, first, downward, last, body } => {
                let first = self.between(" = ", first, if *downward { " downto" } else { " to" });
                let head = self.text(format_args!("for {variable}")).append(first);
                self.repetition(head.append(self.between(" ", last, " do")), body)
            }
            TermKind::While(condition, body) => {
                self.repetition(self.between("while ", condition, " do"), body)
            }
            TermKind::Annotated(inner, annotation) => {
                let annotation = self.annotation(annotation, TypeLevel::Arrow);
                self.enclosed("(", self.whole(inner).append(" : ").append(annotation), ")")
            }
        }
    }

    fn hang(&self, head: Doc<'a>, body: Doc<'a>) -> Doc<'a> {
        head.append(self.below(body)).group()
    }

    fn between(&self, before: &'static str, term: &Term, after: &'static str) -> Doc<'a> {
        self.indent(2, self.whole(term)).enclose(before, after)
    }

    fn prefixed(&self, word: &str, operand: &Term) -> Doc<'a> {
        self.text(word).append(" ").append(self.atom(operand))
    }

    fn elements(
        &self,
        [opening, separator, closing]: [&'static str; 3],
        parts: &[Term],
        next: Next,
    ) -> Doc<'a> {
        let element = |(index, part)| {
            self.term(part, Level::Or, if index + 1 < parts.len() { next } else { Next::Closing })
        };
        self.enclosed(opening, self.joined(parts.iter().enumerate().map(element), separator), closing)
    }

    fn application(&self, function: &Term, arguments: &[Term]) -> Doc<'a> {
        // OCaml reads what follows a constructor as its field.
        let constructor = match &function.kind {
            TermKind::List(elements) => elements.is_empty(),
            kind => matches!(kind, TermKind::Construct(_, None) | TermKind::Unit | TermKind::Bool(_)),
        };
        let head = self.parenthesised_if(constructor, self.atom(function));
        self.hang(head, self.joined(arguments.iter().map(|argument| self.atom(argument)), ""))
    }

    fn infix(&self, operator: &str, left: &Term, right: &Term, next: Next) -> Doc<'a> {
        let fixity = fixity_or_tightest(operator);
        let left = self.term(left, fixity.left, Next::Operator);
        let right = self.text(operator).append(" ").append(self.term(right, fixity.right, next));
        left.append(self.arena.line()).append(right).group()
    }

    /// `-(1)` is not the literal `-1`, and `--` or `-!` would be another operator.
    fn negation(&self, operand: &Term, next: Next) -> Doc<'a> {
        let mut leftmost = std::iter::successors(Some(operand), |term| term.children().first().copied());
        let mut has_operator = || leftmost.any(|term| matches!(term.kind, TermKind::Prefix(..)));
        match operand.kind {
            TermKind::Integer(_) | TermKind::Negate(_) => self.between("-(", operand, ")"),
            _ if has_operator() => self.between("-(", operand, ")"),
            _ => self.text("-").append(self.term(operand, Level::Prefix, next)),
        }
    }

    /// `1.(i)` would start with a float, and `A.(i)` with a module.
    fn before_dot(&self, whole: &Term) -> Doc<'a> {
        match whole.kind {
            TermKind::Integer(_) | TermKind::Construct(..) => self.between("(", whole, ")"),
            _ => self.atom(whole),
        }
    }

    fn cell(&self, array: &Term, index: &Term) -> Doc<'a> {
        self.before_dot(array).append(self.between(".(", index, ")"))
    }

    fn field(&self, record: &Term, name: &str) -> Doc<'a> {
        self.before_dot(record).append(".").append(self.text(name))
    }

    /// `!a.b` is `(!a).b`, and `!!a` has another operator.
    fn prefix(&self, operator: &str, operand: &Term) -> Doc<'a> {
        use TermKind::{Character, Field, Get, Prefix};
        let needed = matches!(operand.kind, Get { .. } | Character { .. } | Field(..) | Prefix(..));
        self.text(operator).append(self.parenthesised_if(needed, self.atom(operand)))
    }

    fn record(&self, base: Option<&Term>, fields: &[(String, Term)]) -> Doc<'a> {
        let field = |(name, value): &(String, Term)| {
            self.hang(self.text(name).append(" ="), self.term(value, Level::Or, Next::Semicolon))
        };
        let base = base.map(|base| self.atom(base).append(" with").append(self.arena.line()));
        self.enclosed(
            "{ ",
            self.arena.nil().append(base).append(self.joined(fields.iter().map(field), ";")),
            " }",
        )
    }

    fn parameters(&self, parameters: &[Pattern]) -> Doc<'a> {
        self.arena
            .concat(parameters.iter().map(|p| self.text(" ").append(self.pattern(p, PatternLevel::Atom))))
    }

    fn fun(&self, parameters: &[Pattern], body: &Term, next: Next) -> Doc<'a> {
        self.hang(self.parameters(parameters).enclose("fun", " ->"), self.term(body, Level::Sequence, next))
    }

    fn cases(&self, head: Doc<'a>, cases: &[Case], next: Next) -> Doc<'a> {
        let case = |(index, Case { pattern, guard, body }): (usize, &Case)| {
            let bar = if index == 0 { self.text("| ").flat_alt(self.arena.nil()) } else { self.text("| ") };
            let guard = guard.as_ref().map(|guard| self.between(" when ", guard, ""));
            let head = self.pattern(pattern, PatternLevel::Alias).append(guard).append(" ->");
            let next = if index + 1 < cases.len() { Next::Bar } else { next };
            self.arena.line().append(bar).append(self.hang(head, self.term(body, Level::Sequence, next)))
        };
        head.append(self.arena.concat(cases.iter().enumerate().map(case))).group()
    }

    fn chain(&self, mut term: &Term, next: Next) -> Doc<'a> {
        let mut links = Vec::new();
        loop {
            term = match &term.kind {
                TermKind::Let(definition, body) if !takes_in(term, next) => {
                    links.push(self.definition(definition).append(self.arena.line()).append("in").group());
                    body
                }
                TermKind::Sequence(first, rest) => {
                    links.push(self.term(first, Level::Assign, Next::Semicolon).append(";"));
                    rest
                }
                _ => break,
            };
        }
        links.push(self.term(term, Level::Sequence, next));
        // Nested to the right, the renderer reaches each link without passing over the others.
        let all = links.into_iter().rev().reduce(|rest, link| link.append(self.arena.line()).append(rest));
        all.unwrap_or_else(|| self.arena.nil()).group()
    }

    fn conditional(
        &self,
        condition: &Term,
        consequent: &Term,
        alternative: Option<&Term>,
        next: Next,
    ) -> Doc<'a> {
        let head = self.between("if ", condition, " then");
        let Some(alternative) = alternative else {
            return self.hang(head, self.term(consequent, Level::Assign, next));
        };
        let first = self.hang(head, self.term(consequent, Level::Assign, Next::Else));
        let second = match (&alternative.kind, self.term(alternative, Level::Assign, next)) {
            (TermKind::If(..), doc) => self.text("else ").append(doc),
            (_, doc) => self.hang(self.text("else"), doc),
        };
        first.append(self.arena.line()).append(second).group()
    }

    fn repetition(&self, head: Doc<'a>, body: &Term) -> Doc<'a> {
        head.append(self.below(self.whole(body))).append(self.arena.line()).append("done").group()
    }

    pub(super) fn definition(&self, definition: &Definition) -> Doc<'a> {
        let keyword = if definition.recursive { "let rec " } else { "let " };
        let binding = |(index, Binding { pattern, parameters, result, value }): (usize, &Binding)| {
            let result = result
                .as_ref()
                .map(|result| self.text(" : ").append(self.annotation(result, TypeLevel::Arrow)));
            let head =
                self.pattern(pattern, PatternLevel::Alias).append(self.parameters(parameters)).append(result);
            self.hang(head.enclose(if index == 0 { keyword } else { "and " }, " ="), self.whole(value))
        };
        self.joined(definition.bindings.iter().enumerate().map(binding), "").group()
    }
}
