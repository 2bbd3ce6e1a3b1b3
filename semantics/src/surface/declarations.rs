//! The variant and record types of a file and of the library, whatever their modules.

use std::cmp::Ordering;

use super::scope::last_name;
use super::value::WRONG_SORT;
use super::{Ending, Step};
use crate::syntax::tree::{FieldDeclaration, File, ItemKind, Module, TypeBody, TypeKind};

/// A record type's fields as they are declared, and whether each is mutable.
pub(super) type Layout<'a> = [(&'a str, bool)];

pub(super) const REFERENCE: &Layout = &[("contents", true)];

pub(super) struct Declarations<'a> {
    /// Each variant type's constructors as they are declared, and whether each has a field.
    variants: Vec<Vec<(&'a str, bool)>>,
    records: Vec<Vec<(&'a str, bool)>>,
}

impl<'a> Declarations<'a> {
    pub(super) const AMBIGUOUS: Ending = Ending::Unknown("two types have constructors of one name");

    pub(super) fn of(file: &'a File) -> Self {
        let mut variants = vec![vec![("None", false), ("Some", true)], vec![("Ok", true), ("Error", true)]];
        let (mut records, mut constructors) = (vec![REFERENCE.to_vec()], Vec::new());
        let layout = |all: &'a [FieldDeclaration]| all.iter().map(|it| (&*it.name, it.is_mutable)).collect();
        let mut pending = Vec::from_iter(&file.items);
        while let Some(item) = pending.pop() {
            match &item.kind {
                ItemKind::Type(group) => {
                    for declaration in group {
                        match &declaration.body {
                            TypeBody::Variant(all) => {
                                variants
                                    .push(all.iter().map(|it| (&*it.name, !it.fields.is_empty())).collect());
                                constructors.extend(all);
                            }
                            TypeBody::Record(fields) => records.push(layout(fields)),
                            TypeBody::Alias(_) | TypeBody::Abstract => {}
                        }
                    }
                }
                ItemKind::Exception(declaration) => constructors.push(declaration),
                ItemKind::Module(_, module) | ItemKind::Open(module) | ItemKind::Include(module) => {
                    let mut module = module;
                    while let Module::Constrained(inner, _) = module {
                        module = inner;
                    }
                    if let Module::Structure(items) = module {
                        pending.extend(items);
                    }
                }
                _ => {}
            }
        }
        for field in constructors.iter().flat_map(|it| &it.fields) {
            if let TypeKind::Record(fields) = &field.kind {
                records.push(layout(fields));
            }
        }
        Self { variants, records }
    }

    pub(super) fn has_namesakes(&self) -> bool {
        let mut names = rustc_hash::FxHashSet::default();
        !self.variants.iter().flatten().all(|constructor| names.insert(constructor.0))
    }

    pub(super) fn is_variant(&self, name: &str) -> bool {
        self.variants.iter().flatten().any(|constructor| constructor.0 == name)
    }

    /// Constructors without a field come first, and otherwise they go as they are declared.
    pub(super) fn order(&self, left: &str, right: &str) -> Step<Ordering> {
        let either = [("Left", true), ("Right", true)];
        let mut orders = self.variants.iter().map(Vec::as_slice).chain([&either[..]]).filter_map(|all| {
            let rank = |name| all.iter().position(|it| it.0 == name).map(|index| (all[index].1, index));
            Some(rank(left)?.cmp(&rank(right)?))
        });
        let order = orders.next().ok_or(WRONG_SORT)?;
        if orders.all(|other| other == order) { Ok(order) } else { Err(Self::AMBIGUOUS.into()) }
    }

    /// The record type that has just these fields.
    pub(super) fn record(&self, fields: &[&str]) -> Step<&Layout<'a>> {
        let mut fitting = self.records.iter().filter(|layout| {
            layout.len() == fields.len()
                && fields.iter().all(|name| layout.iter().any(|field| field.0 == last_name(name)))
        });
        let layout = fitting.next().ok_or(WRONG_SORT)?;
        if fitting.all(|other| other == layout) {
            Ok(layout)
        } else {
            Err(Ending::Unknown("two record types have the same fields").into())
        }
    }
}
