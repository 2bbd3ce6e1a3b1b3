//! Patterns.

use std::collections::BTreeMap;

use super::Resolver;
use super::declaration::Built;
use super::environment::Meaning;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Name, Pat, Shape};
use crate::load::{Entry, Need};
use crate::program::{Constructor, Span};
use crate::syntax::tree::{Pattern, PatternKind, string_bytes};

/// The variables of the patterns of one binding construct.
#[derive(Default)]
pub(super) struct Binders<'a> {
    /// Both sides of `p | q` share these.
    names: BTreeMap<&'a str, Name>,
    /// The variables bound on the way here: on one side of each `|`.
    bound: BTreeMap<&'a str, Span>,
    order: Vec<&'a str>,
}

impl<'a> Binders<'a> {
    fn unbind(&mut self, mark: usize) -> BTreeMap<&'a str, Span> {
        self.order.drain(mark..).filter_map(|name| self.bound.remove_entry(name)).collect()
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn bring_into_scope(&mut self, binders: Binders<'a>) {
        for (text, name) in binders.names {
            self.scope.values.bind(text, Meaning::Own(name));
        }
    }

    /// Resolves a pattern and brings its variables into scope.
    pub(super) fn open_pattern(&mut self, pattern: &'a Pattern, depth: Depth) -> Result<Pat, Error> {
        let mut binders = Binders::default();
        let pattern = self.pattern(pattern, &mut binders, depth)?;
        self.bring_into_scope(binders);
        Ok(pattern)
    }

    pub(super) fn pattern(
        &mut self,
        pattern: &'a Pattern,
        binders: &mut Binders<'a>,
        depth: Depth,
    ) -> Result<Pat, Error> {
        let span = pattern.span;
        let depth = self.descend(depth, span)?;
        let start = binders.order.len();
        let mut parts = Vec::new();
        let (mut left_side, in_handler) = (None, std::mem::take(&mut self.in_handler));
        if matches!(pattern.kind, PatternKind::Exception(_)) && !in_handler {
            return Err(Error::syntax(span, "`exception` can only start a case of a `match`"));
        }
        for part in pattern.children() {
            self.in_handler = in_handler && matches!(pattern.kind, PatternKind::Or(..));
            parts.push(self.pattern(part, binders, depth)?);
            if matches!(pattern.kind, PatternKind::Or(..)) && left_side.is_none() {
                left_side = Some(binders.unbind(start));
            }
        }
        if let Some(left) = left_side {
            let only_left = left.keys().find(|name| !binders.bound.contains_key(*name));
            if let Some(name) =
                only_left.or(binders.order[start..].iter().find(|name| !left.contains_key(*name)))
            {
                return Err(Error::typing(
                    span,
                    format!("the variable `{name}` must occur on both sides of this `|`"),
                ));
            }
        }
        self.assemble(pattern, parts, binders, depth)
    }

    fn assemble(
        &mut self,
        pattern: &'a Pattern,
        parts: Vec<Pat>,
        binders: &mut Binders<'a>,
        depth: Depth,
    ) -> Result<Pat, Error> {
        let span = pattern.span;
        let shape = match &pattern.kind {
            PatternKind::Wildcard => Shape::Wildcard,
            PatternKind::Variable(text) => {
                Shape::Bind(self.shape(Shape::Wildcard, span), self.bind(text, span, binders)?)
            }
            PatternKind::Alias(_, text) => Shape::Bind(parts[0], self.bind(text, span, binders)?),
            PatternKind::Unit => Shape::Construct(Constructor::Unit, parts),
            PatternKind::Bool(value) => Shape::Construct(Constructor::Bool(*value), parts),
            PatternKind::Integer(value) => Shape::Integer(value.clone()),
            PatternKind::Tuple(_) => Shape::Construct(Constructor::Tuple(parts.len() as u32), parts),
            PatternKind::Cons(..) => Shape::Construct(Constructor::Cons, parts),
            PatternKind::List(_) => {
                parts.into_iter().rfold(Shape::Construct(Constructor::Nil, vec![]), |tail, head| {
                    Shape::Construct(Constructor::Cons, vec![head, self.shape(tail, span)])
                })
            }
            PatternKind::Or(..) => Shape::Or(parts[0], parts[1]),
            PatternKind::Annotated(_, annotation) => {
                Shape::Annotated(parts[0], self.written(annotation, None, depth)?)
            }
            PatternKind::Construct(name, field) => {
                self.variant_pattern(name, field.as_deref(), parts, span, depth)?
            }
            PatternKind::Refined(_, precondition) => {
                let honoured = self.preconditions.iter().any(|known| std::ptr::eq(*known, &**precondition));
                if !honoured && self.entry == Entry::Default {
                    return Err(Error::unsupported(
                        span,
                        "preconditions other than on the parameters of `main`",
                    ));
                }
                return Ok(parts[0]);
            }
            &PatternKind::Chars(from, to) => {
                let code = if from == to { Shape::Integer(from.into()) } else { Shape::Range(from, to) };
                let character = self.library_variant("Internal.Char", span, depth)?;
                Shape::Construct(Constructor::Variant(character), vec![self.shape(code, span)])
            }
            PatternKind::String(text) => {
                self.library_variant("Internal.Text", span, depth)?;
                self.note_literal(text, span);
                Shape::Text(string_bytes(text, span)?)
            }
            PatternKind::Array(_) => {
                self.require_types(span, "array patterns").map(|()| Shape::Array(parts))?
            }
            PatternKind::Record(fields) => {
                let names = Vec::from_iter(fields.iter().map(|field| field.0.as_str()));
                Shape::Record(self.fields(&names, false, span, depth)?, parts)
            }
            PatternKind::Exception(_) => return Ok(parts[0]),
            PatternKind::Labelled(..) => {
                return Err(Error::syntax(span, "only a parameter can have a label"));
            }
        };
        Ok(self.shape(shape, span))
    }

    fn variant_pattern(
        &mut self,
        name: &'a str,
        field: Option<&Pattern>,
        mut parts: Vec<Pat>,
        span: Span,
        depth: Depth,
    ) -> Result<Shape, Error> {
        let fits = |count| match field.map(|field| &field.kind) {
            None => count == 0,
            Some(PatternKind::Wildcard) => true,
            Some(PatternKind::Tuple(parts)) => count == 1 || count == parts.len(),
            Some(_) => count == 1,
        };
        let Built::Variant(variant) = self.constructor(name, span, fits, depth)? else {
            return self
                .require(Need::Exceptions, span, "patterns that match exceptions")
                .map(|()| Shape::Wildcard);
        };
        if field.is_some_and(|field| field.kind != PatternKind::Wildcard) {
            self.refuse_place(variant, span)?;
        }
        parts.truncate(variant.arity as usize);
        Ok(Shape::Construct(Constructor::Variant(variant), parts))
    }

    fn bind(&mut self, text: &'a str, span: Span, binders: &mut Binders<'a>) -> Result<Name, Error> {
        if binders.bound.insert(text, span).is_some() {
            return Err(Error::typing(span, format!("the variable `{text}` is bound twice")));
        }
        binders.order.push(text);
        Ok(*binders.names.entry(text).or_insert_with(|| self.name(text, span)))
    }
}
