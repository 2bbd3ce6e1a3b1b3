//! Moves runs of a finished top level into modules.
//!
//! With this feature on, no two names of the top level are alike, whether of values, types, constructors or fields. So a
//! use is known by its name alone. Only then come decoys: values of the same names that no use must find.

use plumbline_semantics::syntax::tree::{
    Item, ItemKind, Module, Pattern, PatternKind, Signature, Term, TermKind,
};

use crate::generate::build::{definition, int};
use crate::generate::typed::Generator;
use crate::generate::{Construct, Feature};
use crate::shrink::names::{declared_names, each_used_name};
use crate::shrink::walk::{each_term, outermost_terms};

fn decoy(name: &str) -> Item {
    ItemKind::Let(definition(Pattern::variable(name), vec![], int(17))).into()
}

fn values(items: &[Item]) -> Vec<String> {
    let definitions = items.iter().filter_map(|item| match &item.kind {
        ItemKind::Let(definition) => Some(&definition.bindings),
        _ => None,
    });
    let mut pending = Vec::from_iter(definitions.flatten().map(|binding| &binding.pattern));
    let mut names = Vec::new();
    while let Some(pattern) = pending.pop() {
        if let PatternKind::Variable(name) | PatternKind::Alias(_, name) = &pattern.kind {
            names.insert(0, name.clone());
        }
        pending.extend(pattern.children());
    }
    names
}

impl Generator<'_, '_> {
    /// The later run goes first, so that its uses of the earlier one are still to be found.
    pub fn move_into_modules(&mut self) {
        if !self.has(Feature::Modules) {
            return;
        }
        let mut end = self.items.len() - 1;
        for names in [["M", "Inner", "Short", "S"], ["N", "Part", "Alias", "T"]] {
            if end == 0 || names[0] == "N" && !self.choices.chance(50) {
                return;
            }
            let start = self.choices.below(end);
            self.enclose(start, end, names);
            end = start;
        }
    }

    fn signature_of(&self, items: &[Item]) -> Signature {
        let types =
            items.iter().filter(|item| matches!(item.kind, ItemKind::Type(_) | ItemKind::Exception(_)));
        let values = values(items).into_iter().filter_map(|name| {
            let entry = self.scope.iter().rfind(|entry| entry.name == name)?;
            Some(ItemKind::Value(name, entry.declared_type()).into())
        });
        Signature::Items(types.cloned().chain(values).collect())
    }

    fn enclose(&mut self, start: usize, end: usize, [name, inner, alias, signature]: [&str; 4]) {
        self.note(Construct::Module);
        let (mut later, mut members) = (self.items.split_off(end), self.items.split_off(start));
        let (own, outer, names) = (values(&members), values(&self.items), declared_names(&members));
        let hidden = own.first().filter(|_| self.choices.chance(50)).map(|name| decoy(name));
        self.items.extend(hidden);
        let has_signature = self.choices.chance(45);
        let module = match has_signature {
            true => {
                self.note(Construct::Signature);
                let mut constraint = self.signature_of(&members);
                members.extend(outer.iter().rev().take(3).map(|name| decoy(name)));
                if self.choices.chance(35) {
                    let written = std::mem::replace(&mut constraint, Signature::Path(signature.to_owned()));
                    self.items.push(ItemKind::ModuleType(signature.to_owned(), written).into());
                }
                Module::Constrained(Box::new(Module::Structure(members)), constraint)
            }
            false => Module::Structure(members),
        };
        let (mut path, module) = match self.choices.chance(20) {
            true => (
                format!("{name}.{inner}"),
                Module::Structure(vec![ItemKind::Module(inner.to_owned(), module).into()]),
            ),
            false => (name.to_owned(), module),
        };
        self.items.push(ItemKind::Module(name.to_owned(), module).into());
        if self.choices.chance(15) {
            let whole = Module::Path(std::mem::replace(&mut path, alias.to_owned()));
            self.items.push(ItemKind::Module(alias.to_owned(), whole).into());
        }
        // Only an `open` shows what a signature hides.
        if self.choices.chance(if has_signature { 60 } else { 35 }) {
            self.note(Construct::Open);
            let item = if self.choices.chance(30) { ItemKind::Include } else { ItemKind::Open };
            self.items.push(item(Module::Path(path)).into());
        } else {
            each_used_name(&mut later, &mut |used| {
                if names.contains(used) {
                    *used = format!("{path}.{used}");
                }
            });
            self.open_locally(&mut later, &path);
        }
        self.items.append(&mut later);
    }

    /// Writes some `M.f x` as `M.(f x)`, and likewise `M.x` and `M.A x`.
    fn open_locally(&mut self, items: &mut [Item], path: &str) {
        let prefix = format!("{path}.");
        each_term(outermost_terms(items), |term| {
            let head = match &mut term.kind {
                TermKind::Apply(function, _) => &mut function.kind,
                other => other,
            };
            if let TermKind::Variable(name) | TermKind::Construct(name, _) = head
                && let Some(short) = name.strip_prefix(&prefix)
                && self.choices.chance(25)
            {
                self.note(Construct::LocalOpen);
                *name = short.to_owned();
                *term = Term::from(TermKind::Open(path.to_owned(), Box::new(std::mem::take(term))));
            }
        });
    }
}
