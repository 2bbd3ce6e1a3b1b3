//! The extended features. Their types and forms are among all the others, wherever a type or a term is chosen. This file
//! also starts a program off with some of them, so that a small one has any.
//!
//! Nothing here takes a choice unless one of those features is on.

mod collections;
pub(super) mod families;
mod handlers;
pub(super) mod labels;
mod modules;
mod output;
mod places;
mod records;
mod references;
mod structures;
mod text;

use plumbline_semantics::syntax::tree::{ItemKind, Term};

use self::families::Family;
use super::Generator;
use super::types::Ty;
use crate::generate::{Feature, Features};

/// What the generator keeps for the extended features.
pub(super) struct State {
    /// The features that the settings allow, of which more are on under a handler.
    allowed: Features,
    families: Vec<Family>,
    /// What a parameter of a declared type mostly stands for.
    element: Option<Ty>,
    /// How many values of recursive types are being made, one inside the other.
    nesting: usize,
    /// The field of the exception `Halt`, if that is declared.
    halt: Option<Ty>,
    /// Whether what is being made is meant to run under a handler.
    is_handled: bool,
    /// The exceptions that the program may raise, the latest last.
    raised: Vec<&'static str>,
}

impl State {
    pub(super) fn new(allowed: Features) -> Self {
        let (families, raised) = (Family::of_library(), Vec::new());
        Self { allowed, families, element: None, nesting: 0, halt: None, is_handled: false, raised }
    }
}

impl Generator<'_, '_> {
    pub(super) fn is_extended(&self) -> bool {
        self.features.extended() != Features::NONE
    }

    pub(super) fn extended_declarations(&mut self) {
        if self.has(Feature::RecursiveTypes) {
            self.recursive_group();
        }
        if self.has(Feature::Records) && (self.records().is_empty() || self.choices.chance(40)) {
            self.record_type();
        }
        if self.sometimes(Feature::Handlers, 45) {
            self.declare_halt();
        }
    }

    /// By a chance of `percent`, a type of the extended features that are on. At depth 0 it has an order.
    pub(super) fn extended_type(&mut self, depth: usize, percent: usize) -> Option<Ty> {
        use Feature::*;
        let (records, is_declared) = (self.records(), !self.recursive_types(&Ty::Int).is_empty());
        let nested = |feature, weight| if depth > 0 { self.weight(feature, weight) } else { 0 };
        let kinds = [
            (self.weight(Strings, 8), Strings),
            (nested(Records, 10 * records.len().min(1)), Records),
            (nested(RecursiveTypes, 10 * usize::from(is_declared)), RecursiveTypes),
            (nested(References, 8), References),
            (nested(Handlers, 1), Handlers),
            (nested(Collections, 2), Collections),
        ];
        let all: usize = kinds.iter().map(|kind| kind.0).sum();
        if all == 0 || !self.choices.plain_chance(percent * all.min(8) / 8) {
            return None;
        }
        let kind = self.choices.weighted(&kinds);
        Some(self.type_of(kind, depth.saturating_sub(1)))
    }

    /// A type of this feature, whose parts are at most `depth` deep.
    fn type_of(&mut self, feature: Feature, depth: usize) -> Ty {
        match feature {
            Feature::Strings => self.choices.pick(&[Ty::Text, Ty::Text, Ty::Char]),
            Feature::Records => {
                let (name, element) = (self.choices.pick(&self.records()), self.element_type());
                self.instance_of(name, &element)
            }
            Feature::RecursiveTypes => {
                let element = self.element_type();
                let types = self.recursive_types(&element);
                types[usize::from(self.choices.chance(15)) % types.len()].clone()
            }
            Feature::References => self.content_type(depth).reference(),
            Feature::Handlers => Ty::Exception,
            _ => self.either_type(),
        }
    }

    /// A type that a cell can hold.
    fn content_type(&mut self, depth: usize) -> Ty {
        if self.choices.chance(55) {
            return Ty::Int;
        }
        Some(self.any_type(depth)).filter(Ty::is_comparable).unwrap_or(Ty::Int)
    }

