//! The types that direct generation.

use std::ops::Range;
use std::rc::Rc;

use plumbline_semantics::syntax::tree::{Type, TypeKind};

use super::Generator;
use super::extended::families::{Kind, Name};
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature};

/// The name of the one variant type that a program may declare.
pub(super) const VARIANT: &str = "shape";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Ty {
    Int,
    /// An `int` that is small on the chosen inputs, and so may count the turns of a recursion.
    Count,
    Bool,
    Unit,
    Tuple(Rc<[Ty]>),
    List(Rc<Ty>),
    Array(Rc<Ty>),
    Option(Rc<Ty>),
    Variant,
    Function(Rc<Ty>, Rc<Ty>),
    Variable(u32),
    Char,
    Text,
    Exception,
    /// What it holds has no function and no variable.
    Reference(Rc<Ty>),
    Named(Name, Rc<[Ty]>),
}

/// The types that one use of a polymorphic function gives its variables.
#[derive(Clone, Default)]
pub(super) struct Instance {
    variables: Range<u32>,
    types: [Option<Ty>; 2],
}

impl Instance {
    pub(super) fn new(variables: Range<u32>) -> Self {
        Self { variables, types: [None, None] }
    }

    /// The instance in which the variables from `first` on have these types.
    pub(super) fn given(first: u32, types: &[Ty]) -> Self {
        Self { variables: first..first + types.len() as u32, types: [0, 1].map(|it| types.get(it).cloned()) }
    }

    fn slot(&mut self, ty: &Ty) -> Option<&mut Option<Ty>> {
        match ty {
            Ty::Variable(id) if self.variables.contains(id) => {
                Some(&mut self.types[(id - self.variables.start) as usize])
            }
            _ => None,
        }
    }

    /// Whether a value of type `actual`, once instantiated, can stand where `wanted` is.
    pub(super) fn fits(&mut self, actual: &Ty, wanted: &Ty) -> bool {
        if let Some(slot) = self.slot(actual) {
            return *wanted != Ty::Count && slot.get_or_insert_with(|| wanted.clone()) == wanted;
        }
        match (actual, wanted) {
            (Ty::Count, Ty::Int) => true,
            (Ty::Tuple(actual), Ty::Tuple(wanted)) => {
                actual.len() == wanted.len() && actual.iter().zip(&**wanted).all(|(a, w)| self.fits(a, w))
            }
            (Ty::Named(name, actual), Ty::Named(other, wanted)) => {
                name == other && actual.iter().zip(&**wanted).all(|(a, w)| self.fits(a, w))
            }
            (Ty::List(actual), Ty::List(wanted)) | (Ty::Option(actual), Ty::Option(wanted)) => {
                self.fits(actual, wanted)
            }
            (Ty::Function(takes, gives), Ty::Function(given, wanted)) => {
                **takes != Ty::Count && self.fits(takes, given) && self.fits(gives, wanted)
                    || (**takes == Ty::Count && **given == Ty::Count && self.fits(gives, wanted))
            }
            _ => actual == wanted,
        }
    }

    /// Replaces the variables in `ty`, asking `choose` for those that have no type yet.
    pub(super) fn apply(&mut self, ty: &Ty, choose: &mut impl FnMut() -> Ty) -> Ty {
        if let Some(slot) = self.slot(ty) {
            return slot.get_or_insert_with(choose).clone();
        }
        match ty {
            _ if self.variables.is_empty() => ty.clone(),
            Ty::Tuple(parts) => Ty::Tuple(parts.iter().map(|part| self.apply(part, choose)).collect()),
            Ty::Named(name, parts) => {
                Ty::Named(*name, parts.iter().map(|it| self.apply(it, choose)).collect())
            }
            Ty::List(element) => self.apply(element, choose).list(),
            Ty::Option(element) => self.apply(element, choose).option(),
            Ty::Function(from, to) => self.apply(from, choose).to(self.apply(to, choose)),
            _ => ty.clone(),
        }
    }
}

impl Ty {
    pub(super) fn to(self, result: Self) -> Self {
        Self::Function(Rc::new(self), Rc::new(result))
    }

