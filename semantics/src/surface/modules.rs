//! The phrases of a file or a module, and what a signature lets through.

use super::library::Known;
use super::scope::{Meaning, Members, Scope, Space};
use super::value::{Exception, Value};
use super::{Ending, Interpreter, NO_RULE, Step};
use crate::syntax::tree::{Item, ItemKind, Module, Signature, Type, TypeKind};

pub(super) const UNBOUND: Ending = Ending::Unknown("the interpreter finds no meaning for a name");

/// What some phrases leave behind.
pub(super) struct Structure<'a> {
    /// What is visible after them.
    pub(super) scope: Scope<'a>,
    /// What they define or include, without what they only open.
    members: Scope<'a>,
    pub(super) last_term: Option<Value<'a>>,
}

impl<'a> Interpreter<'a> {
    pub(super) fn structure(&mut self, items: &'a [Item], scope: Scope<'a>) -> Step<Structure<'a>> {
        let mut made = Structure { scope, members: Scope::default(), last_term: None };
        for item in items {
            let before = made.scope;
            let added = match &item.kind {
                ItemKind::Let(definition) => {
                    let after = self.define(definition, false, before)?;
                    self.remember(definition, before, after);
                    after.since(before)
                }
                ItemKind::Term(term) => {
                    made.last_term = Some(self.evaluate(term, before)?);
                    continue;
                }
                ItemKind::Open(module) => {
                    let opened = self.module(module, before)?.all();
                    made.scope = self.extend(before, &opened)?;
                    continue;
                }
                ItemKind::Type(_) => continue,
                ItemKind::Exception(it) => {
                    vec![(&*it.name, Meaning::Exception(Exception::Declared(item.span)))]
                }
                ItemKind::Module(name, module) => {
                    vec![(&**name, Meaning::Module(self.module(module, before)?))]
                }
                ItemKind::ModuleType(name, signature) => {
                    vec![(&**name, Meaning::Signature(signature, before))]
                }
                ItemKind::Include(module) => self.module(module, before)?.all(),
                ItemKind::External(name, ty, _) => vec![(&**name, Meaning::Library(draw_of(ty)?))],
                ItemKind::Value(..) | ItemKind::Submodule(..) => return Err(NO_RULE.into()),
            };
            made.scope = self.extend(before, &added)?;
            made.members = self.extend(made.members, &added)?;
        }
        Ok(made)
    }

    fn extend(&mut self, scope: Scope<'a>, added: &[(&'a str, Meaning<'a>)]) -> Step<Scope<'a>> {
        self.spend(added.len() / 8)?;
        Ok(added.iter().fold(scope, |scope, &(name, meaning)| self.heap.name(scope, name, meaning)))
    }

    pub(super) fn open(&mut self, path: &str, scope: Scope<'a>) -> Step<Scope<'a>> {
        self.extend(scope, &members_at(path, scope)?.all())
    }

    fn module(&mut self, module: &'a Module, scope: Scope<'a>) -> Step<Members<'a>> {
        self.deeper(|this| match module {
            Module::Path(path) => members_at(path, scope),
            Module::Structure(items) => Ok(Members::Own(this.structure(items, scope)?.members)),
            Module::Constrained(inner, signature) => {
                let members = this.module(inner, scope)?;
                this.constrain(members, signature, scope).map(Members::Own)
            }
        })
    }

    /// Those of `members` that the signature names.
    fn constrain(
        &mut self,
        members: Members<'a>,
        signature: &'a Signature,
        scope: Scope<'a>,
    ) -> Step<Scope<'a>> {
        self.deeper(|this| match signature {
            Signature::Path(path) => match scope.find(Space::Signature, path) {
                Some(Meaning::Signature(signature, scope)) => this.constrain(members, signature, scope),
                _ => Err(UNBOUND.into()),
            },
            Signature::With(inner, _) => this.constrain(members, inner, scope),
            Signature::Items(items) => this.specified(members, items, scope),
        })
    }

    fn specified(
        &mut self,
        members: Members<'a>,
        items: &'a [Item],
        mut scope: Scope<'a>,
    ) -> Step<Scope<'a>> {
        let member =
            |space, name: &'a String| members.find(space, name).map(|it| (&**name, it)).ok_or(UNBOUND);
        let mut shown = Scope::default();
        for item in items {
            let added = match &item.kind {
                ItemKind::Value(name, _) | ItemKind::External(name, ..) => vec![member(Space::Value, name)?],
                ItemKind::Exception(it) => vec![member(Space::Exception, &it.name)?],
                ItemKind::Submodule(name, signature) => {
                    let (name, Meaning::Module(inner)) = member(Space::Module, name)? else { continue };
                    vec![(name, Meaning::Module(Members::Own(self.constrain(inner, signature, scope)?)))]
                }
                ItemKind::Type(_) => continue,
                _ => return Err(NO_RULE.into()),
            };
            (scope, shown) = (self.extend(scope, &added)?, self.extend(shown, &added)?);
        }
        Ok(shown)
    }
}

fn members_at<'a>(path: &str, scope: Scope<'a>) -> Step<Members<'a>> {
    match scope.find(Space::Module, path) {
        Some(Meaning::Module(members)) => Ok(members),
        _ => Err(UNBOUND.into()),
    }
}

/// The function of the library that draws as an `external` of this type does.
fn draw_of(ty: &Type) -> Step<&'static Known> {
    let result = if let TypeKind::Arrow(_, result) = &ty.kind { &result.kind } else { &ty.kind };
    let known = match result {
        TypeKind::Named(name, _) if name == "int" => Known::find("Stdlib", "read_int"),
        TypeKind::Named(name, _) if name == "bool" => Known::find("Random", "bool"),
        _ => None,
    };
    Ok(known.ok_or(Ending::Unknown("the type of an external is not written as `int` or `bool`"))?)
}
