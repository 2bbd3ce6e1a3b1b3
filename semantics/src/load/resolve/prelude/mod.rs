//! The library's source, by the names that programs use.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::syntax::tree::{File, Item, ItemKind, PatternKind, TypeBody, parse};

const SOURCE: &str = concat!(
    include_str!("stdlib.ml"),
    include_str!("option.ml"),
    include_str!("list.ml"),
    include_str!("array.ml"),
    include_str!("string.ml"),
    include_str!("containers.ml"),
);

static FILE: LazyLock<File> = LazyLock::new(|| parse(SOURCE).expect("the library parses"));

/// The phrase that defines each name, and the name as it is spelled there.
pub(super) type Index = FxHashMap<String, (&'static str, &'static Item)>;

#[derive(Default)]
pub(super) struct Library {
    pub(super) values: Index,
    pub(super) types: Index,
    pub(super) constructors: Index,
}

pub(super) static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let mut library = Library::default();
    for item in &FILE.items {
        let add = |index: &mut Index, name: &'static str| index.extend([(qualified(name), (name, item))]);
        match &item.kind {
            ItemKind::Let(definition) => {
                if let PatternKind::Variable(name) = &definition.bindings[0].pattern.kind {
                    add(&mut library.values, name);
                }
            }
            ItemKind::Type(group) => {
                add(&mut library.types, &group[0].name);
                if let TypeBody::Variant(constructors) = &group[0].body {
                    constructors.iter().for_each(|it| add(&mut library.constructors, &it.name));
                }
            }
            ItemKind::Exception(exception) => add(&mut library.constructors, &exception.name),
            _ => {}
        }
    }
    library
});

/// The values and exceptions that these modules have in OCaml 4.13, and not here. `open` must hide them all the same.
pub(super) fn missing() -> impl Iterator<Item = &'static str> {
    include_str!("missing.txt").split_whitespace()
}

/// The library defines `List.map` as `list__map`.
pub(super) fn qualified(name: &str) -> String {
    match name.split_once("__") {
        Some((module, value)) => format!("{}{}.{value}", module[..1].to_uppercase(), &module[1..]),
        None => name.to_owned(),
    }
}
