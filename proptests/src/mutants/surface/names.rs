//! Faults in the lowering of modules and labels.

use plumbline_semantics::syntax::tree::{self, File, Item, ItemKind, Module, PatternKind, Term, TermKind};

use super::Fault;
use super::template::{ahead, filled, rewrite};
use crate::shrink::walk::each_definition;

pub(super) const FAULTS: [Fault; 4] = [
    ("surface-open-does-not-shadow", "`open` leaves a name of the top level with its meaning", keep_names),
    ("surface-signature-does-not-hide", "a module shows the names that its signature leaves out", |file| {
        for item in &mut file.items {
            if let ItemKind::Module(_, module) = &mut item.kind
                && let Module::Constrained(inner, _) = module
            {
                *module = (**inner).clone();
            }
        }
    }),
    (
        "surface-labels-as-written",
        "labelled arguments are evaluated from the right as they are written",
        |file| {
            rewrite(file, |term| {
                let is_labelled = term.children().iter().any(|it| matches!(it.kind, TermKind::Labelled(..)));
                is_labelled.then(|| ahead(term, arguments_from_right))
            });
        },
    ),
    ("surface-default-is-strict", "a default is evaluated even if its argument is given", |file| {
        each_definition(file, |definition| {
            for binding in &mut definition.bindings {
                for parameter in binding.parameters.iter_mut().rev() {
                    if let PatternKind::Labelled(_, pattern, default) = &mut parameter.kind
                        && let PatternKind::Variable(name) = &pattern.kind
                        && let Some(default) = default.take()
                    {
                        let text = format!("let {name} = Stdlib.Option.value {name} ~default:_0 in _1");
                        binding.value = filled(&text, binding.value.span, &[&default, &binding.value]);
                    }
                }
            }
        });
    }),
];

fn arguments_from_right(call: &mut Term) -> Vec<&mut Term> {
    let values = call.children_mut().into_iter().skip(1).rev().map(|argument| match argument {
        Term { kind: TermKind::Labelled(_, value), .. } => &mut **value,
        plain => plain,
    });
    values.collect()
}

/// Saves the variables of the top level before each `open`, and defines them again after it.
fn keep_names(file: &mut File) {
    let phrases =
        |text: String| tree::parse(&text).map(|mut it| std::mem::take(&mut it.items)).unwrap_or_default();
    let mut names: Vec<String> = Vec::new();
    for item in std::mem::take(&mut file.items) {
        let save = String::from_iter(names.iter().map(|name| format!("let outer'{name} = {name} ")));
        let restore = String::from_iter(names.iter().map(|name| format!("let {name} = outer'{name} ")));
        let (is_open, mut own) = (matches!(item.kind, ItemKind::Open(_)), File { items: vec![item] });
        rewrite(&mut own, |term| {
            let TermKind::Open(path, body) = &term.kind else { return None };
            let [save, restore] = [&save, &restore].map(|text| text.replace(" let ", " in let "));
            let text = format!("{save} in let open {path} in {restore} in _0");
            (!names.is_empty()).then(|| filled(&text, term.span, &[body]))
        });
        names.extend(own.items.iter().flat_map(defined));
        let [save, restore] = [save, restore].map(|text| if is_open { phrases(text) } else { Vec::new() });
        file.items.extend([save, std::mem::take(&mut own.items), restore].concat());
    }
}

fn defined(item: &Item) -> Vec<String> {
    let ItemKind::Let(definition) = &item.kind else { return Vec::new() };
    let names = definition.bindings.iter().filter_map(|binding| match &binding.pattern.kind {
        PatternKind::Variable(name) if name.starts_with(char::is_alphabetic) => Some(name.clone()),
        _ => None,
    });
    names.collect()
}
