//! Changes that touch a definition and all its uses at once.

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::syntax::tree::{Binding, File, ItemKind, Pattern, PatternKind, Term, TermKind};
use rustc_hash::FxHashMap;

use super::modules::{module_names, unqualified};
use super::terms::without_one;
use super::walk::{each_definition, each_item, each_pattern, each_term, name_of, substitute, value_of};

/// The tree without the item at `index`: dropped, or written out where it is used.
pub(super) fn without_item(tree: &File, index: usize) -> Vec<File> {
    let mut rest = tree.clone();
    let item = rest.items.remove(index);
    let mut all = vec![rest.clone()];
    if let ItemKind::Let(definition) = &item.kind
        && let [binding] = &definition.bindings[..]
        && let Some(name) = name_of(&binding.pattern)
    {
        let mut later = File { items: rest.items.split_off(index) };
        later.terms_mut().into_iter().for_each(|term| substitute(term, name, &value_of(binding)));
        rest.items.append(&mut later.items);
        all.push(rest);
    }
    all
}

/// The tree up to the item at `index`, whose first function becomes `main`.
pub(super) fn ending_at(tree: &File, index: usize) -> Option<File> {
    let ItemKind::Let(definition) = &tree.items[index].kind else { return None };
    let name = name_of(&definition.bindings[0].pattern).filter(|_| index + 1 < tree.items.len())?;
    let mut start = File { items: tree.items[..=index].to_vec() };
    rename(&mut start, &FxHashMap::from_iter([(name.to_owned(), "main".to_owned())]));
    Some(start)
}

/// The tree with one definition changed, for each definition and each change that `smaller` offers.
pub(super) fn smaller_definitions(tree: &File) -> Vec<File> {
    let mut changes = Vec::new();
    let mut position = 0;
    each_definition(&mut tree.clone(), |definition| {
        let mut plain = definition.clone();
        plain.bindings.iter_mut().for_each(|binding| binding.result = None);
        let mut smaller = vec![plain.clone()];
        smaller.extend(without_one(&plain.bindings, 1).map(|bindings| {
            let mut fewer = plain.clone();
            fewer.bindings = bindings;
            fewer
        }));
        plain.recursive = false;
        smaller.push(plain);
        changes
            .extend(smaller.into_iter().filter(|other| other != definition).map(|other| (position, other)));
        position += 1;
    });
    let changed = changes.into_iter().map(|(wanted, replacement)| {
        let (mut tree, mut position) = (tree.clone(), 0);
        each_definition(&mut tree, |definition| {
            if position == wanted {
                *definition = replacement.clone();
            }
            position += 1;
        });
        tree
    });
    changed.chain(merged_partners(tree)).collect()
}

/// `let rec f … and g …` with one of them gone, and the other called in its place.
fn merged_partners(tree: &File) -> Vec<File> {
    let mut pairs = Vec::new();
    each_definition(&mut tree.clone(), |definition| {
        if let [first, second] = &definition.bindings[..]
            && let (Some(first), Some(second)) = (name_of(&first.pattern), name_of(&second.pattern))
        {
            pairs.extend([[first, second], [second, first]].map(|pair| pair.map(str::to_owned)));
        }
    });
    let merged = pairs.into_iter().map(|[gone, kept]| {
        let mut tree = tree.clone();
        each_definition(&mut tree, |definition| {
            if definition.bindings.len() > 1 {
                definition.bindings.retain(|binding| name_of(&binding.pattern) != Some(&gone));
            }
        });
        rename(&mut tree, &FxHashMap::from_iter([(gone, kept)]));
        tree
    });
    merged
        .filter(|tree| {
            let mut whole = true;
            each_definition(&mut tree.clone(), |definition| whole &= !definition.bindings.is_empty());
            whole
        })
        .collect()
}

/// Each named function, with the position of each of its parameters.
pub(super) fn parameters(tree: &File) -> Vec<(String, usize)> {
    let mut all = Vec::new();
    each_definition(&mut tree.clone(), |definition| {
        for Binding { pattern, parameters, .. } in &definition.bindings {
            let name = name_of(pattern).into_iter();
            all.extend(
                name.flat_map(|name| (0..parameters.len()).rev().map(|index| (name.to_owned(), index))),
            );
        }
    });
    all
}