    pub(super) fn list(self) -> Self {
        Self::List(Rc::new(self))
    }

    pub(super) fn array(self) -> Self {
        Self::Array(Rc::new(self))
    }

    pub(super) fn option(self) -> Self {
        Self::Option(Rc::new(self))
    }

    pub(super) fn reference(self) -> Self {
        Self::Reference(Rc::new(self))
    }

    pub(super) fn pair(self, second: Self) -> Self {
        Self::Tuple(Rc::new([self, second]))
    }

    pub(super) fn function(parameters: &[Self], result: Self) -> Self {
        parameters.iter().rev().fold(result, |result, parameter| parameter.clone().to(result))
    }

    /// This type, and what is left of it after each further argument.
    pub(super) fn results(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |ty| match ty {
            Self::Function(_, result) => Some(&**result),
            _ => None,
        })
    }

    pub(super) fn is_function(&self) -> bool {
        matches!(self, Self::Function(..))
    }

    pub(super) fn is_integer(&self) -> bool {
        matches!(self, Self::Int | Self::Count)
    }

    /// Whether `match` takes it apart.
    pub(super) fn is_data(&self) -> bool {
        matches!(self, Self::Tuple(_) | Self::List(_) | Self::Option(_) | Self::Variant)
            || matches!(self, Self::Named(name, _) if name.kind != Kind::Abstract)
    }

    /// Whether a pattern can say anything of it.
    pub(super) fn is_testable(&self) -> bool {
        self.is_data()
            || self.is_integer()
            || matches!(self, Self::Bool | Self::Char | Self::Text | Self::Exception)
    }

    /// Whether it has an order: no function, exception or abstract value can hide in it.
    pub(super) fn is_comparable(&self) -> bool {
        match self {
            Self::Function(..) | Self::Variable(_) | Self::Exception => false,
            Self::Named(name, parts) => name.is_comparable && parts.iter().all(Self::is_comparable),
            Self::Tuple(parts) => parts.iter().all(Self::is_comparable),
            Self::List(element) | Self::Option(element) => element.is_comparable(),
            _ => true,
        }
    }

    /// How the names of its variables begin.
    pub(super) fn initial(&self) -> char {
        match self {
            Self::Int => 'x',
            Self::Count => 'n',
            Self::Bool => 'b',
            Self::Unit => 'u',
            Self::Tuple(_) => 'p',
            Self::List(_) => 'l',
            Self::Array(_) => 'a',
            Self::Option(_) => 'o',
            Self::Variant => 's',
            Self::Function(..) => 'f',
            Self::Variable(_) => 'v',
            Self::Char => 'c',
            Self::Text => 'w',
            Self::Exception => 'e',
            Self::Reference(_) => 'r',
            Self::Named(name, _) if name.is_recursive => 't',
            Self::Named(..) => 'd',
        }
    }

    pub(super) fn written(&self) -> Type {
        self.written_with(&|_| TypeKind::Wildcard)
    }

    pub(super) fn written_with(&self, variable: &dyn Fn(u32) -> TypeKind) -> Type {
        let part = |part: &Self| part.written_with(variable);
        match self {
            Self::Int | Self::Count => Type::named("int", vec![]),
            Self::Bool => Type::named("bool", vec![]),
            Self::Unit => Type::named("unit", vec![]),
            Self::Tuple(parts) => TypeKind::Tuple(parts.iter().map(part).collect()).into(),
            Self::List(element) => Type::named("list", vec![part(element)]),
            Self::Array(element) => Type::named("array", vec![part(element)]),
            Self::Option(element) => Type::named("option", vec![part(element)]),
            Self::Variant => Type::named(VARIANT, vec![]),
            Self::Function(from, to) => TypeKind::Arrow(part(from).into(), part(to).into()).into(),
            Self::Variable(id) => variable(*id).into(),
            Self::Char => Type::named("char", vec![]),
            Self::Text => Type::named("string", vec![]),
            Self::Exception => Type::named("exn", vec![]),
            Self::Reference(content) => Type::named("ref", vec![part(content)]),
            Self::Named(name, parts) => Type::named(name.text, parts.iter().map(part).collect()),
        }
    }
}

