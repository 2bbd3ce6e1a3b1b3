//! Types, and the declarations of types and exceptions.

use rustc_hash::FxHashSet;

use super::Resolver;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Family, Written};
use crate::program::unify::Demand;
use crate::program::{Former, Span, Variant, VariantType};
use crate::syntax::tree::{ConstructorDeclaration, Type, TypeBody, TypeDeclaration, TypeKind};

#[derive(Clone, Copy)]
pub(super) enum TypeName {
    Former(Former, usize),
    Alias(usize, usize),
    /// A type of the group being declared, which is not yet complete.
    Unfinished,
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
    Exception(Option<Written>),
}

impl<'a> Resolver<'a> {
    pub(super) fn declare_types(
        &mut self,
        group: &'a [TypeDeclaration],
        span: Span,
        depth: Depth,
    ) -> Result<(), Error> {
        for declaration in group {
            self.types.bind(&declaration.name, TypeName::Unfinished);
        }
        for TypeDeclaration { name, parameters, body } in group {
            let meaning = match body {
                TypeBody::Alias(alias) => {
                    let written = self.written(alias, Some(parameters), depth)?;
                    self.out.aliases.push(written);
                    TypeName::Alias(self.out.aliases.len() - 1, parameters.len())
                }
                TypeBody::Record(_) | TypeBody::Abstract => return Err(Error::unsupported(span, "records")),
                TypeBody::Variant(constructors) => {
                    let mut seen = FxHashSet::default();
                    if let Some(twin) =
                        constructors.iter().find(|constructor| !seen.insert(&constructor.name))
                    {
                        return Err(Error::typing(
                            span,
                            format!("two constructors are named `{}`", twin.name),
                        ));
                    }
                    TypeName::Former(
                        self.declare_variant(name, parameters, constructors, depth)?,
                        parameters.len(),
                    )
                }
            };
            self.types.bind(name, meaning);
        }
        Ok(())
    }

    fn declare_variant(
        &mut self,
        name: &str,
        parameters: &[String],
        declarations: &'a [ConstructorDeclaration],
        depth: Depth,
    ) -> Result<Former, Error> {
        let family = self.out.families.len() as u32;
        let mut by_tag: Vec<_> = declarations.iter().collect();
        by_tag.sort_by_key(|declaration| !declaration.fields.is_empty());
        let (mut fields, mut constructors) = (Vec::new(), Vec::new());
        for (tag, declaration) in (0..).zip(by_tag) {
            let field = self.field(declaration, parameters, depth)?;
            let variant = Variant { family, tag, arity: field.is_some().into() };
            let builder = Builder { built: Built::Variant(variant), fields: declaration.fields.len() };
            self.constructors.bind(&declaration.name, builder);
            fields.push(field);
            constructors.push((declaration.name.clone(), variant));
        }
        self.out.families.push(Family { parameters: parameters.len(), fields });
        self.out.variant_types.push(VariantType {
            name: name.to_owned(),
            constructors,
            declared: Default::default(),
            recursion: None,
        });
        Ok(Former::Variant(family))
    }

    pub(super) fn declare_exception(
        &mut self,
        declaration: &'a ConstructorDeclaration,
        depth: Depth,
    ) -> Result<(), Error> {
        let built = Built::Exception(self.field(declaration, &[], depth)?);
        self.constructors.bind(&declaration.name, Builder { built, fields: declaration.fields.len() });
        Ok(())
    }

    /// The one field of a constructor: a tuple, if several are declared.
    fn field(
        &mut self,
        declaration: &'a ConstructorDeclaration,
        parameters: &[String],
        depth: Depth,
    ) -> Result<Option<Written>, Error> {
        let mut fields = self.all_written(&declaration.fields, Some(parameters), depth)?;
        Ok(if fields.len() > 1 { Some(tuple(fields)) } else { fields.pop() })
    }

    /// The latest meaning of a constructor whose number of fields `fits` its argument. Inference may pick
    /// a namesake.
    pub(super) fn constructor(
        &self,
        name: &str,
        span: Span,
        fits: impl Fn(usize) -> bool,
    ) -> Result<Built, Error> {
        let all = self.constructors.all_for(self.library_use.is_some(), name);
        let Some(latest) = all.last() else {
            return Err(Error::typing(span, format!("unbound constructor `{name}`")));
        };
        let candidates = if self.typed { all } else { std::slice::from_ref(latest) };
        let builder = candidates.iter().rfind(|builder| fits(builder.fields)).ok_or_else(|| {
            Error::typing(span, format!("the constructor `{name}` takes {}", arguments(latest.fields)))
        })?;
        Ok(builder.built.clone())
    }

    fn all_written(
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
            (TypeKind::Wildcard, None) => Written::Fresh(Demand::Nothing),
            (TypeKind::Wildcard, Some(_)) => return Err(unbound("_".to_owned())),
            (TypeKind::Variable(name), Some(parameters)) => {
                let position = parameters.iter().position(|parameter| parameter == name);
                Written::Parameter(position.ok_or_else(|| unbound(format!("'{name}")))?)
            }
            (TypeKind::Variable(name), None) => {
                self.type_variable_count += 1;
                Written::Named(*self.type_variables.entry(name).or_insert(self.type_variable_count))
            }
            (TypeKind::Labelled(..) | TypeKind::Record(_), _) => {
                return Err(Error::unsupported(source.span, "these forms"));
            }
            (TypeKind::Tuple(parts), _) => tuple(self.all_written(parts, parameters, depth)?),
            (TypeKind::Arrow(from, to), _) => {
                Written::Applied(Former::Arrow, self.all_written([&**from, to], parameters, depth)?)
            }
            (TypeKind::Named(name, parts), _) => {
                let parts = self.all_written(parts, parameters, depth)?;
                self.named_type(name, parts, source.span)?
            }
        })
    }

    fn named_type(&self, name: &str, parts: Vec<Written>, span: Span) -> Result<Written, Error> {
        let in_library = self.library_use.is_some();
        let built_in = match name {
            "data" if in_library => return Ok(Written::Fresh(Demand::Data)),
            "int" => Some(TypeName::Former(Former::Int, 0)),
            "bool" => Some(TypeName::Former(Former::Bool, 0)),
            "unit" => Some(TypeName::Former(Former::Unit, 0)),
            "string" => Some(TypeName::Former(Former::Opaque("string"), 0)),
            "exn" => Some(TypeName::Former(Former::Opaque("exn"), 0)),
            "list" => Some(TypeName::Former(Former::List, 1)),
            "array" => Some(TypeName::Former(Former::Array, 1)),
            _ => None,
        };
        match self.types.get(name).copied().filter(|_| !in_library).or(built_in) {
            Some(TypeName::Former(_, count) | TypeName::Alias(_, count)) if count != parts.len() => {
                Err(Error::typing(span, format!("the type `{name}` takes {}", arguments(count))))
            }
            Some(TypeName::Former(former, _)) => Ok(Written::Applied(former, parts)),
            Some(TypeName::Alias(alias, _)) => Ok(Written::Alias(alias, parts)),
            Some(TypeName::Unfinished) => Err(Error::unsupported(span, "recursive types")),
            None => Err(match name {
                "float" => Error::unsupported(span, "floats"),
                "char" => Error::unsupported(span, "characters"),
                "ref" => Error::unsupported(span, "references"),
                _ => Error::typing(span, format!("unbound type `{name}`")),
            }),
        }
    }
}

fn arguments(count: usize) -> String {
    match count {
        0 => "no argument".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}

fn tuple(parts: Vec<Written>) -> Written {
    Written::Applied(Former::Tuple(parts.len() as u32), parts)
}
