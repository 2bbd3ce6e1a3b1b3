//! Damage that is written as OCaml.

use plumbline_semantics::program::Span;
use plumbline_semantics::syntax::tree::{self, File, Term, TermKind};

use crate::shrink::walk::{each_pattern, each_term};

/// The term `text` at `place`, with `parts` for its variables `_0`, `_1` and so on.
pub(super) fn filled(text: &str, place: Span, parts: &[&Term]) -> Term {
    let mut file = tree::parse(&format!(";; {text}")).expect("a template is a term");
    each_pattern(&mut file, |pattern| pattern.span = place);
    let mut whole = std::mem::take(file.terms_mut().remove(0));
    fill(&mut whole, place, parts);
    whole
}

fn fill(term: &mut Term, place: Span, parts: &[&Term]) {
    let index = match &term.kind {
        TermKind::Variable(name) => name.strip_prefix('_').and_then(|index| index.parse::<usize>().ok()),
        _ => None,
    };
    if let Some(index) = index {
        *term = parts[index].clone();
    } else {
        term.span = place;
        term.children_mut().into_iter().for_each(|child| fill(child, place, parts));
    }
}

/// Puts what `change` gives in the place of each term, after those within it. So it never meets its own work.
pub(super) fn rewrite(file: &mut File, mut change: impl FnMut(&Term) -> Option<Term>) {
    fn visit(term: &mut Term, change: &mut dyn FnMut(&Term) -> Option<Term>) {
        term.children_mut().into_iter().for_each(|child| visit(child, change));
        if let Some(other) = change(term) {
            *term = other;
        }
    }
    file.terms_mut().into_iter().for_each(|term| visit(term, &mut change));
}

/// `term`, after the operands that `choose` gives have been evaluated in that order.
pub(super) fn ahead(term: &Term, choose: impl Fn(&mut Term) -> Vec<&mut Term>) -> Term {
    let mut inner = term.clone();
    let take = |(index, operand): (usize, &mut Term)| {
        let name = format!("operand'{index}");
        (std::mem::replace(operand, Term::variable(&name)), name)
    };
    let operands = Vec::from_iter(choose(&mut inner).into_iter().enumerate().map(take));
    let bind =
        |body, (operand, name)| filled(&format!("let {name} = _0 in _1"), term.span, &[&operand, &body]);
    operands.into_iter().rfold(inner, bind)
}

/// Whether `term` or one within it is `wanted`.
pub(super) fn contains(term: &Term, wanted: impl Fn(&Term) -> bool) -> bool {
    let mut found = false;
    each_term(vec![&mut term.clone()], |term| found |= wanted(term));
    found
}
