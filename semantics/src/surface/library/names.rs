//! Which values the library has, and their parameters. `open List` hides just these.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::surface::labels::Label;

/// A value of the library.
pub(in crate::surface) struct Known {
    pub(in crate::surface) module: &'static str,
    pub(in crate::surface) name: &'static str,
    /// `List.map`, or `max` for a value of `Stdlib`.
    pub(super) path: String,
    pub(in crate::surface) labels: Vec<Label<'static>>,
}

static MODULES: LazyLock<BTreeMap<&str, BTreeMap<&str, Known>>> = LazyLock::new(|| {
    let mut modules: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
    for (head, names) in include_str!("names.txt").lines().skip(1).filter_map(|line| line.split_once(" : ")) {
        let (module, parameters) = head.split_once(' ').unwrap_or((head, ""));
        let labels = Vec::from_iter(parameters.split_whitespace().map(|word| match word.split_at(1) {
            ("~", name) => Label::Named(name),
            ("?", name) => Label::Optional(name),
            _ => Label::Plain,
        }));
        for name in names.split(' ') {
            let path = if module == "Stdlib" { name.to_owned() } else { format!("{module}.{name}") };
            modules
                .entry(module)
                .or_default()
                .insert(name, Known { module, name, path, labels: labels.clone() });
        }
    }
    modules
});

impl Known {
    pub(in crate::surface) fn find(module: &str, name: &str) -> Option<&'static Self> {
        MODULES.get(module)?.get(name)
    }

    pub(in crate::surface) fn members(module: &str) -> impl Iterator<Item = &'static str> {
        MODULES.get(module).into_iter().flat_map(|values| values.keys().copied())
    }

    pub(in crate::surface) fn module(name: &str) -> Option<&'static str> {
        MODULES.get_key_value(name).map(|it| *it.0)
    }

    pub(in crate::surface) fn modules() -> impl Iterator<Item = &'static str> {
        MODULES.keys().copied()
    }
}
