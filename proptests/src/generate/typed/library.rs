//! The functions of the library that a program may find in scope.
//!
//! Each line of `library.txt` has a name, a type, and after `|` the features that it needs beyond those
//! of its type. There `'c` is a type without functions, `'e` that of a cell, and `count` a small integer.

use std::sync::LazyLock;

use plumbline_semantics::syntax::tree::{ItemKind, Type, TypeBody, TypeKind, parse};

use super::Generator;
use super::scope::Entry;
use super::types::Ty;
use crate::generate::focus::Focus;
use crate::generate::{Feature, Features};

struct Function {
    name: &'static str,
    ty: Type,
    needs: Features,
}

static LIBRARY: LazyLock<Vec<Function>> = LazyLock::new(|| {
    include_str!("library.txt").lines().map(|line| read(line).expect("a line of the library")).collect()
});

fn read(line: &'static str) -> Option<Function> {
    let (name, rest) = line.split_once(" : ")?;
    let (text, further) = rest.split_once('|').unwrap_or((rest, "none"));
    let file = parse(&format!("type t = {text}")).ok()?;
    let ItemKind::Type(group) = &file.items[0].kind else { return None };
    let TypeBody::Alias(ty) = &group[0].body else { return None };
    let signs = [
        ("bool", Feature::Booleans),
        ("list", Feature::Lists),
        ("array", Feature::Arrays),
        ("option", Feature::Options),
        ("*", Feature::Tuples),
    ];
    let needs = signs.into_iter().filter(|sign| text.contains(sign.0)).map(|sign| sign.1);
    let takes_function = instance(ty, &|_| Ty::Int)
        .results()
        .any(|ty| matches!(ty, Ty::Function(from, _) if from.is_function()));
    let needs = needs
        .chain(takes_function.then_some(Feature::HigherOrder))
        .fold(further.parse().ok()?, Features::with);
    Some(Function { name, ty: ty.clone(), needs })
}

fn instance(ty: &Type, variable: &dyn Fn(&str) -> Ty) -> Ty {
    let part = |ty| instance(ty, variable);
    match &ty.kind {
        TypeKind::Variable(name) => variable(name),
        TypeKind::Tuple(parts) => Ty::Tuple(parts.iter().map(part).collect()),
        TypeKind::Arrow(from, to) => part(from).to(part(to)),
        TypeKind::Wildcard => Ty::Int,
        TypeKind::Named(name, arguments) => match name.as_str() {
            "count" => Ty::Count,
            "bool" => Ty::Bool,
            "unit" => Ty::Unit,
            "list" => part(&arguments[0]).list(),
            "array" => part(&arguments[0]).array(),
            "option" => part(&arguments[0]).option(),
            _ => Ty::Int,
        },
        _ => unreachable!("the table has no such type"),
    }
}

impl Generator<'_, '_> {
    /// Brings a few functions into scope, each for two uses at most.
    pub(super) fn open_library(&mut self) {
        if !self.has(Feature::Library) {
            return;
        }
        let first = self.type_variables;
        self.type_variables += 2;
        let allowed =
            LIBRARY.iter().filter(|function| function.needs.iter().all(|feature| self.has(feature)));
        let weight = |function: &Function| match function.name {
            "min" | "max" | "compare" => self.stress(Focus::Data, 2, 20),
            _ => 1 + 3 * function.needs.iter().count(),
        };
        let weighted: Vec<_> = allowed.map(|function| (weight(function), function)).collect();
        let more = self.stress(Focus::Library, 0, 1);
        for uses in 0..self.choices.between(1, 2) + more {
            let Function { name, ty, .. } = self.choices.weighted(&weighted);
            let data = if self.focus == Focus::Data { self.data_type() } else { self.any_type(1) };
            let (data, cell) = (Some(data).filter(Ty::is_comparable).unwrap_or(Ty::Int), self.any_type(0));
            let ty = instance(ty, &|name| match name {
                "a" => Ty::Variable(first),
                "b" => Ty::Variable(first + 1),
                "c" => data.clone(),
                _ => cell.clone(),
            });
            self.effects += usize::from(name.starts_with("Array.") || name.starts_with("Random."));
            let (generic, arity) = (first..first + 2, Some(ty.results().count() - 1));
            let entry = Entry::new((*name).to_owned(), ty);
            self.scope.push(Entry { generic, arity, uses: uses.saturating_sub(more), most_uses: 2, ..entry });
        }
    }
}
