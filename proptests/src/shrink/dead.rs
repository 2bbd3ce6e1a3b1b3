//! Code that a case's runs do not need: branches that they never take, and definitions that nothing uses.
//! Much of it can go at once, which matters where each test of a candidate is slow.

use std::hash::{BuildHasher, Hash};

use plumbline_semantics::program::Span;
use plumbline_semantics::syntax::tree::{Definition, File, ItemKind, Pattern, Term, TermKind};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::walk::{binds, each_term};

/// A piece of dead code, by a hash of its guard or its pattern, which stays while the rest changes.
pub(super) type Piece = u64;

/// The tree without the dead pieces that are `wanted`, and those pieces. `reached` has the places of the
/// expressions that the runs have evaluated or failed at.
pub(super) fn pruned(
    tree: &File,
    reached: &FxHashSet<Span>,
    wanted: &dyn Fn(Piece) -> bool,
) -> (File, Vec<Piece>) {
    let (mut tree, mut gone) = (tree.clone(), Vec::new());
    let is_reached =
        |term: &Term| reached.iter().any(|it| term.span.start <= it.start && it.end <= term.span.end);
    // What goes may have been the last use of something else.
    loop {
        let before = gone.len();
        each_term(tree.terms_mut(), |term| {
            while let Some((piece, rest)) = live_part(term, &is_reached).filter(|(piece, _)| wanted(*piece)) {
                gone.push(piece);
                *term = rest;
            }
        });
        for index in (0..tree.items.len().saturating_sub(1)).rev() {
            let mut later = File { items: tree.items[index + 1..].to_vec() };
            if let ItemKind::Let(definition) = &tree.items[index].kind
                && later.terms_mut().into_iter().all(|term| is_unused(definition, term))
                && wanted(name(definition))
            {
                gone.push(name(definition));
                tree.items.remove(index);
            }
        }
        if gone.len() == before {
            return (tree, gone);
        }
    }
}

fn live_part(term: &Term, is_reached: &dyn Fn(&Term) -> bool) -> Option<(Piece, Term)> {
    let (piece, rest) = match &term.kind {
        TermKind::If(condition, yes, no) => match (is_reached(yes), no.as_deref()) {
            (true, no) if !no.is_some_and(is_reached) => (hash(condition), &**yes),
            (false, Some(no)) => (hash(condition), no),
            (false, None) => return Some((hash(condition), Term::default())),
            (true, _) => return None,
        },
        TermKind::Match(subject, cases) => {
            match Vec::from_iter(cases.iter().filter(|it| is_reached(&it.body)))[..] {
                [only] if !uses(&only.body, &only.pattern) => (hash(subject), &only.body),
                _ => return None,
            }
        }
        TermKind::Try(body, cases) if !cases.iter().any(|it| is_reached(&it.body)) => (hash(cases), &**body),
        TermKind::Let(definition, body) if is_unused(definition, body) => (name(definition), &**body),
        TermKind::Sequence(first, rest) if !has(first, &|it| matches!(it, TermKind::Assert(_))) => {
            (hash(first), &**rest)
        }
        _ => return None,
    };
    Some((piece, rest.clone()))
}

fn hash(part: &impl Hash) -> Piece {
    FxBuildHasher.hash_one(part)
}

fn name(definition: &Definition) -> Piece {
    hash(&definition.bindings[0].pattern)
}

fn is_unused(definition: &Definition, scope: &Term) -> bool {
    definition.bindings.iter().all(|binding| !uses(scope, &binding.pattern))
}

fn uses(term: &Term, pattern: &Pattern) -> bool {
    has(
        term,
        &|kind| matches!(kind, TermKind::Variable(name) | TermKind::Infix(name, ..) if binds(pattern, name)),
    )
}

fn has(term: &Term, is_wanted: &dyn Fn(&TermKind) -> bool) -> bool {
    is_wanted(&term.kind) || term.children().into_iter().any(|child| has(child, is_wanted))
}
