//! The Hindley–Milner types of a program's variables and calls.

use rustc_hash::FxHashMap;

use super::{Declared, VariantType};
use crate::resources::InternerWith;

/// A type in a program. Two types are equal exactly when their ids are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub(crate) u32);

/// The outermost form of a type. [`super::Program::ml_type`] looks into its parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum MlType {
    /// A type variable. One that is not generalised is a type of which the program makes no value.
    Variable { number: u32, generalised: bool },
    /// `int`.
    Int,
    /// `bool`.
    Bool,
    /// `unit`.
    Unit,
    /// `string` or `exn`, by name, in a program that looks at no such value. In the core it is `()`. In any
    /// other program these two are variants, as records and `char` are.
    Opaque(&'static str),
    /// `t list`.
    List(TypeId),
    /// `t array`.
    Array(TypeId),
    /// `t * u`.
    Tuple(Vec<TypeId>),
    /// `t -> u`.
    Arrow(TypeId, TypeId),
    /// `arguments name`, for the type at this index of [`super::Program::variant_types`].
    Variant { family: u32, arguments: Vec<TypeId> },
}

impl MlType {
    /// The types directly inside this one.
    pub fn parts(&self) -> Vec<TypeId> {
        match self {
            Self::Variable { .. } | Self::Int | Self::Bool | Self::Unit | Self::Opaque(_) => vec![],
            Self::List(element) | Self::Array(element) => vec![*element],
            Self::Arrow(from, to) => vec![*from, *to],
            Self::Tuple(parts) | Self::Variant { arguments: parts, .. } => parts.clone(),
        }
    }
}

/// Types, each stored once.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypeTable(InternerWith<MlType, TypeFacts>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeFacts {
    /// The number of its constructors and variables, written out in full.
    pub(crate) size: usize,
    pub(crate) polymorphic: bool,
}

/// Parts of a type that lie deeper are shown as `...`.
const SHOWN_LEVELS: usize = 64;

impl TypeTable {
    pub(crate) fn intern(&mut self, form: MlType) -> TypeId {
        let polymorphic = matches!(form, MlType::Variable { generalised: true, .. });
        let mut facts = TypeFacts { size: 1, polymorphic };
        for part in form.parts().into_iter().map(|part| self.facts(part)) {
            facts.size = facts.size.saturating_add(part.size);
            facts.polymorphic |= part.polymorphic;
        }
        TypeId(self.0.insert_full(form, facts).0 as u32)
    }

    pub(crate) fn forms(&self) -> impl Iterator<Item = &MlType> {
        self.0.keys()
    }

    pub(crate) fn facts(&self, id: TypeId) -> TypeFacts {
        self.0[id.0 as usize]
    }

    /// OCaml text for each type, with one naming of the variables for all.
    pub(crate) fn show<const N: usize>(&self, types: [TypeId; N], variants: &[VariantType]) -> [String; N] {
        let mut writer = Writer { table: self, variants, letters: FxHashMap::default() };
        types.map(|id| writer.write(id, Place::Free, SHOWN_LEVELS))
    }
}

impl std::ops::Index<TypeId> for TypeTable {
    type Output = MlType;

    fn index(&self, id: TypeId) -> &MlType {
        self.0.get_index(id.0 as usize).expect("the type is of this program").0
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Free,
    Parameter,
    Component,
}

struct Writer<'a> {
    table: &'a TypeTable,
    variants: &'a [VariantType],
    letters: FxHashMap<u32, usize>,
}

impl Writer<'_> {
    fn write(&mut self, id: TypeId, place: Place, levels: usize) -> String {
        let Some(levels) = levels.checked_sub(1) else { return "...".to_owned() };
        let (form, variants) = (&self.table[id], self.variants);
        let mut all = |parts: &[TypeId], place, separator| {
            parts.iter().map(|&part| self.write(part, place, levels)).collect::<Vec<_>>().join(separator)
        };
        let enclosed_from = |least, text| if place >= least { format!("({text})") } else { text };
        let name = match form {
            MlType::Variable { number, .. } => return self.letter(*number),
            MlType::Tuple(parts) => {
                return enclosed_from(Place::Component, all(parts, Place::Component, " * "));
            }
            MlType::Arrow(from, to) => {
                let text =
                    format!("{} -> {}", all(&[*from], Place::Parameter, ""), all(&[*to], Place::Free, ""));
                return enclosed_from(Place::Parameter, text);
            }
            MlType::Variant { family, arguments }
                if let VariantType { name, declared: Declared::Label { is_optional }, .. } =
                    &variants[*family as usize] =>
            {
                return format!(
                    "{}{name}:{}",
                    if *is_optional { "?" } else { "" },
                    all(arguments, Place::Parameter, "")
                );
            }
            MlType::Int => "int",
            MlType::Bool => "bool",
            MlType::Unit => "unit",
            MlType::Opaque(name) => name,
            MlType::List(_) => "list",
            MlType::Array(_) => "array",
            MlType::Variant { family, .. } => &variants[*family as usize].name,
        };
        match &form.parts()[..] {
            [] => name.to_owned(),
            argument @ [_] => format!("{} {name}", all(argument, Place::Component, "")),
            arguments => format!("({}) {name}", all(arguments, Place::Free, ", ")),
        }
    }

    fn letter(&mut self, variable: u32) -> String {
        let next = self.letters.len();
        let index = *self.letters.entry(variable).or_insert(next);
        let letter = char::from(b'a' + (index % 26) as u8);
        if index < 26 { format!("'{letter}") } else { format!("'{letter}{}", index / 26) }
    }
}