    /// The first definitions of the top level. Returns the size that their functions took.
    pub(super) fn extended_definitions(&mut self) -> usize {
        use Feature::*;
        for (feature, percent) in [(Strings, 55), (Bitwise, 20)] {
            if self.sometimes(feature, percent) {
                self.open_extended(feature, &|name| !name.starts_with("Buffer."), 1, &Ty::Int);
            }
        }
        if self.has(Collections) {
            self.open_collections();
        }
        for (feature, percent) in [(References, 30), (Records, 25)] {
            if self.sometimes(feature, percent) {
                let ty = self.type_of(feature, 1);
                self.top_level_value(&ty);
            }
        }
        if self.sometimes(Modules, 60) {
            let ty = self.value_type();
            self.top_level_value(&ty);
        }
        let wanted = [(RecursiveTypes, 100, 9), (Labels, 100, 5), (Modules, 100, 4), (Handlers, 35, 4)];
        let Some((.., size)) = wanted.into_iter().find(|it| self.sometimes(it.0, it.1)) else { return 0 };
        let function = self.function(size);
        self.items.push(ItemKind::Let(function).into());
        size
    }

    /// A term of type `ty`: values of the features that are on, and then `body`.
    pub(super) fn after_extended_values(&mut self, ty: &Ty, body: impl FnOnce(&mut Self) -> Term) -> Term {
        use Feature::*;
        let mut features = vec![Handlers, Output, Bitwise, References, Strings, Records, RecursiveTypes];
        features
            .retain(|feature| self.has(*feature) && (*feature != RecursiveTypes || self.choices.chance(30)));
        self.after_values_of(features, ty, body)
    }

    fn after_values_of(
        &mut self,
        mut features: Vec<Feature>,
        ty: &Ty,
        body: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let Some(feature) = features.pop() else { return body(self) };
        let size = self.choices.between(2, 6);
        let bound = match feature {
            Feature::Handlers => {
                let ty = if self.choices.chance(25) { self.value_type() } else { Ty::Int };
                (self.handled(&ty, size), ty)
            }
            Feature::Output => (self.print(size), Ty::Unit),
            Feature::Bitwise => (self.bits(size), Ty::Int),
            Feature::References if self.choices.plain_chance(75) => {
                return self.with_local_references(ty, size, |it| it.after_values_of(features, ty, body));
            }
            Feature::Strings | Feature::References if self.sometimes(Feature::Patterns, 40) => {
                (self.matching(&Ty::Int, 3), Ty::Int)
            }
            _ => {
                let ty = self.type_of(feature, 1);
                (self.term(&ty, size), ty)
            }
        };
        self.bind_in(bound, ty, |generator| generator.after_values_of(features, ty, body))
    }

    /// How much more weight an effect has among the statements.
    pub(super) fn extended_effects(&self) -> usize {
        self.assignments() + self.weight(Feature::Output, 5)
    }

    /// Now and then a value to match on that is no data, but has patterns.
    pub(super) fn extended_scrutinee(&mut self) -> Option<(Term, Ty)> {
        if !self.has(Feature::Patterns) {
            return None;
        }
        if self.sometimes(Feature::Strings, 50) {
            let ty = self.choices.pick(&[Ty::Char, Ty::Text]);
            return Some((self.term(&ty, 2), ty));
        }
        if self.has(Feature::Arrays) && self.sometimes(Feature::References, 30) {
            let ty = self.array_type();
            return Some((self.leaf(&ty), ty));
        }
        let has_references = self.sometimes(Feature::References, 35);
        let has_exceptions = self.has(Feature::Handlers);
        let index = self.find_variable(|ty| match ty {
            Ty::Array(_) | Ty::Reference(_) => has_references,
            _ => has_exceptions && *ty == Ty::Exception,
        })?;
        Some((self.mention(index), self.scope[index].ty.clone()))
    }
}
