//! The arguments of `main`, from text.

use crate::Error;
use crate::datum::Datum;
use crate::limits::Depth;
use crate::program::{Constructor, Input, Program, Sort, Span};
use crate::syntax::parse_arguments;
use crate::syntax::tree::{Term, TermKind};

/// Reads one value for each input of `program`, written as the arguments of a call: `(-4) [1; 2] true`.
///
/// # Errors
/// There are too few or too many values, or one is not a constant of its input's type. The error's
/// span is in `text`.
pub fn parse_inputs(program: &Program, text: &str) -> Result<Vec<Datum>, Error> {
    let inputs = program.inputs();
    parse_arguments(text, |terms, depth| {
        if terms.len() != inputs.len() {
            let names: Vec<&str> = inputs.iter().map(|input| input.name.as_str()).collect();
            let wanted = match names.len() {
                0 => "no input".to_owned(),
                1 => format!("1 input ({})", names[0]),
                count => format!("{count} inputs ({})", names.join(", ")),
            };
            let message = format!("the program takes {wanted}, but got {}", terms.len());
            return Err(Error::typing(Span { start: 0, end: text.len() as u32 }, message));
        }
        let reader = |(term, input): (_, &Input)| {
            Reader { program, input: &input.name }.datum(term, &input.sort, depth)
        };
        terms.iter().zip(inputs).map(reader).collect()
    })
}

struct Reader<'a> {
    program: &'a Program,
    input: &'a str,
}

impl Reader<'_> {
    fn datum(&self, term: &Term, sort: &Sort, depth: Depth) -> Result<Datum, Error> {
        let depth = depth.deeper(term.span)?;
        let all = |items: &[Term], sort| {
            items.iter().map(|item| self.datum(item, sort, depth)).collect::<Result<_, _>>()
        };
        match (&term.kind, sort) {
            (TermKind::Integer(value), Sort::Int) => return Ok(Datum::Int(value.clone())),
            (TermKind::List(items), Sort::List(element)) => return all(items, element).map(Datum::List),
            (TermKind::Array(items), Sort::Array(element)) => return all(items, element).map(Datum::Array),
            (TermKind::Infix(operator, head, tail), Sort::List(element)) if operator == "::" => {
                if let Datum::List(mut items) = self.datum(tail, sort, depth)? {
                    items.insert(0, self.datum(head, element, depth)?);
                    return Ok(Datum::List(items));
                }
            }
            (_, Sort::Data(forms)) => {
                if let Some((constructor, sorts)) = forms.iter().find(|form| self.builds(form.0, term)) {
                    let fields = term.children().into_iter().zip(sorts);
                    let fields = fields.map(|(field, sort)| self.datum(field, sort, depth));
                    return Ok(Datum::Data(*constructor, fields.collect::<Result<_, _>>()?));
                }
            }
            _ => {}
        }
        Err(Error::typing(
            term.span,
            format!("expected {} for the input `{}`", self.describe(sort), self.input),
        ))
    }

    fn builds(&self, constructor: Constructor, term: &Term) -> bool {
        match (constructor, &term.kind) {
            (Constructor::Unit, TermKind::Unit) => true,
            (Constructor::Bool(left), TermKind::Bool(right)) => left == *right,
            (Constructor::Tuple(_), TermKind::Tuple(parts)) => parts.len() == constructor.arity(),
            (Constructor::Variant(variant), TermKind::Construct(name, field)) => {
                self.program.variant_name(variant) == name && field.iter().len() == constructor.arity()
            }
            _ => false,
        }
    }

    fn describe(&self, sort: &Sort) -> String {
        let forms = match sort {
            Sort::Int => return "an integer".to_owned(),
            Sort::List(_) => return "a list".to_owned(),
            Sort::Array(_) => return "an array".to_owned(),
            Sort::Data(forms) => forms,
        };
        let form = |(constructor, fields): &(Constructor, Vec<Sort>)| match *constructor {
            Constructor::Bool(value) => format!("`{value}`"),
            Constructor::Variant(variant) => {
                format!("`{}{}`", self.program.variant_name(variant), " _".repeat(fields.len()))
            }
            _ => format!("`({})`", vec!["_"; fields.len()].join(", ")),
        };
        forms.iter().map(form).collect::<Vec<_>>().join(" or ")
    }
}
