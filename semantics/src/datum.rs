//! Values as seen from outside a run: the arguments of `main`, and results.

use crate::program::{Constructor, Declared, Program, RETURNED, Variant};
use crate::syntax::tree::escaped;
use crate::{Int, word};

/// A value without sharing or code.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Datum {
    /// An integer.
    Int(Int),
    /// `()`, a boolean, a tuple or a variant, with its fields. Lists are [`Datum::List`].
    Data(Constructor, Vec<Datum>),
    /// A list.
    List(Vec<Datum>),
    /// An array.
    Array(Vec<Datum>),
    /// Some function.
    Function,
}

impl Datum {
    /// `()`.
    pub const UNIT: Self = Self::Data(Constructor::Unit, Vec::new());

    /// `true` or `false`.
    pub fn bool(value: bool) -> Self {
        Self::Data(Constructor::Bool(value), Vec::new())
    }

    /// The fields of a record that has this many, from what its constructor holds.
    #[doc(hidden)]
    pub fn components(&self, count: usize) -> &[Self] {
        match self {
            Self::Data(_, parts) if count > 1 => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// OCaml text, as the top level prints it: `Some (-4)`.
    pub fn show(&self, program: &Program) -> String {
        let all = |items: &[Self], separator: &str| {
            items.iter().map(|item| item.show(program)).collect::<Vec<_>>().join(separator)
        };
        match self {
            Self::Int(value) => value.to_string(),
            Self::Data(Constructor::Bool(value), _) => value.to_string(),
            Self::Data(Constructor::Variant(variant), fields) => match fields.first() {
                _ if *program.declared(*variant) == Declared::Abstract => "<abstr>".to_owned(),
                None => program.variant_name(*variant).to_owned(),
                Some(field) => field.show_within(*variant, program),
            },
            Self::Data(_, fields) => format!("({})", all(fields, ", ")),
            Self::List(items) => format!("[{}]", all(items, "; ")),
            Self::Array(items) => format!("[|{}|]", all(items, "; ")),
            Self::Function => "<fun>".to_owned(),
        }
    }

    /// The value whose constructor holds this one.
    fn show_within(&self, variant: Variant, program: &Program) -> String {
        let bytes = |codes: &[Self]| {
            let byte = |code: &Self| if let Self::Int(code) = code { u8::try_from(code).ok() } else { None };
            Vec::from_iter(codes.iter().filter_map(byte))
        };
        match (program.declared(variant), self) {
            (Declared::Char, code) => format!("'{}'", escaped(&bytes(code.components(1)), b'\'')),
            (Declared::Text, Self::List(codes)) => format!("\"{}\"", escaped(&bytes(codes), b'"')),
            (Declared::Record(fields), _) => {
                let each =
                    fields.iter().zip(self.components(fields.len())).map(|(field, value)| match value {
                        Self::Array(cell) if field.is_mutable && cell.len() == 1 => (&field.name, &cell[0]),
                        _ => (&field.name, value),
                    });
                let each = each.map(|(name, value)| format!("{name} = {}", value.show(program)));
                format!("{{{}}}", Vec::from_iter(each).join("; "))
            }
            (Declared::Outcome, _) if variant.tag == RETURNED => self.show(program),
            (Declared::Outcome, Self::Data(_, pair)) => format!("raise {}", pair[1].show_argument(program)),
            (Declared::Updated, Self::Data(_, parts)) => parts[0].show(program),
            _ => format!("{} {}", program.variant_name(variant), self.show_argument(program)),
        }
    }

    /// OCaml text that can follow a function: `(-4)`.
    pub fn show_argument(&self, program: &Program) -> String {
        match self {
            Self::Int(value) if *value < Int::ZERO => format!("({value})"),
            Self::Data(Constructor::Variant(variant), fields)
                if !fields.is_empty()
                    && !matches!(
                        program.declared(*variant),
                        Declared::Char | Declared::Text | Declared::Record(_) | Declared::Abstract
                    ) =>
            {
                format!("({})", self.show(program))
            }
            _ => self.show(program),
        }
    }
}

/// Everything that one run takes from outside.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stimulus {
    /// One value for each of [`Program::inputs`].
    pub inputs: Vec<Datum>,
    /// The draws, in order. `Random.int n` reduces its draw modulo a positive `n`, and `Random.bool`
    /// is true for an odd one. Draws past the end are 0.
    pub draws: Vec<Int>,
}

impl Stimulus {
    /// Whether OCaml has each of its integers.
    #[doc(hidden)]
    pub fn fits_ocaml(&self) -> bool {
        fn fits(datum: &Datum) -> bool {
            match datum {
                Datum::Int(value) => word::fits(value),
                Datum::Data(_, parts) | Datum::List(parts) | Datum::Array(parts) => parts.iter().all(fits),
                Datum::Function => true,
            }
        }
        self.draws.iter().all(word::fits) && self.inputs.iter().all(fits)
    }

    /// The inputs as OCaml text: `(-4) 0`.
    pub fn show_inputs(&self, program: &Program) -> String {
        self.inputs.iter().map(|input| input.show_argument(program)).collect::<Vec<_>>().join(" ")
    }

    /// The draws, separated by spaces.
    pub fn show_draws(&self) -> String {
        self.draws.iter().map(Int::to_string).collect::<Vec<_>>().join(" ")
    }
}
