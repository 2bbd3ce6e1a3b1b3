//! The digest by which a certificate names its program.
//!
//! Stored certificates hold it, so the text that is hashed is a file format. It looks like Rust, but
//! every word is spelled here and must stay as it is, whatever the types come to be called.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use super::{
    Arm, Comparison, Constructor, Expr, FailureKind, Label, Operator, Program, Recursion, Sort, Var, Variant,
};
use crate::Int;

impl Program {
    /// FNV-1a (Fowler, Noll and Vo) of whether it is typed, the sorts of its inputs, its expressions, and what
    /// it has of recursive types and of cells with more than a number in them.
    #[doc(hidden)]
    pub fn digest(&self) -> u64 {
        let sorts = self.inputs.iter().map(|input| sort(&input.sort));
        let expressions = self.labels().map(|label| expression(&self[label]));
        let texts = [self.typed.to_string()]
            .into_iter()
            .chain(sorts)
            .chain(expressions)
            .chain(self.beyond_the_core());
        let mix = |sum: u64, byte: u8| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        texts.flat_map(String::into_bytes).fold(0xcbf2_9ce4_8422_2325, mix)
    }

    fn beyond_the_core(&self) -> impl Iterator<Item = String> {
        let sorts = self.annex.sorts.iter().map(|it| format!("Folded({})", sort(it)));
        let recursions = self.variant_types.iter().enumerate().filter_map(|(family, it)| {
            let Recursion { group, children, .. } = it.recursion.as_ref()?;
            let child = |at: &Option<u32>| at.map_or("None".into(), |index| format!("Some({index})"));
            Some(format!("Recursion({family}, {group}, {})", list(children, |row| list(row, child))))
        });
        sorts.chain(recursions).chain(self.annex.has_rich_cells.then(|| "RichCells".into()))
    }
}

fn expression(expr: &Expr) -> String {
    match expr {
        Expr::Integer(value) => format!("Integer({})", integer(value)),
        Expr::Variable(x) => format!("Variable({})", var(x)),
        Expr::Lambda { parameters, body } => {
            format!("Lambda {{ parameters: {}, body: {} }}", list(parameters, var), label(body))
        }
        Expr::Apply { function, arguments } => {
            format!("Apply {{ function: {}, arguments: {} }}", label(function), list(arguments, label))
        }
        Expr::Let { variable, bound, body } => {
            format!("Let {{ variable: {}, bound: {}, body: {} }}", var(variable), label(bound), label(body))
        }
        Expr::LetRec { bindings, body } => {
            let bindings = list(bindings, |(f, bound)| format!("({}, {})", var(f), label(bound)));
            format!("LetRec {{ bindings: {bindings}, body: {} }}", label(body))
        }
        Expr::If { condition, consequent, alternative } => {
            let [test, yes, no] = [condition, consequent, alternative].map(label);
            format!("If {{ condition: {test}, consequent: {yes}, alternative: {no} }}")
        }
        Expr::Primitive { operator: it, operands } => {
            format!("Primitive {{ operator: {}, operands: {} }}", operator(*it), list(operands, label))
        }
        Expr::Construct { constructor: it, fields } => {
            format!("Construct {{ constructor: {}, fields: {} }}", constructor(*it), list(fields, label))
        }
        Expr::Case { scrutinee, arms, default } => {
            let (scrutinee, arms) = (label(scrutinee), list(arms, arm));
            let default = default.map_or("None".into(), |body| format!("Some({})", label(&body)));
            format!("Case {{ scrutinee: {scrutinee}, arms: {arms}, default: {default} }}")
        }
        Expr::Fail(kind) => format!("Fail({})", failure(*kind)),
        Expr::Input(index) => format!("Input({index})"),
        Expr::Reject => "Reject".into(),
    }
}

fn arm(Arm { constructor: it, fields, body }: &Arm) -> String {
    let (it, fields, body) = (constructor(*it), list(fields, var), label(body));
    format!("Arm {{ constructor: {it}, fields: {fields}, body: {body} }}")
}

/// A magnitude of more than 128 bits is written as its first and last 19 digits.
fn integer(value: &Int) -> String {
    let text = value.to_string();
    let digits = text.trim_start_matches('-');
    match digits.parse::<u128>() {
        Ok(_) => text,
        Err(_) => format!("{}..{}", &text[..text.len() - digits.len() + 19], &text[text.len() - 19..]),
    }
}

fn operator(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "Add",
        Operator::Subtract => "Subtract",
        Operator::Multiply => "Multiply",
        Operator::Divide => "Divide",
        Operator::Modulo => "Modulo",
        Operator::Negate => "Negate",
        Operator::Not => "Not",
        Operator::Compare(Comparison::Equal) => "Compare(Equal)",
        Operator::Compare(Comparison::NotEqual) => "Compare(NotEqual)",
        Operator::Compare(Comparison::Less) => "Compare(Less)",
        Operator::Compare(Comparison::LessEqual) => "Compare(LessEqual)",
        Operator::Compare(Comparison::Greater) => "Compare(Greater)",
        Operator::Compare(Comparison::GreaterEqual) => "Compare(GreaterEqual)",
        Operator::ListLength => "ListLength",
        Operator::ArrayMake => "ArrayMake",
        Operator::ArrayLength => "ArrayLength",
        Operator::ArrayGet => "ArrayGet",
        Operator::ArraySet => "ArraySet",
        Operator::RandomInt => "RandomInt",
        Operator::RandomBool => "RandomBool",
    }
}

fn constructor(constructor: Constructor) -> String {
    match constructor {
        Constructor::Unit => "Unit".into(),
        Constructor::Bool(value) => format!("Bool({value})"),
        Constructor::Tuple(arity) => format!("Tuple({arity})"),
        Constructor::Nil => "Nil".into(),
        Constructor::Cons => "Cons".into(),
        Constructor::Variant(Variant { family, tag, arity }) => {
            format!("Variant(Variant {{ family: {family}, tag: {tag}, arity: {arity} }})")
        }
    }
}

fn failure(kind: FailureKind) -> &'static str {
    match kind {
        FailureKind::Assertion => "Assertion",
        FailureKind::IndexOutOfBounds => "IndexOutOfBounds",
        FailureKind::NegativeLength => "NegativeLength",
        FailureKind::DivisionByZero => "DivisionByZero",
        FailureKind::MissingCase => "MissingCase",
        FailureKind::Raise => "Raise",
        FailureKind::WrongSort => "WrongSort",
    }
}

fn sort(of: &Sort) -> String {
    let form = |(it, fields): &(_, Vec<_>)| format!("({}, {})", constructor(*it), list(fields, sort));
    match of {
        Sort::Int => "Int".into(),
        Sort::List(element) => format!("List({})", sort(element)),
        Sort::Array(element) => format!("Array({})", sort(element)),
        Sort::Data(forms) => format!("Data({})", list(forms, form)),
    }
}

fn var(variable: &Var) -> String {
    format!("Var({})", variable.0)
}

fn label(label: &Label) -> String {
    format!("Label({})", label.0)
}

fn list<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    format!("[{}]", Vec::from_iter(items.iter().map(text)).join(", "))
}
