//! Values as seen from outside a run: the arguments of `main`, and results.

use crate::Int;
use crate::program::{Constructor, Program};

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

    /// OCaml text, as the top level prints it: `Some (-4)`.
    pub fn show(&self, program: &Program) -> String {
        let all = |items: &[Self], separator: &str| {
            items.iter().map(|item| item.show(program)).collect::<Vec<_>>().join(separator)
        };
        match self {
            Self::Int(value) => value.to_string(),
            Self::Data(Constructor::Bool(value), _) => value.to_string(),
            Self::Data(Constructor::Variant(variant), fields) => match fields.first() {
                None => program.variant_name(*variant).to_owned(),
                Some(field) => format!("{} {}", program.variant_name(*variant), field.show_argument(program)),
            },
            Self::Data(_, fields) => format!("({})", all(fields, ", ")),
            Self::List(items) => format!("[{}]", all(items, "; ")),
            Self::Array(items) => format!("[|{}|]", all(items, "; ")),
            Self::Function => "<fun>".to_owned(),
        }
    }

    /// OCaml text that can follow a function: `(-4)`.
    pub fn show_argument(&self, program: &Program) -> String {
        match self {
            Self::Int(value) if *value < Int::ZERO => format!("({value})"),
            Self::Data(Constructor::Variant(_), fields) if !fields.is_empty() => {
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
    /// The inputs as OCaml text: `(-4) 0`.
    pub fn show_inputs(&self, program: &Program) -> String {
        self.inputs.iter().map(|input| input.show_argument(program)).collect::<Vec<_>>().join(" ")
    }

    /// The draws, separated by spaces.
    pub fn show_draws(&self) -> String {
        self.draws.iter().map(Int::to_string).collect::<Vec<_>>().join(" ")
    }
}
