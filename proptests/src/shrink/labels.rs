//! Programs with fewer labels, each changed at a function and at its calls at once.

use plumbline_semantics::syntax::tree::{Binding, File, Pattern, PatternKind, Term, TermKind};

use super::walk::{each_definition, each_term, name_of, substitute};

fn label_of(parameter: &Pattern) -> Option<&str> {
    if let PatternKind::Labelled(label, ..) = &parameter.kind { Some(&label.name) } else { None }
}

/// For each labelled parameter, the tree without it, and the tree without its label.
pub(super) fn smaller(tree: &File) -> Vec<File> {
    let mut labelled = Vec::new();
    each_definition(&mut tree.clone(), |definition| {
        for Binding { pattern, parameters, .. } in &definition.bindings {
            for (index, parameter) in parameters.iter().enumerate() {
                let Some((function, label)) = name_of(pattern).zip(label_of(parameter)) else { continue };
                let plain = parameters[..index].iter().filter(|it| label_of(it).is_none()).count();
                labelled.push((function.to_owned(), label.to_owned(), [None, Some(plain)]));
            }
        }
    });
    labelled
        .into_iter()
        .flat_map(|(function, label, places)| places.map(|it| changed(tree, &function, &label, it)))
        .collect()
}

/// The argument with this label goes, or stands without it after `place` other arguments that have none.
fn changed(tree: &File, function: &str, label: &str, place: Option<usize>) -> File {
    let (mut tree, mut stand_in) = (tree.clone(), None);
    each_term(tree.terms_mut(), |term| {
        let TermKind::Apply(head, arguments) = &mut term.kind else { return };
        let is_called =
            matches!(&head.kind, TermKind::Variable(name) if name.rsplit('.').next() == Some(function));
        let is_given = |it: &Term| matches!(&it.kind, TermKind::Labelled(own, _) if own.name == label);
        let Some(given) = arguments.iter().position(is_given).filter(|_| is_called) else { return };
        let value = arguments.remove(given).children()[0].clone();
        let plain = (0..arguments.len()).filter(|&it| !matches!(arguments[it].kind, TermKind::Labelled(..)));
        match place {
            Some(place) => arguments.insert(plain.take(place).last().map_or(0, |last| last + 1), value),
            None => stand_in = Some(value),
        }
        if arguments.is_empty() {
            *term = std::mem::take(&mut **head);
        }
    });
    each_definition(&mut tree, |definition| {
        for binding in definition.bindings.iter_mut().filter(|it| name_of(&it.pattern) == Some(function)) {
            let Some(index) = binding.parameters.iter().position(|it| label_of(it) == Some(label)) else {
                continue;
            };
            let PatternKind::Labelled(_, inner, default) = binding.parameters.remove(index).kind else {
                continue;
            };
            if place.is_some() {
                binding.parameters.insert(index, *inner);
            } else if let Some((name, value)) = name_of(&inner).zip(default.as_deref().or(stand_in.as_ref()))
            {
                substitute(&mut binding.value, name, value);
            }
        }
    });
    tree
}
