//! The functions of the library that a program may find in scope.
//!
//! Each line of `library.txt` and of `extended/library.txt` has a name, a type, and after `|` the features that it needs beyond those
//! of its type. There `'c` is a type without functions, `'e` that of a cell, and `count` a small integer.

use std::sync::LazyLock;

use plumbline_semantics::syntax::tree::{ItemKind, Type, TypeBody, TypeKind, parse};

use super::Generator;
use super::extended::families::Name;
use super::extended::labels::{Label, Presence};
use super::scope::Entry;
use super::types::Ty;
use crate::generate::focus::Focus;
use crate::generate::{Feature, Features};

struct Function {
    name: &'static str,
    ty: Type,
    labels: Vec<Option<Label>>,
    needs: Features,
}

static LIBRARY: LazyLock<Vec<Function>> = LazyLock::new(|| {
    include_str!("library.txt").lines().map(|line| read(line).expect("a line of the library")).collect()
});

static EXTENDED: LazyLock<Vec<Function>> = LazyLock::new(|| {
    include_str!("extended/library.txt")
        .lines()
        .map(|line| read(line).expect("a line of the library"))
        .collect()
});

fn read(line: &'static str) -> Option<Function> {
    let (name, rest) = line.split_once(" : ")?;
    let (text, further) = rest.split_once('|').unwrap_or((rest, "none"));
    let file = parse(&format!("type t = {}", text.replace('~', ""))).ok()?;
    let ItemKind::Type(group) = &file.items[0].kind else { return None };
    let TypeBody::Alias(ty) = &group[0].body else { return None };
    let signs = [
        ("bool", Feature::Booleans),
        ("list", Feature::Lists),
        ("array", Feature::Arrays),
        ("option", Feature::Options),
        ("*", Feature::Tuples),
        ("string", Feature::Strings),
        ("char", Feature::Strings),
        ("~", Feature::Labels),
    ];
    let needs = signs.into_iter().filter(|sign| text.contains(sign.0)).map(|sign| sign.1);
    let takes_function = instance(ty, &|_| Ty::Int)
        .results()
        .any(|ty| matches!(ty, Ty::Function(from, _) if from.is_function()));
    let needs = needs
        .chain(takes_function.then_some(Feature::HigherOrder))
        .fold(further.parse().ok()?, Features::with);
    let words = text.split(' ').filter_map(|word| word.strip_prefix('~')?.split(':').next());
    let mut names = words.map(|name| Label { name, presence: Presence::Required });
    let (mut labels, mut rest) = (Vec::new(), ty);
    while let TypeKind::Arrow(from, to) = &rest.kind {
        labels.push(matches!(from.kind, TypeKind::Labelled(..)).then(|| names.next()).flatten());
        rest = to;
    }
    labels.truncate(labels.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
    Some(Function { name, ty: ty.clone(), labels, needs })
}

fn instance(ty: &Type, variable: &dyn Fn(&str) -> Ty) -> Ty {
    let part = |ty| instance(ty, variable);
    match &ty.kind {
        TypeKind::Variable(name) => variable(name),
        TypeKind::Tuple(parts) => Ty::Tuple(parts.iter().map(part).collect()),
        TypeKind::Arrow(from, to) => part(from).to(part(to)),
        TypeKind::Labelled(_, inner) => part(inner),
        TypeKind::Named(name, arguments) => match name.as_str() {
            "count" => Ty::Count,
            "bool" => Ty::Bool,
            "unit" => Ty::Unit,
            "list" => part(&arguments[0]).list(),
            "array" => part(&arguments[0]).array(),
            "option" => part(&arguments[0]).option(),
            "char" => Ty::Char,
            "string" => Ty::Text,
            name => match Name::of_library(name) {
                Some(name) => Ty::Named(name, arguments.iter().map(part).collect()),
                None => Ty::Int,
            },
        },
        _ => Ty::Int,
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
            let function = self.choices.weighted(&weighted);
            let data = if self.focus == Focus::Data { self.data_type() } else { self.any_type(1) };
            let (data, cell) = (Some(data).filter(Ty::is_comparable).unwrap_or(Ty::Int), self.any_type(0));
            self.open(function, first, [&data, &cell], uses.saturating_sub(more));
        }
    }

    /// Brings into scope up to `count` of the functions that need `feature` and whose names are `wanted`. They share
    /// the type of a cell. Those that fail are also for a program that can catch the failure.
    pub(super) fn open_extended(
        &mut self,
        feature: Feature,
        wanted: &dyn Fn(&str) -> bool,
        count: usize,
        cell: &Ty,
    ) {
        let first = self.type_variables;
        self.type_variables += 2;
        let catches = self.has(Feature::Handlers) && self.may_fail();
        let is_met = |need| self.has(need) || need == Feature::Failures && catches;
        let allowed = EXTENDED.iter().filter(|it| it.needs.contains(feature) && wanted(it.name));
        let allowed = allowed.filter(|function| function.needs.iter().all(is_met));
        let weighted: Vec<_> = allowed.map(|function| (function.needs.iter().count(), function)).collect();
        for _ in 0..count {
            let Some(function) = self.choices.try_weighted(&weighted) else { return };
            let data = Some(self.any_type(1)).filter(Ty::is_comparable).unwrap_or(Ty::Int);
            self.open(function, first, [&data, cell], 0);
        }
    }

    /// Its variables `'a` and `'b` are those from `first` on.
    fn open(&mut self, function: &Function, first: u32, [data, cell]: [&Ty; 2], uses: usize) {
        let Function { name, ty, labels, needs } = function;
        let ty = instance(ty, &|name| match name {
            "a" => Ty::Variable(first),
            "b" => Ty::Variable(first + 1),
            "c" => data.clone(),
            _ => cell.clone(),
        });
        self.effects += usize::from(name.starts_with("Array.") || name.starts_with("Random."));
        let (generic, arity) = (first..first + 2, Some(ty.results().count() - 1));
        let raises = needs.contains(Feature::Failures) && self.has(Feature::Handlers);
        let entry = Entry { labels: labels.clone(), raises, ..Entry::new((*name).to_owned(), ty) };
        self.scope.push(Entry { generic, arity, uses, most_uses: 2, ..entry });
    }
}
