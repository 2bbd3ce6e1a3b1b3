//! Programs with fewer modules, or less in them.

use plumbline_semantics::syntax::tree::{File, Item, ItemKind, Module, TermKind};

use super::names::each_used_name;
use super::walk::{each_item, each_term, inner_items};

pub(super) fn module_names(tree: &mut File) -> Vec<String> {
    let mut names = Vec::new();
    each_item(&mut tree.items, &mut |item| {
        if let ItemKind::Module(name, _) = &item.kind {
            names.push(name.clone());
        }
    });
    names
}

/// `name` without those of `modules` that its path starts with.
pub(super) fn unqualified<'a>(mut name: &'a str, modules: &[String]) -> &'a str {
    while let Some((_, rest)) = name.split_once('.').filter(|(first, _)| modules.iter().any(|it| it == first))
    {
        name = rest;
    }
    name
}

/// The tree without all its modules, without one, or without a signature or an item of one.
pub(super) fn smaller(tree: &File) -> Vec<File> {
    let names = module_names(&mut tree.clone());
    if names.is_empty() {
        return vec![];
    }
    let mut all =
        Vec::from_iter([&names[..]].into_iter().chain(names.chunks(1)).map(|gone| dissolved(tree, gone)));
    let mut items = Vec::new();
    each_item(&mut tree.clone().items, &mut |item| items.push(lighter(item)));
    for (wanted, lighter) in items.into_iter().enumerate() {
        all.extend(lighter.into_iter().map(|replacement| {
            let (mut tree, mut positions) = (tree.clone(), 0..);
            each_item(&mut tree.items, &mut |item| {
                if positions.next() == Some(wanted) {
                    *item = replacement.clone();
                }
            });
            tree
        }));
    }
    all
}

/// The item without its signature, or without one of the items in it.
fn lighter(item: &mut Item) -> Vec<Item> {
    let mut all = Vec::new();
    if let ItemKind::Module(name, Module::Constrained(inner, _)) = &item.kind {
        all.push(ItemKind::Module(name.clone(), (**inner).clone()).into());
    }
    let lengths = Vec::from_iter(inner_items(item).into_iter().map(|items| items.len()));
    for (list, length) in lengths.into_iter().enumerate() {
        all.extend((0..length).rev().map(|gap| {
            let mut fewer = item.clone();
            inner_items(&mut fewer)[list].remove(gap);
            fewer
        }));
    }
    all
}

/// The tree with the items of these modules in their place, and no path through them.
fn dissolved(tree: &File, gone: &[String]) -> File {
    let without = |path: &str| {
        Vec::from_iter(path.split('.').filter(|part| !gone.iter().any(|it| it == part))).join(".")
    };
    let mut tree = tree.clone();
    dissolve(&mut tree.items, gone, &without);
    each_term(tree.terms_mut(), |term| {
        while let TermKind::Open(path, inner) = &mut term.kind {
            *path = without(path);
            if !path.is_empty() {
                break;
            }
            *term = std::mem::take(&mut **inner);
        }
    });
    // What follows the last dot may be a constructor with a module's name.
    each_used_name(&mut tree.items, &mut |name| {
        if let Some((path, last)) = name.rsplit_once('.') {
            *name = format!("{}.{last}", without(path)).trim_start_matches('.').to_owned();
        }
    });
    tree
}

fn dissolve(items: &mut Vec<Item>, gone: &[String], without: &dyn Fn(&str) -> String) {
    for mut item in std::mem::take(items) {
        inner_items(&mut item).into_iter().for_each(|inner| dissolve(inner, gone, without));
        match &mut item.kind {
            ItemKind::Module(name, _) if gone.contains(name) => {
                inner_items(&mut item).into_iter().take(1).for_each(|inner| items.append(inner));
            }
            ItemKind::Module(_, Module::Path(path))
            | ItemKind::Open(Module::Path(path))
            | ItemKind::Include(Module::Path(path)) => {
                *path = without(path);
                if !path.is_empty() {
                    items.push(item);
                }
            }
            _ => items.push(item),
        }
    }
}
