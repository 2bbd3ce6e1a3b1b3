//! Signatures. One hides names and narrows the types of values. An abstract type stays what the module has
//! made it, but is *sealed*: it cannot be an input, since not every value of it can be made outside.

use std::rc::Rc;

use super::Resolver;
use super::declaration::{Builder, Built, TypeName};
use super::environment::{Environment, Mark, Meaning};
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Node, Statement, Written};
use crate::program::{Declared, Former, Span};
use crate::syntax::tree::{Item, ItemKind, Signature, Type, TypeBody, TypeDeclaration, TypeKind};

#[derive(Clone)]
pub(super) struct Specification<'a> {
    items: &'a [Item],
    /// The types, modules and signatures that were in scope where it was written.
    scope: Environment<'a>,
    /// The types that `with` has defined.
    revealed: Vec<&'a str>,
}

fn lacks(what: &str, name: &str, span: Span) -> Error {
    Error::typing(span, format!("the module has no {what} `{name}`, which this signature asks for"))
}

/// The types that a declaration is made of. The module's own declaration counts, so they only have to make sense.
fn types_in(body: &TypeBody) -> Vec<&Type> {
    fn unpacked(ty: &Type) -> Vec<&Type> {
        if let TypeKind::Record(fields) = &ty.kind {
            fields.iter().map(|it| &it.ty).collect()
        } else {
            vec![ty]
        }
    }
    match body {
        TypeBody::Variant(all) => all.iter().flat_map(|it| &it.fields).flat_map(unpacked).collect(),
        TypeBody::Record(fields) => fields.iter().map(|it| &it.ty).collect(),
        TypeBody::Alias(ty) => vec![ty],
        TypeBody::Abstract => vec![],
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn specification(
        &mut self,
        signature: &'a Signature,
        span: Span,
        depth: Depth,
    ) -> Result<Rc<Specification<'a>>, Error> {
        match signature {
            Signature::Path(path) => {
                let found = self.own_meanings(path, span, |it| &it.signatures)?.last().cloned();
                found.ok_or_else(|| Error::typing(span, format!("unbound signature `{path}`")))
            }
            Signature::Items(items) => {
                let Environment { types, modules, signatures, .. } = &self.scope;
                let (types, modules, signatures) = (types.clone(), modules.clone(), signatures.clone());
                let scope = Environment { types, modules, signatures, ..Environment::default() };
                self.copy_names(scope.mark().iter().sum(), span)?;
                Ok(Rc::new(Specification { items, scope, revealed: Vec::new() }))
            }
            Signature::With(inner, equations) => {
                let mut specification =
                    Rc::unwrap_or_clone(self.specification(inner, span, depth.deeper(span)?)?);
                specification.revealed.extend(equations.iter().map(|equation| equation.name.as_str()));
                Ok(Rc::new(specification))
            }
        }
    }

    /// What `module` shows through a signature.
    pub(super) fn constrain(
        &mut self,
        module: &Environment<'a>,
        specification: &Specification<'a>,
        statements: &mut Vec<Statement>,
        depth: Depth,
    ) -> Result<Environment<'a>, Error> {
        let outer = std::mem::replace(&mut self.scope, specification.scope.clone());
        let mark: Mark = self.scope.mark();
        for item in specification.items {
            self.type_variables.clear();
            let depth = self.descend(depth, item.span)?;
            self.copy_names(1, item.span)?;
            match &item.kind {
                // It stays a primitive, which need not evaluate its operands as a call does.
                ItemKind::External(name, ..)
                    if let Some(&own @ Meaning::Library(_)) = module.values.get(name) =>
                {
                    self.scope.values.bind(name, own);
                }
                ItemKind::Value(name, ty) | ItemKind::External(name, ty, _) => {
                    self.show_value(module, name, ty, statements, depth)?;
                }
                ItemKind::Exception(exception) => {
                    self.show_constructor(module, &exception.name, None, item.span)?
                }
                ItemKind::Type(group) => {
                    group.iter().try_for_each(|it| self.show_type(module, it, specification, item.span))?;
                    for TypeDeclaration { parameters, body, .. } in group {
                        self.all_written(types_in(body), Some(parameters), depth)?;
                    }
                }
                ItemKind::Submodule(name, signature) => {
                    let inner = module.modules.get(name).ok_or_else(|| lacks("module", name, item.span))?;
                    let specification = self.specification(signature, item.span, depth)?;
                    let shown = self.constrain(inner, &specification, statements, depth)?;
                    self.scope.modules.bind(name, Rc::new(shown));
                }
                _ => return Err(Error::syntax(item.span, "this phrase does not belong in a signature")),
            }
        }
        let mut shown = Environment::default();
        shown.adopt(&std::mem::replace(&mut self.scope, outer), mark);
        Ok(shown)
    }

    /// `let name = (name : ty)`.
    fn show_value(
        &mut self,
        module: &Environment<'a>,
        name: &'a str,
        ty: &'a Type,
        statements: &mut Vec<Statement>,
        depth: Depth,
    ) -> Result<(), Error> {
        let meaning = *module.values.get(name).ok_or_else(|| lacks("value", name, ty.span))?;
        let value = match meaning {
            Meaning::Own(own) => self.read(own, ty.span),
            Meaning::Library(name) => self.library_value(name, ty.span, depth)?,
        };
        let written = self.written(ty, None, depth)?;
        let (value, shown) =
            (self.node(Node::Annotated(value, written), ty.span), self.temporary(name, ty.span));
        statements.push(self.out.naming(shown, value));
        self.defined_after.insert(shown.0, statements.len());
        self.scope.values.bind(name, Meaning::Own(shown));
        // The entry of this module keeps its preconditions.
        if let (Some(main), Meaning::Own(own)) = (&mut self.out.main, meaning)
            && main.name == own
            && self.entry.name().strip_prefix(&self.path) == Some(name)
        {
            main.name = shown;
        }
        Ok(())
    }

    /// The constructor of this family, or with `None` the exception, even if a namesake hides it in the module.
    fn show_constructor(
        &mut self,
        module: &Environment<'a>,
        name: &'a str,
        family: Option<u32>,
        span: Span,
    ) -> Result<(), Error> {
        let fits = |meaning: &&Meaning<Builder>| match meaning {
            Meaning::Own(Builder { built: Built::Variant(it), .. }) => match family {
                Some(family) => it.family == family,
                None => *self.out.declared(it.family) == Declared::Exception,
            },
            Meaning::Own(_) | Meaning::Library(_) => family.is_none(),
        };
        let meaning = module.constructors.all(name).iter().rfind(fits);
        let meaning = meaning.ok_or_else(|| lacks("constructor", name, span))?;
        self.scope.constructors.bind(name, meaning.clone());
        Ok(())
    }

    fn show_type(
        &mut self,
        module: &Environment<'a>,
        TypeDeclaration { name, body, .. }: &'a TypeDeclaration,
        specification: &Specification<'a>,
        span: Span,
    ) -> Result<(), Error> {
        let mut meaning = *module.types.get(name).ok_or_else(|| lacks("type", name, span))?;
        let family = match meaning {
            Meaning::Own(TypeName::Former(Former::Variant(family), _)) => Some(family),
            _ => None,
        };
        match (body, meaning) {
            (TypeBody::Abstract, Meaning::Own(own)) if !specification.revealed.contains(&name.as_str()) => {
                let whole = own.applied((0..own.parameters()).map(Written::Parameter).collect());
                self.out.aliases.push(Written::Sealed(Box::new(whole)));
                meaning = Meaning::Own(TypeName::Alias(self.out.aliases.len() - 1, own.parameters()));
            }
            (TypeBody::Variant(all), _) => {
                all.iter().try_for_each(|it| self.show_constructor(module, &it.name, family, span))?
            }
            (TypeBody::Record(fields), _) => {
                for field in fields {
                    let fits = |it: &&_| if let Meaning::Own(own) = it { Some(*own) == family } else { true };
                    let record = module.fields.all(&field.name).iter().rfind(fits);
                    let record = record.ok_or_else(|| lacks("field", &field.name, span))?;
                    self.scope.fields.bind(&field.name, *record);
                }
            }
            _ => {}
        }
        self.scope.types.bind(name, meaning);
        Ok(())
    }
}
