//! Smaller declarations of types, each changed together with the terms and patterns that use it.

use plumbline_semantics::syntax::tree::{
    ConstructorDeclaration, File, ItemKind, Pattern, PatternKind, Term, TermKind, Type, TypeBody,
    TypeDeclaration,
};

use super::names::{parts_of, types_in};
use super::walk::{each_item, each_pattern, each_term};
use crate::generate::build::{construct, string};

/// Whether a use, which may have a path, is of this name.
fn is(used: &str, name: &str) -> bool {
    used.rsplit('.').next() == Some(name)
}

fn each_group(tree: &mut File, mut visit: impl FnMut(&mut Vec<TypeDeclaration>)) {
    each_item(&mut tree.items, &mut |item| {
        if let ItemKind::Type(group) = &mut item.kind {
            visit(group);
        }
    });
}

fn each_body(tree: &mut File, mut visit: impl FnMut(&mut TypeBody)) {
    each_group(tree, |group| group.iter_mut().for_each(|declaration| visit(&mut declaration.body)));
}

fn each_constructor(tree: &mut File, mut visit: impl FnMut(&mut ConstructorDeclaration)) {
    each_item(&mut tree.items, &mut |item| {
        if let ItemKind::Exception(constructor) = &mut item.kind {
            visit(constructor);
        }
    });
    each_body(tree, |body| {
        if let TypeBody::Variant(constructors) = body {
            constructors.iter_mut().for_each(&mut visit);
        }
    });
}

/// The smallest values of the types that the tree declares, and of strings and characters if it has any.
pub(super) fn constants(tree: &mut File) -> Vec<Term> {
    let (mut all, mut has_text) = (Vec::new(), false);
    each_constructor(tree, |it| all.extend(it.fields.is_empty().then(|| construct(&it.name, None))));
    let speaks_of_text = |name: &str| ["tring", "har"].iter().any(|part| name.contains(part));
    each_term(tree.terms_mut(), |term| {
        has_text |= matches!(term.kind, TermKind::String(_) | TermKind::Char(_) | TermKind::Character { .. })
            || matches!(&term.kind, TermKind::Variable(name) if speaks_of_text(name));
    });
    all.truncate(4);
    all.extend([string(""), string("a"), TermKind::Char(b'a').into()].into_iter().filter(|_| has_text));
    all
}

/// The tree without a type of a group, a constructor, a field or a `mutable`, or with a simpler type in a declaration.
pub(super) fn smaller(tree: &File) -> Vec<File> {
    let (mut scratch, mut all) = (tree.clone(), Vec::new());
    let mut add = |change: &dyn Fn(&mut File)| {
        all.push(tree.clone());
        all.last_mut().into_iter().for_each(change);
    };
    each_group(&mut scratch, |group| {
        for TypeDeclaration { name, .. } in group.iter().filter(|_| group.len() > 1) {
            add(&|tree| each_group(tree, |group| drop_unless_last(group, |it| it.name == *name)));
        }
    });
    each_constructor(&mut scratch, |ConstructorDeclaration { name, fields }| {
        add(&|tree| drop_constructor(tree, name));
        (0..fields.len()).for_each(|index| add(&|tree| drop_component(tree, name, index, fields.len())));
    });
    each_body(&mut scratch, |body| {
        let TypeBody::Record(fields) = body else { return };
        for field in fields {
            add(&|tree| drop_field(tree, &field.name));
            add(&|tree| freeze(tree, &field.name));
        }
    });
    each_item(&mut scratch.items, &mut |item| {
        for ty in types_in(item) {
            let old = ty.clone();
            for new in parts_of(ty).into_iter().map(|part| part.clone()).chain([Type::named("int", vec![])]) {
                add(&|tree| retype(tree, &old, &new));
            }
        }
    });
    all
}

/// The printer has no text for an empty list of these.
fn drop_unless_last<T>(items: &mut Vec<T>, is_gone: impl Fn(&T) -> bool) {
    if !items.iter().all(&is_gone) {
        items.retain(|item| !is_gone(item));
    }
}

fn tests(pattern: &Pattern, constructor: &str) -> bool {
    matches!(&pattern.kind, PatternKind::Construct(used, _) if is(used, constructor))
        || pattern.children().into_iter().any(|part| tests(part, constructor))
}

fn drop_constructor(tree: &mut File, name: &str) {
    each_body(tree, |body| {
        if let TypeBody::Variant(constructors) = body {
            drop_unless_last(constructors, |it| it.name == name);
        }
    });
    each_term(tree.terms_mut(), |term| {
        if let TermKind::Function(cases) | TermKind::Match(_, cases) | TermKind::Try(_, cases) =
            &mut term.kind
        {
            drop_unless_last(cases, |case| tests(&case.pattern, name));
        }
    });
}

/// Drops the one at `index` of a constructor's `count` fields.
fn drop_component(tree: &mut File, name: &str, index: usize, count: usize) {
    macro_rules! in_uses {
        ($Kind:ident) => {
            |it| {
                let $Kind::Construct(used, field) = &mut it.kind else { return };
                match field.as_deref_mut().map(|field| &mut field.kind) {
                    _ if !is(used, name) => {}
                    _ if count == 1 => *field = None,
                    Some($Kind::Tuple(parts)) if parts.len() == count => {
                        parts.remove(index);
                        if count == 2 {
                            *field = parts.pop().map(Box::new);
                        }
                    }
                    _ => {}
                }
            }
        };
    }
    each_constructor(tree, |it| {
        if it.name == name && it.fields.len() == count {
            it.fields.remove(index);
        }
    });
    each_term(tree.terms_mut(), in_uses!(TermKind));
    each_pattern(tree, in_uses!(PatternKind));
}

fn drop_field(tree: &mut File, name: &str) {
    each_body(tree, |body| {
        if let TypeBody::Record(fields) = body {
            drop_unless_last(fields, |field| field.name == name);
        }
    });
    each_term(tree.terms_mut(), |term| {
        if let TermKind::Record { fields, .. } = &mut term.kind {
            drop_unless_last(fields, |field| is(&field.0, name));
        }
    });
    each_pattern(tree, |pattern| {
        if let PatternKind::Record(fields) = &mut pattern.kind {
            drop_unless_last(fields, |field| is(&field.0, name));
        }
    });
}

fn freeze(tree: &mut File, name: &str) {
    each_body(tree, |body| {
        let TypeBody::Record(fields) = body else { return };
        fields.iter_mut().filter(|field| field.name == name).for_each(|field| field.is_mutable = false);
    });
}

/// A signature repeats the declarations of its module, so all of them change alike.
fn retype(tree: &mut File, old: &Type, new: &Type) {
    each_item(&mut tree.items, &mut |item| {
        types_in(item).into_iter().filter(|ty| **ty == *old).for_each(|ty| ty.clone_from(new));
    });
}
