//! Traversals of the surface tree.

use plumbline_semantics::syntax::tree::{
    Binding, Definition, File, Item, ItemKind, Module, Pattern, PatternKind, Signature, Term, TermKind,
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

/// The items directly within an item: those of its module, and then those of its signatures.
pub(super) fn inner_items(item: &mut Item) -> Vec<&mut Vec<Item>> {
    let (mut module, mut signatures) = (None, Vec::new());
    match &mut item.kind {
        ItemKind::Module(_, own) | ItemKind::Open(own) | ItemKind::Include(own) => module = Some(own),
        ItemKind::ModuleType(_, own) | ItemKind::Submodule(_, own) => signatures.push(own),
        _ => {}
    }
    let mut all = Vec::new();
    while let Some(next) = module.take() {
        match next {
            Module::Structure(items) => all.push(items),
            Module::Constrained(inner, signature) => {
                signatures.push(signature);
                module = Some(inner);
            }
            _ => {}
        }
    }
    while let Some(signature) = signatures.pop() {
        match signature {
            Signature::Items(items) => all.push(items),
            Signature::With(inner, _) => signatures.push(inner),
            _ => {}
        }
    }
    all
}

/// Visits each item before those within it.
pub(super) fn each_item(items: &mut [Item], visit: &mut impl FnMut(&mut Item)) {
    for item in items {
        visit(item);
        inner_items(item).into_iter().for_each(|inner| each_item(inner, visit));
    }
}

/// As [`File::terms_mut`].
pub(crate) fn outermost_terms(items: &mut [Item]) -> Vec<&mut Term> {
    let terms = items.iter_mut().flat_map(|item| match item {
        Item { kind: ItemKind::Let(it), .. } => it.bindings.iter_mut().map(|it| &mut it.value).collect(),
        Item { kind: ItemKind::Term(term), .. } => vec![term],
        other => Vec::from_iter(inner_items(other).into_iter().flat_map(|inner| outermost_terms(inner))),
    });
    terms.collect()
}

/// Visits each definition, among the items or in a `let`.
pub(crate) fn each_definition(tree: &mut File, mut visit: impl FnMut(&mut Definition)) {
    each_item(&mut tree.items, &mut |item| {
        if let ItemKind::Let(definition) = &mut item.kind {
            visit(definition);
        }
    });
    each_term(tree.terms_mut(), |term| {
        if let TermKind::Let(definition, _) = &mut term.kind {
            visit(definition);
        }
    });
}

pub(super) fn patterns_of(definition: &mut Definition) -> Vec<&mut Pattern> {
    let bindings = definition.bindings.iter_mut();
    bindings.flat_map(|it| std::iter::once(&mut it.pattern).chain(&mut it.parameters)).collect()
}

/// The parameters of a `fun`, or the patterns of a term's cases.
pub(super) fn patterns_in(term: &mut Term) -> Vec<&mut Pattern> {
    match &mut term.kind {
        TermKind::Fun(parameters, _) => parameters.iter_mut().collect(),
        TermKind::Function(cases) | TermKind::Match(_, cases) | TermKind::Try(_, cases) => {
            cases.iter_mut().map(|case| &mut case.pattern).collect()
        }
        _ => vec![],
    }
}

/// Visits each pattern before its subpatterns. Those within a precondition or a default are not among them.
pub(crate) fn each_pattern(tree: &mut File, mut visit: impl FnMut(&mut Pattern)) {
    let mut descend = |pattern: &mut Pattern| {
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            visit(pattern);
            pending.extend(pattern.children_mut().into_iter().rev());
        }
    };
    each_definition(tree, |definition| patterns_of(definition).into_iter().for_each(&mut descend));
    each_term(tree.terms_mut(), |term| patterns_in(term).into_iter().for_each(&mut descend));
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
            TermKind::Function(cases) | TermKind::Match(_, cases) | TermKind::Try(_, cases) => {
                let scrutinee = (!matches!(term.kind, TermKind::Function(_))).then_some(true);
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
