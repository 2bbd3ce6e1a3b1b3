//! The arguments of `main`, from text.

use super::resolved::unqualified;
use crate::Error;
use crate::datum::Datum;
use crate::limits::Depth;
use crate::program::{Constructor, Declared, Input, Program, RecordField, Sort, Span};
use crate::syntax::parse_arguments;
use crate::syntax::tree::{Term, TermKind, string_bytes};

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
        let (depth, sort) = (depth.deeper(term.span)?, self.program.unfold(sort));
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
            (_, Sort::Data(forms)) if *self.declared(forms) != Declared::Variant => {
                if let Some(held) = self.held(term, self.declared(forms), &forms[0].1[0], depth)? {
                    return Ok(Datum::Data(forms[0].0, vec![held]));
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

    fn declared(&self, forms: &[(Constructor, Vec<Sort>)]) -> &Declared {
        if let Constructor::Variant(variant) = forms[0].0 {
            self.program.declared(variant)
        } else {
            &Declared::Variant
        }
    }

    /// What the one constructor of a character, a string or a record holds, if `term` is such a value.
    fn held(
        &self,
        term: &Term,
        declared: &Declared,
        sort: &Sort,
        depth: Depth,
    ) -> Result<Option<Datum>, Error> {
        let code = |byte: u8| Datum::Int(byte.into());
        let (fields, given): (_, Vec<(&str, &Term)>) = match (declared, &term.kind) {
            (Declared::Char, TermKind::Char(byte)) => return Ok(Some(code(*byte))),
            (Declared::Text, TermKind::String(text)) => {
                return Ok(Some(Datum::List(string_bytes(text, term.span)?.into_iter().map(code).collect())));
            }
            (Declared::Record(fields), TermKind::Record { base: None, fields: given }) => {
                (fields, given.iter().map(|(name, value)| (unqualified(name), value)).collect())
            }
            (Declared::Record(fields), TermKind::Apply(function, arguments))
                if **function == Term::variable("ref") =>
            {
                (fields, arguments.iter().map(|value| ("contents", value)).collect())
            }
            _ => return Ok(None),
        };
        let sorts = match sort {
            Sort::Data(tuple) if fields.len() > 1 => &tuple[0].1[..],
            _ => std::slice::from_ref(sort),
        };
        let mut parts = Vec::new();
        for (RecordField { name, is_mutable }, sort) in fields.iter().zip(sorts) {
            let value =
                given.iter().find(|it| it.0 == unqualified(name)).filter(|_| given.len() == fields.len());
            parts.push(match (value, sort) {
                (None, _) => return Ok(None),
                (Some((_, value)), Sort::Array(held)) if *is_mutable => {
                    Datum::Array(vec![self.datum(value, held, depth)?])
                }
                (Some((_, value)), _) => self.datum(value, sort, depth)?,
            });
        }
        Ok(if parts.len() == 1 {
            parts.pop()
        } else {
            Some(Datum::Data(Constructor::Tuple(parts.len() as u32), parts))
        })
    }

    fn builds(&self, constructor: Constructor, term: &Term) -> bool {
        match (constructor, &term.kind) {
            (Constructor::Unit, TermKind::Unit) => true,
            (Constructor::Bool(left), TermKind::Bool(right)) => left == *right,
            (Constructor::Tuple(_), TermKind::Tuple(parts)) => parts.len() == constructor.arity(),
            (Constructor::Variant(variant), TermKind::Construct(name, field)) => {
                unqualified(self.program.variant_name(variant)) == unqualified(name)
                    && field.iter().len() == constructor.arity()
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
        match self.declared(forms) {
            Declared::Char => return "a character".to_owned(),
            Declared::Text => return "a string".to_owned(),
            Declared::Record(fields) => {
                return format!(
                    "`{{{}}}`",
                    Vec::from_iter(fields.iter().map(|it| format!("{} = _", it.name))).join("; ")
                );
            }
            _ => {}
        }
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
