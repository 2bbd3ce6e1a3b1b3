//! The declarations of types and exceptions. One of the library's is read when it is first needed, so a
//! program's own types keep their numbers as the library grows.

use rustc_hash::FxHashSet;

use super::Resolver;
use super::environment::{Mark, Meaning};
use super::library::missing_from_library;
use super::prelude::{self, LIBRARY, qualified};
use crate::Error;
use crate::limits::Depth;
use crate::load::Need;
use crate::load::resolved::Written;
use crate::program::{Declared, Former, RecordField, Span, Variant};
use crate::syntax::tree::{
    ConstructorDeclaration, FieldDeclaration, Item, ItemKind, TypeBody, TypeDeclaration, TypeKind,
};

/// A type's name, with the number of its parameters.
#[derive(Clone, Copy)]
pub(super) enum TypeName {
    Former(Former, usize),
    Alias(usize, usize),
}

impl TypeName {
    pub(super) fn parameters(self) -> usize {
        let (Self::Former(_, count) | Self::Alias(_, count)) = self;
        count
    }

    pub(super) fn applied(self, parts: Vec<Written>) -> Written {
        match self {
            Self::Former(former, _) => Written::Applied(former, parts),
            Self::Alias(alias, _) => Written::Alias(alias, parts),
        }
    }
}

/// What a constructor builds, and how many fields its declaration has.
#[derive(Clone)]
pub(super) struct Builder {
    pub(super) built: Built,
    pub(super) fields: usize,
}

#[derive(Clone)]
pub(super) enum Built {
    Variant(Variant),
    /// An exception that nothing looks at.
    Exception(Option<Written>),
}

impl<'a> Resolver<'a> {
    /// A name that is being declared, as it is known from outside its module.
    fn outside(&self, name: &str) -> String {
        if self.library_use.is_some() { qualified(name) } else { format!("{}{name}", self.path) }
    }

    pub(super) fn declare_types(
        &mut self,
        group: &'a [TypeDeclaration],
        span: Span,
        depth: Depth,
    ) -> Result<(), Error> {
        let (mut meanings, first_alias) = (Vec::new(), self.out.aliases.len());
        for TypeDeclaration { name, parameters, body } in group {
            let meaning = if let TypeBody::Alias(_) = body {
                self.out.aliases.push(Written::simple(Former::Unit));
                TypeName::Alias(self.out.aliases.len() - 1, parameters.len())
            } else {
                let family = self.out.declare(self.outside(name), parameters.len(), Declared::Variant);
                TypeName::Former(Former::Variant(family), parameters.len())
            };
            self.scope.types.bind(name, Meaning::Own(meaning));
            meanings.push(meaning);
        }
        for (TypeDeclaration { parameters, body, .. }, meaning) in group.iter().zip(meanings) {
            match (body, meaning) {
                (TypeBody::Alias(alias), TypeName::Alias(index, _)) => {
                    self.out.aliases[index] = self.written(alias, Some(parameters), depth)?;
                }
                (TypeBody::Variant(constructors), TypeName::Former(Former::Variant(family), _)) => {
                    self.declare_variant(family, parameters, constructors, span, depth)?;
                }
                (TypeBody::Record(fields), TypeName::Former(Former::Variant(family), _)) => {
                    self.declare_record(family, parameters, fields, span, depth)?;
                    fields.iter().for_each(|field| self.scope.fields.bind(&field.name, Meaning::Own(family)));
                }
                (_, TypeName::Former(Former::Variant(family), _)) => {
                    self.out.variant_types[family as usize].declared = Declared::Abstract;
                }
                _ => {}
            }
        }
        if self.out.has_cyclic_alias(first_alias) {
            return Err(Error::typing(
                span,
                "this type is defined as another name for a type that contains it",
            ));
        }
        Ok(())
    }

