//! The templates of inputs, which refine nothing.

use plumbline_semantics::program::{Constructor, Program, Sort};

use super::template::{Slot, Template};
use crate::liquid::symbolic::Kind;

/// A slot that holds every value of a sort, or none.
pub(super) fn unrefined(program: &Program, sort: Option<&Sort>) -> Slot {
    Slot { unknown: None, parts: vec![sort.map_or(Template::Never, |sort| template_of_sort(program, sort))] }
}

fn template_of_sort(program: &Program, sort: &Sort) -> Template {
    match program.unfold(sort) {
        Sort::Int => Template::Int,
        Sort::List(element) => Template::Opaque(Kind::List, [unrefined(program, Some(element))].into()),
        Sort::Array(element) => Template::Opaque(Kind::Array, [unrefined(program, Some(element))].into()),
        Sort::Data(constructors) => match constructors.first() {
            None => Template::Never,
            Some((Constructor::Bool(_), _)) => Template::Bool,
            Some((Constructor::Variant(variant), _)) if program.recursion(*variant).is_some() => {
                Template::holding_anything(program, Kind::Variant(variant.family))
            }
            Some((Constructor::Variant(variant), _)) => {
                let mut by_tag: Vec<_> = constructors.iter().collect();
                by_tag.sort_by_key(|it| it.0);
                Template::Opaque(
                    Kind::Variant(variant.family),
                    by_tag.iter().map(|it| unrefined(program, it.1.first())).collect(),
                )
            }
            Some((_, fields)) => {
                Template::Product(fields.iter().map(|it| template_of_sort(program, it)).collect())
            }
        },
    }
}
