//! Short names for the forms of the surface tree.

use plumbline_semantics::syntax::tree::{Binding, Definition, Pattern, Term, TermKind};

pub(crate) const COMPARISONS: [&str; 6] = ["<=", "<", ">=", ">", "=", "<>"];

pub(crate) fn int(value: i64) -> Term {
    Term::integer(value)
}

pub(crate) fn unit() -> Term {
    TermKind::Unit.into()
}

/// A string literal, as it is written between the quotes.
pub(crate) fn string(text: &str) -> Term {
    TermKind::String(text.to_owned()).into()
}

pub(crate) fn call(name: &str, arguments: Vec<Term>) -> Term {
    Term::apply(Term::variable(name), arguments)
}

/// `term + offset`, without `+ 0` or `+ -1`.
pub(crate) fn offset(term: Term, offset: i64) -> Term {
    match offset {
        0 => term,
        1.. => Term::infix("+", term, int(offset)),
        _ => Term::infix("-", term, int(-offset)),
    }
}

pub(crate) fn conditional(condition: Term, consequent: Term, alternative: Term) -> Term {
    let alternative = (alternative.kind != TermKind::Unit).then(|| Box::new(alternative));
    TermKind::If(Box::new(condition), Box::new(consequent), alternative).into()
}

pub(crate) fn sequence(first: Term, second: Term) -> Term {
    TermKind::Sequence(Box::new(first), Box::new(second)).into()
}

pub(crate) fn assertion(condition: Term) -> Term {
    TermKind::Assert(Box::new(condition)).into()
}

/// `!reference`.
pub(crate) fn contents(reference: Term) -> Term {
    TermKind::Prefix("!".to_owned(), Box::new(reference)).into()
}

pub(crate) fn lambda(parameters: Vec<Pattern>, body: Term) -> Term {
    TermKind::Fun(parameters, Box::new(body)).into()
}

pub(crate) fn construct(name: &str, field: Option<Term>) -> Term {
    TermKind::Construct(name.to_owned(), field.map(Box::new)).into()
}

pub(crate) fn binding(pattern: Pattern, parameters: Vec<Pattern>, value: Term) -> Binding {
    Binding { pattern, parameters, result: None, value }
}

/// `let pattern parameters = value`.
pub(crate) fn definition(pattern: Pattern, parameters: Vec<Pattern>, value: Term) -> Definition {
    Definition { recursive: false, bindings: vec![binding(pattern, parameters, value)] }
}

pub(crate) fn define_in(definition: Definition, body: Term) -> Term {
    TermKind::Let(definition, Box::new(body)).into()
}

pub(crate) fn let_in(pattern: Pattern, value: Term, body: Term) -> Term {
    define_in(definition(pattern, vec![], value), body)
}