    fn declare_variant(
        &mut self,
        family: u32,
        parameters: &[String],
        declarations: &'a [ConstructorDeclaration],
        span: Span,
        depth: Depth,
    ) -> Result<(), Error> {
        refuse_twins("constructors", declarations.iter().map(|it| &it.name), span)?;
        let mut by_tag: Vec<_> = declarations.iter().collect();
        by_tag.sort_by_key(|declaration| !declaration.fields.is_empty());
        by_tag
            .into_iter()
            .try_for_each(|it| self.declare_constructor(Some(family), it, parameters, depth))?;
        if self.library_use.is_some() {
            self.out.variant_types[family as usize].declared = match declarations[0].name.as_str() {
                "Internal__Char" => Declared::Char,
                "Internal__Text" => Declared::Text,
                name if name.starts_with("Internal__") => Declared::Abstract,
                _ => Declared::Variant,
            };
        }
        Ok(())
    }

    fn declare_record(
        &mut self,
        family: u32,
        parameters: &[String],
        fields: &'a [FieldDeclaration],
        span: Span,
        depth: Depth,
    ) -> Result<(), Error> {
        refuse_twins("fields", fields.iter().map(|it| &it.name), span)?;
        let types = self.all_written(fields.iter().map(|field| &field.ty), Some(parameters), depth)?;
        let held = |(field, ty): (&FieldDeclaration, &Written)| match field.is_mutable {
            true => Written::Applied(Former::Array, vec![ty.clone()]),
            false => ty.clone(),
        };
        let name = self.out.variant_types[family as usize].name.clone();
        self.out.add_constructor(
            family,
            name,
            Written::product(fields.iter().zip(&types).map(held).collect()),
        );
        let field =
            |it: &FieldDeclaration| RecordField { name: self.outside(&it.name), is_mutable: it.is_mutable };
        self.out.variant_types[family as usize].declared =
            Declared::Record(fields.iter().map(field).collect());
        self.out.families[family as usize].record = types;
        fields.iter().for_each(|field| self.records.entry(&field.name).or_default().push(family));
        Ok(())
    }

    pub(super) fn declare_exception(
        &mut self,
        declaration: &'a ConstructorDeclaration,
        depth: Depth,
    ) -> Result<(), Error> {
        self.declare_constructor(self.out.exceptions.map(|it| it.family), declaration, &[], depth)
    }

    /// Adds a constructor to `family`. Its one field is a tuple, if several are declared.
    fn declare_constructor(
        &mut self,
        family: Option<u32>,
        ConstructorDeclaration { name, fields }: &'a ConstructorDeclaration,
        parameters: &[String],
        depth: Depth,
    ) -> Result<(), Error> {
        let field = match fields.first().map(|first| (&first.kind, first.span)) {
            Some((TypeKind::Record(inline), span)) => {
                let record = self.out.declare(self.outside(name), parameters.len(), Declared::Variant);
                // Its fields are found by its type, and need no path.
                let path = std::mem::take(&mut self.path);
                self.declare_record(record, parameters, inline, span, depth)?;
                self.path = path;
                Some(Written::Applied(
                    Former::Variant(record),
                    (0..parameters.len()).map(Written::Parameter).collect(),
                ))
            }
            _ => Written::product(self.all_written(fields, Some(parameters), depth)?),
        };
        let shown = if name == "Internal__Exit" { "exit".to_owned() } else { self.outside(name) };
        let built = match family {
            Some(family) => Built::Variant(self.out.add_constructor(family, shown, field)),
            None => Built::Exception(field),
        };
        let builder = Builder { built, fields: fields.len() };
        if family.is_some_and(|family| *self.out.declared(family) == Declared::Variant)
            && self.library_use.is_none()
        {
            self.variants.entry(name).or_default().push(builder.clone());
        }
        self.scope.constructors.bind(name, Meaning::Own(builder));
        Ok(())
    }

    fn declare_from_library(&mut self, item: &'static Item, span: Span, depth: Depth) -> Result<(), Error> {
        let declared = self.in_library(span, |this| {
            match &item.kind {
                ItemKind::Type(group) => this.declare_types(group, span, depth)?,
                ItemKind::Exception(exception) => this.declare_exception(exception, depth)?,
                _ => {}
            }
            Ok::<_, Error>(std::mem::take(&mut this.scope))
        })?;
        self.library.adopt(&declared, Mark::default());
        Ok(())
    }

