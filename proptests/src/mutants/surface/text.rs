//! Faults in the lowering of strings, characters, formats and bits.

use plumbline_semantics::syntax::tree::{File, PatternKind, Term, TermKind, escaped};

use super::Fault;
use super::template::{filled, rewrite};
use crate::shrink::walk::{each_pattern, each_term};

pub(super) const FAULTS: [Fault; 6] = [
    ("surface-strings-by-length", "a shorter string comes first, as a shorter array does", |file| {
        rewrite(file, |term| {
            if *term == Term::variable("String.compare") {
                return Some(filled(
                    "fun a b -> compare (String.length a, a) (String.length b, b)",
                    term.span,
                    &[],
                ));
            }
            let TermKind::Infix(operator, left, right) = &term.kind else { return None };
            let has_literal = [left, right].iter().any(|it| matches!(it.kind, TermKind::String(_)));
            let text = format!("(fun a b -> (String.length a, a) {operator} (String.length b, b)) _0 _1");
            (has_literal && operator.starts_with(['<', '>']))
                .then(|| filled(&text, term.span, &[left, right]))
        });
    }),
    ("surface-escape-not-read", "an escape in a string stands for its own characters", |file| {
        each_term(file.terms_mut(), |term| {
            if let TermKind::String(text) = &mut term.kind {
                *text = escaped(text.as_bytes(), b'"');
            }
        });
    }),
    ("surface-range-lacks-ends", "`'a' .. 'z'` matches neither `'a'` nor `'z'`", |file| {
        each_pattern(file, |pattern| {
            if let PatternKind::Chars(first, last) = &mut pattern.kind {
                *first += u8::from(first < last);
                *last -= u8::from(first < last);
            }
        });
    }),
    ("surface-format-pads-on-left", "`%-3d` pads on the left", |file| {
        each_term(file.terms_mut(), |term| {
            if let TermKind::Apply(function, arguments) = &mut term.kind
                && matches!(&function.kind, TermKind::Variable(name) if name.starts_with("Printf."))
            {
                for argument in arguments {
                    if let TermKind::String(format) = &mut argument.kind {
                        *format = format.replace("%-3", "%3");
                    }
                }
            }
        });
    }),
    ("surface-shift-rounds-to-zero", "`asr` rounds a negative number towards zero", |file| {
        replace_operator(file, "asr", "(fun n k -> if n < 0 then - ((- n) asr k) else n asr k) _0 _1");
    }),
    ("surface-bits-without-sign", "`land` takes the bits of a negative number's magnitude", |file| {
        replace_operator(file, "land", "(fun a b -> abs a land abs b) _0 _1");
    }),
];

fn replace_operator(file: &mut File, name: &str, template: &str) {
    rewrite(file, |term| match &term.kind {
        TermKind::Infix(operator, left, right) if operator == name => {
            Some(filled(template, term.span, &[left, right]))
        }
        _ => None,
    });
}