/// The ways to drop a parameter of `function`: each call loses an argument, and one of the lost
/// arguments, or for `main` the input, stands for the parameter.
pub(super) fn without_parameter(
    tree: &File,
    stimuli: &[Stimulus],
    (function, index): (&str, usize),
) -> Vec<(File, Vec<Stimulus>)> {
    let (mut tree, mut stimuli, mut lost) = (tree.clone(), stimuli.to_vec(), Vec::new());
    each_term(tree.terms_mut(), |term| {
        if let TermKind::Apply(head, arguments) = &mut term.kind
            && matches!(&head.kind, TermKind::Variable(name) if name == function)
            && index < arguments.len()
        {
            lost.push(arguments.remove(index));
            if arguments.is_empty() {
                *term = Term::variable(function);
            }
        }
    });
    for stimulus in stimuli.iter_mut().filter(|stimulus| function == "main" && index < stimulus.inputs.len())
    {
        lost.extend(literal(&stimulus.inputs.remove(index)));
    }
    lost.truncate(3);
    lost.push(Term::integer(0));
    let variants = lost.iter().map(|argument| {
        let mut tree = tree.clone();
        each_definition(&mut tree, |definition| {
            for binding in &mut definition.bindings {
                if name_of(&binding.pattern) == Some(function)
                    && index < binding.parameters.len()
                    && let Some(name) = name_of(&binding.parameters.remove(index))
                {
                    substitute(&mut binding.value, name, argument);
                }
            }
        });
        (tree, stimuli.clone())
    });
    variants.collect()
}

fn literal(datum: &Datum) -> Option<Term> {
    use plumbline_semantics::program::Constructor;
    let all = |items: &[Datum]| items.iter().map(literal).collect::<Option<Vec<_>>>();
    Some(Term::from(match datum {
        Datum::Int(value) => TermKind::Integer(value.clone()),
        Datum::Data(Constructor::Bool(value), _) => TermKind::Bool(*value),
        Datum::Data(Constructor::Tuple(_), parts) => TermKind::Tuple(all(parts)?),
        Datum::List(items) => TermKind::List(all(items)?),
        Datum::Array(items) => TermKind::Array(all(items)?),
        _ => return None,
    }))
}

/// The names that the tree binds, but `main`, each once.
pub(super) fn bound_names(tree: &mut File) -> Vec<String> {
    let mut names = Vec::new();
    each_pattern(tree, |pattern: &mut Pattern| {
        if let PatternKind::Variable(name) | PatternKind::Alias(_, name) = &pattern.kind {
            names.push(name.clone());
        }
    });
    each_term(tree.terms_mut(), |term| {
        if let TermKind::For { variable, .. } = &term.kind {
            names.push(variable.clone());
        }
    });
    let mut seen = rustc_hash::FxHashSet::from_iter(["main", "_"].map(str::to_owned));
    names.retain(|name| seen.insert(name.clone()));
    names
}

/// The tree with functions named `f`, `g`, `h`, … and other variables `x`, `y`, `z`, …, so that two
/// findings of one fault tend to be the same text.
pub(super) fn tidied(tree: &File) -> File {
    let mut tree = tree.clone();
    let mut functions: Vec<String> = parameters(&tree).into_iter().map(|parameter| parameter.0).collect();
    each_term(tree.terms_mut(), |term| {
        if let TermKind::Apply(head, _) = &term.kind
            && let TermKind::Variable(name) = &head.kind
        {
            functions.push(name.clone());
        }
    });
    let supply = |letters: &'static str| {
        let numbered =
            (1..).flat_map(move |round| letters.chars().map(move |letter| format!("{letter}{round}")));
        letters.chars().map(String::from).chain(numbered)
    };
    let (mut for_functions, mut for_others) = (supply("fghk"), supply("xyzwabcde"));
    let names = bound_names(&mut tree).into_iter().filter_map(|name| {
        let new = if functions.contains(&name) { for_functions.next() } else { for_others.next() };
        Some((name, new?))
    });
    let names = names.collect();
    rename(&mut tree, &names);
    tree
}

fn rename(tree: &mut File, names: &FxHashMap<String, String>) {
    let modules = module_names(tree);
    let replace = |name: &mut String| {
        let short = unqualified(name, &modules);
        if let Some(new) = names.get(short) {
            name.replace_range(name.len() - short.len().., new);
        }
    };
    each_item(&mut tree.items, &mut |item| {
        if let ItemKind::Value(name, _) = &mut item.kind {
            replace(name);
        }
    });
    let in_term = |term: &mut Term| {
        if let TermKind::Variable(name) | TermKind::For { variable: name, .. } = &mut term.kind {
            replace(name);
        }
    };
    each_term(tree.terms_mut(), in_term);
    each_pattern(tree, |pattern| match &mut pattern.kind {
        PatternKind::Variable(name) | PatternKind::Alias(_, name) => replace(name),
        PatternKind::Labelled(_, _, Some(default)) => each_term(vec![default], in_term),
        PatternKind::Refined(_, precondition) => {
            replace(&mut precondition.variable);
            each_term(vec![&mut precondition.condition], in_term);
        }
        _ => {}
    });
}