    /// The type of this name in the library, if there is one.
    pub(super) fn library_type(
        &mut self,
        name: &str,
        span: Span,
        depth: Depth,
    ) -> Result<Option<TypeName>, Error> {
        let former = match name {
            "int" => Former::Int,
            "bool" => Former::Bool,
            "unit" => Former::Unit,
            "list" => Former::List,
            "array" => Former::Array,
            "string" if !self.needs.has(Need::Strings) => Former::Opaque("string"),
            "exn" => self.out.exceptions.map_or(Former::Opaque("exn"), |it| Former::Variant(it.family)),
            _ => {
                let Some(&(spelling, item)) = LIBRARY.types.get(name) else { return Ok(None) };
                if self.library.types.get(spelling).is_none() {
                    self.declare_from_library(item, span, depth)?;
                }
                let Some(&Meaning::Own(declared)) = self.library.types.get(spelling) else { return Ok(None) };
                return Ok(Some(declared));
            }
        };
        Ok(Some(TypeName::Former(former, usize::from(matches!(former, Former::List | Former::Array)))))
    }

    fn library_constructor(
        &mut self,
        name: &str,
        span: Span,
        depth: Depth,
    ) -> Result<Option<Builder>, Error> {
        match name {
            "Internal.Text" => self.require(Need::Strings, span, "strings that are looked at")?,
            "Internal.Exit" => self.require(Need::Exceptions, span, "calls of `exit`")?,
            "Internal.Char" if !self.output => self.require_types(span, "characters")?,
            _ => {}
        }
        let Some(&(spelling, item)) = LIBRARY.constructors.get(name) else { return Ok(None) };
        if self.library.constructors.get(spelling).is_none() {
            self.declare_from_library(item, span, depth)?;
        }
        let Some(Meaning::Own(builder)) = self.library.constructors.get(spelling) else { return Ok(None) };
        Ok(Some(builder.clone()))
    }

    /// A constructor that the library is known to have.
    pub(super) fn library_variant(&mut self, name: &str, span: Span, depth: Depth) -> Result<Variant, Error> {
        match self.library_constructor(name, span, depth)? {
            Some(Builder { built: Built::Variant(variant), .. }) => Ok(variant),
            _ => Err(missing_from_library(name, span)),
        }
    }

    /// The latest meaning of a constructor whose number of fields `fits` its argument. Inference may pick
    /// a namesake.
    pub(super) fn constructor(
        &mut self,
        name: &'a str,
        span: Span,
        fits: impl Fn(usize) -> bool,
        depth: Depth,
    ) -> Result<Built, Error> {
        let (mut latest, mut is_missing) = (None, false);
        for meaning in self.meanings(name, span, |it| &it.constructors)? {
            let builder = match meaning {
                Meaning::Own(builder) => Some(builder),
                Meaning::Library(name) => {
                    is_missing |= name.contains('.') || prelude::missing().any(|missing| missing == name);
                    self.library_constructor(name, span, depth)?
                }
            };
            match builder {
                Some(builder) if fits(builder.fields) && (self.typed || latest.is_none()) => {
                    return Ok(builder.built);
                }
                Some(builder) => latest = latest.or(Some(builder.fields)),
                None if is_missing && latest.is_none() => return Err(missing_from_library(name, span)),
                None => {}
            }
        }
        let mut elsewhere = self.variants.get(name).into_iter().flatten().filter(|_| self.typed);
        if let Some(builder) = elsewhere.rfind(|builder| fits(builder.fields)) {
            return Ok(builder.built.clone());
        }
        Err(match latest {
            Some(count) => {
                Error::typing(span, format!("the constructor `{name}` takes {}", arguments(count)))
            }
            None => Error::typing(span, format!("unbound constructor `{name}`")),
        })
    }
}

fn refuse_twins<'n>(
    things: &str,
    mut names: impl Iterator<Item = &'n String>,
    span: Span,
) -> Result<(), Error> {
    let mut seen = FxHashSet::default();
    let twin = names.find(|&name| !seen.insert(name));
    twin.map_or(Ok(()), |twin| Err(Error::typing(span, format!("two {things} are named `{twin}`"))))
}

pub(super) fn arguments(count: usize) -> String {
    match count {
        0 => "no argument".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}
