//! A value of the machine as it lies in OCaml's memory. A signature may hide the names that would spell it.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Constructor, Declared, Program, Variant};

/// The `n` of `exit n`.
pub(super) fn status(program: &Program, value: &Datum) -> Option<String> {
    let Datum::Data(Constructor::Variant(variant), fields) = value else { return None };
    (program.variant_name(*variant) == "exit").then(|| fields.iter().map(|it| it.show(program)).collect())
}

/// A `Plumbline.layout`. With `may_unbox`, nothing is said of a type that `[@@unboxed]` could apply to.
pub(super) fn of(program: &Program, value: &Datum, may_unbox: bool) -> String {
    Writer { program, may_unbox }.value(value)
}

struct Writer<'a> {
    program: &'a Program,
    may_unbox: bool,
}

impl Writer<'_> {
    fn value(&self, value: &Datum) -> String {
        match value {
            Datum::Int(number) => format!("Int ({number})"),
            Datum::Data(Constructor::Bool(truth), _) => format!("Int {}", u8::from(*truth)),
            Datum::Data(Constructor::Variant(variant), fields) => self.constructed(*variant, fields),
            Datum::Data(_, parts) if parts.is_empty() => "Int 0".to_owned(),
            Datum::Data(_, parts) | Datum::Array(parts) => format!("Block {}", self.all(parts)),
            Datum::List(items) => format!("List {}", self.all(items)),
            Datum::Function => "Function".to_owned(),
        }
    }

    fn all<'d>(&self, values: impl IntoIterator<Item = &'d Datum>) -> String {
        format!("[|{}|]", Vec::from_iter(values.into_iter().map(|it| self.value(it))).join("; "))
    }

    fn constructed(&self, variant: Variant, fields: &[Datum]) -> String {
        let siblings = &self.program.variant_types()[variant.family as usize].constructors;
        // Constructors with and without a field are numbered apart.
        let tag = siblings.iter().filter(|it| it.1.arity == variant.arity && it.1.tag < variant.tag).count();
        match (self.program.declared(variant), fields) {
            (Declared::Char, [code]) => self.value(code),
            (Declared::Text, [Datum::List(codes)]) => {
                let escapes = codes.iter().map(|code| format!("\\{:0>3}", code.show(self.program)));
                format!("Text \"{}\"", String::from_iter(escapes))
            }
            (Declared::Abstract, _) => "Anything".to_owned(),
            (Declared::Exception, _) => {
                let name = self.program.variant_name(variant).rsplit('.').next().unwrap_or_default();
                format!("Exception (\"{name}\", {})", self.all(fields))
            }
            _ if self.may_unbox && siblings.len() == 1 => "Anything".to_owned(),
            (Declared::Record(declared), [all]) => {
                let each =
                    declared.iter().zip(all.components(declared.len())).map(|(field, value)| match value {
                        Datum::Array(cell) if field.is_mutable && cell.len() == 1 => &cell[0],
                        _ => value,
                    });
                format!("Block {}", self.all(each))
            }
            (_, []) => format!("Int {tag}"),
            _ => format!("Variant ({tag}, {})", self.all(fields)),
        }
    }
}
