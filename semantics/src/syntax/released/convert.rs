//! From the public tree to the whole one, and back where it fits.

use std::fmt::{self, Display, Formatter};

use crate::limits::{Depth, with_room};
use crate::program::Span;
use crate::syntax::{Spanned, released, tree};
use crate::{Error, ErrorKind};

fn beyond(span: Span) -> Error {
    Error::new(ErrorKind::Unsupported, span, "this form is not supported in the public syntax tree")
}

fn each<A, B>(parts: &[A], convert: impl Fn(&A) -> Result<B, Error>) -> Result<Vec<B>, Error> {
    parts.iter().map(convert).collect()
}

/// The forms that both trees have are spelled alike, so one text converts in either direction.
macro_rules! conversion {
    ($name:ident: $from:ident => $to:ident) => {
        #[allow(unreachable_patterns, reason = "only the whole tree has other forms")]
        mod $name {
            use super::*;

            pub(super) fn file(file: &$from::File, depth: Depth) -> Result<$to::File, Error> {
                Ok($to::File { items: each(&file.items, |it| item(it, depth))? })
            }

            pub(super) fn item(item: &$from::Item, depth: Depth) -> Result<$to::Item, Error> {
                let constructor = |it: &$from::ConstructorDeclaration| {
                    let fields = each(&it.fields, |field| annotation(field, depth))?;
                    Ok($to::ConstructorDeclaration { name: it.name.clone(), fields })
                };
                let declaration = |it: &$from::TypeDeclaration| {
                    let body = match &it.body {
                        $from::TypeBody::Variant(all) => $to::TypeBody::Variant(each(all, constructor)?),
                        $from::TypeBody::Alias(alias) => $to::TypeBody::Alias(annotation(alias, depth)?),
                        _ => return Err(beyond(item.span)),
                    };
                    Ok($to::TypeDeclaration {
                        name: it.name.clone(),
                        parameters: it.parameters.clone(),
                        body,
                    })
                };
                let kind = match &item.kind {
                    $from::ItemKind::Let(source) => {
                        let mut target = definition(source, depth)?;
                        for (source, target) in source.bindings.iter().zip(&mut target.bindings) {
                            target.value = term(&source.value, depth)?;
                        }
                        $to::ItemKind::Let(target)
                    }
                    $from::ItemKind::Type(group) => $to::ItemKind::Type(each(group, declaration)?),
                    $from::ItemKind::Exception(it) => $to::ItemKind::Exception(constructor(it)?),
                    $from::ItemKind::Term(it) => $to::ItemKind::Term(term(it, depth)?),
                    _ => return Err(beyond(item.span)),
                };
                Ok(Spanned { kind, span: item.span })
            }

            /// A chain of `let`s is a deep tree, so a loop fills in the subterms.
            pub(super) fn term(source: &$from::Term, depth: Depth) -> Result<$to::Term, Error> {
                // A file takes a half-built term apart without recursion.
                let mut holder = $to::File { items: vec![$to::ItemKind::Term(Spanned::default()).into()] };
                let mut pending = Vec::from_iter([source].into_iter().zip(holder.terms_mut()));
                while let Some((source, target)) = pending.pop() {
                    *target = Spanned { kind: outline(source, depth)?, span: source.span };
                    pending.extend(source.children().into_iter().zip(target.children_mut()).rev());
                }
                Ok(std::mem::take(holder.terms_mut().remove(0)))
            }

            /// A term with `()` for each subterm.
            fn outline(term: &$from::Term, depth: Depth) -> Result<$to::TermKind, Error> {
                use {$from::TermKind as A, $to::TermKind as B};
                let (hole, holes) = (Box::default, |parts: &[_]| vec![$to::Term::default(); parts.len()]);
                let case = |it: &$from::Case| {
                    let guard = it.guard.as_ref().map(|_| Spanned::default());
                    Ok($to::Case { pattern: pattern(&it.pattern, depth)?, guard, body: Spanned::default() })
                };
                Ok(match &term.kind {
                    A::Unit => B::Unit,
                    A::Bool(value) => B::Bool(*value),
                    A::Integer(value) => B::Integer(value.clone()),
                    A::String(text) => B::String(text.clone()),
                    A::Variable(name) => B::Variable(name.clone()),
                    A::Construct(name, field) => B::Construct(name.clone(), field.as_ref().map(|_| hole())),
                    A::Tuple(parts) => B::Tuple(holes(parts)),
                    A::List(parts) => B::List(holes(parts)),
                    A::Array(parts) => B::Array(holes(parts)),
                    A::Apply(_, arguments) => B::Apply(hole(), holes(arguments)),
                    A::Infix(operator, ..) => B::Infix(operator.clone(), hole(), hole()),
                    A::Negate(_) => B::Negate(hole()),
                    A::Get { .. } => B::Get { array: hole(), index: hole() },
                    A::Set { .. } => B::Set { array: hole(), index: hole(), value: hole() },
                    A::Fun(parameters, _) => B::Fun(each(parameters, |it| pattern(it, depth))?, hole()),
                    A::Function(cases) => B::Function(each(cases, case)?),
                    A::Let(it, _) => B::Let(definition(it, depth)?, hole()),
                    A::If(_, _, alternative) => B::If(hole(), hole(), alternative.as_ref().map(|_| hole())),
                    A::Match(_, cases) => B::Match(hole(), each(cases, case)?),
                    A::Sequence(..) => B::Sequence(hole(), hole()),
                    &A::For { ref variable, downward, .. } => B::For {
                        variable: variable.clone(),
                        first: hole(),
                        downward,
                        last: hole(),
                        body: hole(),
                    },
                    A::While(..) => B::While(hole(), hole()),
                    A::Assert(_) => B::Assert(hole()),
                    A::Annotated(_, ty) => B::Annotated(hole(), annotation(ty, depth)?),
                    _ => return Err(beyond(term.span)),
                })
            }

            /// A definition with `()` for each value.
            fn definition(source: &$from::Definition, depth: Depth) -> Result<$to::Definition, Error> {
                let binding = |it: &$from::Binding| {
                    Ok($to::Binding {
                        pattern: pattern(&it.pattern, depth)?,
                        parameters: each(&it.parameters, |it| pattern(it, depth))?,
                        result: it.result.as_ref().map(|it| annotation(it, depth)).transpose()?,
                        value: Spanned::default(),
                    })
                };
                Ok($to::Definition {
                    recursive: source.recursive,
                    bindings: each(&source.bindings, binding)?,
                })
            }

            pub(super) fn pattern(source: &$from::Pattern, depth: Depth) -> Result<$to::Pattern, Error> {
                use {$from::PatternKind as A, $to::PatternKind as B};
                let depth = depth.deeper(source.span)?;
                let (one, all) =
                    (|it| pattern(it, depth).map(Box::new), |parts| each(parts, |it| pattern(it, depth)));
                let kind = match &source.kind {
                    A::Wildcard => B::Wildcard,
                    A::Variable(name) => B::Variable(name.clone()),
                    A::Unit => B::Unit,
                    A::Bool(value) => B::Bool(*value),
                    A::Integer(value) => B::Integer(value.clone()),
                    A::Construct(name, field) => {
                        B::Construct(name.clone(), field.as_deref().map(one).transpose()?)
                    }
                    A::Tuple(parts) => B::Tuple(all(parts)?),
                    A::List(parts) => B::List(all(parts)?),
                    A::Cons(head, tail) => B::Cons(one(head)?, one(tail)?),
                    A::Or(left, right) => B::Or(one(left)?, one(right)?),
                    A::Alias(inner, name) => B::Alias(one(inner)?, name.clone()),
                    A::Annotated(inner, ty) => B::Annotated(one(inner)?, annotation(ty, depth)?),
                    A::Refined(inner, it) => {
                        let (variable, sort) = (it.variable.clone(), it.sort.clone());
                        let condition = term(&it.condition, depth)?;
                        B::Refined(one(inner)?, Box::new($to::Precondition { variable, sort, condition }))
                    }
                    _ => return Err(beyond(source.span)),
                };
                Ok(Spanned { kind, span: source.span })
            }

            pub(super) fn annotation(source: &$from::Type, depth: Depth) -> Result<$to::Type, Error> {
                use {$from::TypeKind as A, $to::TypeKind as B};
                let depth = depth.deeper(source.span)?;
                let (one, all) = (
                    |it| annotation(it, depth).map(Box::new),
                    |parts| each(parts, |it| annotation(it, depth)),
                );
                let kind = match &source.kind {
                    A::Wildcard => B::Wildcard,
                    A::Variable(name) => B::Variable(name.clone()),
                    A::Named(name, arguments) => B::Named(name.clone(), all(arguments)?),
                    A::Tuple(parts) => B::Tuple(all(parts)?),
                    A::Arrow(from, to) => B::Arrow(one(from)?, one(to)?),
                    _ => return Err(beyond(source.span)),
                };
                Ok(Spanned { kind, span: source.span })
            }
        }
    };
}

