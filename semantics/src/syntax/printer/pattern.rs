//! Patterns and types.

use pretty::DocAllocator;

use super::{Doc, Printer};
use crate::syntax::tree::{ArgumentLabel, Pattern, PatternKind, Precondition, Type, TypeKind, escaped};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum PatternLevel {
    Alias,
    Or,
    Cons,
    Construct,
    Atom,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum TypeLevel {
    Arrow,
    Product,
    Atom,
}

impl<'a> Printer<'a> {
    pub(super) fn pattern(&self, pattern: &Pattern, loosest: PatternLevel) -> Doc<'a> {
        use PatternLevel::*;
        let each = |parts: &[Pattern], level, separator| {
            self.joined(parts.iter().map(|part| self.pattern(part, level)), separator)
        };
        self.nested(|| {
            let (level, doc) = match &pattern.kind {
                PatternKind::Wildcard => (Atom, self.text("_")),
                PatternKind::Variable(name) => (Atom, self.variable(name)),
                PatternKind::Unit => (Atom, self.text("()")),
                PatternKind::Bool(value) => (Atom, self.text(value)),
                PatternKind::Integer(value) => {
                    (if *value < crate::Int::ZERO { Construct } else { Atom }, self.text(value))
                }
                PatternKind::Construct(name, None) => (Atom, self.text(name)),
                PatternKind::Construct(name, Some(field)) => {
                    (Construct, self.text(name).append(" ").append(self.pattern(field, Atom)))
                }
                PatternKind::Tuple(parts) => (Atom, self.enclosed("(", each(parts, Cons, ","), ")")),
                PatternKind::List(parts) => (Atom, self.enclosed("[", each(parts, Alias, ";"), "]")),
                PatternKind::Cons(head, tail) => {
                    (Cons, self.pattern(head, Construct).append(" :: ").append(self.pattern(tail, Cons)))
                }
                PatternKind::Or(left, right) => {
                    (Or, self.pattern(left, Or).append(" | ").append(self.pattern(right, Cons)))
                }
                PatternKind::Alias(inner, name) => {
                    (Alias, self.pattern(inner, Alias).append(" as ").append(self.variable(name)))
                }
                PatternKind::Chars(from, to) if from == to => (Atom, self.character(*from)),
                PatternKind::Chars(from, to) => {
                    (Construct, self.character(*from).append(" .. ").append(self.character(*to)))
                }
                PatternKind::String(text) => (Atom, self.text(text).double_quotes()),
                PatternKind::Array(parts) => (Atom, self.enclosed("[|", each(parts, Alias, ";"), "|]")),
                PatternKind::Record(fields) => {
                    let field = |(name, part): &(String, _)| {
                        self.text(name).append(" = ").append(self.pattern(part, Alias))
                    };
                    (Atom, self.enclosed("{ ", self.joined(fields.iter().map(field), ";"), "; _ }"))
                }
                PatternKind::Exception(raised) => {
                    (Construct, self.text("exception ").append(self.pattern(raised, Construct)))
                }
                PatternKind::Labelled(label, inner, default) => {
                    let default =
                        default.as_ref().map(|default| self.text(" = ").append(self.whole(default)));
                    (Atom, self.label(label).append(self.annotated(inner).append(default).parens()))
                }
                PatternKind::Annotated(..) => (Atom, self.annotated(pattern).parens()),
                PatternKind::Refined(inner, precondition) => {
                    (Atom, self.annotated(inner).append(self.precondition(precondition)).parens())
                }
            };
            self.parenthesised_if(level < loosest, doc)
        })
    }

    pub(super) fn character(&self, code: u8) -> Doc<'a> {
        self.text(escaped(&[code], b'\'')).single_quotes()
    }

    pub(super) fn label(&self, ArgumentLabel { name, is_optional }: &ArgumentLabel) -> Doc<'a> {
        self.text(format_args!("{}{name}:", if *is_optional { '?' } else { '~' }))
    }

    /// A pattern that stands alone between parentheses.
    fn annotated(&self, pattern: &Pattern) -> Doc<'a> {
        match &pattern.kind {
            PatternKind::Annotated(inner, annotation) => self
                .pattern(inner, PatternLevel::Alias)
                .append(" : ")
                .append(self.annotation(annotation, TypeLevel::Arrow)),
            _ => self.pattern(pattern, PatternLevel::Alias),
        }
    }

    fn precondition(&self, Precondition { variable, sort, condition }: &Precondition) -> Doc<'a> {
        self.text(format_args!(" (*-:{{{variable}:{sort} | ")).append(self.whole(condition)).append("}*)")
    }

    pub(super) fn annotation(&self, annotation: &Type, loosest: TypeLevel) -> Doc<'a> {
        use TypeLevel::*;
        self.nested(|| match &annotation.kind {
            TypeKind::Wildcard => self.text("_"),
            TypeKind::Variable(name) => self.text(format_args!("'{name}")),
            TypeKind::Named(name, arguments) => {
                let level = if arguments.len() == 1 { Atom } else { Arrow };
                self.applied_type(
                    arguments.iter().map(|argument| self.annotation(argument, level)).collect(),
                    name,
                )
            }
            TypeKind::Tuple(parts) => self.parenthesised_if(Product < loosest, self.product(parts)),
            TypeKind::Labelled(ArgumentLabel { name, is_optional }, inner) => {
                let label = self.text(format_args!("{}{name}:", if *is_optional { "?" } else { "" }));
                label.append(self.annotation(inner, Product))
            }
            TypeKind::Record(fields) => self.field_declarations(fields),
            TypeKind::Arrow(from, to) => {
                let arrow = self.annotation(from, Product).append(" -> ").append(self.annotation(to, Arrow));
                self.parenthesised_if(Arrow < loosest, arrow)
            }
        })
    }

    pub(super) fn product(&self, parts: &[Type]) -> Doc<'a> {
        self.arena.intersperse(parts.iter().map(|part| self.annotation(part, TypeLevel::Atom)), " * ")
    }

    pub(super) fn applied_type(&self, arguments: Vec<Doc<'a>>, name: &str) -> Doc<'a> {
        let count = arguments.len();
        let arguments = self.parenthesised_if(count > 1, self.arena.intersperse(arguments, ", "));
        arguments.append(if count == 0 { "" } else { " " }).append(self.text(name))
    }
}