impl Generator<'_, '_> {
    /// A type of the features that are on, nested at most `depth` deep.
    pub(super) fn any_type(&mut self, depth: usize) -> Ty {
        self.themed(depth).unwrap_or_else(|| self.type_among(if depth > 0 { 12 } else { 20 }, depth))
    }

    /// Mostly the type that the program dwells on, if there is one and it may be nested.
    fn themed(&mut self, depth: usize) -> Option<Ty> {
        self.theme.clone().filter(|_| depth > 0 && self.choices.chance(75))
    }

    /// A type at most 3 deep, in which any form may hold any other.
    pub(super) fn nested_type(&mut self, depth: usize) -> Ty {
        use Feature::{Arrays, HigherOrder, Lists, Options, Tuples, Variants};
        if let Some(ty) = self.extended_type(depth, 30) {
            return ty;
        }
        // An array or a variant ends the nesting, so it is rarely outermost.
        let end = 4 - depth;
        let variants = if self.shapes.is_empty() { 0 } else { end };
        let forms =
            [(3, Tuples), (3, Lists), (1, Options), (2, HigherOrder), (end, Arrays), (variants, Variants)];
        let forms = forms.map(|(weight, form)| (if depth > 0 { self.weight(form, weight) } else { 0 }, form));
        let part = |generator: &mut Self| {
            let depth = if generator.choices.chance(60) { depth - 1 } else { 0 };
            generator.nested_type(depth)
        };
        match self.choices.try_weighted(&forms) {
            Some(Tuples) => part(self).pair(part(self)),
            Some(Lists) => part(self).list(),
            Some(Options) => part(self).option(),
            Some(HigherOrder) => part(self).to(part(self)),
            Some(Arrays) => self.array_type(),
            Some(_) => Ty::Variant,
            None => self.any_type(0),
        }
    }

    /// A type other than `int`, if the features have one.
    pub(super) fn data_type(&mut self) -> Ty {
        self.themed(3).unwrap_or_else(|| self.type_among(0, 3))
    }

    pub(super) fn array_type(&mut self) -> Ty {
        // Two arrays meet only if they have one type.
        let known = self.cells.clone().filter(|_| self.choices.chance(90));
        let known = known.or_else(|| self.rich_cells());
        let cells = known.unwrap_or_else(|| if self.choices.chance(3) { Ty::Unit } else { self.any_type(0) });
        self.cells.insert(cells).clone().array()
    }

    /// More parameters or components than usual.
    pub(super) fn many(&mut self) -> usize {
        self.note(Construct::ManyParts);
        self.choices.pick(&[4, 4, 5, 5, 6, 7, 9, 10])
    }

