//! Traversals of the surface tree.

use plumbline_semantics::syntax::tree::{
    Binding, Definition, File, ItemKind, Pattern, PatternKind, Term, TermKind,
};

/// Visits each term before its subterms, from left to right.
pub(crate) fn each_term(mut pending: Vec<&mut Term>, mut visit: impl FnMut(&mut Term)) {
    pending.reverse();
    while let Some(term) = pending.pop() {
        visit(term);
        pending.extend(term.children_mut().into_iter().rev());
    }
}

/// The term that [`each_term`] visits at `position`.
pub(crate) fn term_at(tree: &mut File, position: usize) -> Option<&mut Term> {
    let mut pending = tree.terms_mut();
    pending.reverse();
    for _ in 0..position {
        let term = pending.pop()?;
        pending.extend(term.children_mut().into_iter().rev());
    }
    pending.pop()
}

/// Visits each definition, at the top level or in a `let`.
pub(crate) fn each_definition(tree: &mut File, mut visit: impl FnMut(&mut Definition)) {
    for item in &mut tree.items {
        if let ItemKind::Let(definition) = &mut item.kind {
            visit(definition);
        }
    }
    each_term(tree.terms_mut(), |term| {
        if let TermKind::Let(definition, _) = &mut term.kind {
            visit(definition);
        }
    });
}

/// Visits each pattern before its subpatterns.
pub(crate) fn each_pattern(tree: &mut File, mut visit: impl FnMut(&mut Pattern)) {
    let mut descend = |pattern: &mut Pattern| {
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            visit(pattern);
            use PatternKind::*;
            match &mut pattern.kind {
                Wildcard | Variable(_) | Unit | Bool(_) | Integer(_) | Construct(_, None) => {}
                Construct(_, Some(p)) | Alias(p, _) | Annotated(p, _) | Refined(p, _) => pending.push(p),
                Cons(p, q) | Or(p, q) => pending.extend([&mut **q, p]),
                Tuple(parts) | List(parts) => pending.extend(parts.iter_mut().rev()),
                _ => {}
            }
        }
    };
    each_definition(tree, |definition| {
        for binding in &mut definition.bindings {
            descend(&mut binding.pattern);
            binding.parameters.iter_mut().for_each(&mut descend);
        }
    });
    each_term(tree.terms_mut(), |term| match &mut term.kind {
        TermKind::Fun(parameters, _) => parameters.iter_mut().for_each(&mut descend),
        TermKind::Function(cases) | TermKind::Match(_, cases) => {
            cases.iter_mut().for_each(|case| descend(&mut case.pattern));
        }
        _ => {}
    });
}

/// The variable that is the whole of a pattern, annotations aside.
pub(super) fn name_of(pattern: &Pattern) -> Option<&str> {
    match &pattern.kind {
        PatternKind::Variable(name) => Some(name),
        PatternKind::Annotated(inner, _) | PatternKind::Refined(inner, _) => name_of(inner),
        _ => None,
    }
}

pub(super) fn binds(pattern: &Pattern, name: &str) -> bool {
    pattern.binds(&|own| own == name)
}

/// What a binding binds, with its parameters as a `fun`.
pub(super) fn value_of(binding: &Binding) -> Term {
    match binding.parameters.is_empty() {
        true => binding.value.clone(),
        false => TermKind::Fun(binding.parameters.clone(), Box::new(binding.value.clone())).into(),
    }
}

/// Puts `value` for each free `name` in `term`. It may capture a variable of `value`: that gives one
/// more program to try, and the predicate is the judge of it.
pub(super) fn substitute(term: &mut Term, name: &str, value: &Term) {
    let free = |patterns: &[Pattern]| !patterns.iter().any(|pattern| binds(pattern, name));
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        if matches!(&term.kind, TermKind::Variable(own) if own == name) {
            *term = value.clone();
            continue;
        }
        let visible: Vec<bool> = match &term.kind {
            TermKind::Fun(parameters, _) => vec![free(parameters)],
            TermKind::For { variable, .. } => vec![true, true, variable != name],
            TermKind::Let(Definition { recursive, bindings }, _) => {
                let after = !bindings.iter().any(|binding| binds(&binding.pattern, name));
                let values =
                    bindings.iter().map(|binding| free(&binding.parameters) && (after || !recursive));
                values.chain([after]).collect()
            }
            TermKind::Function(cases) | TermKind::Match(_, cases) => {
                let scrutinee = matches!(term.kind, TermKind::Match(..)).then_some(true);
                let arms = cases.iter().flat_map(|case| {
                    std::iter::repeat_n(!binds(&case.pattern, name), 1 + usize::from(case.guard.is_some()))
                });
                scrutinee.into_iter().chain(arms).collect()
            }
            _ => vec![],
        };
        let children = term.children_mut().into_iter().enumerate();
        pending
            .extend(children.filter(|(index, _)| visible.get(*index) != Some(&false)).map(|child| child.1));
    }
}
