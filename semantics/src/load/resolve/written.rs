//! Types as they are written.

use super::Resolver;
use super::declaration::arguments;
use super::environment::Meaning;
use super::library::missing_from_library;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::Written;
use crate::program::unify::Demand;
use crate::program::{Declared, Former, Span};
use crate::syntax::tree::{ArgumentLabel, Type, TypeKind};

impl<'a> Resolver<'a> {
    pub(super) fn all_written(
        &mut self,
        types: impl IntoIterator<Item = &'a Type>,
        parameters: Option<&[String]>,
        depth: Depth,
    ) -> Result<Vec<Written>, Error> {
        types.into_iter().map(|part| self.written(part, parameters, depth)).collect()
    }

    /// A type in an annotation, or in a declaration with these `parameters`.
    pub(super) fn written(
        &mut self,
        source: &'a Type,
        parameters: Option<&[String]>,
        depth: Depth,
    ) -> Result<Written, Error> {
        let depth = self.descend(depth, source.span)?;
        let unbound =
            |name| Error::typing(source.span, format!("the type variable `{name}` is not a parameter here"));
        Ok(match (&source.kind, parameters) {
            (TypeKind::Wildcard, None) => Written::Fresh(Demand::NOTHING),
            (TypeKind::Wildcard, Some(_)) => return Err(unbound("_".to_owned())),
            (TypeKind::Variable(name), Some(parameters)) => {
                let position = parameters.iter().position(|parameter| parameter == name);
                Written::Parameter(position.ok_or_else(|| unbound(format!("'{name}")))?)
            }
            (TypeKind::Variable(name), None) => {
                self.type_variable_count += 1;
                Written::Named(*self.type_variables.entry(name).or_insert(self.type_variable_count))
            }
            (TypeKind::Tuple(parts), _) => Written::Applied(
                Former::Tuple(parts.len() as u32),
                self.all_written(parts, parameters, depth)?,
            ),
            (TypeKind::Arrow(from, to), _) => {
                Written::Applied(Former::Arrow, self.all_written([&**from, to], parameters, depth)?)
            }
            (TypeKind::Labelled(label, inner), _) => {
                let family = self.label(label, source.span)?;
                Written::Applied(Former::Variant(family), vec![self.written(inner, parameters, depth)?])
            }
            (TypeKind::Named(name, parts), _) => {
                let parts = self.all_written(parts, parameters, depth)?;
                self.named_type(name, parts, source.span, depth)?
            }
            (TypeKind::Record(_), _) => {
                return Err(Error::syntax(source.span, "a record needs a declaration"));
            }
        })
    }

    pub(super) fn named_type(
        &mut self,
        name: &'a str,
        parts: Vec<Written>,
        span: Span,
        depth: Depth,
    ) -> Result<Written, Error> {
        let found = match self.meaning(name, span, |it| &it.types)? {
            Meaning::Own(own) => Some(own),
            Meaning::Library("data") if self.library_use.is_some() => {
                return Ok(Written::Fresh(Demand::DATA));
            }
            Meaning::Library(name) => self.library_type(name, span, depth)?,
        };
        match found {
            Some(found) if found.parameters() == parts.len() => Ok(found.applied(parts)),
            Some(found) => {
                Err(Error::typing(span, format!("the type `{name}` takes {}", arguments(found.parameters()))))
            }
            None => Err(match name {
                "float" => Error::unsupported(span, "floats"),
                "lazy_t" => Error::unsupported(span, "lazy values"),
                "bytes" | "int32" | "int64" | "nativeint" | "in_channel" | "format" => {
                    missing_from_library(name, span)
                }
                _ if name.contains('.') => missing_from_library(name, span),
                _ => Error::typing(span, format!("unbound type `{name}`")),
            }),
        }
    }

    /// The family that stands for a label in types.
    pub(super) fn label(&mut self, label: &'a ArgumentLabel, span: Span) -> Result<u32, Error> {
        self.require_types(span, "labelled and optional arguments")?;
        let declared = Declared::Label { is_optional: label.is_optional };
        Ok(*self.labels.entry(label).or_insert_with(|| self.out.declare(label.name.clone(), 1, declared)))
    }
}