    /// `integers` is the weight of `int`.
    fn type_among(&mut self, integers: usize, depth: usize) -> Ty {
        if let Some(ty) = self.extended_type(depth, if integers > 0 { 30 } else { 60 }) {
            return ty;
        }
        let nested = |feature, weight| if depth > 0 { self.weight(feature, weight) } else { 0 };
        let kinds = [
            (integers, None),
            (self.weight(Feature::Booleans, 3), Some(Feature::Booleans)),
            (nested(Feature::HigherOrder, if integers > 0 { 5 } else { 1 }), Some(Feature::HigherOrder)),
            (nested(Feature::Lists, 6), Some(Feature::Lists)),
            (nested(Feature::Arrays, 7), Some(Feature::Arrays)),
            (nested(Feature::Tuples, self.stress(Focus::Width, 5, 10)), Some(Feature::Tuples)),
            (nested(Feature::Options, 5), Some(Feature::Options)),
            (if self.shapes.is_empty() { 0 } else { nested(Feature::Variants, 6) }, Some(Feature::Variants)),
        ];
        let kind = self.choices.weighted(&kinds);
        let part = |generator: &mut Self| {
            let depth = if generator.choices.chance(30) { depth - 1 } else { 0 };
            if generator.choices.chance(2) { Ty::Unit } else { generator.any_type(depth) }
        };
        match kind {
            Some(Feature::Booleans) => Ty::Bool,
            Some(Feature::HigherOrder) => {
                let parameter = if self.choices.chance(15) { Ty::Unit } else { part(self) };
                let result = if self.choices.chance(12) { Ty::Unit } else { part(self) };
                let binary = self.choices.chance(12);
                parameter.to(if binary { Ty::Int.to(result) } else { result })
            }
            Some(Feature::Lists) => part(self).list(),
            Some(Feature::Arrays) => self.array_type(),
            Some(Feature::Tuples) if depth > 1 && self.focus == Focus::Width && self.choices.chance(70) => {
                let count = self.many();
                match self.choices.chance(25) {
                    true => (0..count + 4).fold(Ty::Int, |inner, _| self.any_type(0).pair(inner)),
                    false => Ty::Tuple((0..count).map(|_| self.any_type(0)).collect()),
                }
            }
            Some(Feature::Tuples) => {
                let length = 2 + usize::from(self.choices.chance(15));
                Ty::Tuple((0..length).map(|_| part(self)).collect())
            }
            Some(Feature::Options) => part(self).option(),
            Some(Feature::Variants) => Ty::Variant,
            _ => Ty::Int,
        }
    }

    /// A type for a parameter or a `let`. It is often that of a variable in scope, which can then
    /// be passed or aliased.
    pub(super) fn value_type(&mut self) -> Ty {
        if let Some(theme) = self.themed(2) {
            return theme;
        }
        let known = |ty: &Ty| ty.is_comparable() && !ty.is_integer() && *ty != Ty::Unit;
        if self.choices.chance(self.stress(Focus::Aliases, 8, 70))
            && let Some(index) = self.find_variable(|ty| matches!(ty, Ty::Array(_)))
        {
            return self.holder(self.scope[index].ty.clone());
        }
        if self.choices.chance(self.stress(Focus::Data, 25, 45))
            && let Some(index) = self.find_variable(known)
        {
            return self.scope[index].ty.clone();
        }
        self.any_type(2)
    }

    /// The type `held`, or that of data or a function that may hold it.
    pub(super) fn holder(&mut self, held: Ty) -> Ty {
        let is_array = matches!(held, Ty::Array(_));
        let holders = [
            (3, held.clone()),
            (self.weight(Feature::Tuples, 2), Ty::Int.pair(held.clone())),
            (self.weight(Feature::Tuples, 1), held.clone().pair(held.clone())),
            (self.weight(Feature::Lists, 3), held.clone().list()),
            (self.weight(Feature::Options, 3), held.clone().option()),
            (self.weight(Feature::HigherOrder, 2), Ty::Unit.to(held.clone())),
            (self.weight(Feature::HigherOrder, 1), held.clone().to(Ty::Unit)),
            (if is_array && self.holds_array(&Ty::Variant) { 4 } else { 0 }, Ty::Variant),
        ];
        let holder = self.choices.weighted(&holders);
        if is_array && holder != held {
            self.note(Construct::HeldArray);
        }
        holder
    }

    /// Whether a value of this type may be, hold or give an array.
    pub(super) fn holds_array(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Array(_) => true,
            Ty::Tuple(parts) => parts.iter().any(|part| self.holds_array(part)),
            Ty::List(part) | Ty::Option(part) | Ty::Function(_, part) => self.holds_array(part),
            Ty::Variant => self.shapes.iter().flat_map(|shape| &shape.1).any(|field| self.holds_array(field)),
            Ty::Reference(content) => self.holds_array(content),
            Ty::Named(name, parts) if name.is_recursive => parts.iter().any(|part| self.holds_array(part)),
            Ty::Named(..) => self.parts(ty).iter().any(|part| self.holds_array(part)),
            Ty::Int | Ty::Count | Ty::Bool | Ty::Unit | Ty::Variable(_) => false,
            Ty::Char | Ty::Text | Ty::Exception => false,
        }
    }
}