conversion!(widen: released => tree);
conversion!(narrow: tree => released);

impl tree::File {
    /// The same program as a public tree.
    ///
    /// # Errors
    /// It has a form that the public tree lacks.
    pub fn to_released(&self) -> Result<released::File, Error> {
        with_room(|depth| narrow::file(self, depth))
    }

    /// The same program as a whole tree.
    ///
    /// # Errors
    /// Its patterns or types are nested too deeply.
    pub fn of_released(file: &released::File) -> Result<Self, Error> {
        with_room(|depth| widen::file(file, depth))
    }
}

macro_rules! display {
    ($($ty:ident by $convert:ident),*) => {$(
        impl Display for released::$ty {
            fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
                with_room(|depth| widen::$convert(self, depth)).or(Err(fmt::Error))?.fmt(formatter)
            }
        }
    )*};
}

display!(File by file, Pattern by pattern, Type by annotation);

impl Display for released::Item {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let item = with_room(|depth| widen::item(self, depth)).or(Err(fmt::Error))?;
        tree::File { items: vec![item] }.items[0].fmt(formatter)
    }
}

impl Display for released::Term {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let term = with_room(|depth| widen::term(self, depth)).or(Err(fmt::Error))?;
        tree::File { items: vec![tree::ItemKind::Term(term).into()] }.items[0].fmt(formatter)
    }
}
