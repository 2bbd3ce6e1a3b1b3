//! Types with a name and parameters: records, recursive types, and those of the library.

use plumbline_semantics::syntax::tree::{
    ConstructorDeclaration, FieldDeclaration, ItemKind, Term, TypeBody, TypeDeclaration, TypeKind,
};

use crate::generate::Construct;
use crate::generate::typed::Generator;
use crate::generate::typed::types::{Instance, Ty};

/// The variable that stands for the first parameter in a declaration. No function has it.
const FIRST: u32 = u32::MAX - 2;
pub(super) const PARAMETER: Ty = Ty::Variable(FIRST);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Variant,
    Record,
    Abstract,
}

/// What a type tells of its family without a look at the declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: &'static str,
    pub kind: Kind,
    pub is_recursive: bool,
    /// Whether its values have an order if those of its parameters do.
    pub is_comparable: bool,
}

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: &'static str,
    pub(super) ty: Ty,
    pub(super) is_mutable: bool,
}

pub(super) struct Family {
    pub(super) name: Name,
    pub(super) parameters: usize,
    /// The first constructor of a recursive variant holds no value of its group.
    pub(super) constructors: Vec<(&'static str, Option<Ty>)>,
    /// Nor does the first field of a recursive record.
    pub(super) fields: Vec<Field>,
}

impl Name {
    pub(super) const fn new(text: &'static str, kind: Kind) -> Self {
        Self { text, kind, is_recursive: false, is_comparable: !matches!(kind, Kind::Abstract) }
    }

    pub fn of_library(text: &str) -> Option<Self> {
        Family::of_library().into_iter().map(|family| family.name).find(|name| name.text == text)
    }
}

impl Family {
    pub(super) fn of_library() -> Vec<Self> {
        let family = |name, parameters, constructors| Self { name, parameters, constructors, fields: vec![] };
        let sums =
            [("result", "Ok", "Error"), ("Either.t", "Either.Left", "Either.Right")].map(|(text, a, b)| {
                let constructors = vec![(a, Some(PARAMETER)), (b, Some(Ty::Variable(FIRST + 1)))];
                family(Name::new(text, Kind::Variant), 2, constructors)
            });
        let containers = [("Stack.t", 1), ("Queue.t", 1), ("Hashtbl.t", 2), ("Buffer.t", 0)]
            .map(|(text, parameters)| family(Name::new(text, Kind::Abstract), parameters, vec![]));
        sums.into_iter().chain(containers).collect()
    }

    fn declaration(&self) -> TypeDeclaration {
        let written = |ty: &Ty| ty.written_with(&|_| TypeKind::Variable("a".to_owned()));
        let constructors = self.constructors.iter().map(|(name, field)| {
            let fields = match field {
                Some(Ty::Tuple(parts)) => parts.iter().map(written).collect(),
                _ => field.iter().map(written).collect(),
            };
            ConstructorDeclaration { name: (*name).to_owned(), fields }
        });
        let fields = self.fields.iter().map(|Field { name, ty, is_mutable }| FieldDeclaration {
            is_mutable: *is_mutable,
            name: (*name).to_owned(),
            ty: written(ty),
        });
        let body = match self.name.kind {
            Kind::Record => TypeBody::Record(fields.collect()),
            Kind::Variant | Kind::Abstract => TypeBody::Variant(constructors.collect()),
        };
        TypeDeclaration {
            name: self.name.text.to_owned(),
            parameters: vec!["a".to_owned(); self.parameters],
            body,
        }
    }
}

impl Ty {
    pub fn is_record(&self) -> bool {
        matches!(self, Self::Named(name, _) if name.kind == Kind::Record)
    }

    pub fn is_recursive(&self) -> bool {
        matches!(self, Self::Named(name, _) if name.is_recursive)
    }

    /// Whether it is a recursive type, or a list or an option of one. Only in these ways does such a type hold itself.
    pub fn holds_recursive(&self) -> bool {
        match self {
            Self::List(element) | Self::Option(element) => element.is_recursive(),
            _ => self.is_recursive(),
        }
    }
}

impl Generator<'_, '_> {
    pub(super) fn declare(&mut self, group: Vec<Family>) {
        self.items.push(ItemKind::Type(group.iter().map(Family::declaration).collect()).into());
        self.extended.families.extend(group);
    }

    /// The family of a named type, and what its parameters stand for.
    fn family(&self, ty: &Ty) -> Option<(&Family, Instance)> {
        let Ty::Named(name, arguments) = ty else { return None };
        let family = self.extended.families.iter().find(|family| family.name == *name)?;
        Some((family, Instance::given(FIRST, arguments)))
    }

    /// The type of this name whose parameters all stand for `element`.
    pub(super) fn instance_of(&self, name: Name, element: &Ty) -> Ty {
        let family = self.extended.families.iter().find(|family| family.name == name);
        Ty::Named(name, vec![element.clone(); family.map_or(0, |family| family.parameters)].into())
    }

    /// What a parameter stands for. Two values meet only if they have one type, so it is mostly the same.
    pub fn element_type(&mut self) -> Ty {
        let known = self.extended.element.clone().filter(|_| !self.choices.chance(10));
        known.unwrap_or_else(|| {
            let element = if self.choices.chance(12) { Ty::Int.pair(Ty::Int) } else { self.any_type(0) };
            self.extended.element.insert(element).clone()
        })
    }

    /// The constructors of a variant type, each with its field.
    pub fn constructors(&self, ty: &Ty) -> Vec<(&'static str, Option<Ty>)> {
        let Some((family, mut instance)) = self.family(ty) else { return self.shapes.clone() };
        let mut given = |field: &Ty| instance.apply(field, &mut || Ty::Int);
        family.constructors.iter().map(|(name, field)| (*name, field.as_ref().map(&mut given))).collect()
    }

    /// The fields of a record type. Any other type has none.
    pub(super) fn fields(&self, ty: &Ty) -> Vec<Field> {
        let Some((family, mut instance)) = self.family(ty) else { return vec![] };
        family.fields.iter().map(|it| Field { ty: instance.apply(&it.ty, &mut || Ty::Int), ..*it }).collect()
    }

    /// The types of all that a value of a named type holds directly.
    pub fn parts(&self, ty: &Ty) -> Vec<Ty> {
        let fields = self.fields(ty).into_iter().map(|field| field.ty);
        self.constructors(ty).into_iter().filter_map(|it| it.1).chain(fields).collect()
    }

    pub fn named_value(&mut self, name: Name, ty: &Ty, size: usize) -> Term {
        match name.kind {
            _ if name.is_recursive => self.recursive_value(ty, size),
            Kind::Record => self.record(ty, size),
            Kind::Abstract => self.container(name, ty),
            Kind::Variant => {
                self.note(Construct::Either);
                let (constructor, field) = self.choices.pick(&self.constructors(ty));
                self.constructed(constructor, field, size)
            }
        }
    }

    pub fn measure_named(&mut self, value: Term, ty: &Ty) -> Result<Term, Term> {
        match ty {
            Ty::Named(name, _) if name.kind == Kind::Abstract => Ok(super::collections::length(*name, value)),
            _ if ty.is_record() && !self.choices.chance(35) => self.measure_field(value, ty),
            _ => Ok(self.take_apart(value, ty, &Ty::Int, 0)),
        }
    }
}
