//! The well-founded order in which programs get smaller.

use plumbline_abstract::stimuli::rank;
use plumbline_semantics::Int;
use plumbline_semantics::syntax::tree::{File, ItemKind, PatternKind, Term, TermKind, Type, TypeBody};

use super::names::{parts_of, types_in};
use super::walk::{each_definition, each_item, each_pattern, each_term, inner_items};

#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Size {
    nodes: usize,
    /// Variables, and patterns that are not `_`.
    names: usize,
    literals: Int,
}

fn nodes_of(ty: &mut Type) -> usize {
    1 + parts_of(ty).into_iter().map(nodes_of).sum::<usize>()
}

impl Size {
    /// The weights make each of these a step down: a function inlined at its one use, a `fun` that
    /// is applied turned into `let`s, and a `let` inlined at its one use.
    pub(super) fn of(tree: &mut File) -> Self {
        let mut size = Self::default();
        each_item(&mut tree.items, &mut |item| {
            size.nodes +=
                1 + inner_items(item).len() + types_in(item).into_iter().map(nodes_of).sum::<usize>();
            let ItemKind::Type(group) = &item.kind else { return };
            for declaration in group {
                size.nodes += match &declaration.body {
                    TypeBody::Variant(constructors) => constructors.len(),
                    TypeBody::Record(fields) => fields.iter().filter(|field| field.is_mutable).count(),
                    _ => 0,
                };
            }
        });
        each_term(tree.terms_mut(), |term| size.add(term));
        each_definition(tree, |definition| {
            let annotations = definition.bindings.iter().filter(|binding| binding.result.is_some());
            size.nodes += usize::from(definition.recursive) + annotations.count();
        });
        each_pattern(tree, |pattern| {
            size.nodes += 1;
            size.names += match &pattern.kind {
                PatternKind::Wildcard => 0,
                PatternKind::Refined(_, precondition) => 1 + precondition.condition.children().len(),
                _ => 1,
            };
            match &mut pattern.kind {
                PatternKind::Labelled(_, _, Some(default)) => each_term(vec![default], |term| size.add(term)),
                PatternKind::String(text) => size.literals += text.len(),
                PatternKind::Chars(low, high) => {
                    size.literals += u32::from(low.abs_diff(b'a')) + u32::from(low.abs_diff(*high))
                }
                _ => {}
            }
        });
        size
    }

    fn add(&mut self, term: &Term) {
        self.nodes += match &term.kind {
            TermKind::Let(..) | TermKind::Sequence(..) => 1,
            TermKind::Match(..) | TermKind::For { .. } | TermKind::Function(_) => 4,
            TermKind::Infix(operator, ..) if matches!(operator.as_str(), "|>" | "@@") => 3,
            _ => 2,
        };
        match &term.kind {
            TermKind::Integer(value) => self.literals += rank(value),
            TermKind::String(text) => self.literals += text.len(),
            TermKind::Char(code) => self.literals += code.abs_diff(b'a'),
            TermKind::Variable(_) => self.names += 1,
            _ => {}
        }
    }
}
