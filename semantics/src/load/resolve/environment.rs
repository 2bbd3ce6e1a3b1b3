//! What names mean: in the current scope, in a module, and otherwise in the library.

use std::rc::Rc;

use super::Resolver;
use super::declaration::{Builder, TypeName};
use super::library::{BUILT_INS, missing_from_library};
use super::prelude::{self, LIBRARY};
use super::scope::Scope;
use super::signature::Specification;
use crate::Error;
use crate::load::resolved::Name;
use crate::program::Span;

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a, T> {
    Own(T),
    /// Whatever the library has by this name, if anything.
    Library(&'a str),
}

/// A scope, or all that a module defines.
#[derive(Clone, Default)]
pub(super) struct Environment<'a> {
    pub(super) values: Scope<'a, Meaning<'a, Name>>,
    pub(super) constructors: Scope<'a, Meaning<'a, Builder>>,
    pub(super) types: Scope<'a, Meaning<'a, TypeName>>,
    /// The family of each record that has a field of this name.
    pub(super) fields: Scope<'a, Meaning<'a, u32>>,
    pub(super) modules: Scope<'a, Rc<Environment<'a>>>,
    pub(super) signatures: Scope<'a, Rc<Specification<'a>>>,
}

pub(super) type Mark = [usize; 6];

impl<'a> Environment<'a> {
    pub(super) fn mark(&self) -> Mark {
        let Self { values, constructors, types, fields, modules, signatures } = self;
        [values.mark(), constructors.mark(), types.mark(), fields.mark(), modules.mark(), signatures.mark()]
    }

    pub(super) fn restore(&mut self, [values, constructors, types, fields, modules, signatures]: Mark) {
        self.values.restore(values);
        self.constructors.restore(constructors);
        self.types.restore(types);
        self.fields.restore(fields);
        self.modules.restore(modules);
        self.signatures.restore(signatures);
    }

    /// Binds what `other` has bound since `mark`.
    pub(super) fn adopt(
        &mut self,
        other: &Self,
        [values, constructors, types, fields, modules, signatures]: Mark,
    ) {
        self.values.adopt(&other.values, values);
        self.constructors.adopt(&other.constructors, constructors);
        self.types.adopt(&other.types, types);
        self.fields.adopt(&other.fields, fields);
        self.modules.adopt(&other.modules, modules);
        self.signatures.adopt(&other.signatures, signatures);
    }

    /// The module of the library whose names start with `prefix`.
    fn of_library(prefix: &str) -> Self {
        let mut module = Self::default();
        let own = |name: &'static str| {
            let own = name.strip_prefix(prefix)?;
            split(own).0.is_none().then_some((own, name))
        };
        let keys = |index: &'static prelude::Index| index.keys().map(String::as_str);
        let all = keys(&LIBRARY.values).chain(keys(&LIBRARY.constructors)).chain(prelude::missing());
        for (own, name) in all.chain(BUILT_INS.iter().map(|it| it.0)).filter_map(own) {
            if own.starts_with(char::is_uppercase) {
                module.constructors.bind(own, Meaning::Library(name));
            } else {
                module.values.bind(own, Meaning::Library(name));
            }
        }
        keys(&LIBRARY.types)
            .filter_map(own)
            .for_each(|(own, name)| module.types.bind(own, Meaning::Library(name)));
        module
    }
}

/// `A.B.x` is `x` in `A.B`.
pub(super) fn split(name: &str) -> (Option<&str>, &str) {
    let mut own = name;
    while own.starts_with(char::is_uppercase)
        && let Some((_, rest)) = own.split_once('.')
    {
        own = rest;
    }
    (name[..name.len() - own.len()].strip_suffix('.'), own)
}

fn in_stdlib(name: &str) -> &str {
    let name = name.strip_prefix("Stdlib.").unwrap_or(name);
    name.strip_prefix("Pervasives.").unwrap_or(name)
}

type Select<'a, T> = for<'e> fn(&'e Environment<'a>) -> &'e Scope<'a, T>;

impl<'a> Resolver<'a> {
    /// The program's module with this path, unless the path starts in the library.
    fn own_module(&self, path: &str, span: Span) -> Result<Option<&Rc<Environment<'a>>>, Error> {
        let mut steps = path.split('.');
        let Some(first) = steps.next().and_then(|first| self.scope.modules.get(first)) else {
            return Ok(None);
        };
        let found = steps.try_fold(first, |module, step| module.modules.get(step));
        found.map(Some).ok_or_else(|| Error::typing(span, format!("unbound module `{path}`")))
    }

    pub(super) fn module_at(&self, path: &str, span: Span) -> Result<Rc<Environment<'a>>, Error> {
        if let Some(module) = self.own_module(path, span)? {
            return Ok(Rc::clone(module));
        }
        let prefix = format!("{path}.");
        let module = Environment::of_library(in_stdlib(&prefix));
        if module.values.mark() == 0 || in_stdlib(path) == "Internal" {
            return Err(missing_from_library(path, span));
        }
        Ok(Rc::new(module))
    }

    /// All that the program means by a name, the latest last. A path into one of its modules must lead somewhere.
    pub(super) fn own_meanings<T>(
        &self,
        name: &str,
        span: Span,
        select: Select<'a, T>,
    ) -> Result<&[T], Error> {
        let (Some(path), own) = split(name) else { return Ok(select(&self.scope).all(name)) };
        match self.own_module(path, span)?.map(|module| select(module).all(own)) {
            Some([]) => Err(Error::typing(span, format!("the module `{path}` has no `{own}`"))),
            None if in_stdlib(path) == "Internal" && self.library_use.is_none() => {
                Err(missing_from_library(name, span))
            }
            found => Ok(found.unwrap_or_default()),
        }
    }

    pub(super) fn meaning<T: Clone>(
        &self,
        name: &'a str,
        span: Span,
        select: Select<'a, Meaning<'a, T>>,
    ) -> Result<Meaning<'a, T>, Error> {
        Ok(self
            .own_meanings(name, span, select)?
            .last()
            .cloned()
            .unwrap_or(Meaning::Library(in_stdlib(name))))
    }

    /// The meanings of a name from the latest to the library's.
    pub(super) fn meanings<T: Clone>(
        &self,
        name: &'a str,
        span: Span,
        select: Select<'a, Meaning<'a, T>>,
    ) -> Result<Vec<Meaning<'a, T>>, Error> {
        let own = self.own_meanings(name, span, select)?.iter().rev().cloned();
        Ok(own.chain([Meaning::Library(in_stdlib(name))]).collect())
    }

    /// The program's variable of this name.
    pub(super) fn own_value(&self, name: &'a str) -> Option<Name> {
        match self.meaning(name, Span::default(), |it| &it.values) {
            Ok(Meaning::Own(name)) => Some(name),
            _ => None,
        }
    }

    /// Reads library code that is used at `span`. It sees none of the program's names.
    pub(super) fn in_library<T>(&mut self, span: Span, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::take(&mut self.scope), std::mem::take(&mut self.path), self.library_use);
        self.library_use = Some(self.place(span));
        let result = read(self);
        (self.scope, self.path, self.library_use) = outer;
        result
    }
}
