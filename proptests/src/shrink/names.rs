//! The names of values, types, constructors and fields that items declare and use: all that a module's path can stand before.

use plumbline_semantics::syntax::tree::{
    Definition, Item, ItemKind, Pattern, PatternKind, Term, TermKind, Type, TypeBody, TypeKind,
};

use super::walk::{each_item, each_term, outermost_terms, patterns_in, patterns_of};

type Visit<'a> = &'a mut dyn FnMut(&mut String);

/// The names that these items declare, apart from those in modules.
pub(crate) fn declared_names(items: &[Item]) -> Vec<String> {
    let (mut names, mut patterns) = (Vec::new(), Vec::new());
    for item in items {
        match &item.kind {
            ItemKind::Let(definition) => patterns.extend(definition.bindings.iter().map(|it| &it.pattern)),
            ItemKind::Exception(constructor) => names.push(&constructor.name),
            ItemKind::External(name, ..) | ItemKind::Value(name, _) => names.push(name),
            ItemKind::Type(group) => {
                for declaration in group {
                    names.push(&declaration.name);
                    match &declaration.body {
                        TypeBody::Variant(constructors) => {
                            names.extend(constructors.iter().map(|it| &it.name))
                        }
                        TypeBody::Record(fields) => names.extend(fields.iter().map(|it| &it.name)),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
    while let Some(pattern) = patterns.pop() {
        if let PatternKind::Variable(name) | PatternKind::Alias(_, name) = &pattern.kind {
            names.push(name);
        }
        patterns.extend(pattern.children());
    }
    names.into_iter().cloned().collect()
}

/// Visits each use of a name, also in annotations, preconditions and defaults.
pub(crate) fn each_used_name(items: &mut [Item], visit: Visit) {
    each_item(items, &mut |item| match &mut item.kind {
        ItemKind::Let(definition) => in_definition(definition, visit),
        _ => types_in(item).into_iter().for_each(|ty| in_type(ty, visit)),
    });
    in_terms(outermost_terms(items), visit);
}

/// The types that a declaration has directly.
pub(super) fn types_in(item: &mut Item) -> Vec<&mut Type> {
    match &mut item.kind {
        ItemKind::Exception(constructor) => constructor.fields.iter_mut().collect(),
        ItemKind::External(_, ty, _) | ItemKind::Value(_, ty) => vec![ty],
        ItemKind::Type(group) => {
            let types = group.iter_mut().flat_map(|declaration| match &mut declaration.body {
                TypeBody::Variant(constructors) => {
                    constructors.iter_mut().flat_map(|it| &mut it.fields).collect()
                }
                TypeBody::Record(fields) => fields.iter_mut().map(|field| &mut field.ty).collect(),
                TypeBody::Alias(ty) => vec![ty],
                _ => vec![],
            });
            types.collect()
        }
        _ => vec![],
    }
}

pub(super) fn parts_of(ty: &mut Type) -> Vec<&mut Type> {
    match &mut ty.kind {
        TypeKind::Named(_, parts) | TypeKind::Tuple(parts) => parts.iter_mut().collect(),
        TypeKind::Arrow(from, to) => vec![from, to],
        TypeKind::Labelled(_, inner) => vec![inner],
        TypeKind::Record(fields) => fields.iter_mut().map(|field| &mut field.ty).collect(),
        _ => vec![],
    }
}

fn in_type(ty: &mut Type, visit: Visit) {
    if let TypeKind::Named(name, _) = &mut ty.kind {
        visit(name);
    }
    parts_of(ty).into_iter().for_each(|part| in_type(part, visit));
}

fn in_definition(definition: &mut Definition, visit: Visit) {
    patterns_of(definition).into_iter().for_each(|pattern| in_pattern(pattern, visit));
    definition.bindings.iter_mut().flat_map(|it| &mut it.result).for_each(|ty| in_type(ty, visit));
}

fn in_pattern(pattern: &mut Pattern, visit: Visit) {
    match &mut pattern.kind {
        PatternKind::Construct(name, _) => visit(name),
        PatternKind::Record(fields) => fields.iter_mut().for_each(|field| visit(&mut field.0)),
        PatternKind::Annotated(_, ty) => in_type(ty, visit),
        PatternKind::Refined(_, precondition) => in_terms(vec![&mut precondition.condition], visit),
        PatternKind::Labelled(_, _, Some(default)) => in_terms(vec![default], visit),
        _ => {}
    }
    pattern.children_mut().into_iter().for_each(|part| in_pattern(part, visit));
}

fn in_terms(terms: Vec<&mut Term>, visit: Visit) {
    each_term(terms, |term| match &mut term.kind {
        TermKind::Variable(name)
        | TermKind::Construct(name, _)
        | TermKind::Field(_, name)
        | TermKind::SetField(_, name, _) => visit(name),
        TermKind::Record { fields, .. } => fields.iter_mut().for_each(|field| visit(&mut field.0)),
        TermKind::Annotated(_, ty) => in_type(ty, visit),
        TermKind::Let(definition, _) => in_definition(definition, visit),
        _ => patterns_in(term).into_iter().for_each(|pattern| in_pattern(pattern, visit)),
    });
}
