//! What the source declares of each variant type of the core. Records, references, characters, strings and
//! exceptions are all variants there, so a value shows what it is without its type.

use super::{Constructor, MlType, Program, Sort, TypeId, Variant};
use crate::datum::Datum;

/// What a variant type of the core stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Declared {
    /// A variant type of the source.
    #[default]
    Variant,
    /// A record, or `ref`. Its one constructor holds the tuple of the fields, or the only field. A mutable
    /// field is an array of one cell.
    Record(Vec<RecordField>),
    /// `char`. Its one constructor holds the code.
    Char,
    /// `string`. Its one constructor holds the list of the codes.
    Text,
    /// `exn`. In a program that calls `exit`, it also has the constructor `exit`, of the status.
    Exception,
    /// A type whose values a program cannot take apart, such as `Buffer.t`.
    Abstract,
    /// `~name:'a` or `?name:'a`, before an arrow. It is in types only, and has no values.
    Label {
        /// Whether it has `?`.
        is_optional: bool,
    },
    /// How code that may raise under a handler ends: [`RETURNED`] with its value, or [`RAISED`] with the pair of a
    /// [`Declared::Site`] and an exception.
    Outcome,
    /// Where an exception was raised: one constructor for each place.
    Site,
    /// The value of code that assigns to local references. Its one constructor holds the tuple of that value and
    /// their new contents.
    Updated,
}

/// The tag of a [`Declared::Outcome`] that has a value.
pub const RETURNED: u32 = 0;
/// The tag of a [`Declared::Outcome`] that has an exception.
pub const RAISED: u32 = 1;

/// A field of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordField {
    /// Its name, with the path of its module.
    pub name: String,
    /// Whether it is a cell.
    pub is_mutable: bool,
}

impl RecordField {
    /// This field of the record called `record`: `r.x`, or `!r`.
    pub fn of(&self, record: &str) -> String {
        match self.name.rsplit('.').next().unwrap_or_default() {
            name if record.starts_with('!') => format!("({record}).{name}"),
            "contents" => format!("!{record}"),
            name => format!("{record}.{name}"),
        }
    }
}

/// How a variant type contains itself.
///
/// The *size* of a value is 0 for a constructor without a field, and else 1 plus the sizes of its children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recursion {
    /// The same for all types that contain each other: the first family among them.
    pub group: u32,
    /// For each tag, where its field has a *child*, which is a value of the group: at this component of the tuple,
    /// or with `None` the field itself. A value that lies deeper, as in a list, is no child.
    pub children: Vec<Vec<Option<u32>>>,
    /// For each tag, the number of components if its field is declared as a tuple.
    pub widths: Vec<Option<u32>>,
}

impl Sort {
    /// Stands for the recursive sort at this index of [`super::Annex::sorts`]. No real tuple is without fields.
    pub(crate) fn folded(index: usize) -> Self {
        Self::Data(vec![(Constructor::Tuple(index as u32), Vec::new())])
    }

    /// The index in [`super::Annex::sorts`], if this stands for a recursive sort.
    #[doc(hidden)]
    pub fn fold(&self) -> Option<usize> {
        let Self::Data(forms) = self else { return None };
        match &forms[..] {
            [(Constructor::Tuple(index), fields)] if fields.is_empty() => Some(*index as usize),
            _ => None,
        }
    }
}

impl Program {
    /// What the type of a constructor stands for.
    #[doc(hidden)]
    pub fn declared(&self, variant: Variant) -> &Declared {
        &self.variant_types[variant.family as usize].declared
    }

    /// How the type of a constructor contains itself, if it does.
    #[doc(hidden)]
    pub fn recursion(&self, variant: Variant) -> Option<&Recursion> {
        self.variant_types[variant.family as usize].recursion.as_ref()
    }

    /// Whether any variant type of the core is recursive, or stands for something else.
    #[doc(hidden)]
    pub fn has_encodings(&self) -> bool {
        self.variant_types.iter().any(|it| it.declared != Declared::Variant || it.recursion.is_some())
    }

    /// Whether a value of this type may have a function in it, other than through a type variable.
    #[doc(hidden)]
    pub fn may_hold_function(&self, ty: TypeId) -> bool {
        let mut pending = vec![ty];
        std::iter::from_fn(|| pending.pop().map(|ty| self.ml_type(ty)).inspect(|form| pending.extend(form.parts()))).any(|form| {
            matches!(form, MlType::Arrow(..))
                || matches!(form, MlType::Variant { family, .. } if self.annex.families_with_functions.contains(family))
        })
    }

    /// A sort with its outermost form written out. The sort of an input is so already, but within it each value
    /// of a recursive type has a sort that only this function can read.
    pub fn unfold<'a>(&'a self, sort: &'a Sort) -> &'a Sort {
        sort.fold().map_or(sort, |index| &self.annex.sorts[index])
    }

    /// A sort and all those within it, unfolded. A recursive one comes at most twice.
    #[doc(hidden)]
    pub fn sorts_within<'a>(&'a self, sort: &'a Sort) -> Vec<&'a Sort> {
        sort.within(&self.annex.sorts)
    }

    /// Whether a value of its sort is one that OCaml has: each code is a byte, and each mutable field one cell.
    #[doc(hidden)]
    pub fn admits(&self, datum: &Datum) -> bool {
        let is_byte = |code: &Datum| matches!(code, Datum::Int(code) if u8::try_from(code).is_ok());
        match datum {
            Datum::Int(_) | Datum::Function => true,
            Datum::Data(Constructor::Variant(variant), parts) => {
                match (self.declared(*variant), &parts[..]) {
                    (Declared::Char, [code]) => is_byte(code),
                    (Declared::Text, [Datum::List(codes)]) => codes.iter().all(is_byte),
                    (Declared::Record(fields), [payload]) => {
                        let is_cell =
                            |value: &Datum| matches!(value, Datum::Array(cells) if cells.len() == 1);
                        let mut each = fields.iter().zip(payload.components(fields.len()));
                        each.all(|(field, value)| !field.is_mutable || is_cell(value)) && self.admits(payload)
                    }
                    _ => parts.iter().all(|part| self.admits(part)),
                }
            }
            Datum::Data(_, parts) | Datum::List(parts) | Datum::Array(parts) => {
                parts.iter().all(|part| self.admits(part))
            }
        }
    }
}
